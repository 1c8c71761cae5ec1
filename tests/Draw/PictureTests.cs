using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Tests.Gpu;
using Silk.NET.WebGPU;
using static Kiln.Tests.Draw.Studio;

namespace Kiln.Tests.Draw;

[Collection("Gpu")]
public sealed class PictureTests(GpuFixture gpu) : IDisposable
{
    private readonly Studio studio = new(gpu.Device);

    public void Dispose() => studio.Dispose();

    [Theory]
    [InlineData(TextureFormat.Rgba8Unorm, 1)]
    [InlineData(TextureFormat.Rgba8UnormSrgb, 1)]
    [InlineData(TextureFormat.Bgra8Unorm, 0.5f)]
    [InlineData(TextureFormat.Rgba8UnormSrgb, 0.5f)]
    [InlineData(TextureFormat.Bgra8UnormSrgb, 2)]
    public void EveryTargetGetsSrgbOnceWithDitheredFractions(TextureFormat format, float renderScale)
    {
        studio.Target = studio.Own(Texture2D.CreateRenderTarget(gpu.Device, Size, Size, format));
        studio.Settings.RenderScale = renderScale;
        studio.Sky = new Sky(LightmapCodec.LinearFromSrgb(new Vector3(100.4f, 30, 0) / 255) * WhiteNits);
        studio.Frame();
        byte[] bytes = studio.Target.ReadBytes().Pixels.ToArray();
        double Mean(int channel) => bytes.Where((_, index) => index % 4 == channel).Average(code => code);

        Assert.Equal(100.4, Mean(0), 0.25);
        Assert.Equal(30, Mean(1), 0.25);
        Assert.Equal((0, 255), (Mean(2), Mean(3)));
    }

    [Theory]
    [InlineData(0.02f)]
    [InlineData(300)]
    [InlineData(150_000)]
    public void AStillIsMeteredToMiddleGreyFromMoonlightToSunlight(float lux)
    {
        (studio.Settings.ExposureEv100, studio.Settings.AmbientLux) = (null, lux);
        studio.Add(Quad(), new Transform { Scale = new Vector3(0.3f) });

        AssertNear(0.18f, At(studio.Render()), 0.01f);
        Assert.Equal(MathF.Log2(lux / MathF.PI / (0.18f * 1.2f)), studio.Drawing.Renderer.ReadExposureEv100(), 0.08f);
    }

    [Fact]
    public void ExposureAdaptsExponentiallyButStartsRight()
    {
        (studio.Settings.ExposureEv100, studio.Settings.AdaptationSeconds, studio.Settings.ExposureCompensationStops) = (null, 2, 1);
        studio.Frame(0.01f);
        studio.Sky = new Sky(new Vector3(8));
        AssertNear(0.36f, At(studio.Render(0.01f)));

        studio.Sky = new Sky(new Vector3(16));
        AssertNear(0.36f * MathF.Pow(2, MathF.Exp(-1)), At(studio.Render(2)));
    }

    [Fact]
    public void ToneMappingKeepsMidTonesAndHueAndNeverReachesWhite()
    {
        studio.Settings.ToneMapping = true;
        Vector3 Mapped(Vector3 color)
        {
            studio.Sky = new Sky(color * WhiteNits);
            return At(studio.Render());
        }

        AssertNear(new Vector3(0.4f, 0.2f, 0.01f), Mapped(new Vector3(0.4f, 0.2f, 0.01f)), 0.001f);
        Vector3 bright = Mapped(new Vector3(4, 2, 0));
        Assert.InRange(bright.X, Mapped(new Vector3(2, 1, 0)).X + 0.01f, 0.99f);
        Assert.Equal(0.5f, (bright.Y - bright.Z) / (bright.X - bright.Z), 0.01f);
        AssertNear(1, Mapped(new Vector3(1e30f)), 0.001f);
    }

    [Theory]
    [InlineData(0, 0, -1, 0, 0.5f)]
    [InlineData(1, 0, 0, 0, 0.75f)]
    [InlineData(-1, 1, 0, 0, 0.25f)]
    [InlineData(-1, 0, 0, MathF.PI / 2, 0.5f)]
    public void TheSkyImageIsLaidOutAndTurnedAsDocumented(float x, float y, float z, float rotation, float expectedU)
    {
        Vector4[] pixels = [.. Enumerable.Range(0, 64 * 32).Select(i => new Vector4((i % 64 + 0.5f) / 64, (i / 64 + 0.5f) / 32, 0, 1))];
        studio.Sky = new Sky(new Vector3(WhiteNits)) { Image = new FloatImage(64, 32, pixels), RotationRadians = rotation };
        (studio.Camera, studio.Eye) = (new Camera(), Transform.LookAt(Vector3.Zero, new Vector3(x, y, z)));
        FloatImage image = studio.Render();

        AssertNear(new Vector3(expectedU, 0.5f - y / 4, 0), (At(image, 15, 15) + At(image, 16, 16)) / 2);
        Assert.True(At(image, 24).X > At(image, 8).X && At(image, y: 24).Y > At(image, y: 8).Y);
    }

    [Fact]
    public void AnEdgeThroughAPixelCoversHalfOfIt()
    {
        studio.Add(Quad(Glow(new Vector3(0.02f))), new Transform(new Vector3(1 + 1f / Size, 0, 0)));

        AssertNear(0.01f, At(studio.Render()), 0.0003f);
    }

