using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using Silk.NET.WebGPU;
using static Kiln.Tests.Support.Stage;

namespace Kiln.Tests.Instances;

/// <summary>Levels of detail in the picture and in the bake. The camera looks straight down, and its height of view sets sizes on screen.</summary>
[Collection("Gpu")]
public sealed class LevelOfDetailTests(GpuFixture gpu) : IDisposable
{
    private const int Size = 64;

    private readonly LitStage lit = new(gpu.Device);

    public void Dispose() => lit.Dispose();

    [Fact]
    public void OneLevelShowsAtEachSizeAndTwoShareThePixelsBetween()
    {
        Entity[] tiles = AddGlowingTiles();
        Assert.Equal(Vector3.UnitX, SharesAt(lit.Engine, 121));
        Assert.Equal(Vector3.UnitY, SharesAt(lit.Engine, 99));
        Assert.Equal(Vector3.UnitY, SharesAt(lit.Engine, 61));
        Assert.Equal(Vector3.UnitZ, SharesAt(lit.Engine, 49));
        Studio.AssertNear(new Vector3(0.25f, 0.75f, 0), SharesAt(lit.Engine, 105), 0.03f);
        Studio.AssertNear(new Vector3(0, 0.5f, 0.5f), SharesAt(lit.Engine, 55), 0.03f);

        // Without the middle level, the outer two meet.
        lit.World.Destroy(tiles[1]);
        Assert.Equal(Vector3.UnitX, SharesAt(lit.Engine, 308));
        Studio.AssertNear(new Vector3(0.5f, 0, 0.5f), SharesAt(lit.Engine, 282), 0.03f);
    }

    [Fact]
    public void TheGroupFollowsItsFinestInstance()
    {
        Entity[] tiles = AddGlowingTiles();
        lit.World.Get<Transform>(tiles[0]).Scale = new Vector3(0.5f);
        Assert.Equal(Vector3.UnitY, SharesAt(lit.Engine, 150));

        lit.World.Add<Hidden>(tiles[0]);
        Assert.Equal(Vector3.Zero, SharesAt(lit.Engine, 150));
        lit.World.Remove<Hidden>(tiles[0]);
        Assert.Equal(Vector3.UnitY, SharesAt(lit.Engine, 150));
        lit.World.Destroy(tiles[0]);
        Assert.Equal(Vector3.Zero, SharesAt(lit.Engine, 150));
        Assert.False(lit.Engine.Raycast(Vector3.UnitY, -Vector3.UnitY, out _));

        // One that leaves its group is an ordinary instance again.
        lit.World.Remove<LevelOfDetail>(tiles[2]);
        Assert.Equal(Vector3.UnitZ, SharesAt(lit.Engine, 150));
        Assert.True(lit.Engine.Raycast(Vector3.UnitY, -Vector3.UnitY, out RaycastHit hit) && hit.Entity == tiles[2]);
        Assert.Empty(lit.Engine.Warnings);
    }

