using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Decals;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>The inside of a closed two-sided mesh costs nothing while it is dark, and is lit as any room is once it is not.</summary>
[Collection("Gpu")]
public sealed class SolidTests(GpuFixture gpu) : ScratchFolder
{
    private static readonly Vector3 Middle = new(0, 1, 0);

    [Fact]
    public void TwoSidedSolidsTakeTheTexelsAndTheRaysOfOneSidedOnes()
    {
        (long Texels, long Rays) Cost(bool twoSided)
        {
            using Stage stage = new(gpu.Device, 8);
            Material plaster = new() { TwoSided = twoSided };
            stage.Add(plaster, static shapes => shapes.AddBox(new(-3, -0.2f, -3), new(3, 0, 3)).AddBox(new(-2, -0.1f, -2), new(-1, 1, 1)));
            stage.Add(plaster, static shapes => shapes.AddSphere(default, 0.6f), new Transform(new Vector3(1, 0.3f, 0)) { Scale = new(-1, 2, 1) });
            stage.AddLight(new Vector3(0, 3, 1), new Light { Intensity = 100 });
            long rays = stage.Engine.Bake().Rays;
            return (stage.Engine.Baker.TexelCount, rays);
        }

        Assert.Equal(Cost(twoSided: false), Cost(twoSided: true));
    }

    [Theory]
    [InlineData(LightingPolicy.Pixel)]
    [InlineData(LightingPolicy.Vertex)]
    public void TheInsideIsBlackInQueriesAndInPicturesHoweverBrightTheOutside(LightingPolicy policy)
    {
        using Stage stage = Shed(out Entity shed, out _);
        stage.World.Add(shed, new Lighting { Policy = policy });
        BakeSampler light = stage.Bake();

        Assert.True(stage.World.Read<LightmapPlacement>(shed) is { IsSolid: true, BackOffset: { X: 0, Y: 0 } });
        Stage.AssertNear(100 * Math.PI, light.At(2 * Middle).Y, 0.01);
        Assert.Equal(Vector3.Zero, light.Sample(Middle, Vector3.UnitY));
        Assert.All(stage.Look(Transform.LookAt(Middle, new Vector3(1, 2, 1)), new Camera()).Colors(), static color => Assert.Equal(default, color));
    }

    [Theory]
    [InlineData("lamp")]
    [InlineData("moved lamp")]
    [InlineData("moved shed")]
    [InlineData("wide lamp outside")]
    [InlineData("emitter")]
    [InlineData("decal")]
    [InlineData("glass")]
    [InlineData("glow")]
    public void LightThatGetsInLaterIsBakedAsInAOneSidedRoom(string cause)
    {
        float Change(Stage stage, Entity shed, Material walls)
        {
            Entity lamp = stage.AddLight(new Vector3(5, 1, 0), new Light { Intensity = 50 });
            Material glowing = new() { BaseColor = Vector4.UnitW, EmissionNits = new Vector3(100) };
            stage.Bake();
            Assert.Equal(walls.TwoSided, stage.World.Read<LightmapPlacement>(shed).IsSolid);
            Action change = cause switch
            {
                "lamp" => () => stage.AddLight(Middle, new Light { Intensity = 50 }),
                "moved lamp" => () => stage.World.Get<Transform>(lamp).Position = Middle,
                "moved shed" => () => stage.World.Get<Transform>(shed).Position.X = 5,
                "wide lamp outside" => () => stage.AddLight(
                    new Vector3(1.2f, 1.5f, 0), new Light { Type = LightType.Rectangle, SizeMeters = new(1.6f), Intensity = 100 }),
                "emitter" => () => stage.Add(glowing, static shapes => shapes.AddSphere(Middle, 0.3f, 8)),
                "decal" => () => stage.Engine.PlacedDecals.Place(Transform.LookAt(1.9f * Middle, 3 * Middle), glowing),
                "glass" => () => (walls.AlphaMode, walls.BaseColor) = (AlphaMode.Blend, new Vector4(0, 0, 0, 0.5f)),
                _ => () => walls.EmissionNits = new Vector3(10),
            };
            change();
            return stage.Bake().At(stage.World.Read<Transform>(shed).Position).Y;
        }

        // Walls that face inward and are one-sided need nothing to be found out.
        using Stage solid = Shed(out Entity shed, out Material walls), room = Shed(out Entity inward, out Material inwardWalls, isRoom: true);
        float expected = Change(room, inward, inwardWalls);
        Assert.InRange(expected, 10, 1000);
        Stage.AssertNear(expected, Change(solid, shed, walls), 0.06);
    }

    [Fact]
    public void ALampBesideItOrOneThatIsNotBakedLeavesItClosed()
    {
        using Stage stage = Shed(out Entity shed, out _);
        stage.World.Get<Transform>(shed).Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, MathF.PI / 4);
        stage.AddLight(new Vector3(1.1f, 1, 1.1f), new Light { Intensity = 5 });
        stage.AddLight(Middle, new Light { Intensity = 5, Mode = LightMode.RealTime });
        stage.AddLight(Middle, new Light { Intensity = 5, Type = LightType.Sun });
        stage.Engine.Update();
        Assert.True(stage.World.Read<LightmapPlacement>(shed).IsSolid);
    }

    /// <summary>A bake of the last release has texels behind every two-sided face, as one does whose lamp has left.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ASavedBakeKeepsTheRoomThatItHadAndNeedsNoRay(bool hadLamp)
    {
        using Stage baked = Shed(out Entity shed, out _), loaded = new(gpu.Device);
        Entity lamp = baked.AddLight(hadLamp ? Middle : 5 * Middle, new Light { Intensity = 5 });
        baked.Engine.Update();
        baked.World.Destroy(lamp);
        baked.Bake();
        baked.Engine.CaptureBake().Save(In("bake"));
        LoadedLevel level = loaded.Engine.Load(In("bake"));

        Assert.Equal(0, loaded.Engine.Bake().Rays);
        LightmapPlacement placement = loaded.World.Read<LightmapPlacement>(level.Entities.Single(loaded.World.Has<Instance>));
        Assert.Equal((!hadLamp, baked.World.Read<LightmapPlacement>(shed).BackOffset), (placement.IsSolid, placement.BackOffset));
        loaded.AddLight(Middle, new Light { Intensity = 5 });
        Assert.InRange(loaded.Bake().At(Vector3.Zero).Y, 5, 10);
    }

    /// <summary>The fixture is the shed.</summary>
    [Fact]
    public void ASavedBakeOfVersion1KeepsItsSolid()
    {
        BakeSampler light = new(SavedBake.Load(Fixture("bake-v1-solid")));
        Stage.AssertNear(100 * Math.PI, light.At(2 * Middle).Y, 0.01);
        Assert.Equal(Vector3.Zero, light.Sample(Middle, Vector3.UnitY));
    }

    /// <summary>Blender's default cube, under a sky of 100 nits.</summary>
    private Stage Shed(out Entity shed, out Material walls, bool isRoom = false)
    {
        Stage stage = new(gpu.Device, 8);
        stage.Engine.Sky = new Sky(new Vector3(100));
        walls = new Material { BaseColor = new Vector4(0.3f, 0.3f, 0.3f, 1), TwoSided = !isRoom };
        shed = stage.Add(walls, shapes => shapes.AddBox(new(-1, 0, -1), new(1, 2, 1), inward: isRoom));
        return stage;
    }
}
