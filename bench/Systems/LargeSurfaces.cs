using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Bench;

public class LargeSurfaces : EngineBenchmark
{
    private Entity prop;
    private int frames;

    [Params(100)]
    public int Instances { get; set; }

    public override string Description =>
        "Crates on a kilometre of ground, one of which is pushed across it at 2 m/s. Baseline: cutting and laying out the whole ground again.";

    protected override string[] TimedSystems => [SystemNames.Transforms, SystemNames.LightingPolicy, SystemNames.Invalidation];

    [Benchmark(Baseline = true)]
    public void LayOutAll()
    {
        // Any new limit starts the layout over, and this one is never reached.
        Engine.BakeSettings.MaximumTexels ^= 1;
        RunSystems();
    }

    [Benchmark]
    public void PushOnEmptyGround()
    {
        (float sine, float cosine) = MathF.SinCos(++frames * (2f / 60 / 300));
        Engine.World.Get<Transform>(prop).Position = 300 * new Vector3(cosine, 0, sine);
        RunSystems();
    }

    [Benchmark]
    public void Still() => RunSystems();

    protected override void Populate()
    {
        Engine.World.Create(new Transform(), new Instance(Engine.AddMesh(new MeshBuilder().AddPlane(default, new Vector2(1000)).Build())));
        Engine.World.Create(Transform.LookAt(new Vector3(1, 2, 0.5f), default), new Light { Type = LightType.Sun });
        Instance crate = new(Engine.AddMesh(new MeshBuilder().AddBox(Vector3.Zero, Vector3.One).Build()));
        for (int index = 0; index < Instances; index++)
        {
            prop = Engine.World.Create(new Transform(3 * new Vector3(index % 10, 0, index / 10)), crate);
        }

        Engine.BakeSettings.BudgetMilliseconds = 0;
        Engine.Update();
    }

    protected override IEnumerable<Figure> Compare() =>
        [new("A frame of pushing, over a new layout", Ratio(nameof(PushOnEmptyGround), nameof(LayOutAll), 100))];
}
