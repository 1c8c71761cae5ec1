using Kiln.Geometry;
using static Kiln.Gpu.BakeConstants;

namespace Kiln.Gpu;

/// <summary>
/// The first lane of the <see cref="Scheduler"/>. In a lit level it takes tiles from placing to showing within one step, so that what
/// moves in every frame is still lit, and nothing is black while it waits for a round.
/// </summary>
internal sealed class QuickLight(TileRoster roster, TileLife life, CostModel costs)
{
    /// <summary>Tiles of the base layer that may be black until they have arrived, that have lost a lamp's shadow, and that lie near a gap.</summary>
    private readonly TileQueue urgent = new(life.View), unshaded = new(), nearby = new(life.View);

    /// <summary>Passes that did not fit their step. It takes tiles on very many pages for that.</summary>
    private PassCursor? unfinished;

    public bool IsBusy => unfinished is not null;

    public void Hurry(TileId tile) => urgent.Add(tile);

    /// <summary>Gives a tile that has lost a lamp's shadow new direct light in the next step, without an audit.</summary>
    public void Unshade(TileId tile) => unshaded.Add(tile);

    /// <summary>
    /// Something has left a box all at once. The soft shadows that it cast from emitters and the sky are darkest close by, so the tiles
    /// within its own size of it are unshaded too, if there is time.
    /// </summary>
    public void Uncover(Box vacated)
    {
        Vector3 reach = new(MathF.Max(vacated.Size.X, MathF.Max(vacated.Size.Y, vacated.Size.Z)));
        Box around = new(vacated.Min - reach, vacated.Max + reach);
        foreach (TileSheet sheet in roster.Grids.Select(static grid => grid.Sheets[0]))
        {
            foreach (int tile in sheet.Grid.Overlapping(around))
            {
                // A tile of small charts can span the level, so it is its middle that counts.
                Vector3 middle = sheet.Grid.Tiles[tile].Bounds.Center;
                if (sheet.States[tile].Exposure > 0 && around.Overlaps(new Box(middle, middle)))
                {
                    nearby.Add(new TileId(sheet, tile));
                }
            }
        }
    }

    /// <summary>Goes on with what did not fit the last step.</summary>
    public void Finish(StepPlan plan) => unfinished = unfinished?.Fill(plan, double.PositiveInfinity, 0) == false ? unfinished : null;

    /// <param name="plan">This lane's work comes first in it.</param>
    /// <param name="usualMilliseconds">For tiles that have old light to show meanwhile.</param>
    /// <param name="urgentMilliseconds">For the others.</param>
    /// <returns>Whether tiles arrived while others were left waiting.</returns>
    public bool Fill(StepPlan plan, double usualMilliseconds, double urgentMilliseconds)
    {
        bool hasArrivals = Arrive(plan, usualMilliseconds, urgentMilliseconds);
        Relight(plan, urgentMilliseconds);
        return hasArrivals && life.Waiting.Count > 0;
    }

    /// <summary>What did not fit one step takes its turn like any other tile.</summary>
    public void ForgetHaste()
    {
        urgent.Clear();
        unshaded.Clear();
        nearby.Clear();
    }

    /// <summary>For when all tiles have been dropped.</summary>
    public void Abandon()
    {
        ForgetHaste();
        unfinished = null;
    }

    /// <summary>A tile is placed once for all its layers, so they go together.</summary>
    private static IEnumerable<TileId> InAllLayers(TileId tile) =>
        tile.Sheet.Grid.IsPaused ? [] : tile.Sheet.Grid.Sheets.Select(sheet => tile with { Sheet = sheet });

    private bool Arrive(StepPlan plan, double usualMilliseconds, double urgentMilliseconds)
    {
        // An arrival has fewer jobs than the largest task can take, and should fit the plan whole.
        int mostTiles = Math.Max(plan.RoomForTasks * 2 / 3 - roster.Layers.Count, 1);
        List<RoundTile> tiles = [];
        double milliseconds = 0;
        while (!IsBusy && tiles.Count < mostTiles
            && ((milliseconds < urgentMilliseconds && urgent.TryTake(out TileId next))
                || (milliseconds < usualMilliseconds && life.Waiting.TryTake(out next))))
        {
            foreach (TileId tile in InAllLayers(next).Where(static tile => tile.State.Stage == TileStage.Waiting))
            {
                life.BeginArrival(tile, FirstSamples);
                tiles.Add(new RoundTile(tile));
                milliseconds += costs.MillisecondsToGoals(tile)
                    + costs.MillisecondsPerUnit(Work.Place) + costs.MillisecondsPerUnit(Work.Sound) + costs.MillisecondsPerUnit(Work.Show);
            }
        }

        RunAndShow(plan, tiles, Sequences.Arrive);
        return tiles.Count > 0;
    }

    private void Relight(StepPlan plan, double untilMilliseconds)
    {
        List<RoundTile> tiles = [];
        double milliseconds = plan.Milliseconds;
        while (!IsBusy && milliseconds < untilMilliseconds && tiles.Count < plan.RoomForTasks
            && (unshaded.TryTake(out TileId next) || nearby.TryTake(out next)))
        {
            nearby.Remove(next);
            foreach (TileId tile in InAllLayers(next).Where(tile => tile.State.HasSamples && tile.State.DirectVersion < life.LevelVersion))
            {
                life.Relight(tile);
                tiles.Add(new RoundTile(tile));
                milliseconds += tile.State.DirectGoal * tile.Sheet.Layer.RaysPerSample * costs.MillisecondsPerUnit(Work.Direct)
                    + costs.MillisecondsPerUnit(Work.Measure) + costs.MillisecondsPerUnit(Work.Show);
            }
        }

        RunAndShow(plan, tiles, sorted => Sequences.Relight(sorted, life));
    }

    private void RunAndShow(StepPlan plan, List<RoundTile> tiles, Func<List<RoundTile>, IEnumerable<Pass>> sequence)
    {
        if (tiles.Count > 0)
        {
            RoundTile.Sort(tiles);
            unfinished = new PassCursor(sequence(tiles).Append(Pass.Of(Work.Show, tiles)), costs, life.Issue);
            Finish(plan);
        }
    }
}
