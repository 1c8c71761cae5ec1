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

/// <summary>A light group's layer, and a decal's material, go when nothing uses them.</summary>
[Collection("Gpu")]
public sealed class ReleaseTests(GpuFixture gpu)
{
    [Fact]
    public void AGroupsLayerGoesWithItsLastLightEvenInTheMiddleOfARound()
    {
        using Stage stage = new(gpu.Device);
        stage.Engine.Load(Court.Build());
        stage.Settle();
        (float lux, long bytes) = (Court.Lux(stage.Engine), gpu.Device.LiveBytes);
        Entity[] lamps =
            [.. Enumerable.Range(1, 3).Select(group => stage.AddLight(new Vector3(-1, 2, 0), new Light { Intensity = 400, Group = group }))];
        stage.Settle();
        stage.World.Add<Hidden>(lamps[2]);
        stage.World.Get<Light>(lamps[0]).Intensity = 100;
        stage.World.Get<Light>(lamps[1]).Intensity = 800;
        stage.Engine.BakeSettings.BudgetMilliseconds = 0.05f;
        stage.Engine.Update(1 / 60f);
        stage.World.Destroy(lamps[0]);
        stage.Engine.BakeSettings.BudgetMilliseconds = 10;
        stage.Settle();
        Assert.Equal([0, 2, 3], stage.Engine.Baker.Layers.Select(static layer => layer.Group));
        Stage.AssertNear(3 * lux, Court.Lux(stage.Engine), 0.01);

        stage.World.Destroy(lamps[1]);
        stage.World.Destroy(lamps[2]);
        stage.Settle();
        Stage.AssertNear(lux, Court.Lux(stage.Engine), 0.002);
        Assert.Single(stage.Engine.Baker.Layers);
        Assert.InRange(gpu.Device.LiveBytes, 0, bytes);
    }

    [Fact]
    public void ADecalsMaterialStaysWhileAnythingHoldsIt()
    {
        using Stage stage = new(gpu.Device);
        (PlacedDecals decals, Material held) = (stage.Engine.PlacedDecals, new Material { Name = "held" });
        Entity decal = decals.Place(new Transform(), held);
        PlacedDecal copy = stage.World.Read<PlacedDecal>(decal);
        MaterialHandle added = decals.AddMaterial(new Material { Name = "added" });
        stage.World.Destroy(decal);
        stage.Engine.Update();
        GC.Collect();
        Assert.Same(held, decals.GetMaterial(copy.Material));

        decal = decals.Place(new Transform(), new PlacedDecal(added));
        Assert.Contains("\"added\" is still in use", Assert.Throws<InvalidOperationException>(() => decals.RemoveMaterial(added)).Message);
        stage.World.Destroy(decal);
        decals.RemoveMaterial(added);
        Assert.Throws<ArgumentException>(() => decals.GetMaterial(added));
    }
}
