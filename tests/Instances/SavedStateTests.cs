using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Gpu;
using Kiln.Tests.Probes;
using Kiln.Tests.Support;

namespace Kiln.Tests.Instances;

[Collection("Gpu")]
public sealed class SavedStateTests(GpuFixture gpu) : ScratchFolder
{
    [Fact]
    public void VersionOneOpensWholeAndLitWithNoRays()
    {
        using Stage stage = new(gpu.Device);
        LoadedLevel loaded = stage.Engine.Load(Fixture("bake-v1"));
        stage.Settle();
        Assert.Equal(0, stage.Engine.Progress.Rays);
        Assert.Empty(stage.Engine.Warnings);

        BakeSampler light = stage.Bake();
        Assert.All(
            [light.TopLux(0, 0), light.TopLux(2, 0), light.TopLux(4, 0), light.TopLux(4, 2)], lux => Stage.AssertNear(Yard.OpenLux, lux, 0.02));
        Assert.All([light.TopLux(0, 2), stage.LuxOn(loaded.Find("walker")).X], lux => Stage.AssertNear(Yard.OpenLux, lux, 0.08));
        Assert.Equal("whole", stage.Engine.Regions["door"].Active);
        Assert.Equal(1, stage.World.CountEntities(new QueryDescription().WithAll<ReflectionProbe>()));

        // It goes on changing: 400 candela, 2 m above the floor.
        stage.World.Remove<Hidden>(loaded.Find("torch"));
        Stage.AssertNear(Yard.OpenLux + 100, stage.Bake().TopLux(0, 0), 0.03);
    }

    [Fact]
    public void WhatAGameChangedSurvivesASave()
    {
        using Stage before = new(gpu.Device), after = new(gpu.Device);
        (Engine engine, World world) = (before.Engine, before.World);
        LoadedLevel yard = engine.Load(Yard.Build());
        engine.Update();
        (Entity crate, Entity bush, Entity rock) = (yard.Find("%!crate(2)@50-40"), yard.Find("%?+*bush"), yard.Find("%rock"));
        world.Add<Hidden>(crate);
        world.Remove<Fade>(crate);
        world.Set(bush, new Lighting(LightingPolicy.Pixel, 3));
        world.Set(bush, new Pathfinding(PathfindingPolicy.Ignored));
        world.Set(bush, new Fade(20, 10));
        world.Add<Collidable>(bush);
        world.Add<Dynamic>(rock);
        world.Remove<Dynamic>(yard.Find("walker"));
        world.Add(yard.Find("floor"), new MaterialOverride { Tint = new Vector3(1, 0.5f, 0), EmissionScale = 2 });
        world.Add(yard.Find("floor"), engine.AddPermutation("ground", "dry"));
        world.Add(before.AddFloor(0.5f), engine.AddPermutation("ground", "wet"));
        world.Add<Marker>(yard.Find("eye"));
        world.Create(new Transform(Vector3.UnitX), new Parent(yard.Find("#socket")), new LightProbe(0.5f));
        world.Create(new Transform(Vector3.One), new LightProbe(3), default(Hidden));
        world.Create(new WorldTransform { WorldFromLocal = Matrix4x4.CreateTranslation(1, 1, 1) }, world.Read<Instance>(bush));
        engine.Camera = world.Create(Transform.LookAt(new Vector3(2, 4, -4), new Vector3(2, 1, 1)), new Camera());
        (engine.Regions["door"].Active, engine.LevelFade, engine.RenderSettings.ExposureEv100) = ("damaged", new Fade(8, 4), 5);
        engine.SetLightGroupTint(1, new Vector3(0.25f, 1, 2));
        engine.SetLightGroupTint(3, new Vector3(7));
        engine.Bake();
        engine.CaptureBake().Save(Folder);

        after.Engine.Load(Folder);
        after.Settle();
        Assert.Equal(0, after.Engine.Progress.Rays);
        Assert.Empty(after.Engine.Warnings);
        Assert.Equal(Describe(engine), Describe(after.Engine));
        Assert.Equal(Describe(engine.LightProbes), Describe(after.Engine.LightProbes));
        Assert.Equal(
            (engine.LevelFade, new Vector3(7), "damaged"),
            (after.Engine.LevelFade, after.Engine.GetLightGroupTint(3), after.Engine.Regions["door"].Active));
        byte[] drawn = engine.Picture().Pixels.ToArray(), redrawn = after.Engine.Picture().Pixels.ToArray();
        Assert.InRange(drawn.Zip(redrawn, static (one, other) => Math.Abs(one - other)).Max(), 0, 2);
    }

