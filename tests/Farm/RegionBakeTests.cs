using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Farm;

/// <summary>How a bake in regions is planned, stopped and resumed.</summary>
[Collection("Gpu")]
public sealed class RegionBakeTests(GpuFixture gpu) : ScratchFolder
{
    private const int RegionTexels = 4096;

    [Fact]
    public void TheBakerHoldsLittleMoreThanARegionOfALevelTenTimesAsLarge()
    {
        using Stage stage = Street(blocks: 36);
        (RegionBake regions, int most) = (stage.Engine.PlanRegions(4 * RegionTexels)!, 0);
        Assert.Equal(0, stage.Engine.Baker.TexelCount);
        regions.Run(In("regions"), _ => most = Math.Max(most, stage.Engine.Baker.TexelCount));
        Assert.InRange(stage.Engine.Atlas.UsedTexels, 10 * 4 * RegionTexels, long.MaxValue);
        Assert.InRange(most, 2 * RegionTexels, 2 * 4 * RegionTexels);
    }

    [Fact]
    public void AStopLosesOnlyTheRegionUnderWayAndChangesNoLight()
    {
        (long allRays, int count) = Run("unbroken", static _ => false);
        Assert.Throws<OperationCanceledException>(() => Run("broken", static regions => regions.SavedRegions == 2));
        Assert.False(BakeParts.IsFinished(In("broken")));
        AssertRefused(() => BakeParts.Merge([In("broken")]), In("broken"), $"cut short: it has 2 of its {count} regions");

        // Only the backdrop is baked twice.
        int least = int.MaxValue;
        long rays = Run("broken", regions => (least = regions.RegionCount > 0 ? Math.Min(least, regions.SavedRegions) : least) < 0).Rays;
        Assert.Equal(2, least);
        Assert.InRange(rays, 1, allRays * (count - 1) / count);
        Assert.Equal(Pixels("unbroken"), Pixels("broken"));
        Assert.Equal(0, Run("broken", static _ => false).Rays);
    }

    [Fact]
    public void ARegionThatWasDamagedIsBakedAgainAndAnotherSettingStartsOver()
    {
        (long allRays, _) = Run("regions", static _ => false);
        Vector4[] expected = Pixels("regions");
        File.WriteAllBytes(In("regions/region-2.kiln-light"), [1, 2, 3]);
        List<string> warnings = [];
        Assert.InRange(Run("regions", static _ => false, warnings).Rays, 1, allRays / 2);
        Assert.Contains("region-2.kiln-light is cut short", Assert.Single(warnings));
        Assert.Equal(expected, Pixels("regions"));

        Run("regions", static _ => false, warnings, samples: 2);
        Assert.Contains("its maximumSamples is 4, and that of this run is 2. So the bake starts over.", warnings[^1]);
        Assert.Equal(2, BakeParts.Merge([In("regions")]).Samples);
    }

    [Fact]
    public void ATimeLimitLeavesEveryTexelLitAndTheBakeUnfinished()
    {
        using Stage stage = Street(blocks: 2);
        (stage.Engine.BakeSettings.Tolerance, stage.Engine.BakeSettings.MaximumSamples) = (0, 1 << 20);
        RegionBake regions = stage.Engine.PlanRegions(RegionTexels)!;
        regions.TimeLimit = TimeSpan.Zero;
        Assert.False(regions.Run(In("regions")).IsConverged);
        SavedBake bake = BakeParts.Merge([In("regions")]);
        Assert.False(bake.IsConverged);
        Stage.AssertNear(100 * MathF.PI, new BakeSampler(bake).At(new Vector3(4, 1, 0)).Y, 0.05);
    }

    [Fact]
    public void ALevelThatFitsOneRegionIsBakedAsUsual()
    {
        using Stage planned = Street(blocks: 1), plain = Street(blocks: 1);
        Assert.Null(planned.Engine.PlanRegions());
        planned.Engine.Bake();
        plain.Engine.Bake();
        Assert.Equal(plain.Engine.CaptureBake().Pages[0].Color.Pixels.ToArray(), planned.Engine.CaptureBake().Pages[0].Color.Pixels.ToArray());
        Assert.Throws<InvalidOperationException>(() => planned.Engine.PlanRegions());
    }

    [Fact]
    public void AnEngineThatHasBakedRegionsTakesNoMoreUpdates()
    {
        using Stage stage = Street(blocks: 1);
        Assert.Throws<ArgumentOutOfRangeException>(() => stage.Engine.PlanPart(3, 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => stage.Engine.PlanRegions(regionTexels: 10));
        stage.Engine.PlanPart(1, 2).Run(In("part"));
        Assert.Throws<ObjectDisposedException>(() => stage.Engine.Update(0));
    }

    [Fact]
    public void PartsThatOutnumberTheTexelsStillMerge()
    {
        const int Count = 5;
        string[] parts = [.. Enumerable.Range(1, Count).Select(number => In($"part-{number}"))];
        foreach ((int index, string part) in parts.Index())
        {
            using Stage stage = new(gpu.Device, texelsPerMeter: 1);
            stage.AddFloor(1);
            stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = 100 });
            stage.Engine.PlanPart(index + 1, Count).Run(part);
        }

        Stage.AssertNear(100, new BakeSampler(BakeParts.Merge(parts)).At(new Vector3(0.4f, 0, -0.4f)).Y, 0.01);
    }

    /// <summary>Lots 4 m apart under a sky, each with a crate 1 m high.</summary>
    private Stage Street(int blocks)
    {
        Stage stage = new(gpu.Device, texelsPerMeter: 14);
        for (int block = 0; block < blocks; block++)
        {
            stage.Add(
                Stage.Matte(0.5f),
                static shapes => shapes.AddPlane(Vector3.Zero, new Vector2(4)).AddBox(new Vector3(-0.5f, 0, -0.5f), new Vector3(0.5f, 1, 0.5f)),
                new Transform(new Vector3(4 * (block % 6), 0, 4 * (block / 6))));
        }

        (stage.Engine.Sky, stage.Engine.BakeSettings.MaximumSamples) = (new(new Vector3(100)), 4);
        return stage;
    }

    private (long Rays, int Regions) Run(string folder, Func<RegionBake, bool> stops, List<string>? warnings = null, int samples = 4)
    {
        using Stage stage = Street(blocks: 4);
        using CancellationTokenSource stop = new();
        stage.Engine.BakeSettings.MaximumSamples = samples;
        RegionBake regions = stage.Engine.PlanRegions(RegionTexels)!;
        regions.Resumes = true;
        BakeProgress progress = regions.Run(In(folder), _ => (stops(regions) ? stop : null)?.Cancel(), stop.Token);
        warnings?.AddRange(stage.Engine.Warnings);
        return (progress.Rays, regions.RegionCount);
    }

    private Vector4[] Pixels(string folder) => [.. BakeParts.Merge([In(folder)]).Pages.SelectMany(static page => page.Color.Pixels.ToArray())];
}
