using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Tests.Gpu;
using static Kiln.Tests.Draw.Studio;

namespace Kiln.Tests.Draw;

[Collection("Gpu")]
public sealed class MaterialTests(GpuFixture gpu) : IDisposable
{
    private static readonly ByteImage RedThenGreen = new(2, 1, [255, 0, 0, 255, 0, 255, 0, 0]);

    private readonly Studio studio = new(gpu.Device);

    public void Dispose() => studio.Dispose();

    [Fact]
    public void FactorTextureVertexColorAndTintMultiply()
    {
        var material = new Material { BaseColor = new(0.5f, 1, 1, 1), BaseColorTexture = new(new ByteImage(1, 1, [255, 188, 255, 255])) };
        Entity quad = studio.Add(Quad(material, colors: [.. Enumerable.Repeat(new Vector4(1, 1, 0.25f, 1), 4)]));
        studio.World.Add(quad, new MaterialOverride { Tint = new Vector3(0.8f) });
        studio.Settings.View = RenderView.Albedo;

        AssertNear(new Vector3(0.5f, 0.503f, 0.25f) * 0.8f, At(studio.Render()));
    }

    [Fact]
    public void OcclusionDimsTheLightButNotTheEmission()
    {
        var material = new Material
        {
            OcclusionTexture = new(new ByteImage(1, 1, [51, 0, 0, 0])),
            OcclusionStrength = 0.5f,
            MetallicRoughnessTexture = new(new ByteImage(1, 1, [0, 255, 0, 0])),
            Metallic = 1,
            BaseColor = new Vector4(0.5f),
            EmissionNits = new Vector3(0.1f * WhiteNits),
            EmissionTexture = new(new ByteImage(1, 1, [255, 0, 0, 0])),
        };
        studio.World.Add(studio.Add(Quad(material)), new MaterialOverride { EmissionScale = 3 });

        AssertNear(new Vector3(0.6f * 0.52f) + new Vector3(0.3f, 0, 0), At(studio.Render()));
    }

    [Theory]
    [InlineData(TextureWrap.Repeat, 1, 0)]
    [InlineData(TextureWrap.Clamp, 0, 0)]
    [InlineData(TextureWrap.Mirror, 0, 1)]
    public void ATransformedTextureWraps(TextureWrap wrap, float thirdQuarterRed, float lastQuarterRed)
    {
        var texture = new MaterialTexture(RedThenGreen) { ImageFromUv = Matrix3x2.CreateScale(2, 1), WrapU = wrap, Nearest = true };
        studio.Add(Quad(new Material { BaseColorTexture = texture }));
        studio.Settings.View = RenderView.Albedo;
        FloatImage image = studio.Render();

        Assert.Equal([1, 0, thirdQuarterRed, lastQuarterRed], new[] { 4, 12, 20, 28 }.Select(x => MathF.Round(At(image, x).X, 2)));
    }

    [Fact]
    public void ATextureCanFollowTheSecondUvs()
    {
        var material = new Material { BaseColorTexture = new(RedThenGreen) { UsesSecondUvs = true } };
        studio.Add(Quad(material, secondUvs: [.. Enumerable.Repeat(new Vector2(0.75f), 4)]));
        studio.Settings.View = RenderView.Albedo;

        AssertNear(Vector3.UnitY, At(studio.Render(), 8));
    }

    [Fact]
    public void AFarCheckerboardAveragesInLinearSpace()
    {
        byte[] pixels = [.. Enumerable.Range(0, 4 * 256 * 256).Select(i => (byte)((i / 4 + i / 1024) % 2 * 255))];
        studio.Add(Quad(new Material { BaseColorTexture = new(new ByteImage(256, 256, pixels)) }));
        studio.Settings.View = RenderView.Albedo;

        AssertNear(0.5f, At(studio.Render()), 0.006f);
    }

    [Fact]
    public void MipmapsCoverOddSizesAndIgnoreTheColorOfHoles()
    {
        var five = new ByteImage(5, 1, [.. new byte[] { 0, 0, 100, 0, 200 }.SelectMany(value => new[] { value, value, value, value })]);

        Assert.Equal([20, 20, 20, 20, 100, 100, 100, 100], Mipmaps.Halve(five, ImageKind.Data).Pixels.ToArray());
        Assert.Equal([255, 0, 0, 128], Mipmaps.Halve(RedThenGreen, ImageKind.ColorWithAlpha).Pixels.ToArray());
        Assert.Equal([188, 188, 0, 128], Mipmaps.Halve(RedThenGreen, ImageKind.Color).Pixels.ToArray());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AMaskCutsHoles(bool multisampling)
    {
        studio.Add(Quad(new Material { BaseColorTexture = new(RedThenGreen) { WrapU = TextureWrap.Clamp }, AlphaMode = AlphaMode.Mask }));
        studio.Add(Quad(Glow(Vector3.UnitZ)), new Transform(-Vector3.UnitZ));
        studio.Settings.Multisampling = multisampling;
        FloatImage image = studio.Render();

        AssertNear(new Vector3(1, 0.04f, 0.04f), At(image, 4));
        AssertNear(Vector3.UnitZ, At(image, 28));
    }

    [Fact]
    public void BlendedInstancesAreDrawnFromBackToFront()
    {
        static Mesh Glass(Vector3 color)
        {
            Material material = Glow(color);
            (material.AlphaMode, material.BaseColor) = (AlphaMode.Blend, new Vector4(0, 0, 0, 0.5f));
            return Quad(material);
        }

        Mesh red = Glass(Vector3.UnitX);
        studio.Add(red, new Transform(Vector3.UnitZ));
        studio.Add(red, new Transform(-Vector3.UnitZ));
        studio.Add(Glass(Vector3.UnitY));
        studio.Sky = new Sky(Vector3.UnitZ * WhiteNits);

        AssertNear(new Vector3(0.5f + 0.125f, 0.25f, 0.125f), At(studio.Render()));
    }

    [Fact]
    public void ChangesToAMaterialShowOnTheNextFrame()
    {
        Material material = Glow(Vector3.UnitX);
        studio.Add(Quad(material), new Transform { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, MathF.PI) });
        AssertNear(0, At(studio.Render()));

        material.TwoSided = true;
        AssertNear(Vector3.UnitX, At(studio.Render()));

        material.EmissionTexture = new(new ByteImage(1, 1, [188, 0, 0, 0]));
        AssertNear(Vector3.UnitX * 0.503f, At(studio.Render()));

        material.Visible = false;
        AssertNear(0, At(studio.Render()));
    }
}
