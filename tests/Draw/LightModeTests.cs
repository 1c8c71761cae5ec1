using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Draw.LitStage;
using static Kiln.Tests.Support.Stage;

namespace Kiln.Tests.Draw;

/// <summary>How baked and run-time light fit together, in the finished picture.</summary>
[Collection("Gpu")]
public sealed class LightModeTests(GpuFixture gpu) : IDisposable
{
    private static readonly Light Mixed = new() { Mode = LightMode.Mixed, Intensity = 100 };

    private readonly LitStage lit = new(gpu.Device);

    public void Dispose() => lit.Dispose();

    [Theory]
    [InlineData(LightingPolicy.Pixel, false)]
    [InlineData(LightingPolicy.Vertex, false)]
    [InlineData(LightingPolicy.Probe, false)]
    [InlineData(LightingPolicy.Probe, true)]
    public void DirectAndBounceLightAreEachCountedOnce(LightingPolicy policy, bool isDynamic)
    {
        // In a sphere of albedo 1/2 with a lamp in the middle, the bounce on any surface equals the direct light on the wall.
        const float Bounce = 100f / (4 * 4), Direct = 100f / (2 * 2);
        Vector3 at = new(0, -2, 0);
        lit.Engine.BakeSettings.TexelsPerMeter = 1.5f;
        lit.Engine.LightProbes.SpacingMeters = 0;
        lit.Stage.Add(Matte(0.5f), shapes => shapes.AddSphere(Vector3.Zero, 4, 32, inward: true));
        Entity tile = AddTile(at, isDynamic);
        lit.World.Add(tile, new Lighting(policy));
        lit.World.Create(new Transform(at), new LightProbe());
        Entity lamp = lit.Stage.AddLight(Vector3.Zero, Mixed);
        foreach (LightMode mode in (LightMode[])[LightMode.Mixed, LightMode.Baked, LightMode.RealTime])
        {
            lit.World.Get<Light>(lamp).Mode = mode;
            lit.Engine.Bake();
            float tolerance = mode == LightMode.Baked && policy == LightingPolicy.Probe ? ProbeTolerance : 0.02f;
            AssertNear(new Vector3(Direct + (mode == LightMode.RealTime ? 0 : Bounce)), lit.Lux(at), tolerance);
        }
    }

    [Fact]
    public void ANarrowMixedSpotLightsADynamicObjectBetweenProbesUntilItIsBlocked()
    {
        lit.Engine.LightProbes.SpacingMeters = 0;
        lit.Stage.Add(Matte(0), shapes => shapes.AddPlane(-Vector3.UnitY, new Vector2(4)));
        Entity lid = lit.Stage.Add(Matte(0), shapes => shapes.AddPlane(Vector3.Zero, new Vector2(1)), new Transform(new Vector3(3, 1.8f, 0)));
        AddTile(Vector3.Zero, isDynamic: true);
        lit.World.Create(new Transform(new Vector3(-0.6f, 0, 0)), new LightProbe());
        lit.World.Create(new Transform(new Vector3(0.6f, 0, 0)), new LightProbe());
        lit.Stage.AddLight(new Vector3(0, 2, 0), Mixed with { Type = LightType.Spot, InnerConeRadians = 0.05f, OuterConeRadians = 0.1f });
        lit.Engine.Bake();
        AssertNear(new Vector3(25), lit.Lux(Vector3.Zero), 0.01f);

        lit.World.Get<Transform>(lid).Position.X = 0;
        lit.Engine.Bake();
        Assert.InRange(lit.Lux(Vector3.Zero).Y, 0, 0.01f);
    }

    [Fact]
    public void AMixedDiscIsNotShadowedCloseUp()
    {
        // On its axis a disc gives I / (r^2 + h^2).
        lit.Stage.AddFloor(2, 1);
        lit.Stage.AddLight(new Vector3(0, 0.5f, 0), Mixed with { Type = LightType.Disc, RadiusMeters = 1 });
        lit.Engine.Bake();
        AssertNear(new Vector3(100 / 1.25f), lit.Lux(Vector3.Zero), 0.01f);
    }

