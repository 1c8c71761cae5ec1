using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

public sealed partial class Engine
{
    internal MeshLibrary Meshes { get; } = new();

    /// <summary>Makes a mesh available to <see cref="Instance"/> components. Adding it again gives the same handle.</summary>
    /// <exception cref="ArgumentException">The mesh is malformed.</exception>
    public MeshHandle AddMesh(Mesh mesh) => Meshes.Add(mesh);

    /// <summary>The mesh behind a handle.</summary>
    public Mesh GetMesh(MeshHandle handle) => Meshes[handle];

    /// <summary>Frees a mesh.</summary>
    /// <exception cref="InvalidOperationException">An instance still uses it.</exception>
    public void RemoveMesh(MeshHandle handle)
    {
        foreach (Chunk chunk in World.Query(new QueryDescription().WithAll<Instance>()))
        {
            if (chunk.GetReadOnlySpan<Instance>().Contains(new Instance(handle)))
            {
                throw new InvalidOperationException($"Mesh \"{Meshes[handle].Name}\" is still in use. Destroy its instances first.");
            }
        }

        Meshes.Remove(handle);
        invalidation.Forget(handle);
    }
}
