using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Bench;

public class Refinement : EngineBenchmark
{
    private Entity crate;
    private int moves;

    [Params(2, 20)]
    public int Rooms { get; set; }

    public override string Description => "Converging again after a crate moves in one room of a house. Baseline: baking the house from nothing.";

    protected override bool IsSlow => true;

    [Benchmark(Baseline = true)]
    public void FromNothing()
    {
        // Any new limit starts the bake over, and this one is never reached.
        Engine.BakeSettings.MaximumTexels ^= 1;
        Engine.Bake();
    }

    [Benchmark]
    public void CrateMoved()
    {
        Engine.World.Get<Transform>(crate).Position.X += moves++ % 2 == 0 ? 0.5f : -0.5f;
        Engine.Bake();
    }

    [Benchmark]
    public void Settled() => Engine.Update(1 / 60f);

    protected override void Populate()
    {
        new House(Rooms, 1000 * Rooms).AddTo(Engine);
        Mesh box = new MeshBuilder().AddBox(Vector3.Zero, new Vector3(0.5f)).Build();
        crate = Engine.World.Create(new Transform(new Vector3(0.3f, 0, 3.2f)), new Instance(Engine.AddMesh(box)));
        Engine.BakeSettings.TexelsPerMeter = 3;
        Engine.Bake();
    }

    protected override IEnumerable<Figure> Compare() =>
    [
        new("A crate moved in 20 rooms, over a new bake", Ratio(nameof(CrateMoved), nameof(FromNothing), 20)),
        TimeGrowth("rooms", nameof(FromNothing), 2),
    ];
}
