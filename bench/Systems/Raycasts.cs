using Kiln.Geometry;

namespace Kiln.Bench;

public class Raycasts : EngineBenchmark
{
    private const int RayCount = 4096;

    private (Vector3 Origin, Vector3 Direction)[] rays = [];

    [Params(30_000, 300_000)]
    public int Triangles { get; set; }

    public override string Description => "A game's raycast, with its entity, normal and lightmap coordinate. Baseline: the bare walk of the trees.";

    [Benchmark(Baseline = true, OperationsPerInvoke = RayCount)]
    public int BareWalk()
    {
        (SceneTree tree, int hits) = (Engine.Baker.Scene.Tree, 0);
        foreach ((Vector3 origin, Vector3 direction) in rays)
        {
            hits += tree.Raycast(origin, direction, float.MaxValue, out _) >= 0 ? 1 : 0;
        }

        return hits;
    }

    [Benchmark(OperationsPerInvoke = RayCount)]
    public int Raycast()
    {
        int hits = 0;
        foreach ((Vector3 origin, Vector3 direction) in rays)
        {
            hits += Engine.Raycast(origin, direction, out _) ? 1 : 0;
        }

        return hits;
    }

    protected override void Populate()
    {
        (House house, Random random) = (new(9, Triangles), new(7));
        house.AddTo(Engine);
        rays = [.. Enumerable.Range(0, RayCount).Select(_ => (house.PointInside(random), Shapes.Direction(random)))];
        (Engine.BakeSettings.TexelsPerMeter, Engine.BakeSettings.BudgetMilliseconds) = (4, 0);
        Engine.Update();
    }

    protected override IEnumerable<Figure> Compare() =>
    [
        new("A raycast among 300,000 triangles, over the bare walk", Ratio(nameof(Raycast), nameof(BareWalk), 300_000)),
        TimeGrowth("triangles", nameof(Raycast), 30_000),
    ];
}