    [Fact]
    public void AFifthOverlappingMixedLampIsBakedWithAWarningAndAFarOneSharesAChannel()
    {
        lit.Stage.AddFloor(2, 1);
        Entity[] lamps = [.. Enumerable.Range(0, 5).Select(_ => lit.Stage.AddLight(new Vector3(0, 5, 0), Mixed with { RangeMeters = 100 }))];
        lit.Stage.AddLight(new Vector3(500, 5, 0), Mixed with { RangeMeters = 10 });
        Stage.AssertNear(4, lit.Stage.Bake().At(Vector3.Zero).Y, 0.01);
        AssertNear(new Vector3(5 * 4), lit.Lux(Vector3.Zero), 0.01f);
        Assert.Equal(5, lit.Engine.Lights.RuntimeLamps.Length);
        Assert.Single(lit.Engine.Warnings, warning => warning.Contains("mixed lights overlap", StringComparison.Ordinal));

        lit.World.Destroy(lamps[1]);
        Assert.Equal(0, lit.Stage.Bake().At(Vector3.Zero).Y);
        AssertNear(new Vector3(4 * 4), lit.Lux(Vector3.Zero), 0.01f);
    }

    [Fact]
    public void ASavedBakeKeepsEachMixedLampInItsChannelAmongManyBakedOnes()
    {
        lit.Stage.AddFloor(6, 1);
        lit.Stage.Add(Matte(0), shapes => shapes.AddBox(new Vector3(-0.2f, 0, -3), new Vector3(0.2f, 4, 3)));
        for (int lamp = 0; lamp < 20; lamp++)
        {
            lit.Stage.AddLight(new Vector3(2, 2, 0), new Light { Color = Vector3.UnitY, Group = lamp % 2 });
        }

        // The first lamp's going leaves the channels in an order that a fresh start would not give.
        Entity first = lit.Stage.AddLight(Vector3.UnitY, Mixed);
        lit.Stage.AddLight(new Vector3(-2, 2, 0), Mixed with { Color = Vector3.UnitX });
        lit.Stage.AddLight(new Vector3(2, 2, 0), Mixed with { Color = Vector3.UnitZ });
        lit.Engine.Update();
        lit.World.Destroy(first);
        lit.Engine.Bake();
        using var folder = new TempFolder();
        lit.Engine.CaptureBake().Save(folder.Path);

        using var other = new LitStage(gpu.Device);
        other.Engine.Load(folder.Path);
        (other.Engine.BakeSettings.BudgetMilliseconds, other.Settings.ExposureEv100) = (0, 0);
        AssertNear(new Vector3(25, 0, 0), other.Lux(new Vector3(-2, 0, 0)), 0.01f);
        AssertNear(new Vector3(0, 5, 25), other.Lux(new Vector3(2, 0, 0)), 0.01f);
    }

    [Theory]
    [InlineData(LightingPolicy.Pixel, 0.03f)]
    [InlineData(LightingPolicy.Vertex, 0.03f)]
    [InlineData(LightingPolicy.Probe, ProbeTolerance)]
    public void NormalMapsAndHighlightsFollowABakedSun(LightingPolicy policy, float tolerance)
    {
        Material material = new();
        Vector3 toSun = new(0.6f, 0, 0.8f);
        lit.World.Add(lit.Stage.Add(Studio.Quad(material)), new Lighting(policy));
        lit.World.Create(Transform.LookAt(toSun, Vector3.Zero), new Light { Type = LightType.Sun, Intensity = 100 });
        lit.Engine.Bake();
        float flat = lit.Lux(Vector3.Zero, normal: Vector3.UnitZ).Y;

        // A direction page holds a half-Lambert response: (1 + cosine) / 2, over that of the baked normal.
        foreach ((byte red, float cosine) in (ReadOnlySpan<(byte, float)>)[(204, 1), (51, 0.28f)])
        {
            material.NormalTexture = new MaterialTexture(new ByteImage(1, 1, [red, 128, 230, 255]));
            Stage.AssertNear(flat * (1 + cosine) / 1.8f, lit.Lux(Vector3.Zero, normal: Vector3.UnitZ).Y, tolerance);
        }

        (material.NormalTexture, material.Metallic, material.Roughness) = (null, 1, 0.5f);
        Assert.InRange(lit.Nits(toSun with { X = -0.6f }, Vector3.Zero).Y / lit.Nits(toSun, Vector3.Zero).Y, 10, 1000);
    }

    private Entity AddTile(Vector3 position, bool isDynamic)
    {
        Entity tile = lit.Stage.Add(Matte(1), shapes => shapes.AddPlane(Vector3.Zero, new Vector2(0.1f)), new Transform(position));
        if (isDynamic)
        {
            lit.World.Add<Dynamic>(tile);
        }

        return tile;
    }
}
