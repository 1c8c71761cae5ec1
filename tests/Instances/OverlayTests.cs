using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Instances;

[Collection("Gpu")]
public sealed class OverlayTests(GpuFixture gpu)
{
    [Fact]
    public void EachOverlayShowsItsOwnThingsAndLeavesNothingBehind()
    {
        using Stage stage = new(gpu.Device);
        Engine engine = stage.Engine;
        engine.LightProbes.SpacingMeters = 0;
        engine.Camera = stage.World.Create(new Transform(new Vector3(0, 0, 5)), new Camera { OrthographicHeightMeters = 4 });
        (engine.RenderSettings.ExposureEv100, engine.RenderSettings.ToneMapping) = (0, false);
        stage.World.Create(new Transform(), new Light { Type = LightType.Sun, Unit = LightUnit.Lux, Intensity = 0.6f * MathF.PI });
        stage.World.Create(new Transform(), new LightProbe(5));
        stage.World.Create(new Transform(new Vector3(-1.5f, 1, 0)), default(Marker));
        Entity box = stage.Add(Stage.Matte(0), shapes => shapes.AddBox(new Vector3(1, -1.5f, 0), new Vector3(1.5f, -1, 0.5f)));
        stage.World.Add(box, new Fade(100, 90));
        engine.Bake();
        ByteImage With(DebugOverlays overlays)
        {
            engine.DebugOverlays = overlays;
            return engine.Picture(128, 128);
        }

        static bool IsRed(Vector3 color) => color is { X: > 200, Y: < 100 };

        ByteImage plain = With(DebugOverlays.None);

        // The ball faces the sun, which would make a white wall half of full white: 188 in sRGB.
        Assert.InRange(With(DebugOverlays.Probes).At(66, 66).X, 180, 200);
        Assert.InRange(With(DebugOverlays.Markers).Count(IsRed), 5, 10);
        Assert.InRange(With(DebugOverlays.Bounds).Count(IsRed), 60, 200);
        stage.World.Set(box, new Fade(2, 1));
        Assert.Equal(0, With(DebugOverlays.Bounds).Count(IsRed));
        stage.World.Set(box, new Fade(100, 90));
        Assert.Equal(plain.Pixels.ToArray(), With(DebugOverlays.None).Pixels.ToArray());
    }
}
