using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Live;

/// <summary>Raycasts into the lightmap, and the light in the air.</summary>
[Collection("Gpu")]
[Trait("Category", "Live")]
public sealed class LightQueryTests(GpuFixture gpu)
{
    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public void AHitNamesTheSurfaceAndItsPlaceOnThePage()
    {
        using Yard yard = new(device);
        yard.World.Set(yard.Sun, new Light { Intensity = 100 });
        yard.World.Get<Transform>(yard.Sun).Position = new Vector3(0, 2, 0);
        yard.Engine.Bake();
        LightHit hit = yard.Engine.RaycastLight(new Vector3(1.5f, 3, 0), new Vector3(0, -7, 0));
        Assert.Equal(
            (yard.Floor, new Vector3(1.5f, 0, 0), Vector3.UnitY, 0), (hit.Surface.Entity, hit.Surface.Point, hit.Surface.Normal, hit.Surface.Page));
        Yard.AssertNear(100 * 2 / MathF.Pow(2.5f, 3), hit.IrradianceLux, 0.02f);
        Yard.AssertNear(hit.IrradianceLux, yard.Page.LuxPerUnit * yard.Page.Color.ReadFloats().SampleBilinear(hit.Surface.LightmapUv).AsVector3());
        Assert.NotEqual(Triangle(3, 3) + 2 * Triangle(3, -3), Triangle(-3, -3) + 2 * Triangle(-3, 3));

        Vector3 up = Vector3.UnitY;
        LightHit[] others = yard.Engine.RaycastLight([new(up, up), new(up, -up, 0.5f), new(up, default), new(-up, up)]);
        Assert.Equal([false, false, false, true], others.Select(other => other.IsHit));
        Assert.All(others, other => Assert.Equal(Vector3.Zero, other.IrradianceLux));

        int Triangle(float x, float z) => yard.Engine.RaycastLight(new Vector3(x, 1, 0.9f * z), -Vector3.UnitY).Surface.Triangle;
    }

