using Kiln.Ecs;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Bench;

internal sealed class Lamps : IMeasurement
{
    private const int SamplesPerRound = 8, Rounds = 5;

    public string Description => "The cost of a sample in a house with 100 and with 1,000 lamps. Baseline: 10 lamps.";

    public IEnumerable<Figure> Measure()
    {
        int[] counts = [10, 100, 1000];
        Engine[] engines = [.. counts.Select(BakeWith)];
        (double Whole, double Direct)[] costs = [.. counts.Select(static _ => (double.MaxValue, double.MaxValue))];

        // Taking turns, and the best of each, keeps other work on the machine out of the ratio.
        for (int turn = 0; turn < Rounds * engines.Length; turn++)
        {
            ref (double Whole, double Direct) best = ref costs[turn % engines.Length];
            (double whole, double direct) = MillisecondsPerSample(engines[turn % engines.Length]);
            best = (Math.Min(best.Whole, whole), Math.Min(best.Direct, direct));
        }

        Array.ForEach(engines, static engine => engine.Dispose());
        Table.Print(
            ["Lamps", "A sample of every texel", "Direct light of a tile"],
            counts.Zip(costs, static (count, cost) => (string[])[$"{count:N0}", $"{cost.Whole:F1} ms", $"{1000 * cost.Direct:F1} us"]));
        return
        [
            new("A sample with 1,000 lamps over 10", costs[^1].Whole / costs[0].Whole, AtMost: 3),
            new("Its direct light alone, by timestamps", costs[^1].Direct / costs[0].Direct, AtMost: 3),
        ];
    }

    private static Engine BakeWith(int lamps)
    {
        Engine engine = new(SharedDevice.Device);
        (House house, Random random) = (new(4, 10_000), new(10));
        house.AddTo(engine, isLit: false);
        for (int lamp = 0; lamp < lamps; lamp++)
        {
            engine.World.Create(new Transform(house.PointInside(random)), new Light { Intensity = 1000f / lamps, RadiusMeters = 0.05f });
        }

        BakeSettings settings = engine.BakeSettings;
        (settings.TexelsPerMeter, settings.Tolerance, settings.Denoise, settings.PreparesForChanges) = (8, 0, false, false);
        settings.MaximumSamples = SamplesPerRound;
        engine.Bake();
        return engine;
    }

    /// <summary>With no tolerance, raising the limit gives every texel exactly that many more samples.</summary>
    private static (double Whole, double Direct) MillisecondsPerSample(Engine engine)
    {
        engine.BakeSettings.MaximumSamples += SamplesPerRound;
        double whole = 1000 * Timing.Seconds(() => engine.Bake()) / SamplesPerRound;
        return (whole, engine.Baker.Costs.MeanMillisecondsPerUnit(Work.Direct) * engine.Baker.Layers[0].Sources.RaysPerSample);
    }
}
