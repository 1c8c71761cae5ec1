using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Gpu;

namespace Kiln.Tests.Live;

/// <summary>A game's own WGSL as an edit.</summary>
[Collection("Gpu")]
[Trait("Category", "Live")]
public sealed class EditFunctionTests(GpuFixture gpu)
{
    // Its own names include ones that Kiln's shaders use elsewhere.
    private const string Ramp = """
        struct Parameters { direction: vec3f, lux: f32 }
        const PI = 3.14;
        fn luminance(color: vec3f) -> f32 { return color.g; }

        fn edit(texel: Texel, parameters: Parameters) -> vec3f {
            return vec3f(parameters.lux * dot(texel.position, parameters.direction), 50.0 * texel.normal.y, 2.0 * luminance(texel.color));
        }
        """;

    [Fact]
    public void ItGetsThePositionNormalColourAndItsOwnParameters()
    {
        using Yard yard = Yard.Baked(gpu.Device);
        EditFunction ramp = yard.Edits.Compile(Ramp);
        Assert.Null(ramp.Error);
        LightmapEdit east = yard.Edits.Apply(ramp, new Vector4(1, 0, 0, 10), EditShape.Sphere(new Vector3(2, 0, 0), 1.5f));
        yard.Edits.Apply(ramp, new Vector4(-1, 0, 0, 30), EditShape.Sphere(new Vector3(-2, 0, 0), 1.5f));
        Yard.AssertNear(new Vector3(20, 50, 200), yard.Lux(2));
        Yard.AssertNear(new Vector3(60, 50, 200), yard.Lux(-2));
        east.SetParameters(new Vector4(1, 0, 0, 40));
        Yard.AssertNear(new Vector3(80, 50, 200), yard.Lux(2));
        Yard.AssertNear(Yard.SunLux, yard.Lux());

        ramp.Dispose();
        Yard.AssertNear(Yard.SunLux, yard.Lux(2));
        Assert.Throws<ArgumentException>(() => yard.Edits.Apply(ramp, 0));
    }

    [Fact]
    public void ACompileErrorGivesTheGamesLineAndTheFrameGoesOn()
    {
        using Yard yard = Yard.Baked(gpu.Device);
        EditFunction ramp = yard.Edits.Compile(Ramp.Replace("texel.normal", "texel.nromal", StringComparison.Ordinal), "ramp.wgsl");
        yard.Edits.Apply(ramp, new Vector4(1, 0, 0, 10));
        Assert.Matches(@"^ramp\.wgsl:6:\d+: .*nromal", ramp.Error);
        Assert.Contains(ramp.Error, yard.Engine.Warnings);
        Yard.AssertNear(Yard.SunLux, yard.View.Lux(Vector3.Zero), 0.01f);

        Assert.True(ramp.Reload(Ramp));
        Yard.AssertNear(new Vector3(20, 50, 200), yard.Lux(2));

        Assert.False(ramp.Reload(Ramp.TrimEnd('}')));
        Assert.StartsWith("ramp.wgsl:7:", ramp.Error);
        Assert.False(ramp.Reload("fn edit(color: vec3f) -> vec3f { return color; }"));
        Assert.StartsWith("ramp.wgsl: it must declare Parameters", ramp.Error);
        Assert.False(ramp.Reload("@group(3) @binding(0) var<uniform> own: f32;\n" + Ramp.Replace("50.0", "own", StringComparison.Ordinal)));
        Assert.Contains("no bindings", ramp.Error);
        yard.Page.NotifyChanged();
        Yard.AssertNear(new Vector3(20, 50, 200), yard.Lux(2));
    }

    [Fact]
    public void WhatIsNotLightNeverReachesThePage()
    {
        using Yard yard = Yard.Baked(gpu.Device);
        EditFunction given = yard.Edits.Compile("alias Parameters = vec3f; fn edit(texel: Texel, lux: Parameters) -> vec3f { return lux; }");
        yard.Edits.Apply(given, new Vector3(float.NaN, -5, float.PositiveInfinity));
        Vector3 lux = yard.Lux();
        Assert.Equal(Yard.SunLux, lux.X, 0.5f);
        Assert.Equal(0, lux.Y);
        Assert.Equal(65504 * Baker.LuxPerUnit, lux.Z, 1000f);
    }
}
