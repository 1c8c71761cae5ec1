using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Tests.Scheduling;

/// <summary>A scheduler with a <see cref="SimulatedGpu"/> behind it, driven as the baker drives it. Tile n of a page lies at x = n.</summary>
internal sealed class SimulatedBake
{
    private const int StepsInFlight = 3;

    private readonly Queue<(StepPlan Plan, TileJob[] Reports, double[]? Milliseconds)> inFlight = [];
    private readonly CostModel costs = new(isSoftware: false);
    private readonly SimulatedAdapter? adapter;
    private LevelChange pendingChange;

    /// <param name="seed">Of the reports.</param>
    /// <param name="isLive">Whether a game is watching.</param>
    /// <param name="adapter">Times each step for the cost model to learn from. With none, the costs are fixed.</param>
    public SimulatedBake(int seed = 1, bool isLive = true, SimulatedAdapter? adapter = null)
    {
        this.adapter = adapter;
        if (adapter is null)
        {
            costs.Fix(millisecondsPerTileOfRays: 1);
        }

        Gpu = new SimulatedGpu(seed);
        Scheduler = new Scheduler(costs, AdoptChanges) { IsLive = isLive };
        Scheduler.SetQuality(new BakeQuality(Tolerance: 0.01f, MaxSamples: 64, Denoise: true));
        Scheduler.AddLayer();
    }

    public Scheduler Scheduler { get; }

    public SimulatedGpu Gpu { get; }

    /// <summary>In tiles of one ray a texel.</summary>
    public double Budget { get; set; } = 100;

    /// <summary>How many steps are still on the GPU when the next update begins.</summary>
    public int Latency { get; set; }

    /// <summary>Those that are not empty.</summary>
    public List<TileId> Tiles => [.. Scheduler.Tiles.All().Where(static tile => !tile.Place.Bounds.IsEmpty)];

    public long Visits => Scheduler.Tiles.Grids.Sum(static grid => grid.Visits);

    public static PageTile PlaceOf(TileGrid grid, int tile) => new()
    {
        Bounds = new Box(new Vector3(tile + 0.1f, 0, 0), new Vector3(tile + 0.9f, 1, 1)),
        Lit = ulong.MaxValue,
        Joins = (byte)((tile % grid.Columns < grid.Columns - 1 ? 1 : 0) | (tile % grid.Columns > 0 ? 4 : 0)),
    };

    public TileGrid AddPage(int columns, int rows)
    {
        TileGrid grid = Scheduler.AddGrid(columns, rows);
        for (int tile = 0; tile < grid.Tiles.Length; tile++)
        {
            Scheduler.Replace(grid, tile, PlaceOf(grid, tile), isUrgent: false);
        }

        NoteChange(LevelChange.Boxes);
        return grid;
    }

    /// <summary>The camera sees the tiles with a lower index than this.</summary>
    public void SeeFirst(int tiles) => Scheduler.View.Set([new Vector4(-1, 0, 0, tiles)]);

    public void NoteChange(LevelChange change)
    {
        pendingChange |= change;
        Scheduler.NoteChange();
    }

    /// <summary>Moves something that covers some tiles of the first page, as the invalidation system tells of that.</summary>
    public void MoveCrate(int firstTile, int tiles)
    {
        (TileGrid grid, Box box) = (Scheduler.Tiles.Grids[0], new(new Vector3(firstTile, 0, 0), new Vector3(firstTile + tiles, 1, 1)));
        Scheduler.Uncover(box);
        grid.Overlapping(box).ForEach(tile => Scheduler.Replace(grid, tile, grid.Tiles[tile], isUrgent: true));
        NoteChange(LevelChange.Boxes);
    }

    /// <summary>Returns the tasks that it issued.</summary>
    public List<TileTask> Update()
    {
        StepPlan plan = new();
        if (!Scheduler.IsSettled)
        {
            Scheduler.Plan(plan, Budget, onlyUrgent: inFlight.Count >= StepsInFlight);
        }

        if (plan.Tasks.Count > 0)
        {
            inFlight.Enqueue((plan, Gpu.Run(plan), adapter?.Run(plan)));
        }

        // The GPU goes on while the scheduler waits, so an update that adds nothing still brings a step back.
        Collect(plan.Tasks.Count > 0 ? Latency : Math.Max(inFlight.Count - 1, 0));
        return plan.Tasks;
    }

    public void Collect(int stepsToLeave = 0)
    {
        while (inFlight.Count > stepsToLeave)
        {
            (StepPlan plan, TileJob[] reports, double[]? milliseconds) = inFlight.Dequeue();
            for (int index = 0; index < reports.Length; index++)
            {
                Scheduler.Life.Report(plan.Tasks[index], reports[index]);
            }

            Scheduler.NoteReported(plan);
            if (milliseconds is not null)
            {
                costs.Learn(plan, milliseconds);
            }
        }
    }

    /// <summary>Returns all the tasks that it took.</summary>
    public List<TileTask> Settle(int mostUpdates = 100_000)
    {
        List<TileTask> tasks = [];
        for (int update = 0; !Scheduler.IsSettled; update++)
        {
            Assert.True(update < mostUpdates, "The scheduler never settled.");
            tasks.AddRange(Update());
        }

        return tasks;
    }

    private void AdoptChanges()
    {
        Scheduler.Tiles.Layers.ForEach(layer => layer.Change = pendingChange);
        pendingChange = LevelChange.None;
    }
}
