using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>Bounce light, emitters and materials, against closed forms.</summary>
[Collection("Gpu")]
public sealed class BounceTests(GpuFixture gpu)
{
    [Theory]
    [InlineData(LightingPolicy.Pixel, false)]
    [InlineData(LightingPolicy.Pixel, true)]
    [InlineData(LightingPolicy.Vertex, false)]
    public void AFurnaceHoldsEveryBounce(LightingPolicy policy, bool isSeenFromBehind)
    {
        using Stage stage = new(gpu.Device, 8);
        stage.Engine.BakeSettings.Tolerance = 0.003f;
        Vector3 albedo = new(0.2f, 0.5f, 0.8f);
        Material glowing = new() { BaseColor = new Vector4(albedo, 1), EmissionNits = Vector3.One, TwoSided = isSeenFromBehind };
        stage.World.Add(stage.Add(glowing, shapes => shapes.AddBox(-Vector3.One, Vector3.One, inward: !isSeenFromBehind)), new Lighting(policy));
        BakeSampler light = stage.Bake();
        Vector3 mean = Enumerable.Range(0, 200).Select(step => light.Sample(Vector3.Zero, Spiral(step, 200))!.Value).Aggregate(Vector3.Add) / 200;
        for (int channel = 0; channel < 3; channel++)
        {
            Stage.AssertNear(Math.PI / (1 - albedo[channel]), mean[channel], 0.015);
        }
    }

    [Fact]
    public void AnIntegratingSphereSpreadsAnOffCentreSpotEvenly()
    {
        using Stage stage = new(gpu.Device, 12);
        stage.Engine.BakeSettings.Tolerance = 0.005f;
        stage.Add(Stage.Matte(0.7f), shapes => shapes.AddSphere(Vector3.Zero, 1, 48, inward: true));
        stage.AddLight(new Vector3(0.2f, 0, 0.1f), new Light { Type = LightType.Spot, Unit = LightUnit.Lumens, Intensity = 1000 });
        BakeSampler light = stage.Bake();
        Vector3[] upperHalf = [.. Enumerable.Range(0, 100).Select(step => light.Sample(Vector3.Zero, Spiral(step, 200))!.Value)];
        Assert.InRange(Stage.MeanError([.. upperHalf.Select(_ => new Vector3(1000 / (4 * MathF.PI) * 0.7f / 0.3f))], upperHalf), 0, 0.015f);
    }

