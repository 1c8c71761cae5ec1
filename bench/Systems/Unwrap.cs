using Kiln.Geometry;

namespace Kiln.Bench;

public class Unwrap : SystemBenchmark
{
    private Mesh mesh = null!;

    [Params(50_000, 500_000)]
    public int Triangles { get; set; }

    public override string Description => "Cutting one mesh of curved pieces into charts, and packing them. Baseline: building its tree.";

    protected override bool IsSlow => true;

    [GlobalSetup]
    public void Populate() => mesh = Shapes.Pile(Triangles);

    [Benchmark(Baseline = true)]
    public object Tree() => new MeshTree(mesh);

    [Benchmark]
    public object CutAndPack() => MeshCharts.Build(mesh).Pack(new Vector3(16), maxSize: 2048);

    protected override IEnumerable<Figure> Compare() =>
    [
        new("Unwrapping 500,000 triangles, over their tree", Ratio(nameof(CutAndPack), nameof(Tree), 500_000)),
        TimeGrowth("triangles", nameof(CutAndPack), 50_000),
        AllocationGrowth("triangles", nameof(CutAndPack), 50_000),
    ];
}
