using System.Runtime.CompilerServices;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>The materials of placed decals, by the handles that their components name them with.</summary>
internal sealed class DecalMaterials(MeshLibrary meshes)
{
    private readonly Dictionary<MaterialHandle, WeakReference<Material>> materials = [];
    private readonly ConditionalWeakTable<Material, StrongBox<MaterialHandle>> handles = [];

    /// <summary>What keeps materials alive: that the game added them, and that decals use them.</summary>
    private readonly Dictionary<MaterialHandle, Material> added = [], used = [];
    private int lastId;

    /// <param name="material">What to add.</param>
    /// <param name="isKept">Whether it stays until it is removed. Otherwise it goes when no decal uses it and nothing else holds it.</param>
    public MaterialHandle Add(Material material, bool isKept = true)
    {
        ArgumentNullException.ThrowIfNull(material);
        MaterialHandle handle = handles.GetValue(material, _ => new(new MaterialHandle(++lastId))).Value;
        materials[handle] = new WeakReference<Material>(material);
        (isKept ? added : used)[handle] = material;
        return handle;
    }

    /// <summary>Its handle is never used again.</summary>
    public void Remove(MaterialHandle handle)
    {
        if (Find(handle) is { } material)
        {
            handles.Remove(material);
        }

        materials.Remove(handle);
        added.Remove(handle);
        used.Remove(handle);
    }

    /// <summary>Lets go of the materials that came with a decal, and that none uses any more.</summary>
    public void FollowDecals(World world)
    {
        Material[] alive = [.. used.Values];
        used.Clear();
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<PlacedDecal>()))
        {
            foreach (ref readonly PlacedDecal decal in chunk.GetReadOnlySpan<PlacedDecal>())
            {
                if (Find(decal.Material) is { } material)
                {
                    used[decal.Material] = material;
                }
            }
        }

        GC.KeepAlive(alive);
        materials.Keys.Where(handle => Find(handle) is null).ToList().ForEach(Remove);
    }

    public Material? Find(MaterialHandle handle) =>
        materials.TryGetValue(handle, out WeakReference<Material>? held) && held.TryGetTarget(out Material? material) ? material : null;

    public Material Get(MaterialHandle handle) =>
        Find(handle) ?? throw new ArgumentException($"Material {handle.Id} is not one of this engine's placed decals'.", nameof(handle));

    /// <summary>Why a decal cannot be projected, or null.</summary>
    public string? ProblemOf(in PlacedDecal decal, in Matrix4x4 worldFromLocal) =>
        Find(decal.Material) is null ? "it names no material of this engine's placed decals"
        : decal.Projector != default && meshes.Find(decal.Projector) is null ? "its projector is no mesh of this engine"
        : DecalChecks.Of(decal, worldFromLocal);
}
