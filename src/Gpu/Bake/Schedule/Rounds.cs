using static Kiln.Gpu.BakeConstants;

namespace Kiln.Gpu;

/// <summary>
/// The main lane of the <see cref="Scheduler"/>. A round takes up all changes since the last one, follows them, and refines for a
/// while. It always runs to its end, so light keeps following a level that never holds still.
/// </summary>
/// <param name="roster">The tiles.</param>
/// <param name="life">Their transitions and queues.</param>
/// <param name="costs">What work is expected to take.</param>
/// <param name="adoptChanges">Called as a round begins after a change. It sets each layer's <see cref="LayerState.Change"/>.</param>
internal sealed class Rounds(TileRoster roster, TileLife life, CostModel costs, Action adoptChanges)
{
    private PassCursor? current;
    private int adoptedVersion;
    private double budgetMilliseconds;
    private bool isCatchingUp;
    private FirstLight firstLight;

    /// <summary>A dark level arrives in two large parts: what the camera sees, and then the rest.</summary>
    private enum FirstLight
    {
        Nowhere,
        InView,
        Everywhere,
    }

    /// <summary>Whether a game is watching. Otherwise a round takes every tile that needs anything, and nothing depends on time.</summary>
    public bool IsLive { get; set; } = true;

    /// <summary>Whether tiles have arrived before others that their links should end on.</summary>
    public bool HasLateTiles { get; set; }

    public bool IsLevelLit => firstLight == FirstLight.Everywhere;

    public bool IsIdle => current is null && !CanBegin;

    /// <summary>Whether a change has not yet reached all the light.</summary>
    public bool IsBehind => HasChanged || isCatchingUp;

    private bool HasChanged => adoptedVersion != life.LevelVersion;

    /// <summary>In a lit level with a game watching, the tiles that wait are <see cref="QuickLight"/>'s.</summary>
    private bool HasArrivals => life.Waiting.Count > 0 && !(IsLevelLit && IsLive);

    private bool AreLinksLate => HasLateTiles && life.Waiting.Count == 0;

    private bool IsDrifting => roster.Layers.Exists(static layer => layer.IsDrifting);

    private bool CanBegin => HasChanged || HasArrivals || AreLinksLate || life.Refining.Count > 0 || IsDrifting;

    /// <summary>Adds to a plan until it is expected to take a time, or the round has to wait for reports.</summary>
    public void Fill(StepPlan plan, double untilMilliseconds, double budgetMilliseconds, long reportedPlanNumber)
    {
        this.budgetMilliseconds = budgetMilliseconds;
        while (plan.Milliseconds < untilMilliseconds && !IsIdle)
        {
            current ??= new PassCursor(Round(), costs, life.Issue, () => roster.Layers.ForEach(static layer => layer.Freeze()));
            if (!current.Fill(plan, untilMilliseconds, reportedPlanNumber))
            {
                return;
            }

            current = null;
        }
    }

    /// <summary>Takes the level as it is for the one that the tiles, which a saved bake has given their states, were lit in.</summary>
    public void AcceptLevel()
    {
        adoptedVersion = life.LevelVersion;
        firstLight = life.Waiting.Count == 0 && roster.CountOf(TileStage.Loaded) == 0 ? FirstLight.Everywhere : FirstLight.Nowhere;
    }

    /// <summary>For when all tiles have been dropped, so that none can miss the changes which the round had taken up.</summary>
    public void Abandon() => (current, isCatchingUp, HasLateTiles, firstLight) = (null, false, false, FirstLight.Nowhere);

    private IEnumerable<Pass> Round() => CatchUp().Concat(SweepUntilCalm()).Concat(Refine());

    private IEnumerable<Pass> CatchUp()
    {
        isCatchingUp = true;
        AdoptChanges();
        List<LayerState> changed = roster.Layers.FindAll(static layer => layer.Change != LevelChange.None && layer.TilesWithSamples > 0);
        foreach (Pass pass in HasArrivals ? Sequences.ArriveAndMeasure(TakeArrivals()) : [])
        {
            yield return pass;
        }

        if (changed.Count > 0)
        {
            foreach (Pass pass in Sequences.Follow(roster, changed, life, adoptedVersion))
            {
                yield return pass;
            }

            foreach (LayerState layer in changed)
            {
                layer.IsDrifting = true;
                layer.HasWideChange = layer.Follows(LevelChange.Lamps | LevelChange.Everything) || (life.IsFollowing && layer.HasWideChange);
            }

            life.IsFollowing = true;
        }
    }

