using System.Reflection;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Support;

namespace Kiln.Tests.Gpu;

/// <summary>The code that only other adapters reach, run on this one.</summary>
[Collection("Gpu")]
public sealed class OtherAdapterTests(GpuFixture gpu)
{
    [Fact]
    public void TheCodeThatOnlyACardRunsBakesFollowsTracesAndDrawsTheSameLight()
    {
        using GpuDevice card = GpuDevice.Create(default, takesCardPaths: true);
        (Vector3[] Baked, Vector3[] Traced, Vector4 Pixel) expected = Exercise(gpu.Device), actual = Exercise(card);

        Assert.False(card.IsSoftware);
        Assert.InRange(Stage.MeanError(expected.Baked, actual.Baked), 0, 1e-3f);
        Assert.InRange(Stage.MeanError(expected.Traced, actual.Traced), 0, 0.02f);
        Assert.InRange(Stage.MeanError(actual.Traced, actual.Baked), 0, 0.05f);
        Assert.InRange(Vector4.Distance(expected.Pixel, actual.Pixel), 0, 0.02f);
    }

    [Fact]
    public void ManyEnginesThatNeverWaitShareOneQuerySetAndAreAllTimed()
    {
        TimestampQueries? queries = gpu.Device.Timestamps;
        Stage[] stages = [.. Enumerable.Range(0, 12).Select(index => Yard(gpu.Device, out _))];
        for (int frame = 0; frame < 4; frame++)
        {
            Array.ForEach(stages, static stage => stage.Engine.Update(1 / 60f));
        }

        Array.ForEach(stages, static stage => stage.Settle());

        Assert.Same(queries, gpu.Device.Timestamps);
        Assert.All(stages, stage => Assert.Equal(queries is not null, stage.Engine.Baker.Statistics.CostOf(Work.Gather).Milliseconds > 0));
        Array.ForEach(stages, static stage => stage.Dispose());
    }

    [Fact]
    public void ADeviceThatRefusesItsQuerySetBakesUntimed()
    {
        const int MoreThanWebGpuAllows = 5000;
        TimestampQueries? queries = gpu.Device.Timestamps;
        try
        {
            gpu.Device.Timestamps = TimestampQueries.TryCreate(gpu.Device, MoreThanWebGpuAllows);
            using Stage stage = Yard(gpu.Device, out _);
            stage.Settle();

            Assert.False(gpu.Device.HasTimestamps);
            Assert.All(stage.Engine.Systems, static system => Assert.Equal(0, system.GpuMilliseconds));
            Stage.AssertNear(100, stage.Engine.RaycastLight(Vector3.UnitY, -Vector3.UnitY).BakedLux.Y, 0.05);
        }
        finally
        {
            gpu.Device.Timestamps = queries;
        }
    }

    [Fact]
    public void KernelsThatDoNothingAreAnErrorAndNoBake()
    {
        using Stage stage = Yard(gpu.Device, out _);
        BakeKernels kernels = stage.Engine.Baker.Kernels;
        GpuShader idle = gpu.Device.Shader("idle", new ShaderSource("idle", "@compute @workgroup_size(1) fn main() {}"));
        var pipelines = (GpuComputePipeline?[])typeof(BakeKernels).GetField("pipelines", BindingFlags.NonPublic | BindingFlags.Instance)!
            .GetValue(kernels)!;
        Array.Fill(pipelines, idle.ComputePipeline("main", []));

        GpuException error = Assert.Throws<GpuException>(() => stage.Engine.Bake());

        Assert.All([gpu.Device.AdapterName, "did not do it"], phrase => Assert.Contains(phrase, error.Message));
        Assert.False(stage.Engine.Progress.IsConverged);
    }

    private static Stage Yard(GpuDevice device, out Entity crate)
    {
        Stage stage = new(device, 6);
        stage.AddFloor(4, 0.6f);
        crate = stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddBox(new Vector3(1.2f, 0, -0.3f), new Vector3(1.6f, 0.6f, 0.3f)));
        stage.AddLight(2 * Vector3.UnitY, new Light { Intensity = 400 });
        return stage;
    }

    private static (Vector3[] Baked, Vector3[] Traced, Vector4 Pixel) Exercise(GpuDevice device)
    {
        using Stage stage = Yard(device, out Entity crate);
        stage.Engine.Sky = new Sky(new Vector3(5));
        stage.Bake();
        stage.World.Get<Transform>(crate).Position.Z += 1;
        BakeSampler light = stage.Bake();
        Kiln.Assets.RayRow[] rays =
            [.. Enumerable.Range(0, 16).Select(static index => new Kiln.Assets.RayRow(new Vector3(0.15f * index - 1.5f, 1, 0), -Vector3.UnitY))];

        using Texture2D picture = Texture2D.CreateRenderTarget(device, 32, 32);
        stage.Engine.FrameLevel(1);
        stage.Engine.Update();
        stage.Engine.Draw(picture);
        return (
            [.. rays.Select(ray => light.Sample(ray.Origin, ray.Direction)!.Value)],
            [.. stage.Engine.CreateReferenceTracer().Sample(rays, 1024).Select(static point => point.Lux)],
            picture.ReadFloats().Pixels.Span[16 * 32 + 16]);
    }
}
