namespace Kiln.Gpu;

/// <summary>
/// Makes every change to a tile's state, and puts the tile in the queues that go with it. The causes are changes to the level,
/// tasks as they are issued, and their reports.
/// <code>
/// any -- Forget, and then Wait --> Waiting, or Empty if it has no surfaces
/// any -- Set, by a saved bake --> Loaded, or the stage that was saved
/// Loaded -- a change to the level --> Waiting
/// Waiting -- BeginArrival --> Arriving -- its first Rebase --> Refining
/// Refining -- a Measure report --> Refining, Settled or Exhausted
/// Settled or Exhausted -- Relight, a Spread report, a noisy neighbour, or a new quality --> Refining
/// </code>
/// </summary>
internal sealed class TileLife(ViewPlanes view, DisplayQueue display)
{
    public ViewPlanes View => view;

    public BakeQuality Quality { get; set; }

    /// <summary>Grows with each change to the level.</summary>
    public int LevelVersion { get; set; }

    /// <summary>Whether the sweeps in flight follow a change to the level, and not only other tiles' new samples.</summary>
    public bool IsFollowing { get; set; }

    /// <summary>A few links can pass a ripple round for ever, so the longer sweeps go on, the more drift counts as calm.</summary>
    public int SweepsInARow { get; set; }

    /// <summary>Whether direct light is shown before there is any bounce light. It must not take the place of a saved bake's.</summary>
    public bool ShowsDirectAlone { get; set; } = true;

    /// <summary>The tiles that are <see cref="TileStage.Waiting"/>.</summary>
    public TileQueue Waiting { get; } = new(view);

    /// <summary>The tiles that are <see cref="TileStage.Refining"/>, and not in the current round.</summary>
    public TileQueue Refining { get; } = new(view);

    /// <summary>The tiles that have dropped their direct samples, and taken no new ones yet.</summary>
    public TileQueue Unlit { get; } = new();

    /// <summary>The tiles whose entries in the cache are behind the coarse layer. Rays read those of a paused page too.</summary>
    public TileQueue Uncached { get; } = new(servesPaused: true);

    /// <summary>The tiles whose light the last sweep over all still moved.</summary>
    public TileQueue Drifting { get; } = new();

    /// <summary>Starts a tile over. Call it before its <see cref="PageTile"/> is changed, and <see cref="Wait"/> after.</summary>
    public void Forget(TileId tile)
    {
        Set(tile, new TileState { Epoch = tile.State.Epoch + 1 });
        Unlit.Remove(tile);
        Uncached.Remove(tile);
        Drifting.Remove(tile);
    }

    public void Wait(TileId tile)
    {
        if (!tile.Place.Bounds.IsEmpty)
        {
            Set(tile, tile.State with { Stage = TileStage.Waiting });
        }
    }

    /// <summary>Gives a tile a state, as from a saved bake.</summary>
    public void Set(TileId tile, in TileState state)
    {
        LayerState layer = tile.Sheet.Layer;
        layer.Count(tile.State, tile.Place.LitCount, -1);
        TileStage before = tile.State.Stage;
        tile.State = state;
        layer.Count(state, tile.Place.LitCount, 1);
        if (state.Stage != before)
        {
            QueueOf(before)?.Remove(tile);
            Enqueue(tile);
        }
    }

    /// <summary>Puts a tile back in the queue of its stage, as after a round or a pause.</summary>
    public void Enqueue(TileId tile) => QueueOf(tile.State.Stage)?.Add(tile);

    /// <summary>A tile that a version 1 bake has given samples keeps them.</summary>
    public void BeginArrival(TileId tile, int bounceSamples)
    {
        TileState state = tile.State with { Stage = TileStage.Arriving };
        state.DirectGoal = state.DirectSamples > 0 ? state.DirectSamples : FirstDirectGoal(tile);
        state.BounceGoal = state.BounceSamples > 0 ? state.BounceSamples : Math.Min(bounceSamples, Quality.MaxSamples);
        Set(tile, state);
    }

    /// <summary>Drops a tile's direct samples. Its old light stays on show until the first new ones are in.</summary>
    public void Relight(TileId tile)
    {
        TileState state = tile.State with { Stage = TileStage.Refining, DirectSamples = 0, DirectGoal = FirstDirectGoal(tile) };
        Set(tile, state with { AlteredShare = 0, Resting = 0 });
        Unlit.Add(tile);
    }

