using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

internal static class BakeCommand
{
    private static readonly Dictionary<string, (LightmapEncoding Encoding, LinearPageFormat Format)> Formats = new()
    {
        ["exr"] = (LightmapEncoding.Linear, LinearPageFormat.Exr),
        ["hdr"] = (LightmapEncoding.Linear, LinearPageFormat.Hdr),
        ["rgbm"] = (LightmapEncoding.RgbmLinear, default),
        ["rgbm-gamma"] = (LightmapEncoding.RgbmGamma, default),
        ["rgbm-8"] = (LightmapEncoding.Rgbm8, default),
        ["double-ldr"] = (LightmapEncoding.DoubleLdrLinear, default),
        ["double-ldr-gamma"] = (LightmapEncoding.DoubleLdrGamma, default),
    };

    public static Command Create(Terminal terminal)
    {
        Argument<string> level = new("LEVEL") { Description = "A .gltf, .glb or .ass file." };
        Option<string> folder = new("--out") { Description = "The folder to save the bake in.", HelpName = "DIR", Required = true };
        Option<bool> resume = new("--resume") { Description = "Go on from the bake in DIR, if there is one, with the level as it was saved there." };
        Option<string> format = new("--format") { Description = "How the pages are stored.", DefaultValueFactory = static _ => "exr" };
        format.AcceptOnlyFromAmong([.. Formats.Keys]);
        BakeOptions options = new();
        Command command = new("bake", "Bakes a level until it converges, or to a limit. Ctrl-C saves the progress.") { level, folder, resume, format };
        options.AddTo(command);
        command.SetAction(parsed =>
        {
            long start = Stopwatch.GetTimestamp();
            string path = parsed.GetRequiredValue(level), directory = parsed.GetRequiredValue(folder);
            using CancellationTokenSource stop = new();
            options.LimitTime(parsed, stop);

            bool resumes = parsed.GetValue(resume) && File.Exists(Path.Combine(directory, "manifest.json"));
            using Engine engine = Startup.Open(resumes ? directory : path);
            options.Apply(parsed, engine);
            SavedBake.CheckFolder(directory);
            if (!engine.HasLight)
            {
                terminal.Warn([$"{path} has no light, emitter or sky, so its lightmap is black. Try --sky 1000,1000,1000."]);
            }

            // A second signal ends the process at once, and the atomic save keeps the previous bake whole.
            bool isInterrupted = false;
            using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
            using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
            BakeProgress progress = terminal.Bake(engine, stop.Token);
            SavedBake bake = engine.CaptureBake();
            (LightmapEncoding encoding, LinearPageFormat linearFormat) = Formats[parsed.GetRequiredValue(format)];
            bake.Save(directory, encoding, linearFormat);

            string outcome = progress.IsConverged ? "Converged" : $"Stopped at {progress.Fraction:P0}";
            terminal.Say($"{outcome} after {progress.Rays / 1e6:F1} million rays in {Stopwatch.GetElapsedTime(start).TotalSeconds:F1} s on {engine.Device.AdapterName}.");
            terminal.Say($"Saved {string.Join(", ", bake.Pages.Select(static page => $"{page.Color.Width}x{page.Color.Height}").DefaultIfEmpty("no"))} texels in {directory}."
                + (progress.IsConverged ? "" : " Add --resume to go on."));
            return isInterrupted && !progress.IsConverged ? KilnCommand.Failed : KilnCommand.Done;

            void Interrupt(PosixSignalContext signal)
            {
                (signal.Cancel, isInterrupted) = (!isInterrupted, true);
                stop.Cancel();
            }
        });
        return command;
    }
}
