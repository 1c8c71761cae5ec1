using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Writes the surfaces under an instance's texels into its page, for each lighting policy.</summary>
internal static class SurfaceWriter
{
    /// <param name="entry">The instance's room.</param>
    /// <param name="placed">Its mesh, where it stands.</param>
    /// <param name="page">The page of its region.</param>
    /// <param name="level">All static instances, by entity id.</param>
    public static void Write(AtlasEntry entry, PlacedTree placed, ISurfaceRows page, SceneTree level)
    {
        if (placed.Bounds.IsEmpty)
        {
            return;
        }

        for (int side = 0; side < (entry.Region.HasBack ? 2 : 1); side++)
        {
            int x = entry.Region.X + side * entry.Region.SideWidth;
            if (entry.Layout is { } layout)
            {
                WriteTexels(layout, placed, side == 0 ? [] : layout.FindBacks(), page, x, entry.Region.Y);
            }
            else
            {
                WriteRun(entry.Request.Policy == LightingPolicy.Vertex ? Vertices(placed, side == 1) : Probe(placed, entry.Entity.Id, level), page, x, entry.Region);
            }
        }
    }

    private static void WriteTexels(MeshLayout layout, PlacedTree placed, bool[] hasBack, ISurfaceRows page, int x, int y)
    {
        SurfaceSampler sampler = new(layout.Entry.Mesh, placed);
        TexelMap map = layout.Map;
        ParallelOptions options = new() { MaxDegreeOfParallelism = map.Texels.Length < 8192 ? 1 : -1 };
        Parallel.For(0, map.Height, options, row => sampler.SampleRow(map, row, layout.TexelMeters, hasBack, page.SurfaceRow(x, y + row, map.Width)));
    }

    private static void WriteRun(ReadOnlySpan<TexelSurface> surfaces, ISurfaceRows page, int x, AtlasRegion region)
    {
        for (int row = 0, first = 0; first < surfaces.Length && row < region.Height; row++, first += region.SideWidth)
        {
            surfaces[first..Math.Min(first + region.SideWidth, surfaces.Length)].CopyTo(page.SurfaceRow(x, region.Y + row, region.SideWidth));
        }
    }

    private static TexelSurface[] Vertices(PlacedTree placed, bool isBack)
    {
        TexelSurface[] surfaces = new TexelSurface[placed.Tree.Mesh.VertexCount];
        new SurfaceSampler(placed.Tree.Mesh, placed).SampleVertices(isBack, surfaces);
        return surfaces;
    }

    private static TexelSurface[] Probe(PlacedTree placed, int slot, SceneTree level)
    {
        Vector3 position = FindAir(placed.Bounds, slot, level);
        TexelSurface[] surfaces = new TexelSurface[ProbeBasis.Count];
        for (int normal = 0; normal < surfaces.Length; normal++)
        {
            surfaces[normal] = new TexelSurface(position, ProbeBasis.Normals[normal], slot);
        }

        return surfaces;
    }

    /// <summary>The centre of the bounds, unless that is buried, as in a rock sunk into the ground. Then the freest point toward a side.</summary>
    private static Vector3 FindAir(Box bounds, int slot, SceneTree level)
    {
        ReadOnlySpan<Vector3> axes = [Vector3.UnitY, Vector3.UnitX, -Vector3.UnitX, Vector3.UnitZ, -Vector3.UnitZ, -Vector3.UnitY];
        float size = bounds.Size.Length();
        (Vector3 Position, int Blocked) best = (bounds.Center, int.MaxValue);
        for (int candidate = -1; candidate < axes.Length && best.Blocked > 0; candidate++)
        {
            Vector3 position = bounds.Center + (candidate < 0 ? Vector3.Zero : axes[candidate] * Vector3.Max(0.4f * bounds.Size, new Vector3(0.02f * size)));
            int blocked = 0;
            foreach (Vector3 axis in axes)
            {
                bool isHit = level.Raycast(position, axis, size, out TriangleHit hit, slot) >= 0;
                blocked += isHit && (hit.IsBack || hit.Distance < 0.002f * size) ? 1 : 0;
            }

            best = blocked < best.Blocked ? (position, blocked) : best;
        }

        return best.Position;
    }
}