    [Fact]
    public void ABakeThatWasStoppedEarlyGoesOnWithItsProbesInAnEngineThatHasADynamicObject()
    {
        using Stage before = new(gpu.Device), after = new(gpu.Device);
        before.Engine.Load(Yard.Build());
        Assert.False(before.Engine.Bake(stop: new CancellationToken(canceled: true)).IsConverged);
        before.Engine.CaptureBake().Save(Folder);

        Entity ball = after.AddBall(new Vector3(1, 2, 1));
        after.Engine.Update();
        after.Engine.Load(Folder);
        Stage.AssertNear(Yard.OpenLux, after.Bake().TopLux(0, 0), 0.02);
        Stage.AssertNear(Yard.OpenLux, after.LuxOn(ball).X, 0.08);
        Assert.Equal(before.Engine.LightProbes.Count, after.Engine.LightProbes.Count);
        Assert.Empty(after.Engine.Warnings);
    }

    [Fact]
    public void AnObjectThatEntersALoadedBakeGetsItsBounceLight()
    {
        using Stage before = new(gpu.Device, 1), after = new(gpu.Device);
        Material wall = new() { BaseColor = new Vector4(0.5f, 0.5f, 0.5f, 1), EmissionNits = new Vector3(10) };
        before.Add(wall, shapes => shapes.AddBox(-Vector3.One, Vector3.One, inward: true));
        before.Engine.Bake();
        after.Engine.Load(before.Engine.CaptureBake());
        after.Settle();
        Entity ball = after.AddBall(Vector3.Zero);
        after.Settle();
        Stage.AssertNear(10 * Math.PI / (1 - 0.5), after.LuxOn(ball).X, 0.03);
    }

    [Fact]
    public void HiddenDecalsAndReflectionProbesComeBackHidden()
    {
        using Stage before = new(gpu.Device, 1), after = new(gpu.Device);
        before.AddFloor(2);
        before.World.Create(new Transform(), new ReflectionProbe(-Vector3.One, Vector3.One), default(Hidden));
        before.World.Add<Hidden>(before.Engine.PlacedDecals.Place(Transform.LookAt(Vector3.Zero, -Vector3.UnitY), Stage.Matte(1), "stain"));
        before.Engine.Bake();
        before.Engine.CaptureBake().Save(Folder);
        after.Engine.Load(Folder);
        Assert.Equal(1, after.World.CountEntities(new QueryDescription().WithAll<ReflectionProbe, Hidden>()));
        Assert.Equal(1, after.World.CountEntities(new QueryDescription().WithAll<PlacedDecal, Hidden>()));
    }

    [Fact]
    public void AGlowingDecalNeedsNoRaysAndNoPageWhenLoaded()
    {
        Mesh room = new MeshBuilder { Material = Stage.Matte(0) }.AddBox(-Vector3.One, Vector3.One, inward: true).Build();
        Level level = new() { Nodes = { new LevelNode { Mesh = room } } };
        level.Settings.Decals.Add(new DecalEntry { Name = "sign", Transform = new Transform(-Vector3.UnitZ), EmissionNits = new Vector3(100) });
        using Stage before = new(gpu.Device, 2), after = new(gpu.Device);
        before.Engine.Load(level);
        float lux = before.Bake().At(-Vector3.UnitY).X;
        before.Engine.CaptureBake().Save(Folder);
        after.Engine.Load(Folder);
        after.Settle();
        Assert.Equal((0, 1), (after.Engine.Progress.Rays, after.Engine.Pages.Count));
        Assert.InRange(lux, 20, 30);
        Stage.AssertNear(lux, after.Bake().At(-Vector3.UnitY).X, 0.002);
    }

