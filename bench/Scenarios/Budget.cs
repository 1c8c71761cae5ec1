using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Bench;

internal sealed class Budget : ILevelMeasurement
{
    private const double SecondsPerStage = 15;

    private static readonly int[] Percentiles = [50, 95, 99, 100];

    public string Description => "Updates while a house, or each LEVEL, converges and then follows a lamp, GPU included. Baseline: the budget.";

    public IEnumerable<Figure> Measure() => Measure("generated house", static engine => new House(4, 20_000).AddTo(engine));

    public IEnumerable<Figure> Measure(string levelPath) => Measure(levelPath, engine => engine.Load(levelPath));

    private static List<Figure> Measure(string name, Action<Engine> populate)
    {
        // A game compiles each shader once, whatever its budget.
        using (Engine warm = new(SharedDevice.Device))
        {
            populate(warm);
            (warm.BakeSettings.TexelsPerMeter, warm.BakeSettings.MaximumSamples) = (1, 8);
            Converge(warm);
        }

        List<Figure> figures = [];
        List<string[]> rows = [];
        foreach (int budget in (int[])[4, 16])
        {
            using Engine engine = new(SharedDevice.Device);
            populate(engine);
            engine.BakeSettings.BudgetMilliseconds = 0;
            Timing.Seconds(() => engine.Update());
            engine.BakeSettings.BudgetMilliseconds = budget;
            List<double> first = Converge(engine);
            Vector3 nearMiddle = engine.Baker.Scene.Tree.Tree.Bounds.Center + new Vector3(0.7f, 0, 0.7f);
            engine.World.Create(new Transform(nearMiddle), new Light { Intensity = 100 });
            foreach ((string stage, List<double> frames) in new[] { ("from nothing", first), ("after a new lamp", Converge(engine)) })
            {
                rows.Add([$"{budget} ms", stage, $"{frames.Count:N0}", .. Percentiles.Select(share => $"{frames.Percentile(share):F1} ms")]);
                figures.Add(new($"{name}, {stage}: 95th percentile over {budget} ms", frames.Percentile(95) / budget, AtMost: 1.25));
            }
        }

        Console.WriteLine($"{name}\n");
        Table.Print(["Budget", "Stage", "Frames", "Median", "95th", "99th", "Longest"], rows);
        Console.WriteLine();
        return figures;
    }

    /// <summary>The milliseconds of each update, until the light has converged or the stage's time is up.</summary>
    private static List<double> Converge(Engine engine)
    {
        List<double> frames = [];
        for (double seconds = 0; frames is [] || (!engine.Progress.IsConverged && seconds < SecondsPerStage); seconds += frames[^1] / 1000)
        {
            frames.Add(1000 * Timing.Seconds(() => engine.Update(1 / 60f)));
        }

        return frames;
    }
}
