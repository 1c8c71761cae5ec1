namespace Kiln.Gpu;

/// <summary>
/// Learns from timestamps what work takes on the GPU: a fixed time for each dispatch, and a time for each unit of each kind of work.
/// Fixed sizes would trip a slow adapter's watchdog and starve a fast one.
/// </summary>
internal sealed class CostModel
{
    public static readonly int Kinds = Enum.GetValues<Work>().Length;

    /// <summary>Tiles differ, so a step filled by the mean cost overruns every other frame. This many mean errors cover 19 in 20.</summary>
    private const double Caution = 2.5;

    /// <summary>One report makes work seem at most this many times cheaper, so a wrong timestamp cannot make the next step huge.</summary>
    private const double MostGrowth = 2;

    /// <summary>A pass of so few tasks leaves even a small adapter mostly idle, so its time is mostly the fixed one.</summary>
    private const int FewTasks = 8;

    private readonly Estimate[] estimates = new Estimate[Kinds];

    /// <summary>The time for one dispatch of the latest passes of few tasks. The least is taken for the fixed time.</summary>
    private readonly Queue<double> smallPasses = new(capacity: 32);
    private bool isFixed;

    /// <summary>Starts from a guess that is on the slow side for the kind of adapter, and stays there on one with no timestamps.</summary>
    public CostModel(bool isSoftware) => Guess(isSoftware ? 0.05 : 0.002);

    /// <summary>What a dispatch takes however little it does. On a card that is the time of its slowest thread.</summary>
    public double MillisecondsPerDispatch { get; private set; }

    /// <summary>Stops learning, so that tests and benchmarks get the same steps on any machine.</summary>
    /// <param name="millisecondsPerTileOfRays">What one ray from each texel of a tile is taken to cost from now on.</param>
    public void Fix(double millisecondsPerTileOfRays)
    {
        Guess(millisecondsPerTileOfRays);
        (MillisecondsPerDispatch, isFixed) = (0, true);
    }

    public double MeanMillisecondsPerUnit(Work work) => estimates[(int)work].Milliseconds / estimates[(int)work].Units;

    /// <summary>What a unit will seldom exceed.</summary>
    public double MillisecondsPerUnit(Work work) => MeanMillisecondsPerUnit(work) * (1 + Caution * estimates[(int)work].RelativeError);

    public double Milliseconds(in TileTask task) => task.Units * MillisecondsPerUnit(task.Work);

    /// <summary>What it takes to bring a tile to its goals, and to measure and cache it.</summary>
    public double MillisecondsToGoals(TileId tile) => MillisecondsPerUnit(Work.Measure) + MillisecondsPerUnit(Work.Cache)
        + Math.Max(tile.State.DirectGoal - tile.State.DirectSamples, 0) * tile.Sheet.Layer.RaysPerSample * MillisecondsPerUnit(Work.Direct)
        + Math.Max(tile.State.BounceGoal - tile.State.BounceSamples, 0) * MillisecondsPerUnit(Work.Gather);

    /// <param name="plan">It has been run.</param>
    /// <param name="passMilliseconds">
    /// As measured. A coarse clock gives some passes none and others too much, which evens out. If all have none, it has told nothing.
    /// </param>
    public void Learn(StepPlan plan, ReadOnlySpan<double> passMilliseconds)
    {
        passMilliseconds = passMilliseconds[..plan.PassStarts.Count];
        if (isFixed || !passMilliseconds.ContainsAnyExcept(0))
        {
            return;
        }

        for (int pass = 0; pass < passMilliseconds.Length; pass++)
        {
            if (plan.TasksOf(pass).Length <= FewTasks && estimates[(int)plan.TasksOf(pass)[0].Work].IsWarm)
            {
                LearnFixedTime(passMilliseconds[pass] / plan.DispatchCounts[pass]);
            }
        }

        Span<(double Units, double Milliseconds)> sums = stackalloc (double, double)[Kinds];
        for (int pass = 0; pass < passMilliseconds.Length; pass++)
        {
            ref (double Units, double Milliseconds) sum = ref sums[(int)plan.TasksOf(pass)[0].Work];
            sum.Milliseconds += passMilliseconds[pass] - plan.DispatchCounts[pass] * MillisecondsPerDispatch;
            foreach (ref readonly TileTask task in plan.TasksOf(pass))
            {
                sum.Units += task.Units;
            }
        }

        for (int kind = 0; kind < Kinds; kind++)
        {
            if (sums[kind].Units > 0)
            {
                Learn(ref estimates[kind], sums[kind].Units, Math.Max(sums[kind].Milliseconds, 0));
            }
        }
    }

    private static void Learn(ref Estimate estimate, double units, double milliseconds)
    {
        // A driver may compile a kernel inside its first dispatch.
        if (!estimate.IsWarm)
        {
            estimate.IsWarm = true;
            return;
        }

        // The error is capped, so that one stall does not make the next dozens of steps timid.
        double before = estimate.Milliseconds / estimate.Units, expected = units * before;
        estimate.Expected = 0.9 * estimate.Expected + expected;
        estimate.Error = 0.9 * estimate.Error + Math.Min(Math.Abs(milliseconds - expected), expected);
        estimate.Units = 0.7 * estimate.Units + units;

        // No adapter does a tile in under a nanosecond. Without that floor, a run of zeros would halve the cost for ever.
        estimate.Milliseconds = Math.Max(0.7 * estimate.Milliseconds + milliseconds, estimate.Units * Math.Max(before / MostGrowth, 1e-6));
    }

    private void LearnFixedTime(double milliseconds)
    {
        if (smallPasses.Count == smallPasses.Capacity)
        {
            smallPasses.Dequeue();
        }

        smallPasses.Enqueue(milliseconds);
        MillisecondsPerDispatch = milliseconds;
        foreach (double other in smallPasses)
        {
            MillisecondsPerDispatch = Math.Min(MillisecondsPerDispatch, other);
        }
    }

    private void Guess(double millisecondsPerTileOfRays)
    {
        foreach (Work work in Enum.GetValues<Work>())
        {
            double raysPerTexel = work switch
            {
                Work.Place or Work.FirstGather => 4,
                Work.Sound or Work.Show or Work.Filter => 2,
                Work.Audit or Work.Direct or Work.Gather or Work.Relink => 1,
                _ => 0.25,
            };
            estimates[(int)work] = new Estimate { Milliseconds = raysPerTexel * millisecondsPerTileOfRays, Units = 1 };
        }
    }

    /// <summary>Sums over the recent steps, in which older ones count for less.</summary>
    private struct Estimate
    {
        public double Milliseconds, Units, Expected, Error;
        public bool IsWarm;

        public readonly double RelativeError => Expected > 0 ? Error / Expected : 0;
    }
}
