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

/// <summary>A saved bake takes only its textures and meshes until something needs more, and then goes on as if it had had it all.</summary>
[Collection("Gpu")]
public sealed class DormantTests(GpuFixture gpu) : ScratchFolder
{
    public static TheoryData<string> Changes =>
        ["move", "destroy", "add", "add a large one", "lamp", "new group", "sky", "material", "override", "policy", "hide"];

    [Fact]
    public void ALevelThatOnlyDrawsTakesAtMostTwiceItsTexturesAndMeshes()
    {
        Level large = Court.Build(texelsPerMeter: 64);
        large.Settings.Bake.MaximumSamples = 1;
        Court.Bake(gpu.Device, large, hasProbes: true).Save(Folder);
        using LitStage lit = new(gpu.Device);
        lit.Frame();
        long before = gpu.Device.LiveBytes;

        lit.Engine.Load(Folder, new LoadOptions { TakesView = false });
        Entity walker = lit.World.Create(
            new Transform(new Vector3(-1, 1, 1)), new Instance(lit.Engine.AddMesh(new MeshBuilder().AddSphere(default, 0.1f, 8).Build())),
            new Dynamic());
        for (int frame = 0; frame < 5; frame++)
        {
            lit.World.Get<Transform>(walker).Position.X += 0.1f;
            lit.Frame(1 / 60f);
        }

        // The colour's four halves and the direction's four bytes.
        long textures = lit.Engine.Pages.Sum(static page => 12L * page.Width * page.Height);
        Assert.InRange(gpu.Device.LiveBytes - before, textures / 2, 2 * textures);
        Assert.Empty(lit.Engine.Baker.Pages);
        Assert.Equal((0, true), (lit.Engine.Progress.Rays, lit.Engine.Progress.IsConverged));
        Stage.AssertNear(Court.LuxUnderLamp, lit.Lux(Court.UnderLamp, albedo: 0.02f).Y, 0.05);
        Assert.InRange(lit.Engine.RaycastLight(new Vector3(-0.5f, 1.5f, 1), -Vector3.UnitY).BakedLux.Y, 60, 200);
    }

    [Theory]
    [MemberData(nameof(Changes))]
    public void TheFirstChangeIsFollowedAsIfTheBakerHadHadTheLevelAllAlong(string change)
    {
        Court.Bake(gpu.Device, Court.Build(group: 1), hasProbes: true).Save(Folder);
        using Stage late = new(gpu.Device), early = new(gpu.Device);
        LoadedLevel first = late.Engine.Load(Folder), second = early.Engine.Load(Folder, new LoadOptions { Following = LightFollowing.AtOnce });
        late.Settle();
        Texture2D color = late.Engine.Pages[0].Color;
        Assert.Equal((0, late.Engine.Pages.Count), (late.Engine.Baker.Pages.Count, early.Engine.Baker.Pages.Count));
        Assert.Equal(Court.Read(early.Engine), Court.Read(late.Engine));

        Apply(change, late, first);
        Apply(change, early, second);
        (long lateRays, long earlyRays) = (late.Engine.Bake().Rays, early.Engine.Bake().Rays);
        Assert.InRange(Stage.MeanError(Court.Read(early.Engine), Court.Read(late.Engine)), 0, 0.005);
        Assert.InRange(lateRays, 1, 1.1 * earlyRays);
        Assert.Same(color, late.Engine.Pages[0].Color);
        Assert.Empty(late.Engine.Warnings);
    }

    [Theory]
    [InlineData(LightFollowing.WhenNeeded)]
    [InlineData(LightFollowing.Never)]
    public void TintsAndEditsWorkWithNoRay(LightFollowing following)
    {
        using Stage stage = new(gpu.Device);
        stage.Engine.Load(Court.Bake(gpu.Device, Court.Build(group: 2)), new LoadOptions { Following = following });
        float lux = Court.Lux(stage.Engine);
        Stage.AssertNear(Court.LuxUnderLamp, lux, 0.03);
        stage.Engine.SetLightGroupTint(2, new Vector3(0.25f));
        stage.Settle();
        Stage.AssertNear(lux / 4, Court.Lux(stage.Engine), 0.003);
        stage.Engine.Edits.Darken(EditShape.Everywhere, 0.5f);
        stage.Settle();
        Stage.AssertNear(lux / 8, Court.Lux(stage.Engine), 0.003);
        Assert.Equal(0, stage.Engine.Progress.Rays);
        Stage.AssertNear(lux / 4, new BakeSampler(stage.Engine.CaptureBake()).At(Court.UnderLamp).Y, 0.003);
    }

