using System.Diagnostics;

namespace Kiln.Bench;

internal static class Timing
{
    /// <summary>Until the GPU has finished what the work gave it.</summary>
    public static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        SharedDevice.Device.WaitIdle();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>
    /// The median ratio of two pieces of CPU work that take turns. A shared machine's speed drifts by more than a tight target allows,
    /// and BenchmarkDotNet times one method seconds after the other.
    /// </summary>
    public static double RatioInTurns(Action work, Action baseline) =>
        Enumerable.Range(0, 41).Select(_ => Burst(work) / Burst(baseline)).ToList().Percentile(50);

    public static double Percentile(this IReadOnlyCollection<double> values, int percent) =>
        values.Order().ElementAt(Math.Max((values.Count * percent + 99) / 100 - 1, 0));

    /// <summary>The first calls only bring the work's memory back into the caches.</summary>
    private static double Burst(Action work)
    {
        List<double> ticks = [];
        for (int call = 0; call < 7; call++)
        {
            long start = Stopwatch.GetTimestamp();
            work();
            ticks.Add(Stopwatch.GetTimestamp() - start);
        }

        return ticks[2..].Percentile(50);
    }
}
