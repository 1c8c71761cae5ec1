using System.Diagnostics;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using TextureFormat = Silk.NET.WebGPU.TextureFormat;

namespace Kiln.Cli;

/// <summary>
/// A closed room in which every surface glows alike and reflects alike. Whatever stands in it, the radiance is then the same everywhere:
/// the emission divided by one less the albedo. A lost ray, a lost bounce or a wrong weight shows as an error.
/// </summary>
internal sealed class Furnace
{
    /// <summary>Mean errors. The picture also holds the gloss that every material has, which the known answer leaves out.</summary>
    public const float MostError = 0.02f, MostPictureError = 0.1f;

    private static readonly Vector3 Albedo = new(0.2f, 0.4f, 0.6f), EmissionNits = new(100), Nits = EmissionNits / (Vector3.One - Albedo);
    private static readonly Vector3 Eye = new(0, 1.6f, 0);

    private readonly Engine engine;

    public Furnace(Engine engine)
    {
        const int Balls = 12;
        this.engine = engine;
        Material material = new() { BaseColor = new Vector4(Albedo, 1), EmissionNits = EmissionNits, Roughness = 1 };
        Mesh room = new MeshBuilder { Material = material }.AddBox(new Vector3(-3, 0, -3), new Vector3(3, 3, 3), inward: true).Build("room");
        Mesh ball = new MeshBuilder { Material = material }.AddSphere(Vector3.Zero, 0.35f).Build("ball");
        engine.World.Create(new Transform(), new Instance(engine.AddMesh(room)));
        for (int index = 0; index < Balls; index++)
        {
            (float sine, float cosine) = MathF.SinCos(MathF.Tau * index / Balls);
            engine.World.Create(new Transform(new Vector3(2 * sine, 0.7f + 0.7f * (index % 3), 2 * cosine)), new Instance(engine.AddMesh(ball)));
        }

        engine.Camera = engine.World.Create(Transform.LookAt(Eye, new Vector3(1, 1, 2)), new Camera());
        (engine.BakeSettings.TexelsPerMeter, engine.BakeSettings.Tolerance) = (6, 0);
        Triangles = room.TriangleCount + Balls * ball.TriangleCount;
    }

    public int Triangles { get; }

    /// <summary>Whether timestamps came back while its speed was measured.</summary>
    public bool IsTimed { get; private set; }

    public TimeSpan WarmUp()
    {
        long start = Stopwatch.GetTimestamp();
        engine.BakeSettings.MaximumSamples = 8;
        engine.Bake();
        return Stopwatch.GetElapsedTime(start);
    }

    /// <summary>Doubles the samples until a doubling takes long enough to time, so that a card and a software driver both take seconds.</summary>
    public double MeasureRaysPerSecond()
    {
        const int MostSamples = 1 << 16;
        (double seconds, long rays) = (0, 0);
        while (seconds < 1 && engine.BakeSettings.MaximumSamples < MostSamples)
        {
            engine.BakeSettings.MaximumSamples *= 2;
            (long start, long before) = (Stopwatch.GetTimestamp(), engine.Progress.Rays);
            rays = engine.Bake(_ => IsTimed |= engine.Systems.Any(static system => system.GpuMilliseconds > 0)).Rays - before;
            seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        }

        return rays / seconds;
    }

    public float MeasureBakeError()
    {
        const int Count = 500;
        const float GoldenAngle = 2.39996f;
        LightRay[] rays = [.. Enumerable.Range(0, Count).Select(static index =>
            new LightRay(Eye, new Vector3(MathF.Sin(GoldenAngle * index), 3f * index / Count - 1.5f, MathF.Cos(GoldenAngle * index))))];
        return engine.RaycastLight(rays).Average(static hit => ErrorOf(hit.BakedLux / MathF.PI));
    }

    public float MeasurePictureError()
    {
        const float Ev100 = 9, WhiteNits = 1.2f * 512;
        using Texture2D picture = Texture2D.CreateRenderTarget(engine.Device, 96, 64, TextureFormat.Rgba16float);
        (engine.RenderSettings.ExposureEv100, engine.RenderSettings.ToneMapping) = (Ev100, false);
        engine.Draw(picture);
        return picture.ReadFloats().Pixels.ToArray().Average(static pixel => ErrorOf(pixel.AsVector3() * WhiteNits));
    }

    private static float ErrorOf(Vector3 nits) => Vector3.Sum(Vector3.Abs(nits - Nits) / Nits) / 3;
}
