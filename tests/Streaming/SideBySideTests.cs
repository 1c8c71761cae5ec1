using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Streaming;

/// <summary>Several saved bakes in one engine, each placed, and each with the light that it was baked with.</summary>
[Collection("Gpu")]
public sealed class SideBySideTests(GpuFixture gpu) : ScratchFolder
{
    [Fact]
    public void EachKeepsItsLightAsTheOthersComeAndGo()
    {
        Level brighter = Court.Build(texelsPerMeter: 6);
        brighter.Nodes[^1].Light = new Light { Intensity = 2 * Court.Candela };
        (SavedBake one, SavedBake two) = (Court.Bake(gpu.Device, hasProbes: true), Court.Bake(gpu.Device, brighter, hasProbes: true));
        using Stage stage = new(gpu.Device);
        LoadedLevel first = stage.Engine.Load(one);
        Vector3[] light = Court.Read(stage.Engine);
        LoadedLevel second = stage.Engine.Load(two, Court.At(4)), third = stage.Engine.Load(one, Court.At(8));
        stage.Settle();
        Assert.Equal(light, Court.Read(stage.Engine));
        Stage.AssertNear(2 * Court.LuxUnderLamp, Court.Lux(stage.Engine, 4), 0.03);
        Stage.AssertNear(
            2 * stage.Engine.MeasureLight(new Vector3(-1, 1, 0)).BakedLux.Y, stage.Engine.MeasureLight(new Vector3(3, 1, 0)).BakedLux.Y, 0.1);

        stage.Engine.Unload(first);
        stage.Engine.Unload(second);
        stage.Settle();
        Assert.InRange(Stage.MeanError(light, Court.Read(stage.Engine, Court.At(8).Placement)), 0, 1e-4);
        stage.Engine.Load(two, Court.At(0));
        stage.Settle();
        Stage.AssertNear(2 * Court.LuxUnderLamp, Court.Lux(stage.Engine), 0.03);
        Assert.Equal((3 * one.Pages.Count, 0, 4f), (stage.Engine.Pages.Count, stage.Engine.Progress.Rays, stage.Engine.BakeSettings.TexelsPerMeter));
        Assert.Empty(stage.Engine.Baker.Pages);
        Assert.True(third.IsLoaded);

        // Saved together, they are one bake.
        stage.Engine.CaptureBake().Save(Folder);
        using Stage again = new(gpu.Device);
        again.Engine.Load(Folder);
        Assert.InRange(Stage.MeanError(light, Court.Read(again.Engine, Court.At(8).Placement)), 0, 1e-4);
        Assert.Equal(one.Pages.Count + two.Pages.Count, again.Engine.Pages.Count);
    }

    [Fact]
    public void ATurnedBakeShowsItsLightTurned()
    {
        SavedBake bake = Court.Bake(gpu.Device, hasProbes: true);
        Transform place = new(new Vector3(30, 2, -7)) { Rotation = Quaternion.CreateFromYawPitchRoll(2.1f, 0.3f, 0), Scale = new Vector3(2) };
        using Stage plain = new(gpu.Device), turned = new(gpu.Device);
        LoadedLevel level = plain.Engine.Load(bake);
        turned.Engine.Load(bake, new LoadOptions { Placement = place });
        turned.Settle();
        (Vector3[] expected, Vector3[] actual) = (Court.Read(plain.Engine), Court.Read(turned.Engine, place));
        Assert.InRange(Stage.MeanError(expected, actual), 0, 0.01);
        Assert.Equal(0, turned.Engine.Progress.Rays);

        // The last two rays meet the ball, which one probe lights, on the side of the lamp and on the other.
        Assert.True(expected[^2].Y > 4 * expected[^1].Y);
        Stage.AssertNear(expected[^2].Y, actual[^2].Y, 0.05);
        Vector3 point = new(0, 1, 0), toLamp = Vector3.Normalize(new Vector3(-1, 1, 0));
        AirLight air = turned.Engine.MeasureLight(Vector3.Transform(point, place.ParentFromLocal));
        Stage.AssertNear(plain.Engine.MeasureLight(point).BakedLuxOn(toLamp).Y, air.BakedLuxOn(Vector3.Transform(toLamp, place.Rotation)).Y, 0.15);

        Vector2 uv = plain.Engine.RaycastLight(new Vector3(0.2f, 0.1f, 0), -Vector3.UnitY).Surface.LightmapUv;
        Vector3 WayAt(Engine engine) => 2 * engine.Pages[0].Direction!.ReadFloats().SampleBilinear(uv).AsVector3() - Vector3.One;
        AssertNear(Vector3.Transform(WayAt(plain.Engine), place.Rotation), WayAt(turned.Engine), 0.02f);
        Assert.True(level.IsLoaded && WayAt(plain.Engine).X < -0.3f);
    }

