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

    public List<TileTask> Tasks { get; } = [];

    public List<int> PassStarts { get; } = [];

    /// <summary>Counts the plans that the scheduler has made.</summary>
    public long Number { get; private set; }

    /// <summary>What the tasks will seldom exceed.</summary>
    public double Milliseconds { get; private set; }

    public int RoomForTasks => (MaxJobs - jobs) / MaxJobsPerTask;

    public bool HasRoomForTask => RoomForTasks > 0;

    public bool HasRoomForPass => HasRoomForTask && PassStarts.Count < MaxPasses;

    public ReadOnlySpan<TileTask> TasksOf(int pass) =>
        CollectionsMarshal.AsSpan(Tasks)[PassStarts[pass]..(pass + 1 < PassStarts.Count ? PassStarts[pass + 1] : Tasks.Count)];

    public void Reset(long number)
    {
        Tasks.Clear();
        PassStarts.Clear();
        (Number, Milliseconds, jobs) = (number, 0, 0);
    }

    public void Add(in TileTask task, bool beginsPass, CostModel costs)
    {
        bool beginsRun = beginsPass || Tasks[^1].Tile.Sheet != task.Tile.Sheet;
        if (beginsPass)
        {
            PassStarts.Add(Tasks.Count);
        }

        Tasks.Add(task);
        jobs += (task.Work is Work.Show or Work.Filter ? 10 : 1) + (beginsRun ? 2 * TileJob.Alignment : 0);
        Milliseconds += costs.Milliseconds(task);
    }
}
