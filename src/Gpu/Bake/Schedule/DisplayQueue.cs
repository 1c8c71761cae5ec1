namespace Kiln.Gpu;

/// <summary>
/// The tiles whose textures are behind their samples. A preview shows one at once, beside neighbours that may be older.
/// When the light has settled, all that changed are filtered, then resolved, then published, so that each step reads final inputs.
/// </summary>
internal sealed class DisplayQueue(ViewPlanes view)
{
    private readonly TileQueue previews = new(view), unfiltered = new(), unresolved = new(), unpublished = new();

    /// <summary>The tiles that have queued those around them since any was last filtered, and so need not do that again.</summary>
    private readonly HashSet<TileId> announced = [];

    public bool ShowsPreview { get; set; } = true;

    public bool HasPreviews => previews.Count > 0;

    public bool IsEmpty => unfiltered.Count + unresolved.Count + unpublished.Count == 0;

    /// <summary>The denoiser carries a tile's light into the tiles around it.</summary>
    public void NoteNewLight(TileId tile, bool previews)
    {
        if (announced.Add(tile))
        {
            AddAround(unfiltered, tile);
        }

        if (previews && ShowsPreview)
        {
            this.previews.Add(tile);
        }
    }

    /// <summary>Adds to a plan until it is expected to take a time: previews, or if the light is not going to change, the closing steps.</summary>
    public void Fill(StepPlan plan, double untilMilliseconds, CostModel costs, bool closes)
    {
        // Each step also filters the ring around its tiles, which is smallest if they lie together.
        if (closes && announced.Count > 0)
        {
            unfiltered.SortByRows();
            announced.Clear();
        }

        Work? last = null;
        while (plan.HasRoomForPass && (last is null ? plan.CanBeginPass(untilMilliseconds) : plan.CanExtend(untilMilliseconds))
            && (closes ? TryTakeClosing(out TileTask task) : TryTakePreview(out task)))
        {
            plan.Add(task, beginsPass: task.Work != last, costs);
            Issue(task);
            last = task.Work;
        }
    }

    public void Issue(in TileTask task)
    {
        if (task.Work is Work.Show or Work.Filter)
        {
            announced.Clear();
            previews.Remove(task.Tile);
            unfiltered.Remove(task.Tile);
            AddAround(unresolved, task.Tile.InBaseLayer);
        }
        else if (task.Work == Work.Resolve)
        {
            unpublished.Add(task.Tile);
        }
    }

    public void Drop(TileSheet sheet) => Array.ForEach([previews, unfiltered, unresolved, unpublished], queue => queue.Drop(sheet));

    public void Clear()
    {
        Array.ForEach([previews, unfiltered, unresolved, unpublished], static queue => queue.Clear());
        announced.Clear();
    }

    private bool TryTakePreview(out TileTask task)
    {
        while (previews.TryTake(out TileId tile))
        {
            if (tile.State.HasSamples || tile.State.Stage == TileStage.Arriving)
            {
                task = new TileTask(tile, Work.Show);
                return true;
            }
        }

        task = default;
        return false;
    }

    private bool TryTakeClosing(out TileTask task)
    {
        // A tile with no samples keeps the light that it shows, which may be a saved bake's.
        while (unfiltered.TryTake(out TileId filtered))
        {
            if (filtered.State.HasSamples)
            {
                task = new TileTask(filtered, Work.Filter);
                return true;
            }
        }

        task = unresolved.TryTake(out TileId resolved) ? new TileTask(resolved, Work.Resolve)
            : unpublished.TryTake(out TileId published) ? new TileTask(published, Work.Publish)
            : default;
        return task.Tile.Sheet is not null;
    }

    private static void AddAround(TileQueue queue, TileId tile)
    {
        foreach (int neighbor in tile.Sheet.Grid.Neighborhood(tile.Index, stackalloc int[9]))
        {
            queue.Add(tile with { Index = neighbor });
        }
    }
}