    [Fact]
    public void AChangeWakesOnlyTheBakesNearItAndUnloadingOneTakesItsPages()
    {
        SavedBake bake = Court.Bake(gpu.Device);
        using Stage stage = new(gpu.Device);
        LoadedLevel near = stage.Engine.Load(bake), far = stage.Engine.Load(bake, Court.At(200));
        float lux = Court.Lux(stage.Engine, 200);
        stage.World.Get<Light>(near.Find("lamp")).Intensity *= 2;
        stage.Engine.Update(1 / 60f);
        Assert.InRange(Court.Lux(stage.Engine), 0.9 * lux, 2.1 * lux);
        stage.Settle();
        Stage.AssertNear(2 * lux, Court.Lux(stage.Engine), 0.01);
        Assert.Equal((1, lux), (stage.Engine.Baker.Pages.Count, Court.Lux(stage.Engine, 200)));

        // The first goes in the middle of following a change, and a third takes its run of texels.
        stage.World.Get<Light>(far.Find("lamp")).Intensity *= 3;
        stage.World.Get<Light>(near.Find("lamp")).Intensity *= 2;
        stage.Engine.BakeSettings.BudgetMilliseconds = 0.05f;
        stage.Engine.Update(1 / 60f);
        stage.Engine.Unload(near);
        stage.Engine.Update(1 / 60f);
        LoadedLevel third = stage.Engine.Load(bake, Court.At(-200, LightFollowing.AtOnce));
        stage.Engine.BakeSettings.BudgetMilliseconds = 20;
        stage.Settle();
        Stage.AssertNear(3 * lux, Court.Lux(stage.Engine, 200), 0.01);
        Stage.AssertNear(lux, Court.Lux(stage.Engine, -200), 0.01);
        Assert.Equal(2 * bake.Pages[0].Color.Pixels.Length, stage.Engine.Baker.TexelCount);

        stage.Engine.Unload(far);
        stage.Engine.Unload(third);
        stage.Settle();
        Assert.Equal((0, 0), (stage.Engine.Pages.Count, stage.Engine.Baker.TexelCount));
    }

    [Fact]
    public void ABakeThatComesInBesideALiveLevelShadesItAndTakesNoSettings()
    {
        SavedBake bake = Court.Bake(gpu.Device);
        using Stage stage = new(gpu.Device, texelsPerMeter: 2);
        stage.AddFloor(12);
        stage.Engine.Sky = new Sky(new Vector3(10));
        stage.Engine.Bake();
        LoadedLevel level = stage.Engine.Load(bake, new LoadOptions { Placement = new Transform(new Vector3(0, 0.2f, 0)) });
        stage.Settle();
        Assert.InRange(stage.Engine.RaycastLight(new Vector3(0, 0.1f, 0), -Vector3.UnitY).BakedLux.Y, 0, 2);
        Assert.Equal((2f, 10f, 1), (stage.Engine.BakeSettings.TexelsPerMeter, stage.Engine.Sky.RadianceNits.X, stage.Engine.Baker.Pages.Count));
        stage.Engine.Unload(level);
        stage.Settle();
        Stage.AssertNear(10 * MathF.PI, stage.Engine.RaycastLight(new Vector3(0, 0.1f, 0), -Vector3.UnitY).BakedLux.Y, 0.02);
    }

    [Fact]
    public void OneMixedSunThatTwoBakesBringIsCountedOnce()
    {
        Level level = Court.Build();
        level.Nodes[^1].Light = new Light { Type = LightType.Sun, Intensity = 100, Mode = LightMode.Mixed };
        level.Nodes[^1].Transform = Transform.LookAt(Vector3.UnitY, Vector3.Zero);
        SavedBake bake = Court.Bake(gpu.Device, level);
        using LitStage lit = new(gpu.Device);
        LoadedLevel first = lit.Engine.Load(bake, new LoadOptions { TakesView = false });
        lit.Engine.Load(bake, Court.At(10));
        Vector3 point = Court.UnderLamp + new Vector3(10, 0, 0);
        float lux = lit.Lux(point, albedo: 0.02f).Y;
        Stage.AssertNear(100, lit.Engine.RaycastLight(point + Vector3.UnitY, -Vector3.UnitY).IrradianceLux.Y, 0.02);
        lit.Engine.Unload(first);
        Stage.AssertNear(lux, lit.Lux(point, albedo: 0.02f).Y, 0.001);
        Assert.True(lux > 20);
        Assert.Empty(lit.Engine.Baker.Pages);
        Assert.Empty(lit.Engine.Warnings);
    }

