using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Gpu;
using Kiln.Tests.Reference;
using Kiln.Tests.Support;

namespace Kiln.Tests.Farm;

/// <summary>The light of a level that is baked in regions, against known answers.</summary>
[Collection("Gpu")]
public sealed class RegionLightTests(GpuFixture gpu) : ScratchFolder
{
    [Fact]
    public void EveryBounceOfAFurnaceComesThroughTheBackdropWithNoSeam()
    {
        const float Albedo = 0.7f, Nits = 10, Lux = MathF.PI * Nits / (1 - Albedo);
        BakeSampler light = BakeInParts(4, texelsPerMeter: 16, static stage => stage.Add(
            new Material { BaseColor = new Vector4(Albedo, Albedo, Albedo, 1), EmissionNits = new Vector3(Nits) },
            static shapes => shapes.AddBox(new Vector3(-2, 0, -2), new Vector3(2, 3, 2), inward: true)));

        // The points are closer than the texels, so no texel along a cut can be missed.
        float[] errors = [.. Grid(1.98f, 0.05f).SelectMany(at => (Vector3[])
        [
            light.At(new Vector3(at.X, 0, at.Y)), light.At(new Vector3(at.X, 3, at.Y), -Vector3.UnitY),
            light.At(new Vector3(-2, 1.5f + 0.75f * at.X, at.Y), Vector3.UnitX),
        ]).Select(static lux => lux.Y / Lux - 1)];
        Assert.InRange(errors.Average(), -Score.Limit.Bias, Score.Limit.Bias);
        Assert.InRange(errors.Average(MathF.Abs), 0, 0.02);
        Assert.InRange(errors.Max(MathF.Abs), 0, 0.1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.01f)]
    public void ALampsFalloffRunsOnAcrossEveryCut(float scale)
    {
        const float Candela = 400, Height = 3;
        using Stage stage = new(gpu.Device, 10 / scale);
        stage.AddFloor(10 * scale);
        stage.AddLight(new Vector3(0, Height * scale, 0), new Light { Intensity = Candela * scale * scale, FalloffSizeMeters = 0.01f * scale });
        BakeSampler light = BakeInRegions(stage, regionTexels: 2048, leastRegions: 5);
        Assert.All(Grid(4.9f, 0.07f), at => Stage.AssertNear(
            Candela * Height / MathF.Pow(at.LengthSquared() + Height * Height, 1.5f), light.At(new Vector3(at.X, 0, at.Y) * scale).Y, 0.02));
    }

    [Fact]
    public void ATowerShadesGroundInOtherRegions()
    {
        using Stage stage = new(gpu.Device, texelsPerMeter: 6);
        stage.AddFloor(20);
        stage.Add(Stage.Matte(0), static shapes => shapes.AddBox(new Vector3(-10, 0, -1), new Vector3(-9, 5, 1)));
        stage.World.Create(Transform.LookAt(new Vector3(-4, 1, 0), Vector3.Zero), new Light { Type = LightType.Sun, Intensity = 1000 });
        BakeSampler light = BakeInRegions(stage, regionTexels: 2048, leastRegions: 7);
        Assert.All(Enumerable.Range(-8, 18), x =>
        {
            Assert.Equal(0, light.At(new Vector3(x, 0, 0)).Y, 0.01);
            Stage.AssertNear(1000 / MathF.Sqrt(17), light.At(new Vector3(x, 0, 2)).Y, 0.01);
        });
    }

    [Fact]
    public void SunlitGroundLightsTheUndersideOfAPlateInAnotherRegion()
    {
        // The sun is low enough for the plate's own shadow to miss the ground.
        const float Half = 6, Height = 4, Albedo = 0.6f, GroundLux = 1000 / 3f;
        using Stage stage = new(gpu.Device, texelsPerMeter: 10);
        stage.AddFloor(2 * Half, Albedo);
        stage.Add(Stage.Matte(0), static shapes => shapes.AddBox(new Vector3(-1, Height, -1), new Vector3(1, Height + 0.1f, 1)));
        stage.World.Create(Transform.LookAt(new Vector3(MathF.Sqrt(8), 1, 0), Vector3.Zero), new Light { Type = LightType.Sun, Intensity = 1000 });
        BakeSampler light = BakeInRegions(stage, regionTexels: 2048, leastRegions: 7);

        // The form factor of a square, from a point on its axis.
        float slope = Half / MathF.Sqrt(Half * Half + Height * Height), formFactor = 4 / MathF.PI * slope * MathF.Atan(slope);
        float lux = Grid(0.3f, 0.1f).Average(at => light.At(new Vector3(at.X, Height, at.Y), -Vector3.UnitY).Y);
        Stage.AssertNear(Albedo * GroundLux * formFactor, lux, 0.02);
    }

    [Fact]
    public void GroundThatIsCutIntoPiecesHasNoSeamAndKeepsItsShadows()
    {
        // The pieces' texels are from a quarter of a metre to many metres wide, and the planes pass through all sizes of them.
        const float SunLux = 100;
        Vector3[] tables = [new(0, 0, 0), new(14, 0, 3), new(-9, 0, 12), new(301, 0, -217)];
        BakeSampler light = BakeInParts(4, texelsPerMeter: 4, stage =>
        {
            stage.AddFloor(1000, albedo: 0.5f);
            stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = SunLux });
            Array.ForEach(tables, place => stage.Add(
                Stage.Matte(0), static shapes => shapes.AddBox(new Vector3(-1, 1, -1), new Vector3(1, 1.1f, 1)), new Transform(place)));
        });

        Assert.All(tables, place => Pieces.Field.AssertShadow(place, point => light.At(point).Y));
        IEnumerable<Vector3> open = Grid(499, 4).Concat(Grid(60, 0.5f)).Concat(Grid(18, 0.15f)).Select(static at => new Vector3(at.X, 0, at.Y))
            .Where(point => Array.TrueForAll(tables, place => Vector3.Distance(point, place) > 2));
        Assert.InRange(open.Max(point => MathF.Abs(light.At(point).Y / SunLux - 1)), 0, 0.005);
    }

    private static IEnumerable<Vector2> Grid(float half, float step)
    {
        int count = (int)(2 * half / step) + 1;
        return Enumerable.Range(0, count * count).Select(index => new Vector2(index % count, index / count) * step - new Vector2(half));
    }

    private BakeSampler BakeInParts(int count, float texelsPerMeter, Action<Stage> build)
    {
        string[] parts = [.. Enumerable.Range(1, count).Select(number => In($"part-{number}"))];
        foreach ((int index, string part) in parts.Index())
        {
            using Stage stage = new(gpu.Device, texelsPerMeter);
            build(stage);
            Assert.True(stage.Engine.PlanPart(index + 1, count).Run(part).IsConverged);
        }

        return new BakeSampler(BakeParts.Merge(parts));
    }

    private BakeSampler BakeInRegions(Stage stage, int regionTexels, int leastRegions)
    {
        RegionBake regions = stage.Engine.PlanRegions(regionTexels)!;
        Assert.True(regions.Run(In("regions")).IsConverged);
        Assert.InRange(regions.RegionCount, leastRegions, 4 * leastRegions);
        return new BakeSampler(BakeParts.Merge([In("regions")]));
    }
}
