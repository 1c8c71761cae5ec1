using System.Diagnostics;
using System.Globalization;
using Kiln.Assets;

namespace Kiln.Cli;

/// <summary>What <c>kiln bake --slurm</c> was asked for.</summary>
/// <param name="Level">The level's file.</param>
/// <param name="Directory">Where the bake goes.</param>
/// <param name="Count">Of parts.</param>
/// <param name="SkyFile">Null if the options name none.</param>
/// <param name="LightOptions">Those for each part that decide its light.</param>
/// <param name="AdapterOptions">Those for each part that say where it runs.</param>
/// <param name="MergeOptions">For the merge.</param>
/// <param name="SbatchOptions">The user's, for all jobs.</param>
internal sealed record SlurmRequest(
    string Level, string Directory, int Count, string? SkyFile, string[] LightOptions, string[] AdapterOptions, string[] MergeOptions,
    string[] SbatchOptions);

/// <summary>Submits the missing parts of a bake as a job array, and a merge that depends on it, and follows them to their end.</summary>
internal sealed class SlurmBake(SlurmRequest request, Terminal terminal, bool printsLines)
{
    /// <summary>Short bakes are answered soon, and long ones do not burden a busy controller.</summary>
    private static readonly TimeSpan LeastPause = TimeSpan.FromSeconds(0.5), MostPause = TimeSpan.FromSeconds(15);

    /// <summary>How long a controller may take to come back, and a shared disk to show what a node has written.</summary>
    private static readonly TimeSpan ControllerPatience = TimeSpan.FromMinutes(10), DiskPatience = TimeSpan.FromSeconds(60);

    private readonly List<string> jobs = [];

