using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Finds the nearest surface along a ray on the CPU, and where its light is in the atlas.</summary>
internal sealed class Raycaster(World world, MeshLibrary meshes, InstanceTrees trees, Atlas atlas, AtlasSystem placements)
{
    /// <summary>Also gives the reads of the hit's page that sum to its light.</summary>
    public RaycastHit Raycast(
        Vector3 origin, Vector3 direction, float maxDistanceMeters, in RaycastFilter filter, Span<LightmapTap> taps, out int tapCount)
    {
        (PlacedInstance instance, TriangleHit hit, tapCount) = (default, default, 0);
        direction = Vector3.Normalize(direction);
        if (float.IsFinite(Vector3.Sum(origin) + Vector3.Sum(direction)) && maxDistanceMeters > 0)
        {
            trees.Static.Raycast(origin, direction, filter, ref maxDistanceMeters, ref instance, ref hit);
            if (!filter.StaticOnly)
            {
                trees.Dynamic.Raycast(origin, direction, filter, ref maxDistanceMeters, ref instance, ref hit);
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
        bool hasRoom = placements.TryGetEntry(instance.Entity, out AtlasEntry entry);

        // Until the next update, an instance that was given another mesh still has the old one's room.
        if (!world.TryGet(instance.Entity, out LightmapPlacement placement) || !(hasRoom
            ? meshes.Find(entry.Request.Mesh)?.Mesh == instance.Placed.Tree.Mesh
            : placement.Policy == LightingPolicy.Probe && placement.Page == atlas.BlendPage))
        {
            return 0;
        }

        page = placement.Page;
        ReadOnlySpan<int> indices = entry.Layout is null ? [] : entry.Layout.Entry.SplitMesh.Indices.Span;
        Vector2 pageSize = new(atlas.Pages[page].Width, atlas.Pages[page].Height);
        (PlacedTree placed, TriangleHit onLayout) = (instance.Placed, hit);
        if (entry.Layout is { Pieces: not null } cut)
        {
            Vector3 point = PlacedTriangle.Of(placed.Tree.Mesh, hit.Triangle, Matrix4x4.Identity).PointAt(new Vector2(hit.Weights.Y, hit.Weights.Z));
            int part = cut.Locator.Find(hit.Triangle, point, out Vector3 shares);
            (placed, onLayout) = (new PlacedTree(cut.Entry.Tree, placed.WorldFromLocal), hit with { Triangle = part, Weights = shares });
        }

        return onLayout.Triangle < 0 ? 0 : LightmapTap.At(placed, onLayout, placement, indices, entry.Layout?.Packing.Uvs, pageSize, taps).Length;
    }
}
