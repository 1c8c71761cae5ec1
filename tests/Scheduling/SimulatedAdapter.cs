using Kiln.Gpu;

namespace Kiln.Tests.Scheduling;

/// <summary>The clock of a made-up adapter: how long each step really takes on it, and what its timestamps say.</summary>
/// <param name="millisecondsPerTileOfRays">For one ray from each texel of a tile.</param>
internal sealed class SimulatedAdapter(double millisecondsPerTileOfRays)
{
    private readonly Random random = new(1);
    private double now;

    public double MillisecondsPerDispatch { get; init; }

    /// <summary>Timestamps are rounded down to multiples of this.</summary>
    public double TickMilliseconds { get; init; } = 1e-6;

    /// <summary>Multiplies the times of a step with a given number: 1 if they are right, 0 if they are zero, null if there are none.</summary>
    public Func<int, double?> Fault { get; init; } = static _ => 1;

    /// <summary>The true time of each step so far.</summary>
    public List<double> Steps { get; } = [];

    /// <summary>Returns the measured time of each pass.</summary>
    public double[]? Run(StepPlan plan)
    {
        // The game draws between two steps, so each begins anywhere within a tick.
        double start = now += 16 * (1 + random.NextDouble());
        double[] measured = new double[plan.PassStarts.Count];
        for (int pass = 0; pass < measured.Length; pass++)
        {
            double before = now, work = plan.TasksOf(pass).ToArray().Sum(static task => task.Units * RaysPerTexel(task.Work));
            now += plan.DispatchCounts[pass] * MillisecondsPerDispatch + work * millisecondsPerTileOfRays * (0.9 + 0.2 * random.NextDouble());
            measured[pass] = (Math.Floor(now / TickMilliseconds) - Math.Floor(before / TickMilliseconds)) * TickMilliseconds;
        }

        Steps.Add(now - start);
        return Fault(Steps.Count) is { } share ? Array.ConvertAll(measured, milliseconds => share * milliseconds) : null;
    }

    /// <summary>Unlike the cost model's first guess, so that it has something to learn.</summary>
    private static double RaysPerTexel(Work work) => work switch
    {
        Work.Place or Work.Sound or Work.FirstGather => 3,
        Work.Gather or Work.Show or Work.Filter => 1.5,
        Work.Direct => 0.5,
        _ => 0.15,
    };
}
