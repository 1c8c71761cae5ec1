using Kiln.Tests.Reference;
using Kiln.Tests.Support;

namespace Kiln.Bench;

internal sealed class Race : ILevelMeasurement
{
    private const int FewSamples = 16, MoreSamples = 160;

    /// <summary>A sample count is estimated from a bake with at least a quarter of it.</summary>
    private const int MostExtrapolation = 4;

    /// <summary>A lightmap whose error is still far too high with this many samples is wrong for some other reason than noise.</summary>
    private const int MostSamples = 2560;

    public string Description => "The whole of 'kiln bake' on the reference house, or each glTF LEVEL. Baseline: Blender Cycles to an error of 3%.";

    public IEnumerable<Figure> Measure() => Measure(ReferenceLevel.FileOf(Repository.Root, "house"));

    public IEnumerable<Figure> Measure(string levelPath)
    {
        using ReferenceBake bake = new(levelPath);
        double firstSeconds = bake.Run(Kept.Nothing).Seconds;

        // This bake fills the caches for the next.
        bake.Run();
        (Score score, double seconds) = bake.Run(Kept.Shaders);
        double againSeconds = bake.Run().Seconds;
        List<Figure> figures =
        [
            new($"{bake.Name}: Kiln's mean error", 100 * score.MeanError, "%", AtMost: 100 * Score.Limit.MeanError),
            new($"{bake.Name}: Kiln", seconds, "s"),
            new($"{bake.Name}: Kiln, baking the level again", againSeconds, "s"),
            new($"{bake.Name}: Kiln, as a machine's first bake", firstSeconds, "s"),
        ];
        if (!Blender.IsInstalled)
        {
            Console.WriteLine($"Blender was not found, so the comparison is skipped. {Blender.Advice}");
        }
        else if (TimeCycles(bake) is { } cyclesSeconds)
        {
            figures.Add(new($"{bake.Name}: Cycles", cyclesSeconds, "s"));
            figures.Add(new($"{bake.Name}: sooner than Cycles", cyclesSeconds / seconds, AtLeast: 7));
            figures.Add(new($"{bake.Name}: sooner than Cycles, baking the level again", cyclesSeconds / againSeconds));
            figures.Add(new($"{bake.Name}: sooner than Cycles, as a machine's first bake", cyclesSeconds / firstSeconds));
        }
        else
        {
            Console.WriteLine($"Cycles' lightmap of {bake.Name} does not near the error limit, so there is no time to compare with.");
        }

        return figures;
    }

    /// <summary>
    /// Cycles' time is a fixed cost plus a cost for each sample, so two short bakes give that of the long one. Its noise falls with the square
    /// root of the samples, which gives the count that it needs. Any error that is not noise would make that larger, so this favours Cycles.
    /// </summary>
    private static double? TimeCycles(ReferenceBake bake)
    {
        (Score fewScore, double fewSeconds) = Bake(FewSamples);
        if (fewScore.MeanError <= Score.Limit.MeanError)
        {
            // It needs fewer samples still. The fixed cost alone is then the least that it can take.
            return Bake(1).Seconds;
        }

        for (int samples = MoreSamples; samples <= MostSamples; samples *= MostExtrapolation)
        {
            (Score score, double seconds) = Bake(samples);
            double needed = bake.Level.CyclesSamples ?? Math.Max(samples * Math.Pow(score.MeanError / Score.Limit.MeanError, 2), FewSamples);
            if (bake.Level.CyclesSamples is not null || needed <= MostExtrapolation * samples)
            {
                Console.WriteLine($"It needs about {needed:N0} samples.");
                return fewSeconds + (seconds - fewSeconds) * (needed - FewSamples) / (samples - FewSamples);
            }
        }

        return null;

        (Score Score, double Seconds) Bake(int samples)
        {
            (Score score, double seconds) = Blender.Bake(bake.Level, samples, bake.Scratch);
            Console.WriteLine($"Cycles on {bake.Name} with {samples:N0} samples: a mean error of {score.MeanError:P1} in {seconds:F1} s.");
            return (score, seconds);
        }
    }
}