    /// <summary>Samples are best taken from light that has stopped moving. But a further change cannot wait for that.</summary>
    private IEnumerable<Pass> SweepUntilCalm()
    {
        for (life.SweepsInARow = 0; IsDrifting && (life.IsFollowing || life.Refining.Count == 0); life.SweepsInARow++)
        {
            foreach (Pass pass in Sweep(roster.Layers.FindAll(static layer => layer.IsDrifting)))
            {
                yield return pass;
            }

            if (HasChanged)
            {
                break;
            }
        }

        (life.SweepsInARow, life.IsFollowing, isCatchingUp) = (0, life.IsFollowing && IsDrifting, false);
    }

    private IEnumerable<Pass> Refine()
    {
        List<RoundTile> batch = firstLight == FirstLight.InView ? [] : TakeBatch();
        yield return Pass.Cache(life.Uncached.TakeAll());
        batch.ForEach(static tile => tile.Id.Sheet.Layer.UnsweptTiles++);

        // This is decided now, while no report is on its way. Later it would depend on how the passes were cut into steps.
        List<LayerState> swept = roster.Layers.FindAll(static layer => layer.IsWorthSweeping);

        // A sweep skips the tiles that rest, so a bake is repeatable only if it first hears which those are.
        foreach (Pass pass in batch.Count > 0 ? Sequences.Refine(batch).Concat(IsLive ? [] : [Pass.Wait]).Concat(Sweep(swept)) : [])
        {
            yield return pass;
        }

        // What the last samples have found has still to reach the rest of the level.
        roster.Layers.ForEach(static layer => layer.IsDrifting |= layer.UnsweptTiles > 0 && layer.CountOf(TileStage.Refining) == 0);
    }

    private IEnumerable<Pass> Sweep(List<LayerState> layers)
    {
        layers.ForEach(static layer => (layer.IsDrifting, layer.UnsweptTiles) = (false, 0));

        // While tiles are refining, their new samples will soon move the light further than more sweeps could.
        List<RoundTile> drifting = life.Drifting.TakeAll();
        drifting = life.IsFollowing || life.Refining.Count == 0 ? drifting : [];
        foreach (Pass pass in Sequences.Sweep(roster, layers, drifting, life.IsFollowing))
        {
            yield return pass;
        }
    }

    private void AdoptChanges()
    {
        roster.Layers.ForEach(static layer => layer.Change = LevelChange.None);
        if (HasChanged)
        {
            adoptedVersion = life.LevelVersion;
            adoptChanges();

            // Light with no samples behind it cannot follow a change, so it is baked again behind what it shows.
            IEnumerable<TileId> candidates = roster.CountOf(TileStage.Loaded) > 0 ? roster.All() : [];
            foreach (TileId tile in candidates.Where(static tile => tile.State.Stage == TileStage.Loaded))
            {
                life.Wait(tile);
                firstLight = FirstLight.Nowhere;
            }
        }

        if (AreLinksLate)
        {
            roster.Layers.ForEach(static layer => layer.Change |= LevelChange.LateTiles);
            HasLateTiles = false;
        }
    }

    private List<RoundTile> TakeArrivals()
    {
        List<RoundTile> tiles = life.Waiting.TakeAll();
        List<RoundTile> seen = firstLight == FirstLight.Nowhere ? tiles.FindAll(tile => life.View.Sees(tile.Id)) : [];
        bool isSplit = seen.Count > 0 && seen.Count < tiles.Count;
        if (isSplit)
        {
            tiles.ForEach(tile => life.Enqueue(tile.Id));
            (tiles, HasLateTiles) = (seen, true);
        }

        // Where there is light on show already, the first samples must be enough to take its place.
        int bounceSamples = IsLevelLit || !life.ShowsDirectAlone ? FirstSamples : 1;
        tiles.ForEach(tile => life.BeginArrival(tile.Id, bounceSamples));
        firstLight = isSplit ? FirstLight.InView : FirstLight.Everywhere;
        return tiles;
    }

    private List<RoundTile> TakeBatch()
    {
        double sweepMilliseconds = roster.Count * (costs.MillisecondsPerUnit(Work.Receive) + costs.MillisecondsPerUnit(Work.Spread));
        double left = IsLive ? (HasChanged ? 1 : RoundBudgets) * Math.Max(budgetMilliseconds, sweepMilliseconds) : double.PositiveInfinity;
        return life.Refining.TakeWhile(tile => (left -= costs.MillisecondsToGoals(tile)) > 0);
    }
}
