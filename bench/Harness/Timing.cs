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

    public static double Percentile(this IReadOnlyCollection<double> values, int percent) =>
        values.Order().ElementAt(Math.Max((values.Count * percent + 99) / 100 - 1, 0));
}
