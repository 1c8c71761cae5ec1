using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// The top-level BVHs that the CPU searches. Static and dynamic instances have one each, so that spawning a projectile never rebuilds
/// the level's.
/// </summary>
internal sealed class InstanceTrees(World world, MeshLibrary meshes)
{
    public InstanceTree Static { get; } =
        new(world, meshes, new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Dynamic, Hidden, CoarseDetail>());

    public InstanceTree Dynamic { get; } =
        new(world, meshes, new QueryDescription().WithAll<Instance, WorldTransform, Dynamic>().WithNone<Hidden, CoarseDetail>());

    /// <inheritdoc cref="InstanceTree.NoteUpdate"/>
    public void NoteUpdate()
    {
        Static.NoteUpdate();
        Dynamic.NoteUpdate();
    }

    /// <summary>Adds the instances that are not hidden and whose bounds overlap a box in the world.</summary>
    public void Find(Box box, List<PlacedInstance> found, bool staticOnly = false)
    {
        Static.Overlap(box, found);
        if (!staticOnly)
        {
            Dynamic.Overlap(box, found);
        }
    }
}
