using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Keeps each page's edited light in step with its slots and the edits, and owns what the edits need on the GPU.</summary>
/// <remarks>It makes nothing on the GPU until it is first used, so that a level with no edits pays nothing.</remarks>
internal sealed class EditSystem(GpuDevice device, Atlas atlas, Baker baker, DormantBakes dormant, ImportedSurfaces imported, Action<string> warn)
    : IDisposable
{
    private readonly Dictionary<LightmapPage, EditedPage> pages = [];
    private readonly HashSet<IEditSource> sources = [];
    private EditBatch? batch;
    private readonly List<int> reaching = [];
    private Func<Box, bool>? isReached;
    private int seenGeneration, seenRemovals;

    public EditKernels Kernels => field ??= new EditKernels(device);

    public EditStack Stack { get; } = new();

    public Action<string> Warn => warn;

    public bool IsDisposed { get; private set; }

    private EditBatch Batch => batch ??= new EditBatch(Kernels);

    public T Hold<T>(T source)
        where T : IEditSource
    {
        sources.Add(source);
        return source;
    }

    public bool Holds(IEditSource source) => sources.Contains(source);

    public void Forget(IEditSource source)
    {
        if (sources.Remove(source))
        {
            Stack.NoteChange(source);
        }
    }

    public void Update()
    {
        FollowAtlas();
        if (batch is null && Stack.Edits.Count == 0)
        {
            return;
        }

        Stack.Upload(Batch);
        bool hasChanged = Stack.Edits.Count == 0 ? ReleasePages() : ComposePages();
        Stack.NoteComposed();
        if (hasChanged)
        {
            baker.NoteOutputChange();
        }
    }

    /// <param name="lightOf">The light of the page with an index, or null to leave it out.</param>
    public LightmapSnapshot Snapshot(Func<int, PageBinding?> lightOf)
    {
        dormant.WakeWhere(static _ => true);
        FollowAtlas();
        imported.Update();
        LightmapSnapshot snapshot = Hold(new LightmapSnapshot(this));
        for (int index = 0; index < atlas.Pages.Count; index++)
        {
            if (SurfacesOf(index) is { } surfaces && lightOf(index) is { } light)
            {
                using PageSource source = new(Kernels.SourceLayout, light);
                Batch.Begin(snapshot.Canvases[surfaces.Buffer] = new EditCanvas(Kernels, surfaces, surfaces.Width, surfaces.Height), source, null);
                for (int y = 0; y < surfaces.Height; y += TileJob.Side)
                {
                    for (int x = 0; x < surfaces.Width; x += TileJob.Side)
                    {
                        Batch.Add(x, y, reloads: true, []);
                    }
                }

                Batch.Submit();
            }
        }

        return snapshot;
    }

    public void Dispose()
    {
        ReleasePages();
        sources.ToList().ForEach(static source => source.Dispose());
        imported.Dispose();
        batch?.Dispose();
        IsDisposed = true;
    }

    private PageSurfaces? SurfacesOf(int page) => atlas.Pages[page].Baked is { } baked
        ? new PageSurfaces(baked.Width, baked.Height, baked.Surfaces, baked.Tiles, baked.TileVersions, baked.Version)
        : imported.Find(page);

    private bool IsReached(Box bounds)
    {
        Stack.Find(bounds, 0, reaching);
        return reaching.Count > 0;
    }

    private bool ComposePages()
    {
        dormant.WakeWhere(isReached ??= IsReached);
        imported.Update();
        bool hasChanged = false;
        for (int index = 0; index < atlas.Pages.Count; index++)
        {
            if (SurfacesOf(index) is { } surfaces)
            {
                if (!pages.TryGetValue(atlas.Pages[index], out EditedPage? page))
                {
                    pages[atlas.Pages[index]] = page = new EditedPage(atlas.Pages[index], Kernels, Batch, Stack);
                }

                hasChanged |= page.Update(surfaces);
            }
        }

        return hasChanged;
    }

    private bool ReleasePages()
    {
        bool hadAny = pages.Count > 0;
        foreach (EditedPage page in pages.Values)
        {
            page.Dispose();
        }

        pages.Clear();
        return hadAny;
    }

    private void ForgetRemovedPages()
    {
        seenRemovals = atlas.Removals;
        imported.ForgetRemovedPages();
        foreach (LightmapPage removed in pages.Keys.Except(atlas.Pages).ToList())
        {
            pages.Remove(removed, out EditedPage? page);
            page!.Dispose();
        }

        foreach (LightmapSnapshot snapshot in sources.OfType<LightmapSnapshot>())
        {
            foreach (GpuBuffer surfaces in snapshot.Canvases.Keys.Where(static surfaces => surfaces.IsDisposed).ToList())
            {
                snapshot.Canvases.Remove(surfaces, out EditCanvas? canvas);
                canvas!.Dispose();
            }
        }
    }

    private void FollowAtlas()
    {
        if (seenRemovals != atlas.Removals)
        {
            ForgetRemovedPages();
        }

        if (seenGeneration == atlas.Generation)
        {
            return;
        }

        seenGeneration = atlas.Generation;
        ReleasePages();
        imported.Dispose();
        foreach (LightmapSnapshot snapshot in sources.OfType<LightmapSnapshot>().ToList())
        {
            snapshot.Dispose();
            Warn("The atlas was laid out again, so its snapshots are disposed and their cross-fades do nothing.");
        }
    }
}
