using Kiln.Ecs;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Bench;

internal sealed class Lamps : IMeasurement
{
    private const int SamplesPerRound = 16, Rounds = 3;

    public string Description => "The cost of a sample in a house with 100 and with 1,000 lamps. Baseline: 10 lamps.";

    public IEnumerable<Figure> Measure()
    {
        int[] counts = [10, 100, 1000];
        (double Whole, double Direct)[] costs = [.. counts.Select(MillisecondsPerSample)];
        Table.Print(
            ["Lamps", "A sample of every texel", "Direct light of a tile"],
            counts.Zip(costs, static (count, cost) => (string[])[$"{count:N0}", $"{cost.Whole:F1} ms", $"{1000 * cost.Direct:F1} us"]));
        return
        [
            new("A sample with 1,000 lamps over 10", costs[^1].Whole / costs[0].Whole, AtMost: 3),
            new("Its direct light alone, by timestamps", costs[^1].Direct / costs[0].Direct, AtMost: 3),
        ];
    }

    private static (double Whole, double Direct) MillisecondsPerSample(int lamps)
    {
        using Engine engine = new(SharedDevice.Device);
        (House house, Random random) = (new(4, 10_000), new(10));
        house.AddTo(engine, isLit: false);
        for (int lamp = 0; lamp < lamps; lamp++)
        {
            engine.World.Create(new Transform(house.PointInside(random)), new Light { Intensity = 1000f / lamps, RadiusMeters = 0.05f });
        }

        // With no tolerance, raising the limit gives every texel exactly that many more samples.
        BakeSettings settings = engine.BakeSettings;
        (settings.TexelsPerMeter, settings.Tolerance, settings.Denoise, settings.PreparesForChanges) = (8, 0, false, false);
        settings.MaximumSamples = SamplesPerRound;
        engine.Bake();
        (double whole, double direct) = (double.MaxValue, double.MaxValue);
        for (int round = 0; round < Rounds; round++)
        {
            settings.MaximumSamples += SamplesPerRound;
            whole = Math.Min(whole, 1000 * Timing.Seconds(() => engine.Bake()) / SamplesPerRound);
            direct = Math.Min(direct, engine.Baker.Costs.MeanMillisecondsPerUnit(Work.Direct) * engine.Baker.Layers[0].Sources.RaysPerSample);
        }

        return (whole, direct);
    }
}
