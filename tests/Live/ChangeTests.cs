using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Live;

/// <summary>Each kind of change by itself, against a known answer.</summary>
[Collection("Gpu")]
[Trait("Category", "Live")]
public sealed class ChangeTests(GpuFixture gpu)
{
    [Fact]
    public void AMaterialsColourAndGlowAreFollowed()
    {
        using Stage stage = new(gpu.Device, 6);
        stage.Engine.BakeSettings.BudgetMilliseconds = 30;
        Material wall = Stage.Matte(0.2f);
        stage.Add(wall, shapes => shapes.AddSphere(Vector3.Zero, 1, 32, inward: true));
        stage.AddLight(Vector3.Zero, new Light { Intensity = 10 });
        stage.Engine.Bake();

        // In a closed sphere, the light sums to the direct light over one less the albedo.
        wall.BaseColor = new Vector4(0.5f, 0.2f, 0, 1);
        Yard.AssertNear(new Vector3(20, 12.5f, 10), Settled(), 0.03f);
        wall.EmissionNits = new Vector3(0, 0, 10 / MathF.PI);
        Yard.AssertNear(new Vector3(20, 12.5f, 20), Settled(), 0.03f);

        Vector3 Settled()
        {
            stage.Settle();
            LightRay[] rays = [.. ProbeBasis.Normals.ToArray().Select(normal => new LightRay(Vector3.Zero, normal))];
            return stage.Engine.RaycastLight(rays).Aggregate(Vector3.Zero, (sum, hit) => sum + hit.IrradianceLux) / rays.Length;
        }
    }

    [Fact]
    public void SwitchingAPermutationMovesItsShadow()
    {
        using Yard yard = new(gpu.Device);
        Mesh roof = new MeshBuilder { Material = Stage.Matte(0) }.AddPlane(Vector3.Zero, new Vector2(2)).Build();
        yard.Engine.Load(new Level
        {
            Nodes =
            {
                new LevelNode { Name = "%(whole roof)slates", Mesh = roof, Transform = new(new Vector3(-2, 6, 0)) },
                new LevelNode { Name = "%(blown roof)slates", Mesh = roof, Transform = new(new Vector3(2, 6, 0)) },
            },
        });
        foreach ((string permutation, float shadow) in (List<(string, float)>)[("whole", -2), ("blown", 2), ("whole", -2)])
        {
            yard.Engine.Regions["roof"].Active = permutation;
            yard.Stage.Settle();
            Assert.InRange(yard.Lux(shadow).X, 0, 0.01f);
            Yard.AssertNear(Yard.SunLux, yard.Lux(-shadow));
        }
    }

    [Fact]
    public void TexelsVerticesAndProbesAllConvergeAgainWhenARoofOrALampIsHidden()
    {
        using Yard yard = new(gpu.Device);
        yard.AddTile(-3, LightingPolicy.Vertex);
        yard.AddTile(0, LightingPolicy.Probe);
        yard.World.Add<Dynamic>(yard.AddTile(3, LightingPolicy.Pixel));
        Entity roof = yard.Stage.Add(Stage.Matte(0), shapes => shapes.AddPlane(new Vector3(0, 6, 0), new Vector2(10)));
        yard.Engine.LightProbes.SpacingMeters = 2;
        AssertAll(0);
        yard.World.Add<Hidden>(roof);
        AssertAll(Yard.SunLux);
        yard.World.Add<Hidden>(yard.Sun);
        AssertAll(0);
        yard.World.Remove<Hidden>(yard.Sun);
        AssertAll(Yard.SunLux);
        yard.World.Remove<Hidden>(roof);
        AssertAll(0);

        // A probe overshoots a single lamp by up to a ninth.
        void AssertAll(float lux)
        {
            yard.Stage.Settle();
            Assert.All([yard.Lux(0, 3), yard.Lux(-3), yard.Lux(0), yard.Lux(3)], found => Assert.Equal(lux, found.X, 0.12f * lux + 0.01f));
        }
    }