    /// <summary>This same program, which every node must have at the same path.</summary>
    private static string[] Program => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, typeof(SlurmBake).Assembly.GetName().Name + ".dll")]
        : [Environment.ProcessPath!];

    /// <summary>Returns whether the bake has been saved.</summary>
    public bool Run()
    {
        Level level = Level.Load(request.Level);
        terminal.Warn(level.Warnings);
        SavedBake.PrepareFolder(request.Directory);
        using SlurmFolder folder = new(request.Directory);
        if (folder.Jobs is [_, ..] earlier && SlurmClient.ListQueued(earlier).Count > 0)
        {
            throw new UsageException(
                $"The jobs of an earlier run into {request.Directory} have not ended. Wait for them, or run 'scancel {string.Join(' ', earlier)}'.");
        }

        if (folder.Prepare(level, request.SkyFile, [request.Count.ToString(CultureInfo.InvariantCulture), .. request.LightOptions]))
        {
            terminal.Say("The level, the options or Kiln have changed since the last run, so all its parts are baked again.");
        }

        int[] missing = FindMissing(folder);
        using CancellationTokenSource stop = new();
        using Interruption interruption = new(stop);
        bool hasEnded = false;
        try
        {
            Submit(folder, missing);
            hasEnded = terminal.Track("Waiting", printsLines, show => Follow(folder, missing, show, stop.Token));
        }
        finally
        {
            // The merge goes first, since it may be about to start.
            SlurmClient.Cancel(hasEnded ? [] : [.. Enumerable.Reverse(jobs)]);
        }

        if (!hasEnded)
        {
            terminal.Say($"Cancelled {(jobs is [_] ? "job" : "jobs")} {string.Join(" and ", jobs)}. Run the same command again to go on.");
            return false;
        }

        return Conclude(folder, stop.Token);
    }

    /// <summary>The lines of a job's log so far. The job is still writing it, or has not made it yet.</summary>
    private static string[] ReadLog(string path)
    {
        try
        {
            using StreamReader reader = new(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
            return reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        }
        catch (IOException)
        {
            return [];
        }
    }

    private static bool IsProgress(string line) => line.StartsWith(Terminal.ProgressPrefix, StringComparison.Ordinal);

    private static float FractionIn(string log) =>
        int.TryParse(ReadLog(log).LastOrDefault(IsProgress)?[Terminal.ProgressPrefix.Length..].TrimEnd('%'), out int percent) ? percent / 100f : 0;

    private static string LastWordsOf(string log) =>
        !File.Exists(log) ? "It left no log, so it was cancelled before it began, or its node cannot see the folder."
        : ReadLog(log).Where(static line => !IsProgress(line)).TakeLast(2).ToArray() is [_, ..] last ? $"{log} ends: {string.Join(" / ", last)}"
        : $"{log} gives no reason, so it was probably killed.";

    private int[] FindMissing(SlurmFolder folder) =>
        [.. Enumerable.Range(1, request.Count).Where(number => !BakeParts.IsFinished(folder.PartFolder(number)))];

    /// <summary>The user's options may rename the jobs. Those that the jobs depend on come later, and so win.</summary>
    private void Submit(SlurmFolder folder, int[] missing)
    {
        if (missing.Length > 0)
        {
            jobs.Add(SlurmClient.Submit(
                ["--job-name=kiln-part", .. request.SbatchOptions, .. folder.LogOptions("part-%a.log"), $"--array={string.Join(',', missing)}"],
                folder.PartScriptPath,
                [
                    folder.FullName, request.Count.ToString(CultureInfo.InvariantCulture), .. Program, "bake", Path.GetFullPath(request.Level),
                    "--resume", "--progress", .. request.LightOptions, .. request.AdapterOptions,
                ]));
            folder.Jobs = [.. jobs];
        }

        string[] waits = jobs is [var array] ? [$"--dependency=afterok:{array}", "--kill-on-invalid-dep=yes"] : [];
        jobs.Add(SlurmClient.Submit(
            ["--job-name=kiln-merge", .. request.SbatchOptions, .. folder.LogOptions("merge.log"), .. waits],
            folder.MergeScriptPath,
            [
                folder.FullName, .. Program, "merge",
                .. Enumerable.Range(1, request.Count).Select(number => Path.GetFileName(folder.PartFolder(number))),
                "--out", Path.GetFullPath(request.Directory), .. request.MergeOptions,
            ]));
        folder.Jobs = [.. jobs];
        string parts = missing.Length == request.Count ? $"{request.Count} parts" : $"{Name(missing)} of {request.Count}";
        terminal.Say(missing.Length == 0
            ? $"All parts are there already. Submitted the merge as job {jobs[0]}."
            : $"Submitted {parts} as job {jobs[0]}, and the merge as job {jobs[1]}.");
    }

    private static string Name(int[] parts) => $"{(parts is [_] ? "part" : "parts")} {string.Join(", ", parts)}";

    /// <summary>Returns false if it was interrupted.</summary>
    private bool Follow(SlurmFolder folder, int[] submitted, Action<float, string> show, CancellationToken stop)
    {
        (Stopwatch clock, TimeSpan answered, string? told) = (Stopwatch.StartNew(), TimeSpan.Zero, null);
        do
        {
            List<QueuedJob> queued;
            try
            {
                (queued, answered) = (SlurmClient.ListQueued(jobs), clock.Elapsed);
            }
            catch (IOException) when (clock.Elapsed - answered < ControllerPatience)
            {
                continue;
            }

            float baked = request.Count - submitted.Length + submitted.Sum(number => FractionIn(folder.PartLog(number)));
            string state = Describe(queued);
            show(baked / request.Count, state);
            if (queued.Count == 0)
            {
                return true;
            }

            if (state != told && !terminal.ShowsBar(printsLines))
            {
                terminal.Say($"{told = state}.");
            }
        }
        while (!stop.WaitHandle.WaitOne(TimeSpan.FromTicks(Math.Clamp(clock.Elapsed.Ticks / 50, LeastPause.Ticks, MostPause.Ticks))));
        return false;
    }

    private string Describe(List<QueuedJob> queued)
    {
        List<QueuedJob> parts = queued.FindAll(job => job.Id != jobs[^1]), waiting = parts.FindAll(static job => job.IsWaiting);
        return parts.Count > 0
            ? $"Of {request.Count} parts, {parts.Count - waiting.Count} running, {waiting.Count} waiting"
                + (waiting is [{ Reason: not "None" } first, ..] ? $" ({first.Reason})" : "") + $" and {request.Count - parts.Count} ended"
            : queued is [{ IsWaiting: true }] ? "Waiting for the merge" : "Merging";
    }

    private bool Conclude(SlurmFolder folder, CancellationToken stop)
    {
        // A merge that has begun, and has neither failed in its own words nor been seen to finish, may only be late on a shared disk.
        var clock = Stopwatch.StartNew();
        while (!folder.IsMerged && ReadLog(folder.MergeLog) is [.., var last] && last.StartsWith("Saved ", StringComparison.Ordinal)
            && clock.Elapsed < DiskPatience && !stop.WaitHandle.WaitOne(LeastPause))
        {
        }

        if (folder.IsMerged)
        {
            terminal.Warn(Enumerable.Range(1, request.Count).SelectMany(number => ReadLog(folder.PartLog(number)))
                .Where(static line => line.StartsWith(Terminal.WarningPrefix, StringComparison.Ordinal))
                .Select(static line => line[Terminal.WarningPrefix.Length..]));
            terminal.Say(string.Join('\n', ReadLog(folder.MergeLog)));
            return true;
        }

        int[] missing = FindMissing(folder);
        Array.ForEach(missing, number => terminal.Say($"Part {number} did not finish. {LastWordsOf(folder.PartLog(number))}"));
        terminal.Say(missing is []
            ? $"kiln: The merge did not finish. {LastWordsOf(folder.MergeLog)}"
            : $"kiln: Nothing was merged. Run the same command again to bake only {Name(missing)}.");
        return false;
    }
}
