using System.CommandLine;
using System.Diagnostics;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Cli;

internal static class BakeCommand
{
    private static readonly string[] Formats = ["exr", "hdr", "bc6h", "rgbm", "rgbm-gamma", "rgbm-8", "double-ldr", "double-ldr-gamma"];

    public static Command Create(Terminal terminal, GpuDevice? device)
    {
        Argument<string> level = new("LEVEL") { Description = "A .gltf, .glb or .ass file, or a saved bake to convert." };
        Option<string> folder = new("--out") { Description = "The folder to save the bake in.", HelpName = "DIR", Required = true };
        Option<bool> resume = new("--resume") { Description = "Go on from the bake in DIR, if there is one, with the level as it was saved there." };
        Option<string?> format = Arguments.Choice("--format", "FORMAT", "How the pages are stored", Formats);
        Option<bool> noState = new("--no-state") { Description = "Leave the samples out of a finished bake. Its first change then relights it all." };
        Option<bool> printsProgress = new("--progress") { Description = "Print the progress in plain lines, for another program to read." };
        BakeOptions options = new();
        Command command =
            new("bake", "Bakes a level until it converges, or to a limit. Ctrl-C saves the progress.") { level, folder, resume, format, noState };
        Arguments.AddAll(command, [.. options.All, printsProgress]);
        command.SetAction(parsed =>
        {
            long start = Stopwatch.GetTimestamp();
            string path = parsed.GetRequiredValue(level), directory = parsed.GetRequiredValue(folder);
            using CancellationTokenSource stop = new();
            options.LimitTime(parsed, stop);

            bool resumes = parsed.GetValue(resume) && CanResume(path, directory, terminal);
            using Engine engine = Startup.Open(
                resumes ? directory : path, device, saved => options.Reopen(parsed, saved), out SavedBake? previous, LightFollowing.AtOnce);
            if (resumes)
            {
                CheckSameLevel(path, directory, engine.Levels[0].Level);
            }

            options.Apply(parsed, engine, resumes);
            engine.BakeSettings.PreparesForChanges = !parsed.GetValue(noState);
            SavedBake.PrepareFolder(directory);
            if (!engine.HasLight && previous is not { TexelsPerMeter: 0 })
            {
                terminal.Warn([$"{path} has no light, emitter or sky, so its lightmap is black. Try --sky 1000,1000,1000."]);
            }

            using Interruption interruption = new(stop);
            BakeProgress progress = terminal.Bake(engine, parsed.GetValue(printsProgress), stop.Token);
            SavedBake bake = engine.CaptureBake();
            bake.Rays += previous?.Rays ?? 0;
            bake.Samples = progress.Rays == 0 && previous is not null ? previous.Samples : bake.Samples;
            Save(bake, directory, parsed.GetValue(format));

            WarnOfNoise(engine, terminal);
            string outcome = !progress.IsConverged ? $"Stopped at {100 * progress.Fraction:F0}%"
                : progress.NoisyShare > 0 ? $"Converged in {MathF.Floor(1000 * (1 - progress.NoisyShare)) / 10:F1}% of the lightmap"
                : "Converged";
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            terminal.Say($"{outcome} after {progress.Rays / 1e6:F1} million rays in {seconds:F1} s on {engine.Device.AdapterName}.");
            terminal.Say($"Saved {Terminal.DescribePages(bake)} in {directory}." + (progress.IsConverged ? "" : " Add --resume to go on."));
            return interruption.HasHappened && !progress.IsConverged ? ExitCode.Failed : ExitCode.Done;
        });
        return command;
    }

    private static void WarnOfNoise(Engine engine, Terminal terminal)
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

    private static bool CanResume(string path, string directory, Terminal terminal)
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

    private static void Save(SavedBake bake, string directory, string? format)
    {
        LightmapEncoding encoding = format switch
        {
            "rgbm" => LightmapEncoding.RgbmLinear,
            "rgbm-gamma" => LightmapEncoding.RgbmGamma,
            "rgbm-8" => LightmapEncoding.Rgbm8,
            "double-ldr" => LightmapEncoding.DoubleLdrLinear,
            "double-ldr-gamma" => LightmapEncoding.DoubleLdrGamma,
            _ => LightmapEncoding.Linear,
        };
        try
        {
            bake.Save(directory, encoding, format switch { "hdr" => LinearPageFormat.Hdr, "bc6h" => LinearPageFormat.Bc6h, _ => default });
        }
        catch (IOException error)
        {
            throw new IOException($"{directory}: the bake could not be saved, and what was there is unharmed. {error.Message}", error);
        }
    }
}
