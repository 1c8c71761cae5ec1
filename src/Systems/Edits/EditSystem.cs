using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Keeps each page's edited light in step with its slots and the edits, and owns what the edits need on the GPU.</summary>
internal sealed class EditSystem : IDisposable
{
    private readonly Atlas atlas;
    private readonly AtlasSystem placements;
    private readonly Baker baker;
    private readonly EditBatch batch;
    private readonly ImportedSurfaces imported;
    private readonly Dictionary<LightmapPage, EditedPage> pages = [];
    private readonly HashSet<IEditSource> sources = [];
    private int seenGeneration;

    public EditSystem(Engine engine, AtlasSystem placements, EditStack stack)
    {
        (atlas, this.placements, baker, Stack, Warn) = (engine.Atlas, placements, engine.Baker, stack, engine.Warn);
        Kernels = new EditKernels(engine.Device);
        batch = new EditBatch(Kernels);
        imported = new ImportedSurfaces(engine, placements);
        seenGeneration = atlas.Generation;
    }

    public EditKernels Kernels { get; }

    public EditStack Stack { get; }

    public Action<string> Warn { get; }

    public ReadOnlySpan<AtlasEntry> Entries => placements.Entries;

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
        Stack.Upload(batch);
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
        FollowAtlas();
        imported.Update();
        LightmapSnapshot snapshot = Hold(new LightmapSnapshot(this));
        for (int index = 0; index < atlas.Pages.Count; index++)
        {
            if (SurfacesOf(index) is { } surfaces && lightOf(index) is { } light)
            {
                using PageSource source = new(Kernels.SourceLayout, light);
                batch.Begin(snapshot.Canvases[surfaces.Buffer] = new EditCanvas(Kernels, surfaces, surfaces.Width, surfaces.Height), source, null);
                for (int y = 0; y < surfaces.Height; y += TileJob.Side)
                {
                    for (int x = 0; x < surfaces.Width; x += TileJob.Side)
                    {
                        batch.Add(x, y, reloads: true, []);
                    }
                }

                batch.Submit();
            }
        }

        return snapshot;
    }

    public void Dispose()
    {
        ReleasePages();
        sources.ToList().ForEach(static source => source.Dispose());
        imported.Dispose();
        batch.Dispose();
    }

    private PageSurfaces? SurfacesOf(int page) => atlas.Pages[page].Baked is { } baked
        ? new PageSurfaces(baked.Width, baked.Height, baked.Surfaces, baked.Tiles, baked.TileVersions, baked.Version)
        : imported.Find(page);

    private bool ComposePages()
    {
        imported.Update();
        bool hasChanged = false;
        for (int index = 0; index < atlas.Pages.Count; index++)
        {
            if (SurfacesOf(index) is { } surfaces)
            {
                if (!pages.TryGetValue(atlas.Pages[index], out EditedPage? page))
                {
                    pages[atlas.Pages[index]] = page = new EditedPage(atlas.Pages[index], Kernels, batch, Stack);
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

    private void FollowAtlas()
    {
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
