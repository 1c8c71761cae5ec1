namespace Kiln.Bench;

internal sealed class LargeHouse : IMeasurement
{
    private const int Vertices = 1_400_000, DefaultBindingMebibytes = 128;

    public string Description => "Baking and drawing a house of 1,400,000 vertices at the default settings. Baseline: the limits.";

    public IEnumerable<Figure> Measure()
    {
        BakeCost cost = IsolatedBake.Run(new BakeShape(12, 2_800_000, new Systems.BakeSettings().TexelsPerMeter));
        BakeCost.Print([cost]);
        return
        [
            new("Size", cost.Vertices, "vertices", AtLeast: Vertices),
            new("Peak memory of the process", cost.PeakBytes / 1e9, "GB", AtMost: 3),
            new("Largest buffer", cost.LargestBufferBytes / (double)(1 << 20), "MiB", AtMost: DefaultBindingMebibytes),
        ];
    }
}
