using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

// Static and dynamic instances have a tree each, so that spawning a projectile never sorts the level again.
public sealed partial class Engine
{
    internal InstanceTree StaticTree =>
        field ??= new(World, Meshes, new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Dynamic, Hidden>());

    internal InstanceTree DynamicTree =>
        field ??= new(World, Meshes, new QueryDescription().WithAll<Instance, WorldTransform, Dynamic>().WithNone<Hidden>());

    /// <summary>
    /// Finds the nearest surface along a ray, from either side, with instances where the last update put them. It runs on the CPU and
    /// passes through hidden instances, invisible materials and the holes of cut-outs.
    /// </summary>
    /// <param name="origin">In the world.</param>
    /// <param name="direction">Of any length. A ray with none meets nothing.</param>
    /// <param name="hit">What it met.</param>
    /// <param name="maxDistanceMeters">How far it goes.</param>
    /// <param name="filter">What else it passes through.</param>
    public bool Raycast(
        Vector3 origin, Vector3 direction, out RaycastHit hit, float maxDistanceMeters = float.MaxValue, RaycastFilter filter = default)
    {
        hit = Raycast(origin, direction, maxDistanceMeters, filter, stackalloc LightmapTap[LightmapTap.MaxCount], out _);
        return hit.IsHit;
    }

    /// <summary>Adds the instances that are not hidden and whose bounds overlap a box in the world.</summary>
    internal void FindInstances(Box box, List<PlacedInstance> found, bool staticOnly = false)
    {
        StaticTree.Overlap(box, found);
        if (!staticOnly)
        {
            DynamicTree.Overlap(box, found);
        }
    }

    /// <summary>Also gives the reads of the hit's page that sum to its light.</summary>
    internal RaycastHit Raycast(
        Vector3 origin, Vector3 direction, float maxDistanceMeters, in RaycastFilter filter, Span<LightmapTap> taps, out int tapCount)
    {
        (PlacedInstance instance, TriangleHit hit, tapCount) = (default, default, 0);
        direction = Vector3.Normalize(direction);
        if (float.IsFinite(Vector3.Sum(origin) + Vector3.Sum(direction)) && maxDistanceMeters > 0)
        {
            StaticTree.Raycast(origin, direction, filter, ref maxDistanceMeters, ref instance, ref hit);
            if (!filter.StaticOnly)
            {
                DynamicTree.Raycast(origin, direction, filter, ref maxDistanceMeters, ref instance, ref hit);
            }
        }

        if (instance.Entity == default)
        {
            return default;
        }

        tapCount = FindTaps(instance, hit, taps, out int page);
        LightmapTap heaviest = default;
        foreach (LightmapTap tap in taps[..tapCount])
        {
            heaviest = tap.Weight.Y > heaviest.Weight.Y ? tap : heaviest;
        }

        return new RaycastHit
        {
            Entity = instance.Entity,
            Triangle = hit.Triangle,
            Point = origin + direction * hit.Distance,
            Normal = instance.Placed.ShadingNormal(hit),
            DistanceMeters = hit.Distance,
            IsBack = hit.IsBack,
            Page = tapCount > 0 ? page : -1,
            LightmapUv = heaviest.Uv,
        };
    }

    private int FindTaps(in PlacedInstance instance, in TriangleHit hit, Span<LightmapTap> taps, out int page)
    {
        page = -1;
        AtlasEntry entry = instance.Entity.Id < placements.Entries.Length ? placements.Entries[instance.Entity.Id] : default;

        // Until the next update, an instance that was given another mesh still has the old one's room.
        if (!World.TryGet(instance.Entity, out LightmapPlacement placement) || !(entry.Entity == instance.Entity
            ? Meshes.Find(entry.Request.Mesh)?.Mesh == instance.Placed.Tree.Mesh
            : placement.Policy == LightingPolicy.Probe && placement.Page == Atlas.BlendPage))
        {
            return 0;
        }

        page = placement.Page;
        ReadOnlySpan<int> indices = entry.Layout is null ? [] : entry.Layout.Entry.Charts.SplitMesh.Indices.Span;
        Vector2 pageSize = new(Pages[page].Width, Pages[page].Height);
        return LightmapTap.At(instance.Placed, hit, placement, indices, entry.Layout?.Packing.Uvs, pageSize, taps).Length;
    }
}
