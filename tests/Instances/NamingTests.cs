using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Instances;

[Collection("Gpu")]
public sealed class NamingTests(GpuFixture gpu) : ScratchFolder
{
    [Fact]
    public void NamesChooseThePoliciesAndComponentsChangeThemWithoutRepackingTheRest()
    {
        using Stage stage = new(gpu.Device);
        LoadedLevel yard = stage.Engine.Load(Yard.Build());
        Entity[] meshes = [.. yard.Level.Nodes.Take(5).Select(yard.EntityOf)];
        LightmapPlacement Placement(int index) => stage.World.Read<LightmapPlacement>(meshes[index]);
        stage.Engine.Bake();
        Assert.Equal(
            [LightingPolicy.Pixel, LightingPolicy.Pixel, LightingPolicy.Vertex, LightingPolicy.Probe, LightingPolicy.Probe],
            Enumerable.Range(0, 5).Select(index => Placement(index).Policy));
        Assert.Equal([true, true, false, true, false], meshes.Select(stage.World.Has<Collidable>));
        Assert.Equal([false, true, true, true, true], meshes.Select(stage.World.Has<Fade>));
        Assert.Equal(PathfindingPolicy.Walkable, stage.World.Read<Pathfinding>(meshes[2]).Policy);
        Assert.Equal(1f / 8, TexelMeters(meshes[1]), 1e-3f);

        LightmapPlacement floor = Placement(0);
        stage.World.Set(meshes[1], new Lighting(LightingPolicy.Vertex));
        stage.World.Set(meshes[3], new Lighting(LightingPolicy.Pixel, 4));
        stage.Settle();
        Assert.Equal((floor, LightingPolicy.Vertex), (Placement(0), Placement(1).Policy));
        Assert.Equal(1f / 16, TexelMeters(meshes[3]), 1e-3f);
        BakeSampler light = stage.Bake();
        Assert.All([light.TopLux(2, 0), light.TopLux(0, 2)], lux => Stage.AssertNear(Yard.OpenLux, lux, 0.03));

        float TexelMeters(Entity entity) => stage.Engine.Meshes.LayoutOf(stage.World.Read<LightmapPlacement>(entity).Layout).TexelMeters;
    }

    [Fact]
    public void AFadeComesFromTheComponentThenTheNameThenTheLevel()
    {
        using Stage stage = new(gpu.Device);
        Level level = Yard.Build();
        level.Nodes[2].Name = "%bush@400-0";
        LoadedLevel yard = stage.Engine.Load(level);
        stage.Engine.BakeSettings.BudgetMilliseconds = 0;

        // Each slab's sphere is 45 pixels across.
        stage.World.Set(stage.Engine.Camera, new Camera { OrthographicHeightMeters = MathF.Sqrt(2) * 240 / 45 });
        float[] Opacities()
        {
            stage.Engine.Picture(240, 240);
            return [.. level.Nodes.Take(4).Select(node => MathF.Round(stage.World.Read<Visibility>(yard.EntityOf(node)).Opacity / 255f, 1))];
        }

        Assert.Equal([1, 0.5f, 0.1f, 1], Opacities());
        stage.Engine.LevelFade = new Fade(100, 90);
        Assert.Equal([1, 0.5f, 0.1f, 0], Opacities());
        stage.World.Add(yard.Find("floor"), new Fade(60, 10));
        stage.World.Remove<Fade>(yard.Find("%rock"));
        Assert.Equal([0.7f, 0.5f, 0.1f, 1], Opacities());
    }