    [Fact]
    public void NothingThatWasLeftAloneIsUnwrappedRepackedRebuiltOrDarkened()
    {
        using Yard yard = new(gpu.Device);
        Entity tile = yard.AddTile(-3, LightingPolicy.Pixel);
        yard.Engine.Bake();
        (LightmapPage page, AtlasEntryParts before) = (yard.Page, Parts());
        Entity crate = yard.Stage.Add(Stage.Matte(0.5f), shapes => shapes.AddBox(new Vector3(2, 0, 2), new Vector3(3, 1, 3)));
        Action[] changes =
        [
            () => yard.World.Get<Transform>(tile).Position.Z = -2,
            () => yard.World.Get<Transform>(crate).Scale = new Vector3(1, 3, 1),
            () => yard.World.Add(tile, new Lighting(LightingPolicy.Vertex)),
            () => yard.World.Destroy(crate),
        ];
        LightRay[] rays = [.. Enumerable.Range(0, 30).Select(step => new LightRay(new Vector3(step * 0.1f - 1.5f, 1, 1), -Vector3.UnitY))];
        foreach (Action change in changes)
        {
            yard.Stage.Settle(() => Assert.All(yard.Engine.RaycastLight(rays), hit => Assert.InRange(hit.IrradianceLux.X, 98, 110)));
            change();
        }

        yard.Stage.Settle();
        Assert.Same(page, yard.Page);
        Assert.Equal(before, Parts());

        AtlasEntryParts Parts()
        {
            LightmapPlacement placement = yard.World.Read<LightmapPlacement>(yard.Floor);
            MeshLayout layout = yard.Engine.Meshes.LayoutOf(placement.Layout);
            return new(placement, layout.Entry.Charts, layout.Packing.Uvs, layout.Map, layout.Entry.Tree);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AnInstanceThatIsAddedOrScaledIsNeverBlack(int group)
    {
        // A lamp under the tile leaves its top to the bounce light.
        using Stage stage = new(gpu.Device, 4);
        stage.Engine.BakeSettings.BudgetMilliseconds = 100;
        stage.Add(Stage.Matte(0.5f), shapes => shapes.AddSphere(Vector3.Zero, 2, 32, inward: true));
        stage.AddLight(Vector3.Zero, new Light { Intensity = 400, Group = group });
        stage.Engine.Bake();
        Entity tile = stage.Add(Stage.Matte(0.5f), shapes => shapes.AddPlane(Vector3.Zero, new Vector2(0.5f)), new Transform(Vector3.UnitY));
        stage.Settle(AssertLit);
        stage.World.Get<Transform>(tile).Scale = new Vector3(1.5f);
        stage.Settle(AssertLit);
        stage.World.Add(tile, new Lighting(LightingPolicy.Vertex));
        stage.Settle(AssertLit);

        void AssertLit() => Assert.InRange(stage.Engine.RaycastLight(1.1f * Vector3.UnitY, -Vector3.UnitY).BakedLux.X, 40, 130);
    }

    [Fact]
    public void OnlyALevelWithGroupsOrEditsPaysForThem()
    {
        using Yard yard = Yard.Baked(gpu.Device);
        long bytes = gpu.Device.LiveBytes;
        yard.Engine.SetLightGroupTint(3, Vector3.Zero);
        yard.Edits.Clear();
        yard.Stage.Settle();
        Assert.Equal(bytes, gpu.Device.LiveBytes);
        Assert.Single(yard.Engine.Baker.Layers);

        yard.World.Get<Light>(yard.Sun).Group = 3;
        yard.Stage.Settle();
        Assert.InRange(yard.Lux().X, 0, 0.01f);
        Assert.True(gpu.Device.LiveBytes > bytes);
    }

    /// <summary>All but the placement are compared by reference.</summary>
    private sealed record AtlasEntryParts(LightmapPlacement Placement, object Charts, object Uvs, object Map, object Tree);
}