    [Fact]
    public void MisuseIsRefusedOrReported()
    {
        Entity empty = lit.World.Create(new Transform());
        Assert.Throws<ArgumentException>(static () => new LevelOfDetail(default, 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => new LevelOfDetail(empty, -1));
        Assert.Throws<ArgumentOutOfRangeException>(() => new LevelOfDetail(empty, 1, float.NaN));
        lit.World.Add(lit.Stage.AddFloor(1), new LevelOfDetail(empty, 1));
        lit.Frame();
        Assert.Contains("level 0", Assert.Single(lit.Engine.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(LightingPolicy.Pixel, false)]
    [InlineData(LightingPolicy.Pixel, true)]
    [InlineData(LightingPolicy.Vertex, false)]
    [InlineData(LightingPolicy.Probe, false)]
    public void ACoarseLevelInsideTheFinestIsLitAndASwitchTracesNothing(LightingPolicy policy, bool isTwoSided)
    {
        // Under an even sky of 100 nits, a white convex body shows 100 nits.
        lit.Engine.Sky = new Sky(new Vector3(100));
        Material white = new() { TwoSided = isTwoSided };
        Transform place = Transform.LookAt(Vector3.Zero, new Vector3(1, 0, 2)) with { Scale = new Vector3(2, 2, -2) };
        Entity ball = lit.Stage.Add(white, static shapes => shapes.AddSphere(Vector3.Zero, 0.5f), place);
        Entity cube = lit.Stage.Add(white, static shapes => shapes.AddBox(new Vector3(-0.27f), new Vector3(0.27f)), place);
        lit.World.Add(cube, new LevelOfDetail(ball, 1, 100));
        lit.World.Add(cube, new Lighting(policy));
        lit.World.Add(cube, new MaterialOverride { Tint = new Vector3(1, 1, 0) });
        long rays = lit.Engine.Bake().Rays;
        LitStage.AssertNear(new Vector3(100), MiddleAt(lit.Engine, heightMeters: 1), 0.04f);
        LitStage.AssertNear(new Vector3(100, 100, 4), MiddleAt(lit.Engine, heightMeters: 4), 0.04f);
        Assert.Equal((true, rays), (lit.Engine.Progress.IsConverged, lit.Engine.Progress.Rays));

        // Its texels follow the finest when that grows.
        lit.World.Get<Transform>(ball).Scale *= 1.3f;
        lit.Engine.Bake();
        LitStage.AssertNear(new Vector3(100, 100, 4), MiddleAt(lit.Engine, heightMeters: 4), 0.04f);
    }

    [Fact]
    public void OnlyTheFinestCastsBakedShadowsAndMeetsRays()
    {
        lit.Stage.AddFloor(8);
        lit.Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = 100 });
        Entity small = lit.Stage.Add(Matte(0), static shapes => shapes.AddPlane(Vector3.UnitY, new Vector2(2)));
        Entity large = lit.Stage.Add(Matte(1), static shapes => shapes.AddPlane(0.9f * Vector3.UnitY, new Vector2(6)));
        lit.World.Add(large, new LevelOfDetail(small, 1));
        BakeSampler baked = lit.Stage.Bake();
        Assert.Equal(0, baked.At(Vector3.Zero).Y, 0.5f);
        AssertNear(100, baked.At(new Vector3(2, 0, 0)).Y, 0.01);
        Assert.True(lit.Engine.Raycast(new Vector3(2, 3, 0), -Vector3.UnitY, out RaycastHit hit));
        Assert.Equal(3, hit.DistanceMeters, 1e-4f);

        // The finest lies over the coarse level's middle, which is lit like it and not shadowed by it.
        AssertNear(100 / MathF.PI, MiddleAt(lit.Engine, heightMeters: 4).Y, 0.01);
    }

    [Theory]
    [InlineData(LightMode.RealTime, false)]
    [InlineData(LightMode.Mixed, true)]
    public void ALampsMapShowsTheLevelThatTheCameraSees(LightMode mode, bool isDynamic)
    {
        lit.Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Mode = mode, Intensity = 100 });
        lit.Stage.AddFloor(4);
        Entity upper = lit.Stage.Add(Matte(1), static shapes => shapes.AddPlane(Vector3.UnitY, new Vector2(2)));
        Entity lower = lit.Stage.Add(Matte(0.5f), static shapes => shapes.AddPlane(0.6f * Vector3.UnitY, new Vector2(2)));
        lit.World.Add(lower, new LevelOfDetail(upper, 1, 100));
        Array.ForEach<Entity>(isDynamic ? [upper, lower] : [], lit.World.Add<Dynamic>);
        lit.Engine.Bake();
        AssertNear(100 / MathF.PI, MiddleAt(lit.Engine, heightMeters: 1).Y, 0.01);
        AssertNear(52 / MathF.PI, MiddleAt(lit.Engine, heightMeters: 4).Y, 0.01);
        AssertNear(100 / MathF.PI, MiddleAt(lit.Engine, heightMeters: 1).Y, 0.01);
    }

    [Fact]
    public void GroupsSurviveASavedBakeAsTheyAreAndNotAsTheyAreNamed()
    {
        Level level = new();
        string[] names = ["tile_LOD0", "tile_LOD1", "tile_LOD2", "far_LOD0", "far_LOD1"];
        for (int index = 0; index < names.Length; index++)
        {
            Transform place = new(new Vector3(index < 3 ? 0 : 50, 0, 0));
            level.Nodes.Add(new LevelNode { Name = names[index], Mesh = GlowingTile(index % 3), Transform = place });
        }

        level.Settings.Instances["tile_LOD1"] = new InstanceEntry { LodPixels = 100 };
        LoadedLevel loaded = lit.Engine.Load(level);
        lit.World.Remove<LevelOfDetail>(loaded.Find("far_LOD1"));
        lit.Engine.Bake();
        using TempFolder folder = new();
        lit.Engine.CaptureBake().Save(folder.Path);

        using LitStage other = new(gpu.Device);
        loaded = other.Engine.Load(folder.Path);
        Assert.Equal(Vector3.UnitX, SharesAt(other.Engine, 121));
        Assert.Equal(Vector3.UnitY, SharesAt(other.Engine, 99));
        Assert.Equal(Vector3.UnitZ, SharesAt(other.Engine, 49));
        Assert.False(other.World.Has<LevelOfDetail>(loaded.Find("far_LOD1")));
        Assert.Equal((true, 0), (other.Engine.Progress.IsConverged, other.Engine.Warnings.Count));
    }

    [Fact]
    public void AMovingGroupAndACameraThatSwitchesAllocateNothing()
    {
        Entity[] tiles = AddGlowingTiles();
        Array.ForEach(tiles, lit.World.Add<Dynamic>);
        lit.Engine.Bake();
        long before = 0;
        for (int frame = 0; frame < 80; frame++)
        {
            before = frame == 40 ? GC.GetAllocatedBytesForCurrentThread() : before;
            lit.World.Get<Transform>(tiles[0]).Position.X = 0.001f * (frame % 2);
            lit.Aim(new Vector3(0, 1 + 0.05f * (frame % 20), 0), Vector3.Zero);
            lit.Frame(1 / 60f);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>A square whose sphere is 2 m across. Level 0 glows red, level 1 green and level 2 blue.</summary>
    private static Mesh GlowingTile(int level)
    {
        Material glow = new() { BaseColor = Vector4.UnitW, Metallic = 1, EmissionNits = new Vector3 { [level] = 1.2f } };
        return new MeshBuilder { Material = glow }.AddPlane(Vector3.Zero, new Vector2(MathF.Sqrt(2))).Build();
    }

    /// <summary>The share of the middle pixels that each glowing tile takes, when they are so many pixels across. None may be left empty.</summary>
    private static Vector3 SharesAt(Engine engine, float pixels)
    {
        FloatImage picture = Photograph(engine, 2 * Size / pixels);
        Vector3[] middle = [.. Enumerable.Range(0, 256).Select(index => Studio.At(picture, 24 + index % 16, 24 + index / 16))];
        Assert.All(middle, pixel => Assert.Equal(Vector3.Sum(middle[0]), Vector3.Sum(pixel), 0.01f));
        return middle.Aggregate(Vector3.Zero, static (sum, pixel) => sum + Vector3.Round(pixel)) / middle.Length;
    }

    private static Vector3 MiddleAt(Engine engine, float heightMeters) => 1.2f * Studio.At(Photograph(engine, heightMeters), Size / 2, Size / 2);

    private static FloatImage Photograph(Engine engine, float heightMeters)
    {
        using Texture2D picture = Texture2D.CreateRenderTarget(engine.Device, Size, Size, TextureFormat.Rgba16float);
        engine.World.Set(engine.Camera, Transform.LookAt(new Vector3(0, 5, 0), Vector3.Zero));
        engine.World.Set(engine.Camera, new Camera { OrthographicHeightMeters = heightMeters, FarMeters = 20 });
        engine.Update();
        engine.Draw(picture);
        return picture.ReadFloats();
    }

    private Entity[] AddGlowingTiles()
    {
        Entity[] tiles = [.. Enumerable.Range(0, 3).Select(level => lit.Stage.Add(GlowingTile(level)))];
        lit.World.Add(tiles[1], new LevelOfDetail(tiles[0], 1, belowPixels: 100));
        lit.World.Add(tiles[2], new LevelOfDetail(tiles[0], 2));
        return tiles;
    }
}