    [Fact]
    public void AnInstanceThatTakesRoomOnADormantPageShowsItsOwnOldLightAtOnce()
    {
        using Stage stage = new(gpu.Device);
        LoadedLevel level = stage.Engine.Load(Court.Bake(gpu.Device), Court.At(0.001f));
        stage.Engine.BakeSettings.BudgetMilliseconds = 0;
        float before = stage.Engine.RaycastLight(new Vector3(1, 1, 0), -Vector3.UnitY).BakedLux.Y;
        stage.World.Set(level.Find("crate"), new Lighting(LightingPolicy.Vertex));
        stage.Engine.Update();
        Stage.AssertNear(before, stage.Engine.RaycastLight(new Vector3(1, 1, 0), -Vector3.UnitY).BakedLux.Y, 0.15);
        Assert.Single(stage.Engine.Pages);
    }

    [Fact]
    public void LightThatNeverFollowsStaysWhateverMoves()
    {
        using Stage stage = new(gpu.Device);
        LoadedLevel level = stage.Engine.Load(Court.Bake(gpu.Device, hasProbes: true), new LoadOptions { Following = LightFollowing.Never });
        float lux = Court.Lux(stage.Engine);
        Array.ForEach(["move", "lamp", "sky", "material"], change => Apply(change, stage, level));
        stage.Settle();
        Assert.Equal((lux, 0, false), (Court.Lux(stage.Engine), stage.Engine.Progress.Rays, stage.Engine.Pages[0].IsRefining));

        // A newcomer is still baked, with the level's lamp and its shadows.
        stage.Add(Stage.Matte(0), static shapes => shapes.AddPlane(new Vector3(-1, 1, 0), Vector2.One));
        stage.Settle();
        Stage.AssertNear(2 * Court.Candela + 10 * MathF.PI, stage.Engine.RaycastLight(new Vector3(-1, 1.1f, 0), -Vector3.UnitY).BakedLux.Y, 0.05);
        Assert.Equal(lux, Court.Lux(stage.Engine));
    }

    [Fact]
    public void SamplesThatHaveGoneSinceTheLoadAreNamedAndTheLightStillFollows()
    {
        Court.Bake(gpu.Device).Save(Folder);
        using Stage stage = new(gpu.Device);
        LoadedLevel level = stage.Engine.Load(Folder);
        Court.Bake(gpu.Device, Court.Build(texelsPerMeter: 3)).Save(Folder);
        Apply("lamp", stage, level);
        stage.Settle();
        Assert.Contains($"{In("state.bin")} has been removed or replaced", Assert.Single(stage.Engine.Warnings));
        Stage.AssertNear(2 * Court.LuxUnderLamp, Court.Lux(stage.Engine), 0.03);
    }

    private static void Apply(string change, Stage stage, LoadedLevel level)
    {
        (World world, Entity crate) = (stage.World, level.Find("crate"));
        Action act = change switch
        {
            "move" => () => world.Get<Transform>(crate).Position.Z += 0.6f,
            "destroy" => () => world.Destroy(crate),
            "add" => () => stage.Add(Stage.Matte(0.3f), static shapes => shapes.AddBox(new Vector3(-0.3f, 1, 0), new Vector3(0, 1.1f, 0.3f))),
            "add a large one" => () => stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddBox(new Vector3(-3, 0, -3), new Vector3(3, 3, -2))),
            "lamp" => () => world.Get<Light>(level.Find("lamp")).Intensity *= 2,
            "new group" => () => stage.AddLight(new Vector3(1, 2, 1), new Light { Intensity = 100, Group = 7 }),
            "sky" => () => stage.Engine.Sky = new Sky(new Vector3(10)),
            "material" => () => level.Level.Nodes[1].Mesh!.Parts[0].Material.BaseColor = new Vector4(0.6f, 0.6f, 0.6f, 1),
            "override" => () => world.Add(crate, new MaterialOverride { Tint = new Vector3(20) }),
            "policy" => () => world.Set(crate, new Lighting(LightingPolicy.Vertex)),
            _ => () => world.Add<Hidden>(crate),
        };
        act();
    }
}
