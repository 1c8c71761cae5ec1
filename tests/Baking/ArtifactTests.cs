using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>The leaks, seams and blotches that users of other lightmappers report.</summary>
[Collection("Gpu")]
public sealed class ArtifactTests(GpuFixture gpu)
{
    private static readonly Light Sun = new() { Type = LightType.Sun, Intensity = 1000 };

    [Theory]
    [InlineData(0f, false)]
    [InlineData(1000f, false)]
    [InlineData(0f, true)]
    public void NoSkyGetsIntoAClosedBoxOfSingleQuads(float distanceMeters, bool standsOnAWiderFloor)
    {
        using Stage stage = new(gpu.Device, 6);
        Transform place = new(new Vector3(distanceMeters)) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, 0.5f) };
        stage.Add(Stage.Matte(0.7f), shapes =>
            shapes.AddBox(new Vector3(-1, standsOnAWiderFloor ? -1.5f : -1, -1), Vector3.One, inward: true), place);
        if (standsOnAWiderFloor)
        {
            stage.Add(Stage.Matte(0.7f), shapes => shapes.AddPlane(-Vector3.UnitY, new Vector2(5)), new Transform(place.Position));
        }

        stage.AddLight(place.Position, new Light { Color = Vector3.UnitX, Intensity = 5 });
        stage.World.Create(Transform.LookAt(Vector3.One, Vector3.Zero), Sun with { Color = Vector3.UnitZ });
        stage.Engine.Sky = new Sky(new Vector3(0, 0, 1000));
        BakeSampler light = stage.Bake();

        float[] places = [-0.995f, -0.9f, -0.5f, 0.1f, 0.7f, 0.995f];
        foreach (Vector3 target in places.SelectMany(u =>
            places.SelectMany(v => new Vector3[] { new(u, -1, v), new(u, 1, v), new(1, u, v), new(u, v, -1) })))
        {
            Vector3 lux = light.Sample(place.Position, Vector3.Transform(target, place.Rotation))!.Value;
            Assert.True(lux.Z < 0.01f && (standsOnAWiderFloor || lux.X > 3), $"{lux} at {target}");
        }
    }

    [Theory]
    [InlineData(1.1f, 0f, 0f, true, false)]
    [InlineData(1.1f, 0.6f, 1000f, true, false)]
    [InlineData(1.1f, 0.785f, 0f, false, false)]
    [InlineData(0.3f, 0.2f, 0f, true, false)]
    [InlineData(2.5f, 0.3f, 0f, true, false)]
    [InlineData(1.1f, 0.6f, 0f, true, true)]
    [InlineData(0f, 0.4f, 0f, true, true)]
    [InlineData(0f, 0f, 0f, true, true)]
    [InlineData(0f, 0.4f, 0f, true, false)]
    public void AFloorStaysDarkBehindAWallThatCrossesIt(float thicknessTexels, float turnRadians, float distanceMeters, bool denoise, bool twoSided)
    {
        using Stage stage = new(gpu.Device, 5);
        stage.Engine.BakeSettings.Denoise = denoise;
        Vector3 center = new(distanceMeters, 0, -distanceMeters);
        Transform wall = new(center) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, turnRadians) };
        float half = thicknessTexels / 10;
        stage.Add(Stage.Matte(0.6f), shapes => shapes.AddBox(new Vector3(-2, 0, -2), new Vector3(2, 1.5f, 2), inward: true), new Transform(center));
        stage.Add(
            new Material { BaseColor = new Vector4(0.6f), TwoSided = twoSided },
            shapes => half > 0
                ? shapes.AddBox(new Vector3(-half, -0.2f, -3), new Vector3(half, 1.7f, 3))
                : shapes.AddQuad(new(0, -0.2f, 3), new(0, -0.2f, -3), new(0, 1.7f, -3), new(0, 1.7f, 3)),
            wall);
        stage.AddLight(Place(1, 1, 0), new Light { Intensity = 100 });
        BakeSampler light = stage.Bake();

        float lit = light.At(Place(1, 0, 0)).X;
        for (float along = -1.5f; along < 1.5f; along += 0.037f)
        {
            Assert.InRange(light.At(Place(-half - 0.005f, 0, along)).X, 0, 0.002f * lit);
            Assert.InRange(light.At(Place(half + 0.45f, 0, along)).X, 0.2f * lit, 1.2f * lit);
        }

        Vector3 Place(float x, float y, float z) => Vector3.Transform(new Vector3(x, y, z), wall.ParentFromLocal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void NoDarknessCreepsOutFromUnderACrate(bool twoSided)
    {
        using Stage stage = new(gpu.Device, 5);
        stage.AddFloor(4);
        Transform place = new() { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, 0.4f) };
        stage.Add(new Material { BaseColor = Vector4.UnitW, TwoSided = twoSided }, shapes =>
            shapes.AddBox(new Vector3(-0.7f, 0, -0.7f), new Vector3(0.7f)), place);
        stage.AddLight(Vector3.Zero, Sun);
        BakeSampler light = stage.Bake();
        for (float along = -0.7f; along < 0.7f; along += 0.05f)
        {
            Stage.AssertNear(1000, light.At(Vector3.Transform(new Vector3(0.705f, 0, along), place.Rotation)).X, 0.02);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ACoarseRoundMeshHasNoSeamAndNoStripes(bool isCylinder)
    {
        using Stage stage = new(gpu.Device, 16);
        stage.Add(Stage.Matte(0), shapes => isCylinder ? shapes.AddCylinder(-Vector3.UnitY, 1, 2, 12) : shapes.AddSphere(Vector3.Zero, 1, 12));
        Vector3 toSun = Vector3.Normalize(new Vector3(1, 0.3f, 0.2f));
        stage.World.Create(Transform.LookAt(toSun, Vector3.Zero), Sun);
        stage.Engine.Sky = new Sky(new Vector3(100 / MathF.PI));
        BakeSampler light = stage.Bake();

        float? last = null;
        for (float angle = 0; angle < 6.4f; angle += 0.004f)
        {
            Vector3 normal = Vector3.Normalize(new Vector3(MathF.Cos(angle), isCylinder ? 0 : 0.25f, MathF.Sin(angle)));
            float lux = light.Sample(normal * 2, -normal)!.Value.X;
            Assert.Equal(100 + 1000 * MathF.Max(Vector3.Dot(normal, toSun), 0), lux, 40f);
            Assert.Equal(last ?? lux, lux, 15f);
            last = lux;
        }
    }

    [Fact]
    public void SeparateTilesMeetWithoutAStep()
    {
        using Stage stage = new(gpu.Device, 6);
        stage.Engine.BakeSettings.MaximumSamples = 16;
        foreach (Vector3 center in new Vector3[] { new(-1, 0, -1), new(1, 0, -1), new(-1, 0, 1), new(1, 0, 1) })
        {
            Transform turned = new(center) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, center.X * MathF.PI / 2) };
            stage.World.Add(stage.Add(Stage.Matte(0.5f), shapes => shapes.AddPlane(Vector3.Zero, new Vector2(2)), turned),
                new Lighting(default, center.Z > 0 ? 1.4f : 1));
        }

        stage.Add(Stage.Matte(0.5f), shapes => shapes.AddBox(new Vector3(-0.5f, 1.5f, -1), new Vector3(1.5f, 1.7f, 1)));
        stage.AddLight(new Vector3(0.8f, 1.2f, 0.6f), new Light { Intensity = 100 });
        stage.Engine.Sky = new Sky(new Vector3(10));
        BakeSampler light = stage.Bake();
        for (float along = -1.79f; along < 1.8f; along += 0.07f)
        {
            // The light changes by a fifth across a texel here. Where all four meet, it is extrapolated from the next texel.
            double tolerance = MathF.Abs(along) < 0.17f ? 0.04 : 0.015;
            Stage.AssertNear(light.At(new Vector3(-0.001f, 0, along)).X, light.At(new Vector3(0.001f, 0, along)).X, tolerance);
            Stage.AssertNear(light.At(new Vector3(along, 0, -0.001f)).X, light.At(new Vector3(along, 0, 0.001f)).X, tolerance);
        }
    }

    [Fact]
    public void AHardShadowStaysSharpThroughTheDenoiser()
    {
        using Stage stage = new(gpu.Device, 8);
        stage.AddFloor(4, albedo: 0.5f);
        stage.Add(Stage.Matte(0.5f), shapes => shapes.AddBox(new Vector3(-2, 6, -2), new Vector3(0.03f, 6.1f, 2)));
        stage.AddLight(Vector3.Zero, Sun);
        stage.Engine.Sky = new Sky(new Vector3(30));
        BakeSampler light = stage.Bake();
        Stage.AssertNear(1000, light.At(new Vector3(0.23f, 0, 0)).X - light.At(new Vector3(-0.17f, 0, 0)).X, 0.01);
    }

    [Theory]
    [InlineData(250f)]
    [InlineData(5000f)]
    public void AVastLevelGetsALowerDensityAndAWarning(float sizeMeters)
    {
        using Stage stage = new(gpu.Device, 16);
        stage.Engine.BakeSettings.MaximumTexels = 20_000;
        stage.Add(Stage.Matte(0), shapes => shapes.AddBox(new Vector3(-sizeMeters / 2), new Vector3(sizeMeters / 2), inward: true));
        stage.AddLight(Vector3.Zero, new Light { Intensity = sizeMeters * sizeMeters });
        Stage.AssertNear(4, stage.Bake().Sample(Vector3.Zero, Vector3.UnitX)!.Value.X, 0.01);
        Assert.Contains("density is lowered", Assert.Single(stage.Engine.Warnings), StringComparison.Ordinal);
        Assert.InRange(stage.Engine.Pages.Sum(page => page.Color.Width * page.Color.Height), 5_000, 30_000);
    }

    [Fact]
    public void BumpyInsideOutAndTinyMeshesHaveNoBlackBlotches()
    {
        using Stage stage = new(gpu.Device, 4);
        Mesh grid = new MeshBuilder { Material = Stage.Matte(1) }.AddPlane(Vector3.Zero, new Vector2(3), 60, 60).Build();
        Vector3[] bumps = [.. grid.Positions.ToArray().Select(point => point with { Y = 0.03f * MathF.Sin(23 * point.X) * MathF.Cos(19 * point.Z) })];
        stage.Add(new Mesh { Positions = bumps, Normals = grid.Normals, Indices = grid.Indices, Parts = grid.Parts });
        stage.Add(new Material { TwoSided = true }, shapes => shapes.AddSphere(new Vector3(0, 2, 0), 0.5f, 12, inward: true));
        for (int index = 0; index < 10; index++)
        {
            stage.Add(Stage.Matte(1), shapes =>
                shapes.AddBox(Vector3.Zero, new Vector3(0.03f)), new Transform(new Vector3(index * 0.1f - 0.5f, 0.5f, 1)));
        }

        // Among white surfaces, an even sky gives the same light everywhere. Only the ground's underside takes any away.
        stage.Engine.Sky = new Sky(new Vector3(1 / MathF.PI));
        BakeSampler light = stage.Bake();
        IEnumerable<float> places = Enumerable.Range(-14, 29).Select(step => step * 0.1f + 0.012f);
        Assert.All(places.SelectMany(x => places.Select(z => light.Sample(new Vector3(x, 5, z), -Vector3.UnitY)!.Value.X)), lux =>
            Assert.InRange(lux, 0.85f, 1.15f));
    }

    [Fact]
    public void ManySoftLightsAtTopQualityNeverMakeALongSubmission()
    {
        using Stage stage = new(gpu.Device, 8);
        (stage.Engine.BakeSettings.Tolerance, stage.Engine.BakeSettings.MaximumSamples, stage.Engine.BakeSettings.BudgetMilliseconds) =
            (0, 1 << 20, 1);
        stage.AddFloor(16);
        for (int lamp = 0; lamp < 64; lamp++)
        {
            stage.AddLight(new Vector3(lamp % 8 - 4, 2, lamp / 8 - 4), new Light { RadiusMeters = 0.3f });
        }

        // One sample of every texel is 150,000 rays. No software adapter does that in a millisecond, and no card does ten million.
        long limit = gpu.Device.IsSoftware ? 50_000 : 10_000_000;
        for (int frame = 0; frame < 100; frame++)
        {
            long before = stage.Engine.Progress.Rays;
            stage.Engine.Update();
            gpu.Device.WaitIdle();
            Assert.InRange(stage.Engine.Progress.Rays - before, 0, limit);
        }

        Assert.InRange(stage.Engine.Progress.Rays, 1, long.MaxValue);
    }
}