    [Fact]
    public void DepthTellsAMillimetreApartAKilometreFromTheOrigin()
    {
        Vector3 far = new(1000, 0, -1000);
        studio.Camera = new Camera { VerticalFieldOfViewRadians = 0.01f };
        studio.Eye = new Transform(far + new Vector3(0, 0, 100));
        studio.Add(Quad(Glow(Vector3.UnitX)), new Transform(far));
        studio.Add(Quad(Glow(Vector3.UnitY)), new Transform(far + new Vector3(0, 0, 0.001f)) { Scale = new Vector3(3) });

        Assert.All(studio.Render().Pixels.ToArray(), pixel => AssertNear(Vector3.UnitY, pixel.AsVector3()));
    }

    [Fact]
    public void AMirroredAndStretchedInstanceKeepsItsFrontAndItsNormal()
    {
        studio.AddPage(4, 3, (x, y) => new Vector4(ProbeBasis.Normals[4 * y + x] / 2 + new Vector3(0.5f), 0));
        Entity parent = studio.World.Create(new Transform { Scale = new Vector3(2, 1, 1) });
        Entity quad = studio.Add(Quad(), new Transform { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, MathF.PI / 4) });
        studio.World.Add(studio.Light(quad, LightingPolicy.Probe), new Parent(parent));
        AssertNear(Vector3.Normalize(new Vector3(1, 0, 2)) / 2 + new Vector3(0.5f), At(studio.Render()));

        studio.World.Get<Transform>(parent).Scale.X = -2;
        AssertNear(Vector3.Normalize(new Vector3(-1, 0, 2)) / 2 + new Vector3(0.5f), At(studio.Render()));
    }

    [Fact]
    public void AFadingInstanceCoversItsShareOfThePixels()
    {
        float size = MathF.Sqrt(2) * Size;
        studio.World.Add(studio.Add(Quad()), new Fade(size + 7, size - 3));
        Vector4[] pixels = studio.Render().Pixels.ToArray();

        Assert.Equal(0.3f, pixels.Average(pixel => pixel.X), 0.02f);
        Assert.All(pixels, pixel => Assert.True(pixel.X is 0 or > 0.99f));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OnlyWhatIsSolidAndLargeHasItsDepthDrawnFirstAndItHidesNothingMore(bool multisampling)
    {
        (studio.Camera, studio.Settings.Multisampling) = (new Camera(), multisampling);
        studio.Target = studio.Own(Texture2D.CreateRenderTarget(gpu.Device, 160, 160, TextureFormat.Rgba16float));
        Transform Wall(float z, float yaw) =>
            new(new Vector3(0, 0, z)) { Scale = new Vector3(50), Rotation = Quaternion.CreateFromYawPitchRoll(yaw, 0, 0) };
        studio.Add(Quad(Glow(Vector3.UnitX)), Wall(0, 0.7f));
        studio.Add(Quad(Glow(Vector3.UnitY)), Wall(4, MathF.PI));
        studio.Add(Quad(new Material { AlphaMode = AlphaMode.Mask, BaseColor = Vector4.Zero }), Wall(4, 0));
        studio.Add(Quad(new Material { Visible = false }), Wall(4, 0));
        studio.Add(Quad(Glow(Vector3.UnitX)), new Transform(Vector3.UnitZ) { Scale = new Vector3(0.3f) });

        long calls = gpu.Device.DrawCalls;
        Assert.All(studio.Render().Pixels.ToArray(), pixel => AssertNear(Vector3.UnitX, pixel.AsVector3()));

        // Two occluders, four surfaces and the tone map.
        Assert.Equal(2 + 4 + 1, gpu.Device.DrawCalls - calls);
    }

    [Fact]
    public void ClippingKeepsWhatIsBetweenTwoHeights()
    {
        studio.Add(Quad(), new Transform(new Vector3(0, 10, 0)));
        studio.Eye = new Transform(new Vector3(0, 10, 5));
        (studio.Settings.ClipBelowMeters, studio.Settings.ClipAboveMeters) = (10, 10.5f);
        FloatImage image = studio.Render();

        Assert.Equal(Enumerable.Range(8, 8), Enumerable.Range(0, Size).Where(y => At(image, y: y).X > 0.5f));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void LinesLastOneFrameAndAreHiddenOnlyIfDepthTested(bool multisampling)
    {
        static float Row(int y) => 1 - (y + 0.5f) * 2 / Size;
        studio.Add(Quad(Glow(Vector3.Zero)));
        studio.Settings.Multisampling = multisampling;
        DebugLines lines = studio.Drawing.Renderer.Lines;
        lines.Add(new(-1, Row(4), -1), new(1, Row(4), -1), Vector3.UnitX);
        lines.Add(new(-1, Row(8), -1), new(1, Row(8), -1), Vector3.UnitY, isDepthTested: false);
        lines.AddBox(new Box(new(-2, Row(12), -1), new(2, 2, 0)), Matrix4x4.Identity, Vector3.UnitZ);
        FloatImage image = studio.Render();

        Assert.Equal([Vector3.Zero, Vector3.UnitY, Vector3.UnitZ], new[] { 4, 8, 12 }.Select(y => At(image, y: y)));
        AssertNear(0, At(studio.Render(), y: 8));
    }

    [Fact]
    public void BadTargetsAndSettingsAreRefusedWithTheReason()
    {
        studio.Target = studio.Own(Texture2D.Create(gpu.Device, 4, 4, TextureFormat.Rgba8Unorm));
        Assert.Contains("RenderAttachment", Assert.Throws<ArgumentException>(() => studio.Frame()).Message);

        studio.Target = studio.Own(Texture2D.CreateRenderTarget(gpu.Device, 4, 4, TextureFormat.R8Unorm));
        Assert.Contains("R8Unorm", Assert.Throws<ArgumentException>(() => studio.Frame()).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => studio.Settings.RenderScale = 0);
        Assert.Throws<ArgumentOutOfRangeException>(() => studio.Settings.ExposureEv100 = float.NaN);
    }
}
