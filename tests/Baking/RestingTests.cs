using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Reference;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>A first bake spends no work where it gains nothing, and what it has skipped still gets light when that comes.</summary>
[Collection("Gpu")]
public sealed class RestingTests(GpuFixture gpu)
{
    private static readonly Vector3 InsideChest = new(1.2f, 0.35f, 0);

    [Fact]
    public void TheInsidesOfTwoSidedSolidsTakeHardlyAnyBounceRaysAndChangeNoLight()
    {
        using Stage oneSided = Room(twoSided: false), twoSided = Room(twoSided: true);
        Vector3[] expected = LightAround(oneSided, Vector3.UnitY * 1.5f), actual = LightAround(twoSided, Vector3.UnitY * 1.5f);

        // The backs add as many texels as the room has, so only the first sample of each may show in the count.
        TileId[] tiles = [.. twoSided.Engine.Baker.Scheduler.Tiles.All()];
        int resting = tiles.Sum(static tile => BitOperations.PopCount(tile.State.Resting));
        Assert.InRange(resting, 0.45 * tiles.Sum(static tile => tile.Place.LitCount), double.MaxValue);
        Assert.InRange(GatherRays(twoSided), 0, 1.15 * GatherRays(oneSided));
        Assert.InRange(Stage.MeanError(expected, actual), 0, 0.025f);
    }

    [Fact]
    public void ALampThatIsCarriedIntoASolidWakesItsTexels()
    {
        using Stage followed = Room(twoSided: true), fresh = Room(twoSided: true);
        Assert.All(LightAround(followed, InsideChest), static lux => Assert.InRange(lux.Y, 0, 0.01f));

        followed.AddLight(InsideChest, new Light { Intensity = 5 });
        fresh.AddLight(InsideChest, new Light { Intensity = 5 });
        Vector3[] expected = LightAround(fresh, InsideChest), actual = LightAround(followed, InsideChest);

        // Most of the light in a pale box has bounced. Inside a solid, noise counts for a tenth, so both bakes are rough.
        Assert.InRange(expected.Average(static lux => lux.Y), 40, 200);
        Stage.AssertNear(expected.Average(static lux => lux.Y), actual.Average(static lux => lux.Y), 0.1);
    }

    [Fact]
    public void WithNoToleranceNothingRests()
    {
        using Stage stage = Room(twoSided: true);
        stage.Bake();
        (stage.Engine.BakeSettings.Tolerance, stage.Engine.BakeSettings.MaximumSamples) = (0, 8);
        stage.Bake();

        Assert.All(stage.Engine.Baker.Scheduler.Tiles.All().Where(static tile => tile.Place.Lit != 0), static tile =>
            Assert.True(tile.State is { Resting: 0, BounceSamples: >= 8 }));
    }

    /// <summary>The house has dark patches beside bright ones, in which a rounding error is a great share of the light.</summary>
    [Fact]
    public void TheClosingSweepsOfAFirstBakeEndBecauseTheLightIsCalmAndNotForWantOfPatience()
    {
        using Stage stage = new(gpu.Device);
        stage.Engine.Load(ReferenceLevel.FileOf(Repository.Root, "house"));
        stage.Engine.BakeSettings.TexelsPerMeter = 10;
        int most = 0;
        stage.Engine.Bake(_ => most = Math.Max(most, stage.Engine.Baker.Scheduler.Life.SweepsInARow));

        Assert.InRange(most, 1, BakeConstants.PatientSweeps);
    }

    private static long GatherRays(Stage stage) => stage.Engine.Baker.Statistics.CostOf(Work.Gather).Rays;

    private static Vector3[] LightAround(Stage stage, Vector3 eye)
    {
        BakeSampler light = stage.Bake();
        return [.. Enumerable.Range(0, 200).Select(index =>
            light.Sample(eye, new Vector3(MathF.Sin(2.4f * index), (index - 99.5f) / 70, MathF.Cos(2.4f * index)))!.Value)];
    }

    /// <summary>Slabs for walls, as Blender's users build them, and a chest. A loose scrap in each keeps them from being known for solids.</summary>
    private Stage Room(bool twoSided)
    {
        Stage stage = new(gpu.Device, 8);
        Material plaster = new() { BaseColor = new Vector4(0.6f, 0.6f, 0.6f, 1), TwoSided = twoSided };
        stage.Add(plaster, static shapes => shapes
            .AddBox(new(-2.2f, -0.2f, -2.2f), new(2.2f, 0, 2.2f)).AddBox(new(-2.2f, 2.5f, -2.2f), new(2.2f, 2.7f, 2.2f))
            .AddBox(new(-2.2f, 0, -2.2f), new(-2, 2.5f, 2.2f)).AddBox(new(2, 0, -2.2f), new(2.2f, 2.5f, 2.2f))
            .AddBox(new(-2, 0, -2.2f), new(2, 2.5f, -2)).AddBox(new(-2, 0, 2), new(2, 2.5f, 2.2f)).AddPlane(new(0, -0.1f, 0), new(0.01f)));
        stage.Add(plaster, static shapes => shapes
            .AddBox(InsideChest - new Vector3(0.4f, 0.3f, 0.5f), InsideChest + new Vector3(0.4f, 0.3f, 0.5f)).AddPlane(new(1, -0.1f, 0), new(0.01f)));
        stage.AddLight(new Vector3(-0.5f, 2, 0.3f), new Light { Intensity = 100 });
        return stage;
    }
}
