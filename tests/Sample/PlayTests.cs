using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Sample;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Sample;

[Collection("Gpu")]
public sealed class PlayTests(GpuFixture gpu) : IDisposable
{
    private static readonly Controls Use = new() { Uses = true }, Grab = new() { Grabs = true }, Drag = new() { Drags = true };

    private readonly Flat flat = new(gpu.Device);

    private Session Session => flat.Session;

    private World World => flat.Engine.World;

    [Fact]
    public void ASwitchDarkensItsGroupWithNoRaysAndOtherLampsByHidingThem()
    {
        long rays = flat.Engine.Bake().Rays;
        (float hall, float cupboard) = (flat.FloorLux(0, 0), flat.FloorLux(3, 0));
        flat.Aim(Flat.Switch, Use);
        Assert.Equal(rays, flat.Engine.Bake().Rays);
        Assert.InRange(flat.FloorLux(0, 0), 0, 0.02f * hall);

        flat.Aim(Flat.Switch, Use);
        flat.Aim(Flat.Switch with { X = 1 }, Use);
        flat.Engine.Bake();
        Assert.InRange(flat.FloorLux(0, 0), 0.9f * hall, 1.1f * hall);
        Assert.InRange(flat.FloorLux(3, 0), 0, 0.05f * cupboard);
        Assert.False(Session.Editor.HasUnsavedEdits);
    }

    [Fact]
    public void UsingARegionShowsItsNextPermutation()
    {
        flat.Aim(new(0, 0.5f, 1.7f), Use);
        Assert.Equal((true, false),
            (World.Has<Hidden>(Session.Level.Find("%!(base urn)urn")), World.Has<Hidden>(Session.Level.Find("%!(damaged urn)pieces"))));
    }

    [Fact]
    public void ALampIsPickedUpOnlyInViewAndRelightsTheRoomFromTheNearestDropPoint()
    {
        flat.Engine.Bake();
        float before = flat.FloorLux(1.2f, 1.2f);
        flat.Aim(Flat.DropPoint, Grab);
        Assert.Equal(default, Session.Hands.Held);

        flat.Aim(Flat.LampAtFirst, Grab);
        Entity lamp = Session.Level.Find("%>portable lamp");
        Assert.Equal(lamp, Session.Hands.Held);
        flat.Face(Flat.DropPoint, eye: new(0.7f, Player.EyeMeters, 0.7f));
        flat.Run(Grab);
        Assert.Equal((Flat.DropPoint, false), (World.Read<Transform>(lamp).Position, World.Has<Dynamic>(lamp)));
        flat.Engine.Bake();
        Assert.True(flat.FloorLux(1.2f, 1.2f) > 4 * before);
    }

    [Fact]
    public void AClickShootsOneHoleAndADragLeavesATrail()
    {
        flat.Click(Tool.ShootHoles, new(-1, 1, -2));
        Session.Tool = Tool.DragTrail;
        for (int step = 0; step < 4; step++)
        {
            flat.Aim(new(0.2f * step, 0, -1), Drag);
        }

        // Neither a jump to a wall nor a new press joins up with what came before.
        flat.Aim(new(0.5f, 0.5f, -2), Drag);
        flat.Run(default);
        flat.Aim(new(0.3f, 0.5f, -2), Drag);
        Assert.Equal([1, 3], flat.Engine.Decals.Spawners.Select(static spawner => spawner.ReadStatistics().Decals));
    }

    [Fact]
    public void TheMeterReadsPaintedLightAndUndoTakesTheWholeStrokeAway()
    {
        flat.Engine.Bake();
        float before = flat.FloorLux(0, -1);
        (Session.Tool, Session.Brush.Color, Session.Brush.RadiusMeters, Session.Brush.Softness) = (Tool.PaintLight, Vector3.One, 1, 0.1f);
        flat.Aim(new(0, 0, -1), Drag);
        for (int frame = 0; frame < 3; frame++)
        {
            flat.Engine.Device.WaitIdle();
            flat.Aim(new(0, 0, -1), Drag);
        }

        Assert.Equal(before + Session.Brush.Lux, Session.Meter.SurfaceLux!.Value.Y, 1f);
        flat.Aim(new(0.7f, 0, -1), Drag);
        Assert.Equal(2, flat.Engine.Edits.Count);
        Session.Brush.Undo();
        flat.Run(default);
        Assert.Equal(before, flat.FloorLux(0, -1));
    }

    [Fact]
    public void ADecalIsPlacedMovedGivenReceiversSavedAndRemoved()
    {
        flat.Click(Tool.PlaceDecal, new(-1, 1, -2));
        flat.Click(Tool.PlaceDecal, new(1, 0, -1.4f));
        Entity decal = Assert.Single(World.Placed<PlacedDecal>());
        Assert.True(flat.Engine.PlacedDecals.TriangleCountOf(decal) > 0);
        flat.Click(Tool.PickReceivers, new(0, 0, -1));
        Session.Decals.SetReceivers([]);
        flat.Click(Tool.PickReceivers, new(1, 0.4f, -1.7f));
        Session.Editor.Save();

        DecalEntry saved = Assert.Single(Level.Load(flat.LevelPath).Settings.Decals);
        Assert.Equal(0, Vector3.Distance(new(1, 0, -1.4f), saved.Transform.Position), 1e-3f);
        Assert.Equal(Flat.AwkwardName, Assert.Single(saved.Receivers).Node);
        Session.Decals.Remove();
        Session.Editor.Save();
        Assert.Empty(Level.Load(flat.LevelPath).Settings.Decals);
    }

    [Fact]
    public void ProbesLightsAndPermutationsAreSaved()
    {
        Session.Probes.AddReflectionProbe(new(-0.5f, 1.2f, 0));
        Session.Probes.AddLightProbe(Vector3.One);
        Session.Editor.SetLightOn(Session.Level.Find("cupboard lamp"), false);
        Session.Editor.SetPermutation(Session.Level.Find(Flat.AwkwardName), "damaged urn");
        Session.Editor.Save();

        LevelSettings saved = Level.Load(flat.LevelPath).Settings;
        Assert.Equal(0, Vector3.Distance(new(-2, 0, -2), Assert.Single(saved.ReflectionProbes).Box.Min), 1e-3f);
        Assert.Equal(Vector3.One, Assert.Single(saved.LightProbes.Positions));
        Assert.True(saved.Lights["cupboard lamp"].Hidden);
        Assert.Equal("damaged urn", saved.Instances[Flat.AwkwardName].Permutation);
    }

    [Fact]
    public void ASavedBakeOpensLitAtTheLevelsOwnCamera()
    {
        using TempFolder folder = new();
        flat.Engine.Bake();
        flat.Face(Flat.Switch, eye: Vector3.One);
        flat.Run(default);
        Session.Editor.SaveBake(folder.Path);

        using Engine engine = new(gpu.Device);
        Session reopened = new(engine, LevelSource.Read(folder.Path), new Log(TextWriter.Null));
        reopened.Update(default, 0.1f);
        Assert.Empty(engine.Warnings);
        Assert.Equal(new Vector3(0, Player.EyeMeters, 0), reopened.Player.Eye);
        Stage.AssertNear(flat.FloorLux(0, 0), engine.RaycastLight(Vector3.UnitY, -Vector3.UnitY).IrradianceLux.Y, 0.01);
    }

    public void Dispose() => flat.Dispose();
}
