using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Bench;

public class Transforms : SystemBenchmark
{
    private const int FamilySize = 10;

    private readonly World world = new();
    private TransformSystem system = null!;
    private Scattered movers = null!;
    private Transform[] plain = [];
    private Matrix4x4[] matrices = [];

    [Params(10_000, 100_000)]
    public int Entities { get; set; }

    public override string Description => "World matrices of entities, half of them in families of ten. Baseline: all from plain, sorted arrays.";

    [GlobalSetup]
    public void Populate()
    {
        plain = [.. Enumerable.Range(0, Entities).Select(static index => new Transform(new Vector3(index, 0, 0)))];
        matrices = new Matrix4x4[Entities];
        Entity[] entities = new Entity[Entities];
        for (int index = 0; index < Entities; index++)
        {
            int parent = ParentOf(index);
            entities[index] = parent >= 0 ? world.Create(plain[index], new Parent(entities[parent])) : world.Create(plain[index]);
        }

        (system, movers) = (new TransformSystem(world), new Scattered(entities));
        system.Update();
    }

    [Benchmark(Baseline = true)]
    public void PlainArrays()
    {
        for (int index = 0; index < plain.Length; index++)
        {
            plain[index].Position.Y += 0.01f;
            matrices[index] = ParentOf(index) is >= 0 and int parent ? plain[index].ParentFromLocal * matrices[parent] : plain[index].ParentFromLocal;
        }
    }

    [Benchmark]
    public void AllMoving()
    {
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Transform>()))
        {
            foreach (ref Transform transform in chunk.GetSpan<Transform>())
            {
                transform.Position.Y += 0.01f;
            }
        }

        system.Update();
    }

    [Benchmark]
    public void OnePercentMoving()
    {
        foreach (Entity entity in movers.NextPercent())
        {
            world.Get<Transform>(entity).Position.Y += 0.01f;
        }

        system.Update();
    }

    [Benchmark]
    public void Still() => system.Update();

    protected override IEnumerable<Figure> Compare() =>
    [
        new("100,000 moving, over plain arrays", Ratio(nameof(AllMoving), nameof(PlainArrays), 100_000), AtMost: 2),
        TimeGrowth("entities", nameof(AllMoving), 10_000),
    ];

    private int ParentOf(int index) => index < Entities / 2 || index % FamilySize == 0 ? -1 : index - index % FamilySize;
}
