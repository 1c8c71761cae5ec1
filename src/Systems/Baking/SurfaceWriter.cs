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
    /// <param name="finest">What it stands in for, if it is a coarse level of detail.</param>
    /// <param name="top">The first row of the page to write. Lit vertices and probes are written whole, with their first row.</param>
    /// <param name="bottom">The row after the last.</param>
    public static void Write(
        AtlasEntry entry, PlacedTree placed, ISurfaceRows page, SceneTree level, FinestLevel? finest = null, int top = 0, int bottom = int.MaxValue)
    {
        if (placed.Bounds.IsEmpty)
        {
            return;
        }

        SurfaceSampler sampler = entry.Layout?.SamplerAt(placed.WorldFromLocal, finest) ?? new(placed.Tree.Mesh, placed, finest);
        for (int side = 0; side < (entry.Region.HasBack ? 2 : 1); side++)
        {
            int x = entry.Region.X + side * entry.Region.SideWidth;
            if (entry.Layout is { } layout)
            {
                WriteTexels(layout, layout.Map, sampler, side == 0 ? [] : layout.FindBacks(), page, x, entry.Region.Y, (top, bottom));
            }
            else if (entry.Region.Y >= top)
            {
                (int slot, PlacedTree body) = finest?.NearestTo(placed.Bounds.Center) ?? (entry.Entity.Id, placed);
                TexelSurface[] run = entry.Request.Policy == LightingPolicy.Vertex
                    ? Vertices(sampler, placed.Tree.Mesh.VertexCount, side == 1)
                    : new InstanceProbe(body, slot, level).Sample();
                WriteRun(run, page, x, entry.Region);
            }
        }
    }

    /// <summary>Writes only the pieces that an instance's layout adds to its last one, into room that was empty.</summary>
    public static void WriteAdded(AtlasEntry entry, in Matrix4x4 worldFromLocal, BakePage page, FinestLevel? finest)
    {
        (MeshLayout layout, AtlasRegion region) = (entry.Layout!, entry.Region);
        SurfaceSampler sampler = layout.SamplerAt(worldFromLocal, finest);
        for (int side = 0; side < (region.HasBack ? 2 : 1); side++)
        {
            (int x, bool[] hasBack) = (region.X + side * region.SideWidth, side == 0 ? [] : layout.FindBacks());
            foreach (TexelMap map in layout.AddedMaps)
            {
                WriteTexels(layout, map, sampler, hasBack, page, x, region.Y, (0, int.MaxValue));
                page.Touch(x + map.Left, region.Y + map.Top, map.Width, map.Height);
                page.NoteNew(x + map.Left, region.Y + map.Top, map.Width, map.Height);
            }
        }
    }

    private static void WriteTexels(
        MeshLayout layout, TexelMap map, SurfaceSampler sampler, bool[] hasBack, ISurfaceRows page, int x, int y, (int Top, int Bottom) rows)
    {
        (x, y) = (x + map.Left, y + map.Top);
        (int first, int end) = (Math.Max(rows.Top - y, 0), Math.Min(rows.Bottom - y, map.Height));
        ParallelOptions options = new() { MaxDegreeOfParallelism = (long)(end - first) * map.Width < 8192 ? 1 : -1 };
        Parallel.For(first, end, options, row => sampler.SampleRow(map, row, layout.TexelMeters, hasBack, page.SurfaceRow(x, y + row, map.Width)));
    }

    private static void WriteRun(ReadOnlySpan<TexelSurface> surfaces, ISurfaceRows page, int x, AtlasRegion region)
    {
        for (int row = 0, first = 0; first < surfaces.Length && row < region.Height; row++, first += region.SideWidth)
        {
            surfaces[first..Math.Min(first + region.SideWidth, surfaces.Length)].CopyTo(page.SurfaceRow(x, region.Y + row, region.SideWidth));
        }
    }

    private static TexelSurface[] Vertices(SurfaceSampler sampler, int count, bool isBack)
    {
        TexelSurface[] surfaces = new TexelSurface[count];
        sampler.SampleVertices(isBack, surfaces);
        return surfaces;
    }
}
