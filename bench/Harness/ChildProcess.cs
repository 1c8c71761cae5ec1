using System.ComponentModel;
using System.Diagnostics;
using Kiln.Assets;

namespace Kiln.Bench;

/// <summary>What another program took. Its CPU time and its memory are as last seen, a moment before its exit.</summary>
internal readonly record struct ChildCost(double Seconds, double CpuSeconds, long PeakBytes);

/// <summary>Times another program from its start to its exit.</summary>
internal static class ChildProcess
{
    /// <param name="level">What a failure is reported for.</param>
    /// <param name="start">The program, its arguments and its environment.</param>
    /// <exception cref="InputException">It failed. The message ends with the last of what it printed.</exception>
    public static double Seconds(string level, ProcessStartInfo start) => Watch(level, start).Seconds;

    /// <inheritdoc cref="Seconds"/>
    public static ChildCost Watch(string level, ProcessStartInfo start)
    {
        const int MostCharacters = 400, LookMilliseconds = 100;
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        long began = Stopwatch.GetTimestamp();
        using Process child = Process.Start(start)!;
        Task<string> output = child.StandardOutput.ReadToEndAsync(), error = child.StandardError.ReadToEndAsync();
        ChildCost cost = default;
        while (!child.WaitForExit(LookMilliseconds))
        {
            cost = Look(child, cost);
        }

        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        string said = (string.IsNullOrWhiteSpace(error.Result) ? output.Result : error.Result).Trim();
        return child.ExitCode == 0
            ? cost with { Seconds = seconds }
            : throw new InputException(level, $"{Path.GetFileName(start.FileName)} failed: {said[Math.Max(said.Length - MostCharacters, 0)..]}");
    }

    private static ChildCost Look(Process child, ChildCost seen)
    {
        try
        {
            child.Refresh();
            return new ChildCost(0, child.TotalProcessorTime.TotalSeconds, Math.Max(seen.PeakBytes, child.PeakWorkingSet64));
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception)
        {
            // It has just ended.
            return seen;
        }
    }
}
