using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Instances;

[Collection("Gpu")]
public sealed class PolicyTests(GpuFixture gpu)
{
    [Fact]
    public void UnderEvenLightAllThreeAgreeAndNoProbeSeesItsOwnBody()
    {
        using Stage stage = new(gpu.Device);
        stage.Engine.Sky = new Sky(new Vector3(10));
        foreach (LightingPolicy policy in Enum.GetValues<LightingPolicy>())
        {
            Entity ball =
                stage.Add(Stage.Matte(0.5f), shapes => shapes.AddSphere(Vector3.Zero, 0.5f, 12), new Transform(new(20 * (int)policy, 0, 0)));
            stage.World.Add(ball, new Lighting(policy));
        }

        BakeSampler light = stage.Bake();
        foreach (Vector3 normal in ProbeBasis.Normals)
        {
            for (int ball = 0; ball < 3; ball++)
            {
                Stage.AssertNear(10 * Math.PI, light.Sample(new Vector3(20 * ball, 0, 0) + normal, -normal)!.Value.X, 0.025);
            }
        }
    }

    [Fact]
    public void ARedBoxShadowsAndColoursTheFloorAlikeUnderEveryPolicy()
    {
        Vector3[] points = [.. Enumerable.Range(0, 24 * 24).Select(index => new Vector3(index % 24 - 11.5f, 0, index / 24 - 11.5f) / 8)
            .Where(static point => MathF.Max(MathF.Abs(point.X), MathF.Abs(point.Z)) > 0.6f)];
        Vector3[] Floor(LightingPolicy policy, bool isExhaustive)
        {
            using Stage stage = new(gpu.Device, 8);
            stage.Engine.BakeSettings.Tolerance = isExhaustive ? 0 : stage.Engine.BakeSettings.Tolerance;
            stage.Engine.Sky = new Sky(new Vector3(3));
            stage.AddFloor(3, 0.8f);
            stage.World.Create(
                Transform.LookAt(new Vector3(1, 1, 0.3f), Vector3.Zero), new Light { Type = LightType.Sun, Unit = LightUnit.Lux, Intensity = 100 });
            Entity box = stage.Add(Stage.Matte(new Vector3(0.8f, 0.05f, 0.05f)), shapes => shapes.AddBox(new(-0.5f, 0, -0.5f), new(0.5f, 1, 0.5f)));
            stage.World.Add(box, new Lighting(policy));
            BakeSampler light = stage.Bake();
            Assert.InRange(light.At(new Vector3(-0.8f, 0, -0.1f)).Y, 3, 10);
            Assert.InRange(light.At(new Vector3(0.7f, 0, 0)) is var lit ? lit.X - lit.Y : 0, 15, 35);
            return Array.ConvertAll(points, point => light.At(point));
        }

        // The final limits of the reference levels.
        Vector3[] truth = Floor(LightingPolicy.Pixel, isExhaustive: true);
        foreach (LightingPolicy policy in (LightingPolicy[])[LightingPolicy.Vertex, LightingPolicy.Probe])
        {
            Vector3[] answer = Floor(policy, isExhaustive: false);
            float[] errors = [.. truth.Zip(answer, static (one, other) => Vector3.Sum(Vector3.Abs(one - other)) / Vector3.Sum(one)).Order()];
            Assert.InRange(Stage.MeanError(truth, answer), 0, 0.03f);
            Assert.InRange(errors[errors.Length * 95 / 100], 0, 0.1f);
            Stage.AssertNear(truth.Sum(Vector3.Sum), answer.Sum(Vector3.Sum), 0.015);
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(-0.3f, 0.7f)]
    [InlineData(-0.95f, 0.05f)]
    [InlineData(0, 0.02f)]
    public void AProbeDoesNotTakeTheBlackOfTheFloorUnderItsBody(float bottom, float top)
    {
        using Stage stage = new(gpu.Device, 8);
        stage.Engine.Sky = new Sky(new Vector3(10));
        stage.AddFloor(3, 0.6f);
        Entity box = stage.Add(Stage.Matte(0.6f), shapes => shapes.AddBox(new Vector3(-0.5f, bottom, -0.5f), new Vector3(0.5f, top, 0.5f)));
        BakeSampler texels = stage.Bake();
        stage.World.Add(box, new Lighting(LightingPolicy.Probe));
        BakeSampler probe = stage.Bake();

        Stage.AssertNear(10 * Math.PI, probe.At(top * Vector3.UnitY).X, 0.05);
        Vector3[] sides = top > 0.5f ? [Vector3.UnitX, -Vector3.UnitX, Vector3.UnitZ, -Vector3.UnitZ] : [];
        float Sum(BakeSampler light) => sides.Sum(side => light.At((side + top * Vector3.UnitY) / 2, side).X);
        Stage.AssertNear(Sum(texels), Sum(probe), 0.05);
    }

    [Fact]
    public void EveryNormalOfAProbeMeetsANearLampAtTheMiddle()
    {
        using Stage stage = new(gpu.Device);
        Entity box = stage.Add(Stage.Matte(0), shapes => shapes.AddBox(new Vector3(-0.3f), new Vector3(0.3f)));
        stage.World.Add(box, new Lighting(LightingPolicy.Probe));
        stage.AddLight(new Vector3(0, 0.8f, 0), new Light { Intensity = 100 });
        BakeSampler light = stage.Bake();
        Vector3[] texels = [.. ProbeBasis.Normals.ToArray().Select(static normal => new Vector3(MathF.Max(normal.Y, 0) * 100 / (0.8f * 0.8f)))];
        Assert.All(
            [Vector3.UnitY, Vector3.UnitZ], side => Stage.AssertNear(ProbeBasis.Irradiance(texels, side).X, light.At(0.3f * side, side).X, 0.02));
    }

    [Fact]
    public void ALitVertexTakesAtMost20Bytes()
    {
        foreach (int columns in (int[])[1, 2, 4, 9, 100])
        {
            Mesh strip = new MeshBuilder().AddPlane(Vector3.Zero, Vector2.One, columns).Build();
            AtlasUsage usage =
                new(new Level { Nodes = { new LevelNode { Name = "%?strip", Mesh = strip }, new LevelNode { Name = "floor", Mesh = strip } } });
            Assert.Equal(strip.VertexCount, usage.LitVertices);
            Assert.InRange(usage.LitVertexBytes, 12 * strip.VertexCount, 20 * strip.VertexCount);
        }
    }

    [Fact]
    public void ThousandsOfInstancesShareOneMeshAndOneBatchAndAreAllLit()
    {
        const int Side = 70;
        Mesh rock = new MeshBuilder { Material = Stage.Matte(0) }.AddBox(Vector3.Zero, new Vector3(0.1f)).Build();
        Level level = new() { Sky = new Sky(new Vector3(10)) };
        for (int index = 0; index < Side * Side; index++)
        {
            level.Nodes.Add(new LevelNode { Name = "%rock@0-0", Mesh = rock, Transform = new Transform(new Vector3(index % Side, 0, index / Side)) });
        }

        using Stage stage = new(gpu.Device);
        using TempFolder folder = new();
        stage.Engine.Load(level);
        stage.Engine.Bake();
        stage.Engine.CaptureBake().Save(folder.Path);
        SavedBake bake = SavedBake.Load(folder.Path);
        Assert.Single(bake.Level.Nodes.Select(static node => node.Mesh).Distinct());
        Assert.Empty(bake.Level.Settings.Instances);
        Assert.InRange(stage.Engine.Baker.TexelCount, 0, 1.2 * ProbeBasis.Count * Side * Side);
        BakeSampler light = new(bake);
        float[] errors = [.. level.Nodes
            .Select(node => MathF.Abs(light.At(node.Transform.Position + new Vector3(0.05f, 0.1f, 0.05f)).X / (10 * MathF.PI) - 1)).Order()];
        Assert.InRange(errors.Average(), 0, 0.03f);
        Assert.InRange(errors[errors.Length * 95 / 100], 0, 0.05f);

        Vector3 middle = new(Side / 2, 0, Side / 2);
        stage.Engine.Camera =
            stage.World.Create(Transform.LookAt(middle + Vector3.UnitY, middle), new Camera { OrthographicHeightMeters = 2 * Side });
        stage.Engine.Picture(64, 64);
        Assert.Single(Enumerable.Range(0, Side * Side).Select(stage.Engine.Drawing.Renderer.Scene.BatchOf).Distinct());
    }
}
