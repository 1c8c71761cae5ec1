using Kiln.Geometry;

namespace Kiln.Bench;

public class TreeBuild : SystemBenchmark
{
    private Mesh mesh = null!;

    [Params(100_000, 1_000_000)]
    public int Triangles { get; set; }

    public override string Description => "The tree over one mesh, on all cores. Baseline: sorting its triangles along one axis, on one.";

    protected override bool IsSlow => true;

    [GlobalSetup]
    public void Populate() => mesh = Shapes.Pile(Triangles);

    [Benchmark(Baseline = true)]
    public int[] Sort()
    {
        (float[] keys, int[] order) = (new float[mesh.TriangleCount], new int[mesh.TriangleCount]);
        for (int triangle = 0; triangle < keys.Length; triangle++)
        {
            (keys[triangle], order[triangle]) = (mesh.Positions.Span[mesh.Indices.Span[3 * triangle]].X, triangle);
        }

        Array.Sort(keys, order);
        return order;
    }

    [Benchmark]
    public object Build() => new MeshTree(mesh);

    protected override IEnumerable<Figure> Compare() =>
    [
        new("A tree over 1,000,000 triangles, over a sort", Ratio(nameof(Build), nameof(Sort), 1_000_000)),
        TimeGrowth("triangles", nameof(Build), 100_000),
        AllocationGrowth("triangles", nameof(Build), 100_000),
    ];
}