    [Fact]
    public void AGameSwitchesAPermutationAndTheLightFollows()
    {
        using Stage stage = new(gpu.Device);
        stage.AddFloor(1);
        stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Unit = LightUnit.Lux, Intensity = 100 });
        Level level = new();
        foreach ((string name, float x) in new[] { ("%(Shut Roof)lid", 0f), ("%(open roof)lid", 5f) })
        {
            level.Nodes.Add(
                new LevelNode { Name = name, Mesh = new MeshBuilder { Material = Stage.Matte(0) }.AddPlane(new(x, 1, 0), new(2)).Build() });
        }

        Entity lid = stage.Engine.Load(level).Find("%(Shut Roof)lid");
        float Lux() => MathF.Round(stage.Bake().At(Vector3.Zero).X);
        Assert.Equal(0, Lux());
        stage.Engine.Regions["roof"].Active = "open";
        Assert.Equal(100, Lux());
        stage.World.Set(lid, stage.Engine.AddPermutation("roof", "open"));
        Assert.Equal(0, Lux());
        stage.World.Add<Hidden>(lid);
        Assert.Equal(100, Lux());
        Assert.Throws<ArgumentException>(() => stage.Engine.Regions["roof"].Active = "ajar");
        Assert.Throws<ArgumentException>(() => stage.Engine.AddPermutation("big roof", "open"));
    }

    [Fact]
    public void ALightOnAMarkerFollowsIt()
    {
        Level level = new() { Nodes = { new LevelNode { Name = "#socket", Transform = new Transform(new Vector3(0, 2, 0)) } } };
        new SavedBake(level).Save(Folder);
        Write("level.kiln.json", """{"lights": {"bulb": {"marker": "socket", "intensity": 400}}}""");
        using Stage stage = new(gpu.Device, 8);
        stage.AddFloor(1);
        Entity socket = stage.Engine.Load(In("level.glb")).Find("#socket");
        Assert.True(stage.World.Has<Marker>(socket));
        Stage.AssertNear(100, stage.Bake().At(Vector3.Zero).X, 0.02);
        stage.World.Get<Transform>(socket).Position.Y = 4;
        Stage.AssertNear(25, stage.Bake().At(Vector3.Zero).X, 0.02);
    }

    [Fact]
    public void MeshesOfOneLayoutKeepItAndShareARectangleThroughASave()
    {
        Level level = new() { Sky = new Sky(new Vector3(10)) };
        foreach (int half in (int[])[0, 1])
        {
            Mesh plane = new MeshBuilder { Material = Stage.Matte(0) }.AddPlane(new Vector3(2 * half, 0, 0), new Vector2(2)).Build();
            Vector2[] uvs = [.. plane.Positions.ToArray().Select(point => new Vector2(0.25f + 0.1f * half + 0.2f * point.X, 0.5f + 0.4f * point.Z))];
            Mesh mesh = new() { Positions = plane.Positions, Normals = plane.Normals, Indices = plane.Indices, Parts = plane.Parts, SecondUvs = uvs };
            level.Nodes.Add(new LevelNode { Name = $"half {half}", Parent = level.Nodes.FirstOrDefault(), Mesh = mesh });
        }

        level.Settings.LightmapGroups["room"] = ["half 0", "half 1"];
        using Stage stage = new(gpu.Device), again = new(gpu.Device);
        stage.Engine.Load(level);
        stage.Engine.Bake();
        stage.Engine.CaptureBake().Save(Folder);
        LoadedLevel loaded = again.Engine.Load(Folder);
        Assert.Equal(
            level.Nodes[1].Mesh!.SecondUvs.ToArray().OrderBy(uv => (uv.X, uv.Y)),
            loaded.Level.Nodes[1].Mesh!.SecondUvs.ToArray().OrderBy(uv => (uv.X, uv.Y)));
        Assert.All(loaded.Level.ResolveInstances(), instance => Assert.Equal("room", instance.LightmapGroup));

        TexelRectangle Rectangle(string name) => again.World.Read<LightmapPlacement>(loaded.Find(name)).Rectangle;
        Assert.Equal(Rectangle("half 0"), Rectangle("half 1"));
        again.World.Remove<LightmapGroup>(loaded.Find("half 1"));
        BakeSampler light = again.Bake();
        Assert.NotEqual(Rectangle("half 0"), Rectangle("half 1"));
        Assert.All([light.TopLux(0, 0), light.TopLux(2, 0)], lux => Stage.AssertNear(10 * Math.PI, lux, 0.02));
    }

    [Fact]
    public void AnIntangibleFaceTakesNoTexelsUntilItIsShown()
    {
        using Stage stage = new(gpu.Device, 2);
        Material sky = new() { BaseColor = new Vector4(0, 0, 0, 1), Visible = false, CastsShadows = false };
        MeshBuilder shapes = new MeshBuilder { Material = Stage.Matte(0) }.AddPlane(Vector3.Zero, Vector2.One);
        shapes.Material = sky;
        stage.Add(shapes.AddPlane(new Vector3(10.5f, 0, 9.5f), new Vector2(20)).Build());
        stage.AddLight(new Vector3(0, 10, 0), new Light { Intensity = 10_000 });
        Stage.AssertNear(100, stage.Bake().At(new Vector3(0.49f, 0, -0.49f)).X, 0.02);
        Assert.InRange(stage.Engine.Atlas.UsedTexels, 1, 50);

        sky.Visible = true;
        Stage.AssertNear(100 / Math.Pow(2, 1.5), stage.Bake().At(new Vector3(10, 0, 0)).X, 0.02);
    }

    [Fact]
    public void AHaloLevelLetsTheSkyInIgnoresPortalsAndBakesItsLightsAndEmitters()
    {
        // Squares one above the other, in hundredths of a world unit: a floor, a portal, a barrier, the sky, and far aside a small emitter.
        const string Still = "0 0 0 1 0 0 0 1";
        (int X, int Y)[] corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)];
        string Square(int material, int half, int height, int x = 0) => $"""
            "MESH" "" "" 4
            {string.Join('\n', corners.Select(at => $"{x + at.X * half} {at.Y * half} {height} 0 0 1 0 0 0 0 0"))}
            2 {material} 0 1 2 {material} 0 2 3
            """;
        string path = Write("yard.ass", $"""
            7 "" "" "" ""
            5 "floor" "" 0 "+portal" "" 0 "+soft_ceiling" "" 0 "+sky" "" 0 "glow%" "" 1 "BM_LIGHTING_BASIC 100 0 1 0 1 0 0"
            6 {Square(0, 50, 0)} {Square(1, 500, 20)} {Square(2, 500, 40)} {Square(3, 500, 150)} {Square(4, 2, 100, x: 10)}
            "GENERIC_LIGHT" "" "" "OMNI_LGT" 1 0 0 10 -1 -1 0 0 0 0 0 0
            6 {string.Join('\n', Enumerable.Range(0, 5).Select(shape => $"{shape} \"shape {shape}\" {shape} -1 0 {Still} {Still}"))}
            5 "lamp" 5 -1 0 0 0 0 1 0 0 100 1 {Still}
            """);
        Write("yard.kiln.json", """{"sky": {"color": [0, 0, 10]}}""");
        using Stage stage = new(gpu.Device);
        stage.Engine.Load(path);
        Vector3 lux = stage.Bake().Sample(new Vector3(0, 2, 0), -Vector3.UnitY)!.Value;
        Stage.AssertNear(1000 / (3.048 * 3.048), lux.X, 0.02);
        Stage.AssertNear(10_000 * 4 * 4 / (100.0 * 100) / (1.01 * 1.01), lux.Y, 0.03);
        Stage.AssertNear(10 * Math.PI, lux.Z, 0.02);

        stage.Engine.Camera =
            stage.World.Create(Transform.LookAt(new Vector3(0, 9, 0), Vector3.Zero), new Camera { OrthographicHeightMeters = 6.096f });
        stage.Engine.RenderSettings.View = RenderView.Albedo;
        Assert.InRange(stage.Engine.Picture(64, 64).Count(static color => color.X > 100), 31 * 31, 33 * 33);
    }
}
