using System.Runtime.InteropServices;
using Kiln.Assets;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>Opens a level in a window, or with none bakes it. Exit codes: 0 done, 2 bad input or usage, 1 anything else.</summary>
internal static class SampleApp
{
    private const int Done = 0, Failed = 1, BadInput = 2;

    public static int Run(string[] arguments, TextWriter output, TextWriter error)
    {
        Log log = new(error);
        try
        {
            Options options = Options.Parse(arguments);
            if (options.ShowsHelp)
            {
                output.WriteLine(Options.Help);
                return Done;
            }

            return Run(options, output, log);
        }
        catch (Exception problem) when (problem is InputException or UsageException or GpuException or IOException or UnauthorizedAccessException)
        {
            bool isLost = problem is GpuException { Kind: GpuErrorKind.DeviceLost };
            log.Say(isLost ? $"The GPU stopped working, so the window has to close. {problem.Message}" : problem.Message);
            return problem is InputException or UsageException ? BadInput : Failed;
        }
    }

    private static int Run(Options options, TextWriter output, Log log)
    {
        // All that the user can have got wrong is checked before a window opens or a ray is traced.
        LevelSource source = LevelSource.Read(options.Level);
        LevelNode? camera = options.Camera is null ? null : source.FindCamera(options.Camera);
        if (options.SaveFolder is not null)
        {
            SavedBake.PrepareFolder(options.SaveFolder);
        }

        if (options.Screenshot is not null)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(options.Screenshot))!);
        }

        if (options.FilmFolder is not null)
        {
            Film.PrepareFolder(options.FilmFolder);
        }

        Window? opened = null;
        if (options is { SaveFolder: null, FilmFolder: null }
            && !Window.TryOpen($"Kiln - {source.Level.Name}", options.Size.Width, options.Size.Height, out opened, out string why))
        {
            log.Say($"Baking without a window, since {why}.");
        }

        using Window? window = opened;
        if (window is not null)
        {
            Play(window, options, source.Level.Name, Begin);
            return Done;
        }

        using Engine engine = new();
        Session session = Begin(engine);
        if (options.FilmFolder is { } folder)
        {
            using var picture = Texture2D.CreateRenderTarget(engine.Device, options.Size.Width, options.Size.Height);
            new Film(session, picture, folder).Record(options.Frames ?? Film.UsualPictures);
            output.WriteLine($"Wrote the pictures in {Log.Printable(Path.GetFullPath(folder))}");
            return Done;
        }

        return Bake(session, options, output);

        Session Begin(Engine into)
        {
            Session begun = new(into, source, log, camera);
            begun.Clock.Hour = options.Hour;
            begun.Clock.Update(0);
            return begun;
        }
    }

    private static void Play(Window window, Options options, string title, Func<Engine, Session> begin)
    {
        (Engine? engine, Session? session) = (null, null);
        try
        {
            LoadingScreen.Run(window, title, (report, closed) =>
            {
                report(new LoadingStep("Starting the GPU", 0.02f));
                engine = new Engine();
                report(new LoadingStep("Placing the level", 0.1f));
                session = begin(engine);
                engine.BakeSettings.BudgetMilliseconds = options.BudgetMilliseconds ?? engine.BakeSettings.BudgetMilliseconds;

                // On a software adapter multisampling doubles the cost of a picture, and more pixels are the better buy.
                engine.RenderSettings.Multisampling = !engine.Device.IsSoftware;
                WarmUp.Run(session, options.Size, report, closed);
            });
            if (!window.ShouldClose)
            {
                using WindowLoop loop = new(window, session!, hasFixedBudget: options.BudgetMilliseconds is not null);
                loop.Run(options.Frames ?? long.MaxValue, options.Screenshot);
            }
        }
        finally
        {
            engine?.Dispose();
        }
    }

    private static int Bake(Session session, Options options, TextWriter output)
    {
        // Ctrl-C ends the bake early, and what there is by then is still written.
        using CancellationTokenSource stop = new();
        using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            signal.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        });
        Engine engine = session.Engine;
        int quarters = 0;
        BakeProgress progress = engine.Bake(Report, stop.Token);
        session.Log.Warn(engine.Warnings);
        if (options.SaveFolder is { } folder)
        {
            session.Editor.SaveBake(folder);
            output.WriteLine($"Saved {Log.Printable(Path.GetFullPath(folder))}");
        }

        if ((options.Screenshot ?? (options.SaveFolder is null ? UnusedPicturePath(session.Level.Level.Name) : null)) is { } path)
        {
            using var picture = Texture2D.CreateRenderTarget(engine.Device, options.Size.Width, options.Size.Height);
            engine.Draw(picture);
            ImageFile.SavePng(path, picture.ReadBytes());
            output.WriteLine($"Wrote {Log.Printable(Path.GetFullPath(path))}");
        }

        return progress.IsConverged ? Done : Failed;

        void Report(BakeProgress now)
        {
            if ((int)(4 * now.Fraction) > quarters)
            {
                quarters = (int)(4 * now.Fraction);
                session.Log.Say($"{25 * quarters}% baked");
            }
        }
    }

    private static string UnusedPicturePath(string levelName)
    {
        string stem = "kiln-" + string.Concat(levelName.Where(char.IsLetterOrDigit).Take(64).DefaultIfEmpty('0'));
        return Enumerable.Range(1, int.MaxValue - 1).Select(number => number == 1 ? $"{stem}.png" : $"{stem}-{number}.png")
            .First(name => !Path.Exists(name));
    }
}
