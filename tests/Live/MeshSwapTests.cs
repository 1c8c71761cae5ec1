using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Support.Stage;

namespace Kiln.Tests.Live;

/// <summary>An instance that is given new texels stays lit. It is a white slab 6 m wide, whose left half a roof keeps the sun from.</summary>
[Collection("Gpu")]
public sealed class MeshSwapTests : IDisposable
{
    private const float SunLux = 100;

    private static readonly Vector3 Sunny = new(2, 0, 0.3f), Shaded = new(-2, 0, 0.3f);

    private readonly LitStage lit;
    private readonly Entity slab, sun;

    public MeshSwapTests(GpuFixture gpu)
    {
        lit = new LitStage(gpu.Device, texelsPerMeter: 8);
        slab = lit.Stage.Add(Slab(12));
        lit.Stage.Add(Matte(0), static shapes => shapes.AddPlane(new Vector3(-2.5f, 2, 0), new Vector2(4, 8)));
        sun = lit.Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = SunLux });
    }

    public void Dispose() => lit.Dispose();

    [Theory]
    [InlineData(LightingPolicy.Pixel, LightingPolicy.Pixel, LightMode.Baked)]
    [InlineData(LightingPolicy.Pixel, LightingPolicy.Pixel, LightMode.Mixed)]
    [InlineData(LightingPolicy.Vertex, LightingPolicy.Vertex, LightMode.Baked)]
    [InlineData(LightingPolicy.Pixel, LightingPolicy.Vertex, LightMode.Baked)]
    [InlineData(LightingPolicy.Vertex, LightingPolicy.Pixel, LightMode.Baked)]
    public void ASwappedMeshKeepsItsLightAndItsShadowWithNoRays(LightingPolicy before, LightingPolicy after, LightMode mode)
    {
        lit.World.Add(slab, new Lighting(before));
        lit.World.Get<Light>(sun).Mode = mode;
        lit.Engine.Bake();
        lit.Engine.BakeSettings.BudgetMilliseconds = 0;
        for (int swap = 0; swap < 2; swap++)
        {
            lit.World.Set(slab, new Instance(lit.Engine.AddMesh(Slab(17 + swap))));
            lit.World.Set(slab, new Lighting(after));
            AssertNear(SunLux, lit.Lux(Sunny).Y, 0.02);
            Assert.InRange(lit.Lux(Shaded).Y, 0, 1);
        }
    }

    [Theory]
    [InlineData(0.02f)]
    [InlineData(4)]
    public void NoFrameIsDarkUntilTheNewLightHasConvergedThoughATintKeepsChanging(float budgetMilliseconds)
    {
        lit.World.Get<Light>(sun).Group = 1;
        lit.Engine.Bake();
        lit.Engine.BakeSettings.BudgetMilliseconds = budgetMilliseconds;
        MeshHandle old = lit.World.Read<Instance>(slab).Mesh;
        lit.World.Set(slab, new Instance(lit.Engine.AddMesh(Slab(5))));
        lit.Engine.RemoveMesh(old);
        lit.Aim(Sunny + Vector3.UnitY, Sunny);
        for (int frame = 0; frame < 40; frame++)
        {
            lit.Engine.SetLightGroupTint(1, new Vector3(1 + 0.001f * (frame % 2)));
            lit.Frame(1 / 60f);
            AssertNear(SunLux / MathF.PI, lit.Middle().Y, 0.03);
        }

        // The borrowed light does not outlast the bake's own.
        lit.World.Get<Light>(sun).Intensity = 2 * SunLux;
        lit.Engine.Bake();
        AssertNear(2 * SunLux, lit.Lux(Sunny).Y, 0.02);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AProbeLitOrDynamicInstanceLendsItsLightToItsFirstTexels(bool isDynamic)
    {
        lit.Engine.LightProbes.SpacingMeters = 2;
        Entity crate = lit.Stage.Add(Matte(1), static shapes => shapes.AddBox(new Vector3(1.5f, 0.5f, -0.5f), new Vector3(2.5f, 1, 0.5f)));
        lit.World.Add(crate, new Lighting(LightingPolicy.Probe));
        Array.ForEach<Entity>(isDynamic ? [crate] : [], lit.World.Add<Dynamic>);
        lit.Engine.Bake();
        float before = lit.Lux(new Vector3(2, 1, 0)).Y;
        lit.Engine.BakeSettings.BudgetMilliseconds = 0;
        lit.World.Remove<Dynamic>(crate);
        lit.World.Set(crate, new Lighting(LightingPolicy.Pixel));
        Assert.InRange(before, 0.8f * SunLux, 1.2f * SunLux);
        AssertNear(before, lit.Lux(new Vector3(2, 1, 0)).Y, 0.25);
    }

    [Fact]
    public void AnInstanceOfASavedBakeKeepsItsLight()
    {
        lit.Engine.Bake();
        using LitStage other = new(lit.Engine.Device);
        other.Engine.Load(lit.Engine.CaptureBake());
        other.Engine.BakeSettings.BudgetMilliseconds = 0;
        Assert.True(other.Engine.Raycast(Sunny + Vector3.UnitY, -Vector3.UnitY, out var hit));
        other.World.Set(hit.Entity, new Instance(other.Engine.AddMesh(Slab(3))));
        AssertNear(SunLux, other.Lux(Sunny).Y, 0.02);
        Assert.InRange(other.Lux(Shaded).Y, 0, 1);
    }

    private static Mesh Slab(int cells) => new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(6), cells, cells).Build();
}
