using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Finds the instances that a decal may lie on, and their triangles that it reaches.</summary>
internal sealed class DecalSurfaces(World world, MeshLibrary meshes, InstanceTrees trees)
{
    /// <summary>Shared by all decals, since it holds only the last search's triangles.</summary>
    public DecalSearch Triangles { get; } = new();

    /// <summary>Adds the instances that are not hidden and whose bounds overlap a box in the world.</summary>
    public void Find(Box box, List<PlacedInstance> found) => trees.Find(box, found);

    /// <summary>An instance where it stands, or the default value if the entity is none.</summary>
    public PlacedInstance Place(Entity entity) =>
        world.IsAlive(entity) && world.TryGet(entity, out Instance instance) && world.TryGet(entity, out WorldTransform place)
        && meshes.Find(instance.Mesh) is { } entry
            ? new PlacedInstance(entity, new PlacedTree(entry.Tree, place.WorldFromLocal))
            : default;

    /// <summary>What to cut a decal from. On a surface in pieces, each of its triangles must lie within one of them.</summary>
    public PlacedTree TrianglesOf(in PlacedInstance receiver) =>
        meshes.CutOf(receiver.Entity, world) is { } cut ? new PlacedTree(cut.Entry.Tree, receiver.Placed.WorldFromLocal) : receiver.Placed;

    /// <summary>Whether a placed mesh is still the instance's own, and on one of a mask's layers.</summary>
    public bool CanReceive(in PlacedInstance instance, uint layerMask) =>
        !instance.Placed.Bounds.IsEmpty
        && meshes.Find(world.Read<Instance>(instance.Entity).Mesh)?.Mesh == instance.Placed.Tree.Mesh
        && (layerMask >> (world.TryGet(instance.Entity, out DecalLayer layer) ? layer.Index : 0) & 1) != 0;
}
