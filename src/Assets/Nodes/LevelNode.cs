using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>One named transform of a level, and what stands there.</summary>
public sealed class LevelNode
{
    /// <summary>The name, as in the file.</summary>
    public string Name { get; set => (field, ParsedName) = (value, InstanceName.Parse(value)); } = "";

    /// <summary>What the name asks for.</summary>
    public InstanceName ParsedName { get; private set; }

    /// <summary>An earlier node of the same level, or null.</summary>
    public LevelNode? Parent { get; set; }

    /// <summary>Relative to the parent.</summary>
    public Transform Transform { get; set; } = new();

    /// <summary>The mesh placed here. Nodes share meshes.</summary>
    public Mesh? Mesh { get; set; }

    /// <summary>What deforms the mesh, if it has <see cref="Mesh.Joints"/>.</summary>
    public LevelSkin? Skin { get; set; }

    /// <summary>Where the mesh's light is on the pages of a saved bake.</summary>
    public LightmapPlacement? Placement { get; set; }

    /// <summary>The light placed here.</summary>
    public Light? Light { get; set; }

    /// <summary>Whether its light and its mesh start hidden. Its children have a flag of their own.</summary>
    internal bool IsHidden { get; set; }

    /// <summary>The level of detail that its file makes it, whatever its name says.</summary>
    internal NodeDetail? Detail { get; set; }

    /// <summary>The light's measured distribution.</summary>
    public IesProfile? Profile { get; set; }

    /// <summary>The camera placed here.</summary>
    public Camera? Camera { get; set; }

    /// <summary>Multiplies the transforms from here to the root.</summary>
    public Matrix4x4 ComputeWorldFromLocal()
    {
        Matrix4x4 matrix = Transform.ParentFromLocal;
        for (LevelNode? node = Parent; node is not null; node = node.Parent)
        {
            matrix *= node.Transform.ParentFromLocal;
        }

        return matrix;
    }
}
