using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

[Collection("Gpu")]
public sealed class AtlasTests(GpuFixture gpu)
{
    [Fact]
    public void InstancesSpillOverManyPagesAndLightCrossesBetweenThem()
    {
        using Stage stage = new(gpu.Device, 14);
        (stage.Engine.BakeSettings.PageSize, stage.Engine.BakeSettings.Tolerance) = (32, 0.005f);
        Mesh wall = new MeshBuilder { Material = new Material { BaseColor = new Vector4(0.5f), EmissionNits = Vector3.One } }.AddPlane(
            -Vector3.UnitY, new Vector2(2)).Build();
        Entity[] walls = [.. new Vector3[] { default, new(2, 0, 0), new(1, 0, 0), new(-1, 0, 0), new(0, 0, 1), new(0, 0, -1) }.Select(turn =>
            stage.Add(wall, new Transform { Rotation = Quaternion.CreateFromYawPitchRoll(0, turn.X * MathF.PI / 2, turn.Z * MathF.PI / 2) }))];
        Stage.AssertNear(2 * Math.PI, stage.Bake().At(-Vector3.UnitY).X, 0.02);
        Assert.Equal(6, walls.Select(entity => stage.World.Read<LightmapPlacement>(entity).Page).Distinct().Count());
    }

    [Fact]
    public void EachInstanceGetsTheDensityForItsScaleAndNoneOverlap()
    {
        using Stage stage = new(gpu.Device, 8);
        Mesh tile = new MeshBuilder().AddPlane(Vector3.Zero, Vector2.One).Build();
        (Vector3 Scale, float Resolution)[] cases = [(Vector3.One, 1), (new(8, 1, 2), 1), (new(-4, 1, 4), 1), (Vector3.One, 4), (Vector3.One, 1)];
        Entity[] tiles = [.. cases.Select((item, index) => stage.World.Create(
            new Transform(Vector3.UnitY * index) { Scale = item.Scale }, new Instance(stage.Engine.AddMesh(tile)),
                new Lighting(LightingPolicy.Pixel, item.Resolution)))];
        stage.Engine.BakeSettings.BudgetMilliseconds = 0;
        stage.Engine.Update();

        TexelRectangle[] rectangles = [.. tiles.Select(entity => stage.World.Read<LightmapPlacement>(entity).Rectangle)];
        Assert.All(cases.Zip(rectangles), pair => Stage.AssertNear(
            Math.Abs(pair.First.Scale.X * pair.First.Scale.Z) * Math.Pow(8 * pair.First.Resolution, 2),
                (pair.Second.Width - 1) * (pair.Second.Height - 1), 0.15));
        (int, int)[] texels = [.. rectangles.SelectMany(area =>
            Enumerable.Range(area.X, area.Width).SelectMany(x => Enumerable.Range(area.Y, area.Height).Select(y => (x, y))))];
        Assert.Distinct(texels);
    }

    [Fact]
    public void ANewDensityLaysTheAtlasOutAgainAndLeaksNothing()
    {
        int resources = gpu.Device.LiveResources;
        using (Stage stage = new(gpu.Device, 4))
        {
            Entity floor = stage.AddFloor(4);
            stage.AddLight(Vector3.UnitY * 2, new Light { Intensity = 100 });
            stage.Engine.Bake();
            stage.Engine.BakeSettings.TexelsPerMeter = 12;
            Stage.AssertNear(25, stage.Bake().At(Vector3.Zero).X, 0.005);
            Assert.InRange(stage.World.Read<LightmapPlacement>(floor).Rectangle.Width, 48, 51);
        }

        Assert.Equal(resources, gpu.Device.LiveResources);
    }

    [Fact]
    public void AnEmptyWorldAFlattenedInstanceAndARemovedMeshAllBake()
    {
        using Stage stage = new(gpu.Device);
        Assert.True(stage.Engine.Bake().IsConverged);
        stage.AddFloor(2);
        stage.Engine.Sky = new Sky(Vector3.One);
        Entity flat =
            stage.Add(Stage.Matte(0), shapes => shapes.AddBox(-Vector3.One, Vector3.One), new Transform(Vector3.UnitY) { Scale = Vector3.Zero });
        Stage.AssertNear(Math.PI, stage.Bake().At(Vector3.Zero).X, 0.005);

        MeshHandle mesh = stage.World.Read<Instance>(flat).Mesh;
        Assert.Throws<InvalidOperationException>(() => stage.Engine.RemoveMesh(mesh));
        stage.World.Destroy(flat);
        stage.Engine.RemoveMesh(mesh);
        Stage.AssertNear(Math.PI, stage.Bake().At(Vector3.Zero).X, 0.005);
    }

    [Fact]
    public void FramesUnderABudgetReachWhatABlockingBakeDoes()
    {
        using Stage stage = new(gpu.Device, 8);
        stage.Add(Stage.Matte(0.5f), shapes => shapes.AddSphere(Vector3.Zero, 1, 32, inward: true));
        stage.AddLight(Vector3.Zero, new Light { Intensity = 10 });
        stage.Engine.BakeSettings.BudgetMilliseconds = 2;
        int frames = stage.Settle();
        Assert.InRange(frames, 3, 2000);
        Stage.AssertNear(20, new BakeSampler(stage.Engine.CaptureBake()).Sample(Vector3.Zero, Vector3.One)!.Value.X, 0.025);
    }
}
