using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Decals;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Live;

/// <summary>Edits, slots, groups, decals, queries and probes together, while the level changes under them.</summary>
[Collection("Gpu")]
[Trait("Category", "Live")]
public sealed class CombinationTests(GpuFixture gpu)
{
    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public void TwoGamesOnOneDeviceSurviveRandomCallsAndLeakNothing()
    {
        (int resources, long bytes) = (device.LiveResources, device.LiveBytes);
        using (Soak first = new(device, seed: 14), second = new(device, seed: 31))
        {
            for (int step = 0; step < 100; step++)
            {
                first.Step();
                second.Step();
            }

            // What the edits show after all that is what they give when composed afresh.
            first.Engine.BakeSettings.BudgetMilliseconds = 0;
            first.Frame();
            Vector3[] shown = Soak.Read(first.Engine);
            (LightmapEdit Edit, float Strength)[] edits = [.. first.Engine.Edits.Select(edit => (edit, edit.Strength))];
            Array.ForEach(edits, old => old.Edit.Strength = 0);
            first.Frame();
            Array.ForEach(edits, old => old.Edit.Strength = old.Strength);
            first.Frame();
            Assert.Equal(shown, Soak.Read(first.Engine));
        }

        Assert.Equal((resources, bytes), (device.LiveResources, device.LiveBytes));
    }

    [Fact]
    public void ALevelWithALightGroupAndProbesSettlesAfterACrateMovesAndDarkensBehindADoor()
    {
        using SixRooms house = new(device, texelsPerMeter: 4);
        house.World.Get<Light>(house.Lamps[0]).Group = house.World.Get<Light>(house.Lamps[4]).Group = 1;
        house.Engine.LightProbes.SpacingMeters = 2.5f;
        long full = house.Engine.Bake().Rays;

        house.Engine.BakeSettings.BudgetMilliseconds = 30;
        house.World.Get<Transform>(house.Crates[0]).Position.X += 0.4f;
        house.Stage.Settle(() => Assert.InRange(house.Engine.Progress.Rays - full, 0, full / 3));

        float Dark() => house.Engine.RaycastLight(SixRooms.DarkRoom + Vector3.UnitY, -Vector3.UnitY).BakedLux.X;
        float open = Dark();
        house.CloseTheDoor();
        house.Engine.Bake();
        Assert.InRange(Dark(), 0, 0.02f * open);
    }

    [Fact]
    public void AnInstanceUnderAnEmissiveDecalCanBeGivenAnotherMeshBetweenUpdateAndDraw()
    {
        using Stage stage = DecalStage.Unlit(device);
        Entity floor = stage.AddGrid(2);
        Entity sign = stage.Engine.PlacedDecals.Place(DecalStage.Above(Vector3.Zero), DecalStage.Glow(Vector3.One));
        stage.LookDown(2);

        stage.World.Set(floor, new Instance(stage.Engine.AddMesh(new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(2), 5, 5).Build())));
        using Texture2D target = Texture2D.CreateRenderTarget(device, 8, 8);
        stage.Engine.Draw(target);
        Assert.Equal(1, stage.PointsOf(sign).Area(), 1e-4);
        DecalStage.AssertNear(Vector3.One, stage.LookDown(2).At(), 0.02f);
    }

    [Fact]
    public void AProbeThatANewcomerBuriesMovesIntoTheOpenAndBack()
    {
        using Yard yard = new(device);
        Entity rock = yard.Stage.Add(Stage.Matte(0), shapes => shapes.AddBox(new Vector3(-1, 0.1f, -1), new Vector3(1, 2, 1)));
        yard.World.Add(rock, new Lighting(LightingPolicy.Probe));
        yard.Engine.Bake();
        Vector3 open = yard.Lux();

        Entity slab = yard.Stage.Add(Stage.Matte(1), shapes => shapes.AddBox(new Vector3(-1.5f, 0.9f, -1.5f), new Vector3(1.5f, 1.2f, 1.5f)));
        yard.Engine.Bake();
        Yard.AssertNear(open, yard.Lux(), 0.2f);

        yard.World.Destroy(slab);
        yard.Engine.Bake();
        Yard.AssertNear(open, yard.Lux(), 0.03f);
    }

    [Fact]
    public void TheFirstAirQueryKeepsToTheBudgetAndAToolWaitsWhateverTheBudget()
    {
        using Yard yard = Yard.Baked(device);
        yard.Engine.Update();
        LightQuery query = yard.Engine.CreateLightQuery();
        AirLight Ask()
        {
            query.Submit([], [Vector3.UnitY]);
            query.Wait();
            return query.Points[0];
        }

        // Rays are counted when their reports come back, which only an update that waits can see.
        long rays = yard.Engine.Progress.Rays;
        Assert.False(Ask().HasProbes);
        yard.Engine.Update();
        Assert.Equal(rays, yard.Engine.Progress.Rays);
        Assert.False(Ask().HasProbes);
        yard.Stage.Settle(() => Assert.True(Ask() is { HasProbes: false } or { BrightnessLux: > 40 }));
        yard.Engine.Update();
        float lux = Ask().BrightnessLux;
        Assert.True(lux > 40);

        using Yard paused = Yard.Baked(device);
        paused.Engine.BakeSettings.BudgetMilliseconds = 0;
        Stage.AssertNear(lux, paused.Engine.MeasureLight(Vector3.UnitY).BrightnessLux, 0.1);

        using Yard neverUpdated = new(device);
        Stage.AssertNear(lux, neverUpdated.Engine.MeasureLight(Vector3.UnitY).BrightnessLux, 0.2);
    }

    [Fact]
    public void AutomaticProbesComeBackToAnEmptiedWorldAndLeaveWithTheEngine()
    {
        using Stage stage = DecalStage.Unlit(device);
        QueryDescription probes = new QueryDescription().WithAll<LightProbe>();
        stage.Engine.LightProbes.SpacingMeters = 2;
        stage.AddFloor(8);
        stage.Engine.Update();
        int count = stage.Engine.LightProbes.Count;
        Assert.True(count > 0);

        List<Entity> all = [];
        foreach (Chunk chunk in stage.World.Query(new QueryDescription()))
        {
            all.AddRange(chunk.Entities);
        }

        all.ForEach(stage.World.Destroy);
        stage.AddFloor(8);
        stage.Engine.Update();
        Assert.Equal(count, stage.Engine.LightProbes.Count);

        stage.Engine.Dispose();
        Assert.Equal(0, stage.World.CountEntities(probes));
    }

    [Fact]
    public void TheDeviceCanGoBeforeAnEngineWithQueuedDecals()
    {
        using GpuDevice own = GpuDevice.Create();
        using Stage stage = DecalStage.Unlit(own);
        stage.AddGrid(2);
        Assert.False(stage.Spawner(DecalMode.Gpu).Spawn(Vector3.Zero, DecalStage.Down, 1).IsEmpty);
        own.Dispose();
        Assert.Null(Record.Exception(stage.Dispose));
    }

    [Fact]
    public void InitializersStartFromTheDefaults()
    {
        Assert.Equal(new LightRay(Vector3.One, Vector3.UnitY), new LightRay { Origin = Vector3.One, Direction = Vector3.UnitY });
        Assert.Equal(new DecalProjection(default, default, Vector2.One), new DecalProjection { SizeMeters = Vector2.One });
        Assert.Equal(new PlacedDecal(new MaterialHandle(1)), new PlacedDecal { Material = new MaterialHandle(1) });
    }
}
