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
                TexelSurface[] run = entry.Request.Policy == LightingPolicy.Vertex
                    ? Vertices(placed, side == 1)
                    : new InstanceProbe(placed, entry.Entity.Id, level).Sample();
                WriteRun(run, page, x, entry.Region);
            }
        }
    }

    private static void WriteTexels(MeshLayout layout, PlacedTree placed, bool[] hasBack, ISurfaceRows page, int x, int y)
    {
        SurfaceSampler sampler = new(layout.Entry.Mesh, placed);
        TexelMap map = layout.Map;
        (x, y) = (x + map.Left, y + map.Top);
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
}
