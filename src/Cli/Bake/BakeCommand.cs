using System.CommandLine;
using System.Diagnostics;
using Kiln.Assets;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>Bakes a level whole, in regions, as one part of several, or through Slurm.</summary>
internal sealed class BakeCommand(Terminal terminal, GpuDevice? device, AdapterOptions adapter)
{
    private readonly Argument<string> level = new("LEVEL") { Description = "A .gltf, .glb or .ass file, or a saved bake to convert." };
    private readonly Option<string> folder = new("--out") { Description = "The folder to save the bake in.", HelpName = "DIR", Required = true };
    private readonly Option<bool> resume =
        new("--resume") { Description = "Go on from the bake in DIR, if there is one, with the level as it was saved there." };
    private readonly Option<bool> noState =
        new("--no-state") { Description = "Leave the samples out of a finished bake. Its first change then relights it all." };
    private readonly Option<bool> printsProgress =
        new("--progress") { Description = "Print the progress in plain lines, for another program to read." };
    private readonly FormatOption format = new();
    private readonly BakeOptions options = new();
    private readonly FarmOptions farm = new();

    public static Command Create(Terminal terminal, GpuDevice? device, AdapterOptions adapter) => new BakeCommand(terminal, device, adapter).Build();

    /// <summary>Where the regions of a whole level wait to be merged.</summary>
    private static string RegionsFolderOf(string directory) => Path.Combine(directory, FarmOptions.WorkFolder, "regions");

    /// <summary>Once a bake is saved, a later <c>--resume</c> must go on from that.</summary>
    private static void DeleteWork(string folder)
    {
        if (Directory.Exists(folder))
        {
            DirectoryInfo all = new DirectoryInfo(folder).Parent!;
            Directory.Delete(all.GetFileSystemInfos() is [_] ? all.FullName : folder, recursive: true);
        }
    }

    private Command Build()
    {
        Command command = new("bake", "Bakes a level until it converges, or to a limit. Ctrl-C saves the progress.")
        {
            level, folder, resume, format.Option, noState,
        };
        Arguments.AddAll(command, [.. options.All, printsProgress, .. farm.All]);
        command.SetAction(parsed =>
        {
            (string path, string directory) = (parsed.GetRequiredValue(level), parsed.GetRequiredValue(folder));
            farm.Check(parsed, path, format.Option);
            if (parsed.GetValue(farm.Slurm) is { } count)
            {
                return Submit(parsed, path, directory, count);
            }

            string regions = Arguments.IsGiven(parsed, farm.Part) ? directory : RegionsFolderOf(directory);
            bool resumesRegions = parsed.GetValue(resume) && RememberedOptions.AreIn(regions) && !SavedBake.IsBake(path);
            parsed = resumesRegions ? RememberedOptions.Recall(parsed, regions, [.. options.All, farm.MaxTexels, farm.RegionTexels]) : parsed;
            if (parsed.GetValue(farm.Part) is [int number, int parts])
            {
                return BakePart(parsed, path, directory, number, parts);
            }

            // Regions are merged once the engine has gone, and its memory with it.
            bool resumes = parsed.GetValue(resume) && !resumesRegions && CanResume(path, directory);
            int status = BakeLevel(parsed, path, directory, resumes, out BakeProgress? unmerged);
            return unmerged is { } progress ? MergeRegions(parsed, directory, progress) : status;
        });
        return command;
    }

    private int Submit(ParseResult parsed, string path, string directory, int count)
    {
        SlurmRequest request = new(
            path, directory, count, options.SkyFileOf(parsed), [.. options.Repeat(parsed, withTimeLimit: true), .. farm.Repeat(parsed)],
            [.. adapter.All.SelectMany(option => Arguments.Repeat(parsed, option))], Arguments.Repeat(parsed, format.Option),
            parsed.GetValue(farm.Sbatch) ?? []);
        if (!new SlurmBake(request, terminal, parsed.GetValue(printsProgress)).Run())
        {
            return ExitCode.Failed;
        }

        DeleteWork(RegionsFolderOf(directory));
        DeleteWork(SlurmFolder.PathIn(directory));
        return ExitCode.Done;
    }

    private int BakePart(ParseResult parsed, string path, string directory, int number, int count)
    {
        using Engine engine = Open(parsed, path, directory, resumes: false, out _);
        WarnIfDark(engine, path);
        if (RunRegions(parsed, engine, engine.PlanPart(number, count, farm.RegionTexelsOf(parsed)), directory) is null)
        {
            return ExitCode.Failed;
        }

        terminal.Say($"Saved part {number} of {count} in {directory}. Join the parts with 'kiln merge'.");
        return ExitCode.Done;
    }