    /// <summary>Sets both goals anew by the errors last reported.</summary>
    /// <param name="tile">It has samples.</param>
    /// <param name="wakes">Whether its resting texels were judged by a more lenient quality.</param>
    public void Reconsider(TileId tile, bool wakes)
    {
        TileState state = tile.State with { Resting = wakes ? 0 : tile.State.Resting };
        state.DirectGoal = Quality.DirectGoal(state, tile.Sheet.Layer);
        state.BounceGoal = Quality.BounceGoal(state, tile.Place.LitCount, tile.Sheet.Layer);
        SetByGoals(tile, state);
    }

    /// <summary>Counts a task as done, since the GPU does tasks in the order that they are issued.</summary>
    public void Issue(TileTask task)
    {
        ref TileState state = ref task.Tile.State;
        switch (task.Work)
        {
            case Work.Direct:
                state.DirectVersion = task.FirstSample == 0 ? LevelVersion : state.DirectVersion;
                state.DirectSamples = task.FirstSample + task.SampleCount;
                Unlit.Remove(task.Tile);
                display.NoteNewLight(task.Tile, previews: !state.NeedsDirect && (state.HasSamples || ShowsDirectAlone));
                break;
            case Work.FirstGather or Work.Gather:
                state.BounceSamples = task.FirstSample + task.SampleCount;
                display.NoteNewLight(task.Tile, previews: !state.NeedsBounce);
                break;
            case Work.Show:
                display.Issue(task);
                break;
            case Work.Cache:
                Uncached.Remove(task.Tile);
                break;
            case Work.Rebase when state.Stage == TileStage.Arriving:
                // It has not been measured yet, so it goes on for one more doubling.
                SetByGoals(task.Tile, state with
                {
                    DirectGoal = Math.Max(state.DirectSamples, Quality.LeastDirectSamples(task.Tile.Sheet.Layer)),
                    BounceGoal = Quality.GoalAfter(state.BounceSamples),
                }, mustBeMeasured: true);
                display.NoteNewLight(task.Tile, previews: false);
                break;
        }
    }

    public void Report(in TileTask task, in TileJob report)
    {
        if (!task.IsCurrent)
        {
            return;
        }

        bool isNew = (task.Options & JobOptions.IsNew) != 0;
        switch (task.Work)
        {
            case Work.Audit:
                ReportAudit(task.Tile, report);
                break;
            case Work.Measure when isNew:
                Set(task.Tile, WithMeans(task.Tile.State, report) with { DepthMeters = report.DepthMeters, Resting = report.Resting });
                break;
            case Work.Measure:
                ReportMeasure(task.Tile, report, hasGathered: (task.Options & JobOptions.HasBounce) != 0);
                break;
            case Work.Spread when !isNew:
                ReportSpread(task.Tile, report, isLastSweep: (task.Options & JobOptions.Checkpoint) != 0);
                break;
        }
    }

    public void Clear()
    {
        Array.ForEach([Waiting, Refining, Unlit, Uncached, Drifting], static queue => queue.Clear());
        (ShowsDirectAlone, IsFollowing, SweepsInARow) = (true, false, 0);
    }

    private static TileState WithMeans(in TileState state, in TileJob report) =>
        state with { DirectLux = Finite(report.DirectLux), BounceLux = Finite(report.BounceLux) };

    private static float ShareOf(TileId tile, in TileJob report) => report.Change / (TileJob.ChangeScale * Math.Max(tile.Place.LitCount, 1));

    /// <summary>One NaN would stay in the layer's sums for good.</summary>
    private static float Finite(float value) => float.IsFinite(value) ? value : 0;

    private int FirstDirectGoal(TileId tile) => Math.Min(tile.Sheet.Layer.IsSharp ? 1 : BakeConstants.FirstSamples, Quality.MaxSamples);

    private TileQueue? QueueOf(TileStage stage) => stage switch { TileStage.Waiting => Waiting, TileStage.Refining => Refining, _ => null };

