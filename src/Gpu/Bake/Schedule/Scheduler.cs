using Kiln.Geometry;
using static Kiln.Gpu.BakeConstants;

namespace Kiln.Gpu;

/// <summary>Decides what the GPU does next. It knows no GPU: it fills plans with tasks, and is told their reports.</summary>
/// <remarks>
/// Three lanes share each step's budget, so that none can starve another: <see cref="QuickLight"/> for what has moved,
/// <see cref="Rounds"/> for the bake itself, and <see cref="DisplayQueue"/> for showing the result. Each takes its tiles from queues that
/// <see cref="TileLife"/> keeps, so a step costs the CPU in proportion to the tiles that have work.
/// </remarks>
internal sealed class Scheduler
{
    private readonly DisplayQueue display;
    private readonly QuickLight quickLight;
    private readonly Rounds rounds;
    private readonly CostModel costs;
    private long planNumber, reportedNumber, gridSerial;

    /// <param name="costs">What work is expected to take.</param>
    /// <param name="adoptChanges">See <see cref="Rounds"/>.</param>
    public Scheduler(CostModel costs, Action adoptChanges)
    {
        this.costs = costs;
        display = new DisplayQueue(View);
        Life = new TileLife(View, display);
        quickLight = new QuickLight(Tiles, Life, costs);
        rounds = new Rounds(Tiles, Life, costs, adoptChanges);
    }

    public ViewPlanes View { get; } = new();

    public TileRoster Tiles { get; } = new();

    public TileLife Life { get; }

    /// <summary>Whether a game is watching. Otherwise nothing is previewed, and the same level always gets the same light.</summary>
    public bool IsLive { get => rounds.IsLive; set => rounds.IsLive = display.ShowsPreview = value; }

    public int Version => Life.LevelVersion;

    public bool IsSettled => HasAllSamples && display.IsEmpty && reportedNumber == planNumber;

    /// <summary>Whether every texel has light of both kinds from the level as it is, so that stopping now leaves none black or stale.</summary>
    public bool IsAllLit => !rounds.IsBehind && HasNoArrivals;

    /// <summary>The share of tiles that have settled, with a little credit for those on their way.</summary>
    public float Progress =>
        ShareOf(TileStage.Loaded) + ShareOf(TileStage.Settled) + ShareOf(TileStage.Exhausted) + 0.1f * ShareOf(TileStage.Refining);

    private bool HasAllSamples => rounds.IsIdle && HasNoArrivals;

    private bool HasNoArrivals => Life.Waiting.Count == 0 && !quickLight.IsBusy;

    public float ShareOf(TileStage stage) => Tiles.CountOf(stage) / (float)Math.Max(Tiles.Count, 1);

    public TileGrid AddGrid(int columns, int rows)
    {
        TileGrid grid = new(Tiles.Grids.Count, columns, rows) { Serial = gridSerial++ };
        grid.Sheets.AddRange(Tiles.Layers.Select(layer => new TileSheet(grid, layer)));
        Tiles.Grids.Add(grid);
        return grid;
    }

    public LayerState AddLayer()
    {
        LayerState layer = new(Tiles.Layers.Count);
        Tiles.Layers.Add(layer);
        foreach (TileGrid grid in Tiles.Grids)
        {
            grid.Sheets.Add(new TileSheet(grid, layer));
            Array.ForEach(grid.Order, tile => Life.Wait(new TileId(grid.Sheets[^1], tile)));
        }

        return layer;
    }

    /// <summary>Drops one page at any time. Tasks and reports that name its tiles are out of date, and so skipped.</summary>
    public void RemoveGrid(TileGrid grid)
    {
        grid.Sheets.ForEach(Drop);
        Tiles.Grids.Remove(grid);
        Tiles.Grids.ForEach(other => other.Index -= other.Index > grid.Index ? 1 : 0);
        grid.Index = -1;
    }

    /// <summary>The same for any layer but the base layer.</summary>
    public void RemoveLayer(LayerState layer)
    {
        foreach (TileGrid grid in Tiles.Grids)
        {
            Drop(grid.Sheets[layer.Index]);
            grid.Sheets.RemoveAt(layer.Index);
        }

        Tiles.Layers.Remove(layer);
        Tiles.Layers.ForEach(other => other.Index -= other.Index > layer.Index ? 1 : 0);
        layer.Index = -1;
    }

    /// <summary>Drops every page. All reports must be in.</summary>
    public void ClearGrids()
    {
        Tiles.Grids.Clear();
        Tiles.Layers.ForEach(static layer => layer.Clear());
        Life.Clear();
        display.Clear();
        quickLight.Abandon();
        rounds.Abandon();
    }

