using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Tests.Support;

/// <summary>An engine, and short ways to build a small scene in it and read its light.</summary>
internal sealed class Stage : IDisposable
{
    public Stage(GpuDevice device, float texelsPerMeter = 4)
    {
        Engine = new Engine(device);
        Engine.BakeSettings.TexelsPerMeter = texelsPerMeter;
    }

    public Engine Engine { get; }

    public World World => Engine.World;

    public static Material Matte(float albedo) => Matte(new Vector3(albedo));

    public static Material Matte(Vector3 albedo) => new() { BaseColor = new Vector4(albedo, 1) };

    /// <summary>The mean error of <c>reference/README.md</c>: each point's summed difference, over its true sum plus 5% of the median.</summary>
    public static float MeanError(IReadOnlyList<Vector3> truth, IReadOnlyList<Vector3> answer)
    {
        float median = truth.Select(Vector3.Sum).Order().ElementAt(truth.Count / 2);
        return truth.Zip(answer)
            .Average(pair => Vector3.Sum(Vector3.Abs(pair.Second - pair.First)) / (Vector3.Sum(pair.First) + 0.05f * median + 1e-20f));
    }

    public static void AssertNear(double expected, double actual, double relativeTolerance) =>
        Assert.InRange(actual, expected - Math.Abs(expected) * relativeTolerance, expected + Math.Abs(expected) * relativeTolerance);

    public Entity Add(Mesh mesh, Transform? transform = null) => World.Create(transform ?? new Transform(), new Instance(Engine.AddMesh(mesh)));

    public Entity Add(Material material, Func<MeshBuilder, MeshBuilder> shapes, Transform? transform = null) =>
        Add(shapes(new MeshBuilder { Material = material }).Build(), transform);

    /// <summary>A square at height 0, facing up.</summary>
    public Entity AddFloor(float sizeMeters, float albedo = 0) =>
        Add(Matte(albedo), shapes => shapes.AddPlane(Vector3.Zero, new Vector2(sizeMeters)));

    /// <summary>A light that points straight down.</summary>
    public Entity AddLight(Vector3 position, Light light) => World.Create(Transform.LookAt(position, position - Vector3.UnitY), light);

    /// <summary>Bakes to convergence, and reads the result as <c>kiln sample</c> does.</summary>
    public BakeSampler Bake()
    {
        Assert.True(Engine.Bake().IsConverged);
        return new BakeSampler(Engine.CaptureBake());
    }

    /// <summary>Runs frames, as a game would, until the light has converged, and counts them.</summary>
    public int Settle(Action? afterEachFrame = null)
    {
        int frames = 0;
        do
        {
            Engine.Update(1 / 60f);
            Engine.Device.WaitIdle();
            afterEachFrame?.Invoke();
            Assert.True(++frames < 20_000, "The light never settled.");
        }
        while (!Engine.Progress.IsConverged);
        return frames;
    }

    public void Dispose() => Engine.Dispose();
}

internal static class BakeSamplerReading
{
    /// <summary>The irradiance at a point of a surface that faces a direction, by default up.</summary>
    public static Vector3 At(this BakeSampler sampler, Vector3 point, Vector3? normal = null) =>
        sampler.Sample(point + (normal ?? Vector3.UnitY) * 0.02f, -(normal ?? Vector3.UnitY))
            ?? throw new InvalidOperationException($"There is no surface at {point}.");
}
