using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Decals.DecalStage;

namespace Kiln.Tests.Decals;

[Collection("Gpu")]
[Trait("Category", "Decals")]
public sealed class PlacedDecalTests(GpuFixture gpu)
{
    [Fact]
    public void ARingProjectsAsARingWithItsOwnUvs()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(6, 9);
        Mesh ring = new MeshBuilder()
            .AddSurface(24, 1, static (u, v) => (2 - v) * new Vector3(MathF.Cos(u * MathF.Tau), MathF.Sin(u * MathF.Tau), 0)).Build();
        DecalPoint[] points =
            stage.PointsOf(Place(stage, Above(new Vector3(0, 0.1f, 0)), decal => decal with { Projector = stage.Engine.AddMesh(ring) }));
        Stage.AssertNear(12 * Math.Sin(Math.Tau / 24) * (4 - 1), points.Area(), 1e-4);
        Assert.All(points, static point => Assert.Equal(1 + point.Uv.Y, point.Position.Length(), 0.02f));
    }

    [Fact]
    public void ACornerPieceWrapsBothFacesUnstretched()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddBox(new Vector3(-2, -2, -2), new Vector3(0, 0, 2)));
        Mesh corner = new MeshBuilder()
            .AddPlane(new Vector3(-0.5f, 0, 0), Vector2.One)
            .AddQuad(new Vector3(0, -1, 0.5f), new Vector3(0, -1, -0.5f), new Vector3(0, 0, -0.5f), new Vector3(0, 0, 0.5f)).Build();
        Transform clear = new(new Vector3(0.05f, 0.05f, 0));
        Stage.AssertNear(
            2 * 0.95, stage.PointsOf(Place(stage, clear, decal => decal with { Projector = stage.Engine.AddMesh(corner) })).Area(), 1e-4);
    }

    [Fact]
    public void ReceiversAreChosenByBoxRaysListAndLayer()
    {
        using Stage stage = Unlit(gpu.Device);
        PlacedDecals decals = stage.Engine.PlacedDecals;
        Entity floor = stage.AddGrid(4), cellar = stage.AddGrid(4, 1, new Vector3(0, -0.2f, 0));
        Entity coin = stage.AddGrid(0.1f, 1, new Vector3(0.3f, 0.01f, 0));
        stage.World.Add(cellar, new DecalLayer(2));
        Entity[] ReceiversWith(Func<PlacedDecal, PlacedDecal> tune)
        {
            Entity decal = Place(stage, Above(Vector3.Zero), tune);
            stage.Engine.Update();
            return [.. decals.ReceiversOf(decal).Select(static receiver => receiver.Entity).OrderBy(static entity => entity.Id)];
        }

        Assert.Equal([floor, cellar, coin], ReceiversWith(static decal => decal));
        Assert.Equal([floor], ReceiversWith(static decal => decal with { BoxScale = new Vector3(0.3f) }));
        Assert.Equal([floor], ReceiversWith(static decal => decal with { Search = ReceiverSearch.Rays }));
        Assert.Equal([cellar], ReceiversWith(static decal => decal with { LayerMask = 1 << 2 }));
        Assert.Equal([floor, coin], ReceiversWith(static decal => decal with { ForwardMeters = 0.1f }));
        Assert.Equal([floor, cellar], ReceiversWith(static decal => decal with { BackwardMeters = 0 }));

        (Material shared, Material own) = (new(), new());
        Entity listing = decals.Place(Above(Vector3.Zero), shared);
        decals.SetReceivers(listing, [new DecalReceiver(cellar), new DecalReceiver(coin, own)]);
        stage.Engine.Update();
        Assert.Equal(
            [(cellar, shared), (coin, own)], decals.BuildMeshes(listing).Select(static mesh => (mesh.Receiver, mesh.Mesh.Parts[0].Material)));
    }

    [Fact]
    public void ItFollowsItsTransformItsTuningAndNewReceivers()
    {
        using Stage stage = Unlit(gpu.Device);
        Entity decal = Place(stage, Above(Vector3.Zero));
        Assert.Empty(stage.PointsOf(decal));
        Entity floor = stage.AddGrid(8);
        Stage.AssertNear(1, stage.PointsOf(decal).Area(), 1e-4);

        stage.World.Set(decal, Above(new Vector3(2, 0, 0)) with { Rotation = Quaternion.CreateFromYawPitchRoll(0, -MathF.PI / 3, 0) });
        AssertNear(new Vector3(2, 0, 0), stage.PointsOf(decal).Bounds().Center);
        stage.World.Get<PlacedDecal>(decal).DecaleryAngleClip = 29 / 180f;
        Assert.Empty(stage.PointsOf(decal));
        stage.World.Get<PlacedDecal>(decal).DecaleryAngleClip = -31 / 180f;
        Assert.NotEmpty(stage.PointsOf(decal));

        stage.World.Destroy(floor);
        Assert.Empty(stage.PointsOf(decal));
        Assert.Equal(0, stage.Engine.PlacedDecals.TriangleCountOf(decal));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void ALinkedDecalMovesWithItsReceiver(bool link, float x)
    {
        using Stage stage = Unlit(gpu.Device);
        Entity floor = stage.AddGrid(4), decal = Place(stage, Above(Vector3.Zero), decal => decal with { Link = link });
        stage.Engine.Update();
        stage.World.Set(floor, new Transform(Vector3.UnitX));
        AssertNear(new Vector3(x, 0, 0), stage.PointsOf(decal).Bounds().Center);
        stage.World.Get<PlacedDecal>(decal).ForwardMeters = 0.1f;
        AssertNear(new Vector3(x, 0, 0), stage.PointsOf(decal).Bounds().Center);
    }

    [Fact]
    public void WeldingSharesVerticesAndOptimisingSparesTheCache()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(4, 40);
        Mesh Build(bool weld, bool optimize)
        {
            Entity decal = Place(stage, Above(Vector3.Zero, 3), decal => decal with { Weld = weld, Optimize = optimize, Tangents = optimize });
            Stage.AssertNear(9, stage.PointsOf(decal).Area(), 1e-4);
            return stage.Engine.PlacedDecals.BuildMeshes(decal).Single().Mesh;
        }

        static int Misses(Mesh mesh)
        {
            List<int> loaded = [];
            loaded.AddRange(mesh.Indices.ToArray().Where(vertex => !loaded.TakeLast(16).Contains(vertex)));
            return loaded.Count;
        }

        (Mesh loose, Mesh welded, Mesh ordered) = (Build(false, false), Build(true, false), Build(true, true));
        Assert.Equal((3 * loose.TriangleCount, 31 * 31), (loose.VertexCount, welded.VertexCount));
        Assert.InRange(Misses(ordered), 31 * 31, 0.75 * Misses(welded));
        Assert.Equal((0, ordered.VertexCount), (welded.Tangents.Length, ordered.Tangents.Length));
    }

    [Fact]
    public void AnEmissiveDecalLightsTheLevelUntilItIsRemoved()
    {
        using Stage stage = new(gpu.Device, 8);
        stage.AddFloor(3);
        stage.Add(Stage.Matte(0), static shapes => shapes.AddBox(new Vector3(-1.5f, 1, -1.5f), new Vector3(1.5f, 1.1f, 1.5f)));
        Material sign = new() { BaseColor = Vector4.UnitW, EmissionNits = new Vector3(100) };
        Entity decal = stage.Engine.PlacedDecals.Place(Transform.LookAt(Vector3.UnitY, 2 * Vector3.UnitY), sign);
        Assert.True(stage.Engine.HasLight);

        // Under the middle of a square of side 1, at a distance of 1.
        double slope = 0.5 / Math.Sqrt(1.25), lux = 100 * 4 * slope * Math.Atan(slope);
        Stage.AssertNear(lux, stage.Bake().At(Vector3.Zero).X, 0.03);
        (sign.AlphaMode, sign.BaseColor) = (AlphaMode.Blend, new Vector4(0, 0, 0, 0.5f));
        stage.World.Get<Transform>(decal).Position.X = 0.75f;
        Stage.AssertNear(lux / 2, stage.Bake().At(new Vector3(0.75f, 0, 0)).X, 0.03);
        stage.Engine.PlacedDecals.Remove(decal);
        Assert.Equal(0, stage.Bake().At(Vector3.Zero).X, 0.01f);
    }

    [Fact]
    public void BadNumbersAreRefusedAtPlacingAndWarnedOfLater()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(4);
        static void Refused(string cause, Action action) => Assert.Contains(cause, Assert.Throws<ArgumentException>(action).Message);
        Refused("scale of zero", () => Place(stage, Above(Vector3.Zero, 0)));
        Refused("NaN", () => Place(stage, new Transform(Vector3.NaN)));
        Refused("both zero", () => Place(stage, new Transform(), static decal => decal with { ForwardMeters = 0, BackwardMeters = 0 }));
        Refused("no material", () => Place(stage, new Transform(), static decal => decal with { Material = default }));

        Entity decal = stage.Engine.PlacedDecals.Place(Above(Vector3.Zero), new Material(), "stain");
        Refused("living instance", () => stage.Engine.PlacedDecals.SetReceivers(decal, [new DecalReceiver(decal)]));
        stage.World.Get<PlacedDecal>(decal).ForwardMeters = float.NaN;
        Assert.Empty(stage.PointsOf(decal));
        Assert.Contains("The decal \"stain\" is refused: its forward distance is NaN", stage.Engine.Warnings.Single());
    }

    private static Entity Place(Stage stage, Transform transform, Func<PlacedDecal, PlacedDecal>? tune = null)
    {
        PlacedDecal decal = new(stage.Engine.PlacedDecals.AddMaterial(new Material()));
        return stage.Engine.PlacedDecals.Place(transform, tune?.Invoke(decal) ?? decal);
    }
}