    /// <summary>Starts a tile over in every layer, with new surfaces or among new neighbours.</summary>
    /// <param name="grid">Its page.</param>
    /// <param name="tile">Its index there.</param>
    /// <param name="place">What it now holds.</param>
    /// <param name="isUrgent">Whether some of its texels may be black until it has arrived.</param>
    public void Replace(TileGrid grid, int tile, PageTile place, bool isUrgent)
    {
        foreach (TileSheet sheet in grid.Sheets)
        {
            Life.Forget(new TileId(sheet, tile));
        }

        grid.Set(tile, place);
        foreach (TileSheet sheet in grid.Sheets)
        {
            Life.Wait(new TileId(sheet, tile));
        }

        if (isUrgent && rounds.IsLevelLit)
        {
            quickLight.Hurry(new TileId(grid.Sheets[0], tile));
        }
    }

    /// <summary>See <see cref="QuickLight.Uncover"/>.</summary>
    public void Uncover(Box vacated) => quickLight.Uncover(vacated);

    /// <summary>See <see cref="QuickLight.Unshade"/>.</summary>
    public void Unshade(TileId tile) => quickLight.Unshade(tile.InBaseLayer);

    public void NoteChange() => Life.LevelVersion++;

    /// <summary>See <see cref="Rounds.AcceptLevel"/>.</summary>
    public void AcceptLevel()
    {
        rounds.AcceptLevel();
        Life.ShowsDirectAlone = false;
    }

    /// <summary>Queues the tiles of pages that are no longer paused.</summary>
    public void Resume()
    {
        foreach (TileId tile in Tiles.All())
        {
            Life.Enqueue(tile);
        }
    }

    public void SetQuality(BakeQuality quality)
    {
        bool isStricter = quality.RestingError < Life.Quality.RestingError;
        Life.Quality = quality;
        foreach (TileId tile in Tiles.All().Where(static tile => tile.State.HasSamples))
        {
            Life.Reconsider(tile, wakes: isStricter);
            display.NoteNewLight(tile, previews: false);
        }
    }

    /// <summary>Fills a plan with about a budget's worth of work.</summary>
    /// <param name="plan">Emptied first.</param>
    /// <param name="budgetMilliseconds">Of GPU time. It must be more than 0.</param>
    /// <param name="onlyUrgent">Whether the GPU is behind, so that only what would be black is added to its work.</param>
    public void Plan(StepPlan plan, double budgetMilliseconds, bool onlyUrgent = false)
    {
        plan.Reset(planNumber + 1);
        quickLight.Finish(plan);
        if (IsLive && rounds.IsLevelLit)
        {
            rounds.HasLateTiles |= quickLight.Fill(plan, onlyUrgent ? 0 : ArrivalShare * budgetMilliseconds, UrgentBudgets * budgetMilliseconds);
        }

        quickLight.ForgetHaste();
        if (!onlyUrgent)
        {
            // Urgent work comes on top of the budget. Whichever of the other two lanes has less to do leaves its share to the other.
            double start = plan.Milliseconds, end = start + budgetMilliseconds - Math.Min(start, ArrivalShare * budgetMilliseconds);
            rounds.Fill(plan, display.HasPreviews ? double.Lerp(end, start, PreviewShare) : end, budgetMilliseconds, reportedNumber);
            display.Fill(plan, end, costs, closes: HasAllSamples);
            rounds.Fill(plan, end, budgetMilliseconds, reportedNumber);
        }

        planNumber += plan.Tasks.Count > 0 ? 1 : 0;
    }

    /// <summary>Fills a plan with what it takes to show the light as it stands. It stays empty once that is done.</summary>
    public void PlanFlush(StepPlan plan, double budgetMilliseconds)
    {
        plan.Reset(planNumber + 1);
        display.Fill(plan, budgetMilliseconds, costs, closes: true);
        planNumber += plan.Tasks.Count > 0 ? 1 : 0;
    }

    /// <summary>Call for each plan with tasks, in order, when <see cref="TileLife.Report"/> has had all its reports.</summary>
    public void NoteReported(StepPlan plan) => reportedNumber = plan.Number;

    private void Drop(TileSheet sheet)
    {
        for (int index = 0; index < sheet.States.Length; index++)
        {
            Life.Forget(new TileId(sheet, index));
        }

        Array.ForEach([Life.Waiting, Life.Refining, Life.Unlit, Life.Uncached, Life.Drifting], queue => queue.Drop(sheet));
        display.Drop(sheet);
    }
}