    [Theory]
    [InlineData(1, 1f)]
    [InlineData(12, 1f)]
    [InlineData(1, -1f)]
    public void AnEmissivePanelGivesItsFormFactorHoweverItIsCutOrMirrored(int cells, float mirror)
    {
        using Stage stage = new(gpu.Device, 8);
        stage.Engine.BakeSettings.Tolerance = 0.004f;
        stage.AddFloor(2);
        Transform facingDown =
            new(Vector3.UnitY) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitX, MathF.PI), Scale = new Vector3(2 * mirror, 3, 1) };
        Entity panel =
            stage.Add(new Material { EmissionNits = new Vector3(5) }, shapes => shapes.AddPlane(Vector3.Zero, Vector2.One, cells, cells), facingDown);
        stage.World.Add(panel, new MaterialOverride { EmissionScale = 2 });
        Stage.AssertNear(10 * Math.PI * 4 * LampTests.CornerFormFactor(1, 0.5), stage.Bake().At(Vector3.Zero).X, 0.02);
    }

    [Fact]
    public void BounceTakesTheFactorTheTextureTheVertexColourAndTheTintOfAMetalToo()
    {
        using Stage stage = new(gpu.Device, 6);
        stage.Engine.BakeSettings.Tolerance = 0.003f;
        Material metal =
            new() { BaseColor = new Vector4(0.5f, 1, 1, 1), Metallic = 1, BaseColorTexture = new(new ByteImage(1, 1, [255, 188, 255, 255])) };
        Entity sphere =
            stage.Add(new MeshBuilder { Material = metal, Color = new Vector4(1, 1, 0.5f, 1) }.AddSphere(Vector3.Zero, 1, 48, inward: true).Build());
        stage.World.Add(sphere, new MaterialOverride { Tint = new Vector3(0.8f) });
        stage.AddLight(Vector3.Zero, new Light { Intensity = 60 });
        Assert.InRange(Stage.MeanError([new Vector3(60 / (1 - 0.4f))], [stage.Bake().Sample(Vector3.Zero, Vector3.One)!.Value]), 0, 0.015f);
    }

    [Theory]
    [InlineData(AlphaMode.Opaque, true, 0f, 0f)]
    [InlineData(AlphaMode.Mask, true, 1f, 0f)]
    [InlineData(AlphaMode.Blend, true, 0.8f, 0.2f)]
    [InlineData(AlphaMode.Opaque, false, 1f, 1f)]
    public void SunAndSkyPassThroughASheetByItsAlpha(AlphaMode mode, bool castsShadows, float underClear, float underSolid)
    {
        using Stage stage = new(gpu.Device, 8);
        stage.AddFloor(4);
        MaterialTexture halves =
            new(new ByteImage(2, 1, [0, 0, 0, 51, 0, 0, 0, 204])) { ImageFromUv = Matrix3x2.CreateScale(0.25f), WrapU = TextureWrap.Clamp };
        Material sheet = new() { AlphaMode = mode, BaseColorTexture = halves, CastsShadows = castsShadows };
        stage.Add(sheet, shapes => shapes.AddQuad(new(-2, 0.05f, 2), new(2, 0.05f, 2), new(2, 0.05f, -2), new(-2, 0.05f, -2)));
        stage.AddLight(Vector3.Zero, new Light { Type = LightType.Sun, Intensity = 500 });
        stage.Engine.Sky = new Sky(new Vector3(500 / MathF.PI));
        BakeSampler light = stage.Bake();
        for (float z = -1; z <= 1; z += 0.125f)
        {
            Assert.Equal(underClear, light.At(new Vector3(-1, 0, z)).X / 1000, 0.03);
            Assert.Equal(underSolid, light.At(new Vector3(1, 0, z)).X / 1000, 0.03);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheBackOfASheetIsLitAndBouncesOnlyIfItIsTwoSided(bool twoSided)
    {
        using Stage stage = new(gpu.Device, 6);
        stage.Engine.BakeSettings.Tolerance = 0.005f;
        stage.Add(new Material { BaseColor = new Vector4(0.5f, 0.5f, 0.5f, 1), TwoSided = twoSided }, shapes =>
            shapes.AddSphere(Vector3.Zero, 1, 48));
        stage.Add(Stage.Matte(0), shapes => shapes.AddPlane(new Vector3(0, 0.2f, 0), new Vector2(0.05f)));
        stage.AddLight(Vector3.Zero, new Light { Intensity = 10 });
        BakeSampler light = stage.Bake();
        Assert.Equal(twoSided ? 20 : 0, light.Sample(Vector3.Zero, Vector3.UnitX)!.Value.X, 0.6);
        Assert.Equal(twoSided ? 10 : 0, light.At(new Vector3(0, 0.2f, 0)).X, 0.6);
        Assert.Equal(0, light.Sample(Vector3.UnitX * 2, -Vector3.UnitX)!.Value.X);
    }

    [Fact]
    public void TheDirectionPagePointsAtTheLightAndIsShortUnderAnEvenSky()
    {
        using Stage stage = new(gpu.Device, 8);
        Entity floor = stage.AddFloor(2);
        Vector3 toSun = Vector3.Normalize(new Vector3(1, 1, -0.5f));
        Entity sun = stage.World.Create(Transform.LookAt(toSun, Vector3.Zero), new Light { Type = LightType.Sun });
        Assert.InRange(Vector3.Distance(toSun, Direction()), 0, 0.02f);

        stage.World.Destroy(sun);
        stage.Engine.Sky = new Sky(Vector3.One);
        Assert.InRange(Vector3.Distance(Vector3.UnitY * 2 / 3, Direction()), 0, 0.06f);

        Vector3 Direction()
        {
            stage.Engine.Bake();
            Vector4 place = stage.World.Read<LightmapPlacement>(floor).ScaleOffset;
            return stage.Engine.Pages[0].Direction!.ReadFloats().SampleBilinear(place.AsVector2() / 2 + new Vector2(place.Z, place.W))
                .AsVector3() * 2 - Vector3.One;
        }
    }

    [Fact]
    public void AMixedLampBakesItsBounceAndItsShadowButNotItsDirectLight()
    {
        using Stage stage = new(gpu.Device, 6);
        stage.Engine.BakeSettings.Tolerance = 0.005f;
        stage.Add(Stage.Matte(0.5f), shapes => shapes.AddSphere(Vector3.Zero, 1, 48, inward: true));
        Entity lamp = stage.AddLight(Vector3.Zero, new Light { Intensity = 10, Mode = LightMode.Mixed });
        Stage.AssertNear(10, stage.Bake().Sample(Vector3.Zero, Vector3.One)!.Value.X, 0.02);
        SavedBake saved = stage.Engine.CaptureBake();
        Assert.Equal(0, Assert.Single(saved.ShadowmaskChannels).Value);
        Assert.Contains((byte)255, saved.Pages[0].Shadowmask!.Pixels.ToArray());

        stage.World.Get<Light>(lamp).Mode = LightMode.RealTime;
        Assert.Equal(0, stage.Bake().Sample(Vector3.Zero, Vector3.One)!.Value.X);
    }

    /// <summary>Directions spread evenly over the sphere, from the top down.</summary>
    private static Vector3 Spiral(int step, int count)
    {
        float y = 1 - (2 * step + 1f) / count, radius = MathF.Sqrt(1 - y * y);
        return new Vector3(radius * MathF.Cos(2.399963f * step), y, radius * MathF.Sin(2.399963f * step));
    }
}
