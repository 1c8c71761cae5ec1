namespace Kiln.Bench;

internal sealed class Scaling : IMeasurement
{
    public string Description => "Loading, baking and drawing ten times the triangles, texels or instances. Baseline: a tenth of them.";

    public IEnumerable<Figure> Measure()
    {
        // What grows is most of the smaller level's cost too, so that no fixed cost flatters the ratio.
        (string Things, BakeShape Small, BakeShape Large)[] pairs =
        [
            ("triangles", new(4, 100_000, 1), new(4, 1_000_000, 1)),
            ("texels", new(4, 2_000, 10), new(4, 2_000, 33)),
            ("instances", new(4, 0, 1, Props: 400), new(4, 0, 1, Props: 4_000)),
        ];
        (string Things, BakeCost Small, BakeCost Large)[] costs =
            [.. pairs.Select(static pair => (pair.Things, IsolatedBake.Run(pair.Small), IsolatedBake.Run(pair.Large)))];
        BakeCost.Print(costs.SelectMany(static pair => new[] { pair.Small, pair.Large }));
        return costs.SelectMany(static pair => (Figure[])
        [
            new($"Time at ten times the {pair.Things}", pair.Large.Seconds / pair.Small.Seconds, AtMost: 15),
            new($"Memory above idle at ten times the {pair.Things}", (double)pair.Large.LevelBytes / pair.Small.LevelBytes, AtMost: 12),
        ]);
    }
}