    [Fact]
    public void LevelsOfDetailAndDecalsArePlacedWithTheirBakeAndWakeNothing()
    {
        Level level = Court.Build();
        level.Nodes[1].Name = "crate_LOD0";
        level.Nodes.Add(new LevelNode { Name = "crate_LOD1", Mesh = level.Nodes[1].Mesh, Transform = level.Nodes[1].Transform });
        level.Settings.Decals.Add(new DecalEntry { Transform = Transform.LookAt(Vector3.Zero, -Vector3.UnitY), EmissionNits = Vector3.One });
        SavedBake bake = Court.Bake(gpu.Device, level);
        using Stage stage = new(gpu.Device);
        LoadedLevel first = stage.Engine.Load(bake);
        Court.Pump(stage.Engine, stage.Engine.StartLoad(bake, Court.At(4)));
        stage.Engine.Unload(first);
        stage.Settle();
        PlacedProjection decal = Assert.Single(stage.Engine.PlacedDecals.All);
        Assert.Equal(stage.Engine.Levels[0].Find("floor"), Assert.Single(stage.Engine.PlacedDecals.ReceiversOf(decal.Entity)).Entity);
        Assert.Empty(stage.Engine.Baker.Pages);
    }

    [Fact]
    public void OptionsKeepTheEnginesOwnSettings()
    {
        Level level = Court.Build();
        (level.Sky, level.Settings.ExposureEv100) = (new Sky(Vector3.One), 3);
        level.Nodes.Add(new LevelNode { Camera = new Camera() });
        using Stage kept = new(gpu.Device, texelsPerMeter: 2), taken = new(gpu.Device, texelsPerMeter: 2);
        kept.Engine.Load(level, new LoadOptions { TakesBakeSettings = false, TakesSky = false, TakesView = false });
        taken.Engine.Load(level, new LoadOptions());
        Assert.Equal((2, 512, 0, null, false), SettingsOf(kept.Engine));
        Assert.Equal((4, 16, 1, 3, true), SettingsOf(taken.Engine));

        static (float, int, float, float?, bool) SettingsOf(Engine engine) => (
            engine.BakeSettings.TexelsPerMeter, engine.BakeSettings.MaximumSamples, engine.Sky.RadianceNits.X, engine.RenderSettings.ExposureEv100,
            engine.World.IsAlive(engine.Camera));
    }

    [Fact]
    public void MisuseIsRefusedAndHarmsNothing()
    {
        SavedBake bake = Court.Bake(gpu.Device);
        using Stage stage = new(gpu.Device);
        LoadedLevel level = stage.Engine.Load(bake);
        (LightmapPage page, MeshHandle mesh) = (stage.Engine.Pages[0], stage.World.Read<Instance>(level.Find("crate")).Mesh);
        int entities = stage.World.Size;
        foreach (Transform place in (Transform[])[default, new() { Scale = new Vector3(1, 2, 1) }, new(new Vector3(float.NaN))])
        {
            Assert.Contains(
                "placement", Assert.Throws<ArgumentException>(() => stage.Engine.Load(bake, new LoadOptions { Placement = place })).Message);
            Assert.Throws<ArgumentException>(() => stage.Engine.StartLoad(bake, new LoadOptions { Placement = place }));
        }

        SavedBake broken = new(bake.Level);
        Assert.Contains("there are 0 pages", Assert.Throws<ArgumentException>(() => stage.Engine.Load(broken)).Message);
        Assert.Equal(entities, stage.World.Size);

        stage.Engine.Unload(level);
        stage.Engine.Update();
        Assert.Throws<ObjectDisposedException>(page.Reset);
        Assert.Contains("unloaded", Assert.Throws<InvalidOperationException>(() => stage.Engine.GetMesh(mesh)).Message);
        stage.Engine.Load(bake);
        Stage.AssertNear(Court.LuxUnderLamp, Court.Lux(stage.Engine), 0.03);
    }
}