    private void SetByGoals(TileId tile, TileState state, bool mustBeMeasured = false)
    {
        if (state.Resting != 0 && (tile.Place.Lit & ~state.Resting) == 0)
        {
            (state.DirectGoal, state.BounceGoal) = (state.DirectSamples, state.BounceSamples);
        }

        state.Stage = state.NeedsDirect || state.NeedsBounce || mustBeMeasured ? TileStage.Refining
            : Quality.IsShortOfTolerance(state, tile.Place.LitCount, tile.Sheet.Layer) ? TileStage.Exhausted
            : TileStage.Settled;
        Set(tile, state);
    }

    private void ReportAudit(TileId tile, in TileJob report)
    {
        tile.State.AlteredShare += ShareOf(tile, report);
        if (tile.State.AlteredShare > BakeConstants.AlteredLeniency * Quality.Tolerance)
        {
            Relight(tile);
        }
    }

    private void ReportMeasure(TileId tile, in TileJob report, bool hasGathered)
    {
        TileState state = WithMeans(tile.State, report) with { DirectError = report.DirectError, Exposure = report.Exposure };
        state.DirectGoal = Quality.DirectGoal(state, tile.Sheet.Layer);

        // A report that was on its way when the tile dropped its samples says nothing of the new ones.
        state.Resting = state.DirectSamples > 0 && state.BounceSamples > 0 ? report.Resting : 0;
        if (hasGathered)
        {
            state.BounceError = report.BounceError;
            bool hasJustRestarted = state.Restarts > 0 && state.BounceSamples <= BakeConstants.FirstSamples;
            state.InheritedSamples = hasJustRestarted ? Math.Max((int)report.EffectiveSamples - state.BounceSamples, 0) : state.InheritedSamples;
        }

        // A tile may have come to rest before it had the first few samples. If a lamp has woken it, it takes them now.
        if (hasGathered || state.BounceSamples is > 0 and < BakeConstants.FirstSamples)
        {
            state.BounceGoal = Quality.BounceGoal(state, tile.Place.LitCount, tile.Sheet.Layer);
        }

        SetByGoals(tile, state);
        Enqueue(tile);
        if (hasGathered && tile.State.NeedsBounce)
        {
            WarnNeighbors(tile, state.BounceSamples / 2);
        }
    }

    /// <summary>A tile whose rays have all missed the window looks steady, and too dark. Its neighbours know better.</summary>
    private void WarnNeighbors(TileId tile, int leastSamples)
    {
        for (uint sides = tile.Place.Joins; sides != 0; sides &= sides - 1)
        {
            TileId neighbor = tile with { Index = tile.Sheet.Grid.Beside(tile.Index, BitOperations.TrailingZeroCount(sides)) };
            ref TileState state = ref neighbor.State;
            state.LeastBounceSamples = Math.Max(state.LeastBounceSamples, leastSamples);
            if (state.Stage is TileStage.Settled or TileStage.Exhausted && state.BounceWorth < leastSamples)
            {
                SetByGoals(neighbor, state with { BounceGoal = Quality.GoalAfter(state.BounceSamples) });
            }
        }
    }

    /// <summary>
    /// Only a change to the level starts a tile's sequence again. Between changes sample counts can only grow, and they have a
    /// limit, so refinement always ends.
    /// </summary>
    private void ReportSpread(TileId tile, in TileJob report, bool isLastSweep)
    {
        if (report.Change != 0)
        {
            Uncached.Add(tile);
            float unshownShare = tile.State.UnshownShare + ShareOf(tile, report);
            bool isVisible = unshownShare > BakeConstants.VisibleChange;
            display.NoteNewLight(tile, previews: isVisible);
            Set(tile, WithMeans(tile.State, report) with { UnshownShare = isVisible ? 0 : unshownShare });
        }

        TileState state = tile.State;
        if (!isLastSweep)
        {
            return;
        }

        float calmDrift = BakeConstants.CalmDrift * (1 + MathF.Pow(SweepsInARow / BakeConstants.PatientSweeps, 2));
        tile.Sheet.Layer.IsDrifting |= report.Drift * state.Exposure > calmDrift;
        if (report.Drift > calmDrift / 2)
        {
            Drifting.Add(tile);
        }

        if (IsFollowing && state.BounceSamples > 0 && Quality.Distrusts(state, report.CorrectionError))
        {
            (state.BounceSamples, state.InheritedSamples, state.LeastBounceSamples, state.Restarts) = (0, 0, 0, state.Restarts + 1);
            SetByGoals(tile, state with { BounceGoal = Quality.GoalAfter(0), Resting = 0 });
        }
    }
}