    [Fact]
    public void ABatchAgreesWithTheSavedBakeOverPagesAndPolicies()
    {
        using SixRooms house = new(device, texelsPerMeter: 2);
        (house.Engine.BakeSettings.PageSize, house.Engine.BakeSettings.MaximumSamples) = (64, 4);
        house.Crates.ForEach(crate => house.World.Add(crate, new Lighting((LightingPolicy)(crate.Id / 2 % 3))));
        BakeSampler saved = house.Stage.Bake();
        Random random = new(3);
        LightRay[] rays = [.. Enumerable.Range(0, 3000).Select(ray => new LightRay(
            new Vector3(2.5f + ray % 2 * 5, 1.2f, 2.5f),
            new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) - new Vector3(0.5f)))];
        LightHit[] hits = house.Engine.RaycastLight(rays);
        Assert.True(hits.Select(hit => hit.Surface.Page).Distinct().Count() > 1);
        Assert.Equal(3, hits.Select(hit => house.World.Read<LightmapPlacement>(hit.Surface.Entity).Policy).Distinct().Count());
        Assert.All(
            rays.Zip(hits), pair => Yard.AssertNear(saved.Sample(pair.First.Origin, pair.First.Direction)!.Value, pair.Second.IrradianceLux, 0.02f));
    }

    [Fact]
    public void TheAirIsBrightInTheOpenDarkInAShedAndFollowsEditsAndGroups()
    {
        using Stage stage = new(device, texelsPerMeter: 2);
        stage.AddFloor(8);
        stage.Add(
            new Material { BaseColor = Vector4.UnitW, TwoSided = true }, shapes => shapes.AddBox(new Vector3(1, -0.1f, 1), new Vector3(4, 2, 4)));
        stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = 400, Group = 1 });
        stage.Engine.Bake();
        Vector3 open = new(-2, 1, -2), shed = new(1.1f, 1, 2);

        // A sphere has four times the area of its shadow.
        AirLight[] air = stage.Engine.MeasureLight([open, shed, new Vector3(float.NaN)]);
        Assert.Equal([true, true, false], air.Select(light => light.HasProbes));
        Stage.AssertNear(100, air[0].BrightnessLux, 0.1);
        Vector3[] perfect = [.. ProbeBasis.Normals.ToArray().Select(normal => new Vector3(400 * MathF.Max(normal.Y, 0)))];
        Yard.AssertNear(ProbeBasis.Irradiance(perfect, Vector3.UnitY), air[0].BakedLuxOn(Vector3.UnitY), 0.01f);
        Yard.AssertNear(ProbeBasis.Irradiance(perfect, -Vector3.UnitY), air[0].BakedLuxOn(-Vector3.UnitY), 0.05f);
        Assert.InRange(air[1].BrightnessLux, 0, 0.01f);

        stage.Engine.SetLightGroupTint(1, new Vector3(0.5f));
        stage.Engine.Edits.Paint(EditShape.Sphere(shed, 3), new Vector3(8));
        stage.Engine.Update();
        Yard.AssertNear(air[0].IrradianceLux / 2, stage.Engine.MeasureLight(open).IrradianceLux, 0.01f);
        Yard.AssertNear(8, stage.Engine.MeasureLight(shed).IrradianceLux, 0.01f);
    }

    [Theory]
    [InlineData(LightMode.Mixed, LightType.Point)]
    [InlineData(LightMode.RealTime, LightType.Spot)]
    public void LampsThatAreInNoLightmapCountOnceWithTheirShadows(LightMode mode, LightType type)
    {
        using Yard yard = new(device);
        Light lamp = new() { Type = type, Intensity = 900, Mode = mode, RangeMeters = 8, InnerConeRadians = 0.3f, OuterConeRadians = 1.2f };
        yard.World.Set(yard.Sun, lamp);
        yard.World.Get<Transform>(yard.Sun).Position = new Vector3(0, 3, 0);
        Entity roof = yard.AddTile(-2, LightingPolicy.Pixel);
        yard.Engine.LightProbes.SpacingMeters = 0;
        yard.Engine.Bake();
        Yard.AssertNear(yard.View.Lux(new Vector3(2, 0, 1)), yard.Lux(2, 1), 0.03f);
        Yard.AssertNear(900 / 4f / 4, yard.Engine.MeasureLight(Vector3.UnitY).LampLux, 0.01f);
        Assert.Equal(Vector3.Zero, yard.Engine.MeasureLight(new Vector3(-2.5f, 0.5f, 0)).IrradianceLux);
        yard.MaterialOf(roof).CastsShadows = false;
        Assert.True(yard.Engine.MeasureLight(new Vector3(-2.5f, 0.5f, 0)).BrightnessLux > 1);
    }

    [Fact]
    public void AQueryAnswersLaterForTheFrameThatAskedAndAllocatesNothingOnceWarm()
    {
        using Yard yard = new(device);
        yard.Engine.LightProbes.SpacingMeters = 2;
        yard.Engine.Bake();
        LightmapEdit scale = yard.Edits.Scale(EditShape.Everywhere, 1);
        using LightQuery query = yard.Engine.CreateLightQuery();
        LightRay[] rays = [.. Enumerable.Range(0, 100).Select(index => new LightRay(new Vector3(index * 0.03f, 1, 0), -Vector3.UnitY))];
        Vector3[] points = [.. rays.Select(ray => ray.Origin)];
        Assert.False(query.Poll());
        query.Submit(rays, points);
        Assert.Throws<InvalidOperationException>(() => query.Submit(rays));
        query.Wait();

        (long allocated, float worst) = (0, 0);
        for (int frame = 1; frame <= 10; frame++)
        {
            allocated = frame == 4 ? GC.GetAllocatedBytesForCurrentThread() : allocated;
            scale.Color = new Vector3(frame);
            yard.Engine.Update();
            query.Submit(rays, points);
            scale.Color = Vector3.Zero;
            while (!query.Poll())
            {
                yard.Engine.Update();
                Thread.Sleep(1);
            }

            worst = MathF.Max(worst, MathF.Abs(query.Hits[99].IrradianceLux.X / frame - Yard.SunLux));
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - allocated);
        Assert.InRange(worst, 0, 0.5f);
        Assert.Equal((100, 100), (query.Hits.Length, query.Points.Length));
    }

    [Fact]
    public void TheRefinementViewShowsWhatIsAtWork()
    {
        using Yard yard = new(device);
        yard.View.Settings.View = RenderView.Refinement;
        yard.Engine.BakeSettings.BudgetMilliseconds = 0;
        yard.AddTile(2, LightingPolicy.Vertex);
        yard.AddTile(-2, LightingPolicy.Probe);
        Assert.All([Seen(0), Seen(2), Seen(-2)], color => Assert.True(color.X > color.Y && color.Y > color.Z, $"{color} is not orange."));
        yard.Engine.Bake();
        Assert.All([Seen(0), Seen(2), Seen(-2)], color => Assert.Equal(color.X, color.Z, 0.01f));
        using Texture2D texture = yard.Uniform(Vector4.One, yard.Page.Width, yard.Page.Height);
        yard.Page.Color = texture;
        Assert.True(Seen(0).Z > 2 * Seen(0).X);

        Vector3 Seen(float x) => yard.View.Nits(new Vector3(x, 3, 0), new Vector3(x, 0, 0));
    }
}
