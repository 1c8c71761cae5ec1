using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Streaming;

/// <summary>
/// A small level with one of everything that a saved bake holds. Its floor is nearly black, so the light under the lamp has a closed form.
/// </summary>
internal static class Court
{
    public const float Candela = 400, LuxUnderLamp = Candela / (2 * 2);

    public static Vector3 UnderLamp => new(-1, 0, 0);

    /// <summary>Onto the floor and the props, from under the lamp.</summary>
    private static LightRay[] Rays =>
    [
        .. Enumerable.Range(0, 81).Select(static index => new LightRay(
            new Vector3(-1, 1.5f, 0), new Vector3(index % 9 * 0.45f - 0.8f, -1.5f, index / 9 * 0.45f - 1.8f), Filter: new() { StaticOnly = true })),
        new LightRay(new Vector3(-1, 0.6f, 1.4f), Vector3.UnitX), new LightRay(new Vector3(1.9f, 0.6f, 1.4f), -Vector3.UnitX),
    ];

    public static Level Build(int group = 0, float texelsPerMeter = 4)
    {
        Material dark = Stage.Matte(0.02f);
        dark.BaseColorTexture = new MaterialTexture(new ByteImage(64, 64, [.. Enumerable.Repeat(byte.MaxValue, 4 * 64 * 64)]));
        Mesh crate = new MeshBuilder { Material = dark }.AddBox(new Vector3(-0.3f, 0, -0.3f), new Vector3(0.3f, 0.6f, 0.3f)).Build("crate");
        Mesh ball = new MeshBuilder { Material = dark }.AddSphere(Vector3.Zero, 0.25f, 8).Build("ball");
        Level level = new()
        {
            Name = "court",
            Nodes =
            {
                new LevelNode { Name = "floor", Mesh = new MeshBuilder { Material = dark }.AddPlane(Vector3.Zero, new Vector2(4)).Build("floor") },
                new LevelNode { Name = "crate", Mesh = crate, Transform = new Transform(new Vector3(1, 0, 0)) },
                new LevelNode { Name = "ball", Mesh = ball, Transform = new Transform(new Vector3(1, 0.6f, 1.4f)) },
                new LevelNode { Name = "urn", Mesh = ball, Transform = new Transform(new Vector3(1, 0.3f, -1.4f)) },
                new LevelNode
                {
                    Name = "lamp", Transform = new Transform(new Vector3(-1, 2, 0)), Light = new Light { Intensity = Candela, Group = group },
                },
            },
        };
        level.Settings.Instances["ball"] = new InstanceEntry { Lighting = LightingPolicy.Probe };
        level.Settings.Instances["urn"] = new InstanceEntry { Lighting = LightingPolicy.Vertex };
        (level.Settings.Bake.TexelsPerMeter, level.Settings.Bake.MaximumSamples) = (texelsPerMeter, 16);
        return level;
    }

    public static SavedBake Bake(GpuDevice device, Level? level = null, bool hasProbes = false)
    {
        using Engine engine = new(device);
        engine.Load(level ?? Build());
        engine.LightProbes.SpacingMeters = hasProbes ? 1.5f : null;
        engine.Bake();
        return engine.CaptureBake();
    }

    public static LoadOptions At(float x, LightFollowing following = default) =>
        new() { Placement = new Transform(new Vector3(x, 0, 0)), Following = following };

    public static float Lux(Engine engine, float x = 0) => engine.RaycastLight(UnderLamp + new Vector3(x, 0.1f, 0), -Vector3.UnitY).BakedLux.Y;

    /// <summary>The baked light at the same points of the level, wherever it has been put.</summary>
    public static Vector3[] Read(Engine engine, Transform? place = null)
    {
        Matrix4x4 matrix = (place ?? new Transform()).ParentFromLocal;
        LightRay[] rays = Array.ConvertAll(
            Rays, ray => ray with { Origin = Vector3.Transform(ray.Origin, matrix), Direction = Vector3.TransformNormal(ray.Direction, matrix) });
        return [.. engine.RaycastLight(rays).Select(static hit => hit.BakedLux)];
    }

    /// <summary>Runs frames until a load is done, and counts them.</summary>
    public static int Pump(Engine engine, PendingLevel pending, Action? afterEachFrame = null)
    {
        int frames = 0;
        for (; !pending.IsDone; frames++)
        {
            Assert.True(frames < 100_000, "The load never ended.");
            Thread.Sleep(1);
            engine.Update(1 / 60f);
            afterEachFrame?.Invoke();
        }

        return frames;
    }
}