    /// <summary>Each page is written from the formula that Unity documents, and holds 0.8 in its upper half and 0.2 in its lower.</summary>
    [Theory]
    [InlineData("linear", "page.exr", 0, 0, 0)]
    [InlineData("linear", "page.hdr", 0, 0, 0)]
    [InlineData("rgbm8", "page.png", 204, 51, 32)]
    [InlineData("rgbmGamma", "page.png", 204, 51, 51)]
    [InlineData("rgbmLinear", "page.png", 231, 124, 51)]
    [InlineData("doubleLdrGamma", "page.png", 102, 25, 255)]
    [InlineData("doubleLdrLinear", "page.png", 116, 59, 255)]
    public void ALightmapBakedElsewhereIsDrawnAsItIs(string encoding, string file, byte bright, byte dim, byte alpha)
    {
        const int Width = 6, Height = 10;
        Mesh quad = new()
        {
            Positions = new Vector3[] { new(-1, 1, 0), new(-1, -1, 0), new(1, -1, 0), new(1, 1, 0) },
            Normals = Enumerable.Repeat(Vector3.UnitZ, 4).ToArray(),
            SecondUvs = new Vector2[] { new(0, 0), new(0, 1), new(1, 1), new(1, 0) },
            Indices = new[] { 0, 1, 2, 0, 2, 3 },
            Parts = [new MeshPart(0, 2, Stage.Matte(1))],
        };
        LevelNode eye = new() { Camera = new Camera { OrthographicHeightMeters = 2 }, Transform = new Transform(Vector3.UnitZ) };
        new SavedBake(new Level { Nodes = { new LevelNode { Name = "wall", Mesh = quad }, eye } }).Save(In("export"));

        // The instance has the right half of the page, and the rest is black.
        float[] values = [.. Enumerable.Range(0, Width * Height).Select(texel => texel % Width < 3 ? 0 : texel / Width < 5 ? 0.8f : 0.2f)];
        using (FileStream stream = File.Create(In(file)))
        {
            FloatImage linear = new(Width, Height, [.. values.Select(value => new Vector4(value, value, value, 1))]);
            byte[] codes =
                [.. values.Select(value => value == 0 ? default : value > 0.5f ? bright : dim).SelectMany(code => new[] { code, code, code, alpha })];
            Action write = file == "page.exr" ? () => ExrWriter.Write(stream, linear)
                : file == "page.hdr" ? () => RadianceFile.Write(stream, linear)
                : () => PngWriter.Write(stream, new ByteImage(Width, Height, codes));
            write();
        }

        using Stage stage = new(gpu.Device);
        stage.Engine.Load(Write("manifest.json", $$"""
            {"level": "export/level.glb", "encoding": "{{encoding}}", "luxPerUnit": 3.7699, "pages": [{"color": "{{file}}"}],
             "instances": [{"name": "wall", "scaleOffset": [0.5, 1, 0.5, 0]}]}
            """));

        // At EV 0, 1.2 nits is white, and 1.2 pi lux makes a white wall that bright. In sRGB, 0.8 is 231 and 0.2 is 124.
        RenderSettings settings = stage.Engine.RenderSettings;
        (settings.View, settings.ExposureEv100, settings.ToneMapping) = (RenderView.Irradiance, 0, false);
        ByteImage picture = stage.Engine.Picture(32, 32);
        AssertNear(new Vector3(231), picture.At(16, 6), 4);
        AssertNear(new Vector3(124), picture.At(16, 26), 4);
        Assert.Equal(new BakeProgress(1, true, 0), stage.Engine.Progress);
    }

    private static IEnumerable<string> Describe(LightProbes probes) =>
        probes.Placement.Probes.Values.Select(static probe => $"{probe.Site} {probe.Site.Home} {probe.Site.Rank} {probe.Slot >= 0}").Order();

    /// <summary>Each entity's components, but for handles and numbers that are an engine's own.</summary>
    private static List<string> Describe(Engine engine)
    {
        List<string> all = [];
        World world = engine.World;
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<WorldTransform>()))
        {
            foreach (Entity entity in chunk.Entities)
            {
                string Of<T>() where T : unmanaged => world.TryGet(entity, out T component) ? $"{component}" : "";
                Region? region = world.TryGet(entity, out Permutation permutation) ? engine.Permutations.RegionOf(permutation) : null;
                Lighting lighting = world.TryGet(entity, out Lighting chosen) ? chosen : new Lighting(LightingPolicy.Pixel);
                all.Add(string.Join(' ',
                    world.Read<WorldTransform>(entity).WorldFromLocal.Translation, world.Has<Instance>(entity), entity == engine.Camera, lighting,
                    Of<Hidden>(), Of<Dynamic>(), Of<Collidable>(), Of<Marker>(), Of<Pathfinding>(), Of<Fade>(), Of<MaterialOverride>(), Of<Light>(),
                    Of<ReflectionProbe>(), world.Has<LightProbe>(entity), region?.Name, region?.Permutations[permutation.Variant]));
            }
        }

        return [.. all.Order()];
    }
}
