using Kiln.Assets;
using Kiln.Systems;
using Spectre.Console;

namespace Kiln.Cli;

/// <summary>Where a command writes: results to standard output, and progress and messages to standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isInteractive)
{
    public const string ProgressPrefix = "kiln: progress: ", WarningPrefix = "kiln: warning: ";

    private readonly HashSet<string> warned = [];

    public TextWriter Output => output;

    public TextWriter Error => error;

    /// <summary>Names come from users' files, and must not be able to send the terminal commands.</summary>
    public static string Printable(string text)
    {
        char[] characters = text.ToCharArray();
        foreach (ref char character in characters.AsSpan())
        {
            character = char.IsControl(character) ? '\uFFFD' : character;
        }

        return new string(characters);
    }

    public static string DescribePages(SavedBake bake) => bake.Pages switch
    {
        [] => "no pages",
        [var page] => $"a page of {page.Color.Width}x{page.Color.Height} texels",
        _ => $"{bake.Pages.Count} pages, of {bake.Pages.Sum(static page => page.Color.Pixels.Length):N0} texels in all",
    };

    public static string DescribeOutcome(BakeProgress progress) => !progress.IsConverged ? $"Stopped at {100 * progress.Fraction:F0}%"
        : progress.NoisyShare > 0 ? $"Converged in {MathF.Floor(1000 * (1 - progress.NoisyShare)) / 10:F1}% of the lightmap"
        : "Converged";

    public void Say(string message) => error.WriteLine(string.Join(error.NewLine, Array.ConvertAll(message.Split('\n'), Printable)));

    /// <summary>Prints those that it has not printed before.</summary>
    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Where(warned.Add))
        {
            Say(WarningPrefix + warning);
        }
    }

    /// <summary>Bakes, with a progress bar if someone is watching, or a line for each percent if a program has asked for them.</summary>
    public BakeProgress Bake(Engine engine, bool printsLines, CancellationToken stop) =>
        Bake(engine, printsLines, report => engine.Bake(report, stop), static () => "Baking");

    /// <summary>The same for a bake that is run in another way.</summary>
    /// <param name="engine">It has the level, and the warnings.</param>
    /// <param name="printsLines">Whether a program has asked for the progress.</param>
    /// <param name="bake">Runs it, and reports as it goes.</param>
    /// <param name="describe">What it is doing now, for the bar.</param>
    public BakeProgress Bake(Engine engine, bool printsLines, Func<Action<BakeProgress>, BakeProgress> bake, Func<string> describe)
    {
        bool isChecked = false;
        if (ShowsBar(printsLines))
        {
            // Nothing can be printed while the bar is up, and a warning should not wait for the end.
            ShowWarnings();
        }

        BakeProgress result = Track("Unwrapping", printsLines, show =>
        {
            BakeProgress last = bake(Report);
            Report(last);
            return last;

            void Report(BakeProgress progress)
            {
                if (!ShowsBar(printsLines))
                {
                    ShowWarnings();
                }

                show(progress.Fraction, $"{describe()}, {progress.Rays / 1e6:F1} million rays");
            }
        });
        ShowWarnings();
        return result;

        void ShowWarnings()
        {
            // The check needs the level's BVHs. By the first report the bake has built them, alongside its other work.
            if (!isChecked)
            {
                engine.CheckLighting(engine.Levels[0]);
                isChecked = true;
            }

            Warn(engine.Warnings);
        }
    }

    public bool ShowsBar(bool printsLines) => isInteractive && !printsLines;

    /// <summary>Runs some work, which is given a way to show how far it has come, from 0 to 1, and what it is doing.</summary>
    public T Track<T>(string firstDescription, bool printsLines, Func<Action<float, string>, T> work)
    {
        int printed = -1;
        return !ShowsBar(printsLines) ? work(PrintLine) : AnsiConsole
            .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(error), Interactive = InteractionSupport.Yes })
            .Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .Start(context =>
            {
                ProgressTask task = context.AddTask(firstDescription, maxValue: 1);
                return work((fraction, description) => (task.Value, task.Description) = (fraction, Markup.Escape(Printable(description))));
            });

        void PrintLine(float fraction, string description)
        {
            if (printsLines && (int)(100 * fraction) is var percent && percent != printed)
            {
                Say($"{ProgressPrefix}{printed = percent}%");
            }
        }
    }
}
