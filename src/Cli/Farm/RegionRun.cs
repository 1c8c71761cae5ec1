using System.Diagnostics;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>Runs a bake in regions, whether of a whole level or of one part, and tells the user how it went.</summary>
internal static class RegionRun
{
    /// <summary>Returns null if it was interrupted.</summary>
    /// <param name="engine">It has planned the regions.</param>
    /// <param name="regions">What to bake.</param>
    /// <param name="folder">Where they are saved.</param>
    /// <param name="options">What a later run with <c>--resume</c> is to take for given.</param>
    /// <param name="terminal">For the progress.</param>
    /// <param name="printsLines">Whether a program has asked for that.</param>
    public static BakeProgress? Run(Engine engine, RegionBake regions, string folder, string[] options, Terminal terminal, bool printsLines)
    {
        long start = Stopwatch.GetTimestamp();
        using CancellationTokenSource stop = new();
        using Interruption interruption = new(stop);
        (bool hasBegun, int? told) = (false, null);
        try
        {
            BakeProgress progress =
                terminal.Bake(engine, printsLines, report => regions.Run(folder, now => Follow(now, report), stop.Token), Describe);
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            terminal.Say($"{Terminal.DescribeOutcome(progress)} after {progress.Rays / 1e6:F1} million rays in {seconds:F1} s "
                + $"on {engine.Device.AdapterName}, in {(regions.RegionCount == 1 ? "1 region" : $"{regions.RegionCount} regions")}.");
            return progress;
        }
        catch (OperationCanceledException)
        {
            terminal.Warn(engine.Warnings);
            string saved =
                regions.RegionCount == 0 ? "before a region was begun" : $"with {regions.SavedRegions} of {regions.RegionCount} regions saved";
            terminal.Say($"Stopped {saved}. Add --resume to go on.");
            return null;
        }

        string Describe() => regions.RegionCount == 0 ? "Baking the backdrop"
            : $"Baking region {Math.Min(regions.SavedRegions + 1, regions.RegionCount)} of {regions.RegionCount}";

        void Follow(BakeProgress progress, Action<BakeProgress> report)
        {
            // By the first report the folder has been accepted as this part's.
            if (!hasBegun)
            {
                RememberedOptions.Save(folder, options);
                hasBegun = true;
            }

            report(progress);
            if (regions.SavedRegions > (told ?? 0) && regions.RegionCount > 1 && !terminal.ShowsBar(printsLines))
            {
                terminal.Say($"{regions.SavedRegions} of {regions.RegionCount} regions {(told is null ? "were saved before" : "are saved")}.");
            }

            told = regions.RegionCount == 0 ? null : regions.SavedRegions;
        }
    }
}
