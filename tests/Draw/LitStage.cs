using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Support;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Draw;

/// <summary>A whole engine with a small picture, whose pixels are read back in nits.</summary>
internal sealed class LitStage : IDisposable
{
    public const int Size = 33;

    /// <summary>The error of L2 harmonics from 12 normals under one baked lamp, along an axis. In the worst direction it is 15%.</summary>
    public const float ProbeTolerance = 0.12f;

    private readonly Texture2D target;

    public LitStage(GpuDevice device, float texelsPerMeter = 4)
    {
        Stage = new Stage(device, texelsPerMeter);
        target = Texture2D.CreateRenderTarget(device, Size, Size, TextureFormat.Rgba16float);
        (Settings.ExposureEv100, Settings.ToneMapping, Settings.Multisampling) = (0, false, false);
        (Settings.AmbientLux, Settings.ShadowMapSize, Settings.ReflectionSize) = (0, 256, 64);
        Engine.LevelFade = new Fade(0.01f, 0.01f);
        Engine.Camera = World.Create(new Transform(), new Camera());
    }

    public Stage Stage { get; }

    public Engine Engine => Stage.Engine;

    public World World => Engine.World;

    public RenderSettings Settings => Engine.RenderSettings;

    public static Material Mirror(float roughness = 0) => new() { Metallic = 1, Roughness = roughness };

    public static void AssertNear(Vector3 expected, Vector3 actual, float share) =>
        Studio.AssertNear(expected, actual, share * MathF.Max(expected.X, MathF.Max(expected.Y, expected.Z)));

    public void Aim(Vector3 eye, Vector3 point) => World.Set(Engine.Camera, Transform.LookAt(eye, point));

    /// <summary>Runs a frame, which is a still unless time passes.</summary>
    public void Frame(float elapsedSeconds = 0)
    {
        Engine.Update(elapsedSeconds);
        Engine.Draw(target);
        Engine.Device.WaitIdle();
    }

    /// <summary>The radiance in the middle of the last picture.</summary>
    public Vector3 Middle() => 1.2f * Studio.At(target.ReadFloats(), Size / 2, Size / 2);

    public Vector3 Nits(Vector3 eye, Vector3 point)
    {
        Aim(eye, point);
        Frame();
        return Middle();
    }

    /// <summary>The irradiance on a matte surface, by default a level one, from its radiance seen head on.</summary>
    public Vector3 Lux(Vector3 point, float albedo = 1, Vector3? normal = null) =>
        Nits(point + 0.1f * (normal ?? Vector3.UnitY), point) * MathF.PI / (0.96f * albedo + 0.04f);

    public void Dispose()
    {
        Stage.Dispose();
        target.Dispose();
    }
}