    private int BakeLevel(ParseResult parsed, string path, string directory, bool resumes, out BakeProgress? unmerged)
    {
        unmerged = null;
        long start = Stopwatch.GetTimestamp();
        using CancellationTokenSource stop = new();
        options.LimitTime(parsed, stop);
        bool allowsRegions = farm.AllowsRegions(parsed) && !SavedBake.IsBake(path);
        if (resumes && allowsRegions && IsTooLargeToResume(parsed, path, directory, out bool isFinished))
        {
            terminal.Say($"The bake in {directory} {(isFinished ? "is finished" : "has no samples to add to, so it starts over")}.");
            return isFinished ? ExitCode.Done : BakeLevel(parsed, path, directory, resumes: false, out unmerged);
        }

        using Engine engine = Open(parsed, path, directory, resumes, out SavedBake? previous);
        SavedBake.PrepareFolder(directory);
        if (previous is not { TexelsPerMeter: 0 })
        {
            WarnIfDark(engine, path);
        }

        if (allowsRegions && previous is null && engine.PlanRegions(farm.RegionTexelsOf(parsed)) is { } regions)
        {
            unmerged = RunRegions(parsed, engine, regions, RegionsFolderOf(directory));
            return unmerged is null ? ExitCode.Failed : ExitCode.Done;
        }

        using Interruption interruption = new(stop);
        BakeProgress progress = terminal.Bake(engine, parsed.GetValue(printsProgress), stop.Token);
        SavedBake bake = engine.CaptureBake();
        bake.Rays += previous?.Rays ?? 0;
        bake.Samples = progress.Rays == 0 && previous is not null ? previous.Samples : bake.Samples;
        format.Save(parsed, bake, directory);
        DeleteWork(RegionsFolderOf(directory));

        WarnOfNoise(engine);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        terminal.Say(
            $"{Terminal.DescribeOutcome(progress)} after {progress.Rays / 1e6:F1} million rays in {seconds:F1} s on {engine.Device.AdapterName}.");
        terminal.Say($"Saved {Terminal.DescribePages(bake)} in {directory}." + (progress.IsConverged ? "" : " Add --resume to go on."));
        return interruption.HasHappened && !progress.IsConverged ? ExitCode.Failed : ExitCode.Done;
    }

    private int MergeRegions(ParseResult parsed, string directory, BakeProgress progress)
    {
        SavedBake bake = BakeParts.Merge([RegionsFolderOf(directory)]);
        format.Save(parsed, bake, directory);

        // The regions that a time limit has cut short are baked again by a later run, which keeps the others.
        if (progress.IsConverged)
        {
            DeleteWork(RegionsFolderOf(directory));
        }

        terminal.Say($"Saved {Terminal.DescribePages(bake)} in {directory}." + (progress.IsConverged ? "" : " Add --resume to go on."));
        return ExitCode.Done;
    }

    private BakeProgress? RunRegions(ParseResult parsed, Engine engine, RegionBake regions, string partFolder)
    {
        (regions.Resumes, regions.TimeLimit) = (parsed.GetValue(resume), options.TimeLimitOf(parsed));
        string[] remembered = [.. options.Repeat(parsed, withTimeLimit: false), .. farm.Repeat(parsed)];
        return RegionRun.Run(engine, regions, partFolder, remembered, terminal, parsed.GetValue(printsProgress));
    }

    private Engine Open(ParseResult parsed, string path, string directory, bool resumes, out SavedBake? previous)
    {
        Engine engine = Startup.Open(
            resumes ? directory : path, device, saved => options.Reopen(parsed, saved), out previous, LightFollowing.AtOnce,
            parsed.GetValue(farm.MaxTexels));
        try
        {
            if (resumes)
            {
                CheckSameLevel(path, directory, engine.Levels[0].Level);
            }

            options.Apply(parsed, engine, resumes);
            engine.BakeSettings.PreparesForChanges = !parsed.GetValue(noState);
            return engine;
        }
        catch
        {
            engine.Dispose();
            throw;
        }
    }

    /// <summary>To go on from a saved bake, the baker takes all of it at once, which regions are there to avoid.</summary>
    private bool IsTooLargeToResume(ParseResult parsed, string path, string directory, out bool isFinished)
    {
        SavedBake saved = SavedBake.Load(directory);
        CheckSameLevel(path, directory, saved.Level);
        options.Reopen(parsed, saved);
        isFinished = saved.IsConverged && !options.ChangesLight(parsed, saved);
        return !File.Exists(Path.Combine(directory, "state.bin"))
            && saved.Pages.Sum(static page => (long)page.Color.Pixels.Length) > farm.RegionTexelsOf(parsed);
    }

    private void WarnIfDark(Engine engine, string path) =>
        terminal.Warn(engine.HasLight ? [] : [$"{path} has no light, emitter or sky, so its lightmap is black. Try --sky 1000,1000,1000."]);

    private void WarnOfNoise(Engine engine)
    {
        const int MostNamed = 3;
        IReadOnlyList<NoisyInstance> noisy = engine.FindNoisyInstances();
        if (noisy.Count > 0)
        {
            IEnumerable<string> places = noisy.Take(MostNamed).Select(place =>
                $"{place.Texels:N0} texels of '{engine.NameOf(place.Entity)}', up to {100 * place.WorstError:F1}% "
                + $"near {place.WorstPoint.X:F2},{place.WorstPoint.Y:F2},{place.WorstPoint.Z:F2}");
            terminal.Warn([
                $"{engine.BakeSettings.MaximumSamples} samples did not reach the tolerance of {100 * engine.BakeSettings.Tolerance:0.##}% on "
                + string.Join("; ", places) + (noisy.Count > MostNamed ? $"; and {noisy.Count - MostNamed} more instances" : "")
                + ". Raise --samples and add --resume to go on."]);
        }
    }

    private bool CanResume(string path, string directory)
    {
        FileInfo manifest = new(Path.Combine(directory, "manifest.json"));
        if (!manifest.Exists)
        {
            terminal.Say($"There is no bake in {directory} to resume, so this one starts from nothing.");
            return false;
        }

        foreach (string source in (string[])[path, LevelSettings.PathFor(path)])
        {
            if (File.Exists(source) && File.GetLastWriteTimeUtc(source) > manifest.LastWriteTimeUtc)
            {
                terminal.Warn([$"{source} has changed since the bake was saved. --resume goes on with the level as it was."]);
            }
        }

        return true;
    }

    private static void CheckSameLevel(string path, string directory, Level saved)
    {
        if (!SavedBake.IsBake(path) && !Path.GetFileNameWithoutExtension(path).Equals(saved.Name, StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException($"{directory} holds a bake of '{saved.Name}', not of {path}. Leave out --resume to replace it.");
        }
    }
}
