using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Support;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Decals;

/// <summary>A vertex of a decal, in the world.</summary>
internal readonly record struct DecalPoint(Vector3 Position, Vector3 Normal, Vector2 Uv, Vector4 Color);

/// <summary>Short ways to spawn decals on a stage, measure them and look at them.</summary>
internal static class DecalStage
{
    public const int Size = 64;

    /// <summary>The radiance of a pixel whose value is 1.</summary>
    public const float WhiteNits = 1.2f * 128;

    public static Vector3 Down => -Vector3.UnitY;

    /// <summary>A stage that never refines its light, for tests of geometry.</summary>
    public static Stage Unlit(GpuDevice device)
    {
        Stage stage = new(device, texelsPerMeter: 1);
        stage.Engine.BakeSettings.BudgetMilliseconds = 0;
        return stage;
    }

    /// <summary>A material whose pixels are this colour whatever the light.</summary>
    public static Material Glow(Vector3 color) => new() { BaseColor = Vector4.UnitW, EmissionNits = color * WhiteNits };

    /// <summary>A projector that looks straight down.</summary>
    public static Transform Above(Vector3 point, float sizeMeters = 1) => Transform.LookAt(point, point + Down) with { Scale = new(sizeMeters) };

    public static Entity AddGrid(this Stage stage, float sizeMeters, int cells = 1, Vector3 center = default, Material? material = null) =>
        stage.Add(
            material ?? Stage.Matte(0.5f), shapes => shapes.AddPlane(Vector3.Zero, new Vector2(sizeMeters), cells, cells), new Transform(center));

    /// <summary>Updates first, so that what has been added can be hit.</summary>
    public static DecalSpawner Spawner(this Stage stage, DecalSettings settings)
    {
        stage.Engine.Update();
        return stage.Engine.Decals.GetSpawner(settings);
    }

    public static DecalSpawner Spawner(this Stage stage, DecalMode mode) => stage.Spawner(new DecalSettings(new Material()) { Mode = mode });

    /// <summary>Three for each triangle.</summary>
    public static DecalPoint[] PointsOf(this Stage stage, IEnumerable<DecalMesh> meshes) => [.. meshes.SelectMany(decal =>
    {
        (Mesh mesh, Matrix4x4 worldFromLocal) = (decal.Mesh, stage.World.Read<WorldTransform>(decal.Receiver).WorldFromLocal);
        Matrix4x4.Invert(worldFromLocal, out Matrix4x4 inverse);
        return mesh.Indices.ToArray().Select(vertex => new DecalPoint(
            Vector3.Transform(mesh.Positions.Span[vertex], worldFromLocal),
            Vector3.Normalize(Vector3.TransformNormal(mesh.Normals.Span[vertex], Matrix4x4.Transpose(inverse))),
            mesh.Uvs.Span[vertex],
            mesh.Colors.Span[vertex]));
    })];

    /// <summary>A placed decal's, after an update.</summary>
    public static DecalPoint[] PointsOf(this Stage stage, Entity decal)
    {
        stage.Engine.Update();
        return stage.PointsOf(stage.Engine.PlacedDecals.BuildMeshes(decal));
    }

    public static double Area(this DecalPoint[] points) => points.Chunk(3)
        .Sum(static three => Vector3.Cross(three[1].Position - three[0].Position, three[2].Position - three[0].Position).Length() / 2.0);

    public static Box Bounds(this DecalPoint[] points) => points.Aggregate(Box.Empty, static (box, point) => box.Union(point.Position));

    /// <summary>An orthographic view straight down on the origin, with +X to the right and +Z below.</summary>
    public static FloatImage LookDown(this Stage stage, float widthMeters) =>
        stage.Look(Above(new Vector3(0, 5, 0)), new Camera { OrthographicHeightMeters = widthMeters, FarMeters = 100 });

    public static FloatImage Look(this Stage stage, Transform eye, Camera camera)
    {
        Engine engine = stage.Engine;
        (engine.RenderSettings.ExposureEv100, engine.RenderSettings.ToneMapping) = (7, false);
        engine.Camera = stage.World.IsAlive(engine.Camera) ? engine.Camera : stage.World.Create(eye, camera);
        stage.World.Set(engine.Camera, eye);
        stage.World.Set(engine.Camera, camera);
        engine.Update();
        using var target = Texture2D.CreateRenderTarget(engine.Device, Size, Size, TextureFormat.Rgba16float);
        engine.Draw(target);
        return target.ReadFloats();
    }

    public static Vector3 At(this FloatImage image, int x = Size / 2, int y = Size / 2) => image.Pixels.Span[y * image.Width + x].AsVector3();

    public static IEnumerable<Vector3> Colors(this FloatImage image) => image.Pixels.ToArray().Select(static pixel => pixel.AsVector3());

    public static float Between(this Random random, float least, float most) => least + (most - least) * random.NextSingle();

    public static Vector3 InCube(this Random random, float half) =>
        new(random.Between(-half, half), random.Between(-half, half), random.Between(-half, half));

    /// <summary>Red paint on grey of the same albedo keeps the red as it was, and leaves only the specular share of the green.</summary>
    public static void AssertPaintedRed(Vector3 bare, Vector3 painted) =>
        Assert.True(MathF.Abs(bare.X - painted.X) < 0.003f && painted.Y <= 0.1f * bare.Y + 1e-4f, $"{bare} was painted {painted}.");

    public static void AssertNear(Vector3 expected, Vector3 actual, float tolerance = 1e-4f) =>
        Assert.True(Vector3.Distance(expected, actual) <= tolerance, $"Expected {expected}, but got {actual}.");
}
