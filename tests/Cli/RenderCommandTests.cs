using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Tests.Cli;

[Collection("Gpu")]
public sealed class RenderCommandTests(Gpu.GpuFixture gpu) : CommandTests(gpu.Device)
{
    private static readonly Vector3 Red = Vector3.UnitX, Green = Vector3.UnitY, Blue = Vector3.UnitZ;

    [Fact]
    public void ALevelAndItsBakeDrawTheSameKnownLight()
    {
        string yard = WriteYard();
        Bake(yard).AssertDone();
        foreach (string source in (string[])[yard, In("bake")])
        {
            ByteImage picture = Render(source, "--eye", "0,1,1", "--target", "0,0,0", "--exposure", "5", "--no-tone-mapping", "--view", "irradiance");
            AssertNear(new Vector3(LampLux / MathF.PI / (1.2f * 32)), LightmapCodec.LinearFromSrgb(At(picture, 0.5f, 0.5f)), 0.04f);
        }
    }

    [Fact]
    public void ALightmapBakedElsewhereIsDrawnAsItIs()
    {
        Mesh plane = Floor().Mesh!;
        Vector2[] uvs = [.. plane.Positions.ToArray().Select(static position => new Vector2(position.X, position.Z) / 4 + new Vector2(0.5f))];
        Mesh floor = new() { Positions = plane.Positions, Normals = plane.Normals, Indices = plane.Indices, Parts = plane.Parts, SecondUvs = uvs };
        WriteLevel("floor.glb", new LevelNode { Name = "Floor", Mesh = floor });
        ImageFile.SavePng(In("page.png"), new ByteImage(1, 1, [255, 51, 0, 51]));
        Write("manifest.json", """
            { "version": 1, "level": "floor.glb", "encoding": "rgbmGamma", "luxPerUnit": 100,
              "pages": [{ "color": "page.png" }], "instances": [{ "name": "Floor", "page": 0, "scaleOffset": [1, 1, 0, 0] }] }
            """);

        Vector3 lux = new(100, 20, 0);
        AssertNear(lux, SampleMiddle(""), 0.1f);
        ByteImage picture = Render(Folder, "--plan", "0,1", "--exposure", "5", "--no-tone-mapping", "--view", "irradiance");
        AssertNear(lux / MathF.PI / (1.2f * 32), LightmapCodec.LinearFromSrgb(At(picture, 0.5f, 0.5f)), 0.03f);
        Bake(Folder).AssertFailed(2, "--texels-per-meter", "baked elsewhere");
    }

    [Fact]
    public void TheCameraIsTheLevelsFirstOrTheOneNamed()
    {
        string level = WriteLevel("two.glb", Slab(Red, -3, 0), Slab(Blue, 3, 0), CameraOver("west", -3), CameraOver("east", 3));
        AssertNear(Red, At(Render(level, "--view", "albedo"), 0.5f, 0.5f), 0.1f);
        AssertNear(Blue, At(Render(level, "--view", "albedo", "--camera", "EAST"), 0.5f, 0.5f), 0.1f);
        Run("render", level, "--out", In("a.png"), "--camera", "north").AssertFailed(2, "'west', 'east'");

        static LevelNode CameraOver(string name, float x) =>
            new() { Name = name, Camera = new Camera(), Transform = Transform.LookAt(new Vector3(x, 1, 0.1f), new Vector3(x, 0, 0)) };
    }

    [Fact]
    public void ALevelWithNoCameraOrLightIsFramedUnderAPreviewSky()
    {
        string level = WriteLevel("far.glb", Node("crate", Red, static shapes => shapes.AddBox(new Vector3(500), new Vector3(501))));
        Outcome outcome = Run("render", level, "--out", In("new folder/a.PNG"), "--size", "48x32", "--samples", "16").AssertDone();
        Assert.Contains("preview sky", outcome.Error);
        Assert.Equal("", outcome.Output);
        ByteImage picture = ImageFile.Load(In("new folder/a.PNG"));
        Assert.Equal((48, 32), (picture.Width, picture.Height));
        Assert.InRange(At(picture, 0.5f, 0.5f).X - At(picture, 0.5f, 0.5f).Y, 0.3f, 1);
        Assert.InRange(At(picture, 0, 0).X - At(picture, 0, 0).Y, -0.02f, 0.02f);
    }

    [Fact]
    public void AnOverlayShowsAMarkersRedAxis()
    {
        string yard = WriteYard(new LevelNode { Name = "#socket" });
        Assert.Equal(0, CountRed());
        Assert.InRange(CountRed("--overlay", "Bounds,markers"), 1, 200);

        int CountRed(params string[] options) => Render(yard, ["--view", "albedo", "--eye", "0,0.5,0.5", "--target", "0,0,0", .. options])
            .Pixels.ToArray().Chunk(4).Count(static pixel => pixel[0] > pixel[1] + 40 && pixel[0] > pixel[2] + 40);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void APlanShowsOneStoreyWithItsWallsInSection(float mirror)
    {
        // The wall runs across the north of the upper storey, and pokes through its inward shell.
        LevelNode wall = Node("wall", Blue, static shapes => shapes.AddBox(new Vector3(-2.05f, 3, -1.5f), new Vector3(2.05f, 6, -0.5f)));
        wall.Transform = new Transform { Scale = new Vector3(mirror, 1, 1) };
        LevelNode upper = Node("upper", Green, static shapes => shapes.AddBox(new Vector3(-2, 3, -2), new Vector3(2, 6, 2), inward: true));
        string level = WriteLevel("storeys.glb", Slab(Red, 0, 0), upper, wall, Slab(Blue, 0, 6.5f));

        AssertNear(Red, At(Render(level, "--view", "albedo", "--plan", "0,2"), 0.5f, 0.27f), 0.1f);
        ByteImage plan = Render(level, "--view", "albedo", "--plan", "3,5");
        AssertNear(Green, At(plan, 0.5f, 0.73f), 0.1f);
        AssertNear(new Vector3(60 / 255f), At(plan, 0.5f, 0.27f));
        AssertNear(Green, At(Render(level, "--view", "albedo", "--plan", "3,5", "--no-section"), 0.5f, 0.27f), 0.1f);

        // Only a tilted plan sees the wall's side.
        Assert.Equal(0, CountBlue(plan));
        Assert.InRange(CountBlue(Render(level, "--view", "albedo", "--plan", "3,5", "--oblique")), 100, 2000);

        static int CountBlue(ByteImage picture) => picture.Pixels.ToArray().Chunk(4).Count(static pixel => pixel is [< 30, < 30, > 220, _]);
    }

    private static LevelNode Slab(Vector3 color, float x, float y) =>
        Node("slab", color, shapes => shapes.AddPlane(new Vector3(x, y, 0), new Vector2(4)));

    private static Vector3 At(ByteImage picture, float x, float y)
    {
        Span<byte> pixel = picture.Pixels.Span[(4 * ((int)(y * picture.Height) * picture.Width + (int)(x * picture.Width)))..];
        return new Vector3(pixel[0], pixel[1], pixel[2]) / 255;
    }

    private ByteImage Render(string level, params string[] options)
    {
        Run(["render", level, "--out", In("picture.png"), "--size", "65x65", .. options]).AssertDone();
        return ImageFile.Load(In("picture.png"));
    }
}
