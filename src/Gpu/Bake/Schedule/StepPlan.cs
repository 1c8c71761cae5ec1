using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>The tasks of one submission to the GPU, in passes. A pass has one kind of work, and each tile in it once.</summary>
internal sealed class StepPlan
{
    /// <summary>Each pass is timed by itself.</summary>
    public const int MaxPasses = GpuTimer.MaxPasses;

    public const int MaxJobs = 32768;

    /// <summary>The most jobs that one task takes, as a filtered tile does with the ring around it and the padding before it.</summary>
    public const int MaxJobsPerTask = 10 + 2 * TileJob.Alignment;

    private int jobs;

    /// <summary>How much less the tasks of the last dispatch take than its fixed time.</summary>
    private double shortfallMilliseconds;

    public List<TileTask> Tasks { get; } = [];

    public List<int> PassStarts { get; } = [];

    /// <summary>About how many dispatches each pass takes.</summary>
    public List<int> DispatchCounts { get; } = [];

    /// <summary>Counts the plans that the scheduler has made.</summary>
    public long Number { get; private set; }

    /// <summary>What the tasks will seldom exceed.</summary>
    public double Milliseconds { get; private set; }

    public int RoomForTasks => (MaxJobs - jobs) / MaxJobsPerTask;

    public bool HasRoomForTask => RoomForTasks > 0;

    public bool HasRoomForPass => HasRoomForTask && PassStarts.Count < MaxPasses;

    /// <summary>
    /// Whether the last pass may take another task. Once a dispatch is paid for it takes at least as much work as it cost, also past
    /// the time. Otherwise an adapter whose dispatches are slow would be given one tile a frame.
    /// </summary>
    public bool CanExtend(double untilMilliseconds) => HasRoomForTask && (Milliseconds < untilMilliseconds || shortfallMilliseconds > 0);

    public bool CanBeginPass(double untilMilliseconds) => HasRoomForPass && Milliseconds < untilMilliseconds;

    public ReadOnlySpan<TileTask> TasksOf(int pass) =>
        CollectionsMarshal.AsSpan(Tasks)[PassStarts[pass]..(pass + 1 < PassStarts.Count ? PassStarts[pass + 1] : Tasks.Count)];

    public void Reset(long number)
    {
        Tasks.Clear();
        PassStarts.Clear();
        DispatchCounts.Clear();
        (Number, Milliseconds, jobs, shortfallMilliseconds) = (number, 0, 0, 0);
    }

    public void Add(in TileTask task, bool beginsPass, CostModel costs)
    {
        bool beginsRun = beginsPass || Tasks[^1].Tile.Sheet != task.Tile.Sheet;
        if (beginsPass)
        {
            PassStarts.Add(Tasks.Count);
            DispatchCounts.Add(0);
        }

        if (beginsRun)
        {
            int dispatches = task.Work switch { Work.Show => 7, Work.Filter => 5, _ => 1 };
            DispatchCounts[^1] += dispatches;
            Milliseconds += shortfallMilliseconds = dispatches * costs.MillisecondsPerDispatch;
        }

        Tasks.Add(task);
        jobs += (task.Work is Work.Show or Work.Filter ? 10 : 1) + (beginsRun ? 2 * TileJob.Alignment : 0);
        double milliseconds = costs.Milliseconds(task);
        (Milliseconds, shortfallMilliseconds) = (Milliseconds + milliseconds, shortfallMilliseconds - milliseconds);
    }
}
