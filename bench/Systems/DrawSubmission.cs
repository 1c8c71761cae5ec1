using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Bench;

public class DrawSubmission : EngineBenchmark
{
    private Texture2D picture = null!;
    private Scattered movers = null!;
    private int frame;

    [Params(1_000, 10_000)]
    public int Instances { get; set; }

    public override string Description => "A whole frame at 160 by 90 pixels, so that instances count and not pixels. Baseline: nothing moves.";

    [Benchmark(Baseline = true)]
    public void Still()
    {
        Engine.Update(1 / 60f);
        Engine.Draw(picture);
        Engine.Device.WaitIdle();
    }

    [Benchmark]
    public void CameraTurning()
    {
        Engine.World.Get<Transform>(Engine.Camera).Rotation *= Quaternion.CreateFromYawPitchRoll(frame++ % 16 < 8 ? 0.01f : -0.01f, 0, 0);
        Still();
    }

    /// <summary>On a software adapter this adds mostly the time of pixels, so the other cases leave it out.</summary>
    [Benchmark]
    public void WithDynamicShadows()
    {
        Engine.RenderSettings.DynamicShadows = true;
        CameraTurning();
    }

    [Benchmark]
    public void OnePercentMoving()
    {
        float step = frame++ % 200 < 100 ? 0.02f : -0.02f;
        foreach (Entity entity in movers.NextPercent())
        {
            Engine.World.Get<Transform>(entity).Position.X += step;
        }

        Still();
    }

    public override void Close()
    {
        picture.Dispose();
        base.Close();
    }

    protected override void Populate()
    {
        House house = new(4, 2_000);
        house.AddTo(Engine);
        movers = new Scattered(house.AddProps(Engine, Instances, areDynamic: true));
        (Engine.BakeSettings.TexelsPerMeter, Engine.BakeSettings.MaximumSamples) = (2, 4);
        Engine.RenderSettings.DynamicShadows = false;
        Engine.Bake();
        picture = Texture2D.CreateRenderTarget(Engine.Device, 160, 90);
        Engine.Draw(picture);
    }

    protected override IEnumerable<Figure> Compare() =>
    [
        new("A turning camera among 10,000, over a still one", Ratio(nameof(CameraTurning), nameof(Still), 10_000)),
        new("The same with their shadows, over that", Ratio(nameof(WithDynamicShadows), nameof(CameraTurning), 10_000)),
        TimeGrowth("instances", nameof(CameraTurning), 1_000),
    ];
}
