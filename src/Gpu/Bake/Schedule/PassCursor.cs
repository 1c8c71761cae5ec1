namespace Kiln.Gpu;

/// <summary>Deals a sequence of passes out over as many plans as it takes.</summary>
/// <param name="passes">The sequence, which is resumed only when the pass before has been issued in full.</param>
/// <param name="costs">What each task is expected to take.</param>
/// <param name="issue">Told of each task as it goes into a plan.</param>
/// <param name="afterWait">Called when the reports that a wait was for are in.</param>
internal sealed class PassCursor(IEnumerable<Pass> passes, CostModel costs, Action<TileTask> issue, Action? afterWait = null)
{
    private readonly IEnumerator<Pass> rest = passes.GetEnumerator();
    private Pass? current;
    private IEnumerator<RoundTile>? tilesLeft;
    private long lastPlanNumber;

    /// <summary>Adds tasks until the plan is expected to take a time, or has to wait. Returns whether the sequence has ended.</summary>
    public bool Fill(StepPlan plan, double untilMilliseconds, long reportedPlanNumber)
    {
        while (current is not null || rest.MoveNext())
        {
            Pass pass = current ??= rest.Current;
            tilesLeft ??= pass.Tiles?.GetEnumerator();
            if (tilesLeft is null ? lastPlanNumber > reportedPlanNumber : !TryFinish(pass, tilesLeft, plan, untilMilliseconds))
            {
                return false;
            }

            if (tilesLeft is null)
            {
                afterWait?.Invoke();
            }

            (current, tilesLeft) = (null, null);
        }

        return true;
    }

    private bool TryFinish(Pass pass, IEnumerator<RoundTile> tiles, StepPlan plan, double untilMilliseconds)
    {
        bool beginsPass = true;
        while (beginsPass ? plan.CanBeginPass(untilMilliseconds) : plan.CanExtend(untilMilliseconds))
        {
            if (!tiles.MoveNext())
            {
                return true;
            }

            if (tiles.Current.IsCurrent && pass.TaskOf(tiles.Current.Id) is { } task)
            {
                plan.Add(task, beginsPass, costs);
                issue(task);
                (beginsPass, lastPlanNumber) = (false, plan.Number);
            }
        }

        return false;
    }
}
