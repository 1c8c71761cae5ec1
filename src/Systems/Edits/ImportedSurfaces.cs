using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Finds what lies under the texels of pages whose light is fixed, which the baker knows nothing of, and follows their instances.
/// </summary>
internal sealed class ImportedSurfaces(
    World world, GpuDevice device, MeshLibrary meshes, Atlas atlas, AtlasSystem placements, TraceScene scene, Action<string> warn) : IDisposable
{
    private readonly QueryDescription statics = new QueryDescription().WithAll<Instance, WorldTransform, LightmapPlacement>().WithNone<Dynamic>();

    /// <summary>Null stands for one that is too large.</summary>
    private readonly Dictionary<LightmapPage, SurfacePage?> pages = [];
    private long seenVersion;

    public PageSurfaces? Find(int page) => pages.GetValueOrDefault(atlas.Pages[page])?.Surfaces;

    public void ForgetRemovedPages()
    {
        foreach (LightmapPage removed in pages.Keys.Except(atlas.Pages).ToList())
        {
            pages.Remove(removed, out SurfacePage? page);
            page?.Dispose();
        }
    }

    public void Update()
    {
        bool hasAny = false;
        for (int index = 0; index < atlas.Pages.Count; index++)
        {
            hasAny |= IsFixed(atlas.Pages[index]);
        }

        if (!hasAny)
        {
            return;
        }

        foreach (Chunk chunk in world.Query(statics))
        {
            foreach (int row in chunk.ChangedRows<WorldTransform>(seenVersion))
            {
                Matrix4x4 worldFromLocal = chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal;
                Write(chunk.Entities[row], chunk.GetReadOnlySpan<LightmapPlacement>()[row], worldFromLocal);
            }
        }

        seenVersion = world.AdvanceVersion();
        foreach (SurfacePage? page in pages.Values)
        {
            page?.Commit();
        }
    }

    /// <summary>It starts over if it is used again.</summary>
    public void Dispose()
    {
        foreach (SurfacePage? page in pages.Values)
        {
            page?.Dispose();
        }

        pages.Clear();
        seenVersion = 0;
    }

    /// <summary>
    /// Another lightmapper's placements need not lie on whole texels, and may be flipped, so the mesh is rasterised where it lands.
    /// </summary>
    private static void WriteTexels(MeshLayout layout, in PlacedTree placed, in LightmapPlacement placement, bool isBack, SurfacePage page)
    {
        Vector2 size = new(page.Width, page.Height), scale = placement.ScaleOffset.AsVector2();
        Vector2 offset = new Vector2(placement.ScaleOffset.Z, placement.ScaleOffset.W) + (isBack ? placement.BackOffset : Vector2.Zero);
        Vector2[] points = Array.ConvertAll(layout.Packing.Uvs, uv => (uv * scale + offset) * size);
        Vector2 least = Vector2.Max(Vector2.Truncate(points.Aggregate(size, Vector2.Min)) - Vector2.One, Vector2.Zero);
        Vector2 extent = Vector2.Min(Vector2.Truncate(points.Aggregate(Vector2.Zero, Vector2.Max)) + new Vector2(2), size) - least;
        if (!Vector2.GreaterThanAll(extent, Vector2.Zero))
        {
            return;
        }

        MeshCharts charts = layout.Entry.Charts;
        Vector2[] uvs = Array.ConvertAll(points, point => (point - least) / extent);
        TexelMap map = new(charts.SplitMesh.Indices, uvs, charts.ChartOfTriangle, (int)extent.X, (int)extent.Y, margin: 0);
        SurfaceSampler sampler = layout.SamplerAt(placed.WorldFromLocal);
        bool[] hasBack = isBack ? layout.FindBacks() : [];
        for (int row = 0; row < map.Height; row++)
        {
            sampler.SampleRow(map, row, layout.TexelMeters, hasBack, page.SurfaceRow((int)least.X, (int)least.Y + row, map.Width));
        }
    }

    private static bool IsFixed(LightmapPage page) => page is { Stored: not null, CanWake: false };

    private void Write(Entity entity, in LightmapPlacement placement, in Matrix4x4 worldFromLocal)
    {
        if (!placements.TryGetEntry(entity, out AtlasEntry entry) || PageAt(entry.Region.Page) is not { } page)
        {
            return;
        }

        PlacedTree placed = new(meshes.EntryOf(entry.Request.Mesh).Tree, worldFromLocal);
        if (entry.Layout is null)
        {
            SurfaceWriter.Write(entry, placed, page, scene.Tree);
        }

        for (int side = 0; entry.Layout is { } layout && !placed.Bounds.IsEmpty && side < (placement.BackOffset == Vector2.Zero ? 1 : 2); side++)
        {
            WriteTexels(layout, placed, placement, side == 1, page);
        }
    }

    private SurfacePage? PageAt(int index)
    {
        LightmapPage owner = atlas.Pages[index];
        if (!pages.TryGetValue(owner, out SurfacePage? page) && IsFixed(owner))
        {
            (int width, int height) = (owner.Width, owner.Height);
            bool fits = (long)SurfacePage.TexelBytes * width * height <= (long)device.Limits.MaxStorageBufferBindingSize;
            pages[owner] = page = fits ? new SurfacePage(device, width, height) : null;
            if (!fits)
            {
                warn($"Lightmap page {index} is {width} by {height}, which is more than this device can edit.");
            }
        }

        return page;
    }
}
