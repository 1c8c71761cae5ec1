using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Tests.Assets;

public class ImageTests : ScratchFolder
{
    /// <summary>
    /// The files were written by the OpenEXR library, from this pattern: odd-sized, with a shifted data window and an extra channel.
    /// </summary>
    [Theory]
    [InlineData("none-half")]
    [InlineData("rle-half")]
    [InlineData("zips-float")]
    [InlineData("zip-half-tiled")]
    [InlineData("piz-half")]
    [InlineData("piz-float-tiled")]
    public void OpenExrFilesDecodeExactly(string name)
    {
        FloatImage image = ImageFile.LoadFloat(Fixture($"exr/{name}.exr"));
        Assert.Equal((21, 35), (image.Width, image.Height));
        Assert.Equal(Enumerable.Range(0, 21 * 35).Select(i => new Vector4(i % 21 / 4, i / 21 / 8 * 0.25f, 1000, 1)), image.Pixels.ToArray());
    }

    [Fact]
    public void OtherCompressionsAreRefusedByName()
    {
        byte[] bytes = File.ReadAllBytes(Fixture("exr/piz-half.exr"));
        bytes[bytes.AsSpan().IndexOf("compression\0compression\0"u8) + 28] = (byte)ExrCompression.Dwaa;
        AssertRefused(() => ImageFile.LoadFloat(Write("sky.exr", bytes)), "sky.exr", "DWAA");
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 17)]
    [InlineData(300, 33)]
    public void SavedImagesLoadAgain(int width, int height)
    {
        var random = new Random(width);
        var light = new FloatImage(width, height, [.. Enumerable.Range(0, width * height).Select(
            i => i / 150 % 2 == 1 ? Vector4.One : new Vector4(random.NextSingle(), random.NextSingle(), random.NextSingle(), 0) * 1e5f)]);
        var bytes = new ByteImage(width, height, random.GetItems<byte>([0, 1, 128, 255], 4 * width * height));
        ImageFile.SaveExr(In("a.exr"), light);
        ImageFile.SaveHdr(In("a.hdr"), light);
        ImageFile.SavePng(In("a.png"), bytes);
        Assert.Equal(light.Pixels.ToArray(), ImageFile.LoadFloat(In("a.exr")).Pixels.ToArray());
        Assert.Equal(bytes.Pixels.ToArray(), ImageFile.Load(In("a.png")).Pixels.ToArray());
        Assert.All(light.Pixels.ToArray().Zip(ImageFile.LoadFloat(In("a.hdr")).Pixels.ToArray()),
            pair => AssertNear(pair.First.AsVector3(), pair.Second.AsVector3(), 0.007f * pair.First.Length()));
        Assert.All(
            ["a.exr", "a.hdr"], name => AssertRefused(() => ImageFile.LoadFloat(Write("cut", File.ReadAllBytes(In(name))[..^2])), "cut short"));
    }

    [Fact]
    public void ValuesThatAreNotLightAreTamed()
    {
        ImageFile.SaveExr(In("a.exr"), new FloatImage(2, 1, [new Vector4(float.NaN, -1, float.PositiveInfinity, 1), new Vector4(9, 9, 9, 1)]));
        Assert.Equal(new Vector4(0, 0, 9, 1), ImageFile.LoadFloat(In("a.exr")).Pixels.Span[0]);
    }

    [Fact]
    public void AHugeImageIsRefusedBeforeItIsAllocated() =>
        AssertRefused(() => ImageFile.LoadFloat(Write("a.hdr", "#?RADIANCE\n\n-Y 90000 +X 90000\n")), "90000 by 90000");

    [Fact]
    public void AFailedWriteLeavesTheOldFile()
    {
        string path = Write("a.png", "old");
        Assert.Throws<IOException>(() => AtomicFile.Write(path, stream =>
        {
            stream.Write("new"u8);
            throw new IOException("No space left on device");
        }));
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
    }

    [Theory]
    [InlineData(LightmapEncoding.Rgbm8, 4)]
    [InlineData(LightmapEncoding.RgbmGamma, 2.5f)]
    [InlineData(LightmapEncoding.RgbmLinear, 7.5070f)]
    [InlineData(LightmapEncoding.DoubleLdrGamma, 2)]
    [InlineData(LightmapEncoding.DoubleLdrLinear, 4.59482f)]
    public void WhiteAtHalfAlphaDecodesAsInUnity(LightmapEncoding encoding, float expected) =>
        AssertNear(new Vector3(expected), encoding.Decode(new Vector4(1, 1, 1, 0.5f)), 1e-3f);

    /// <summary>CIE illuminant A, and points of the CIE 1931 Planckian locus.</summary>
    [Theory]
    [InlineData(2000, 0.5267f, 0.4133f)]
    [InlineData(2856, 0.4476f, 0.4074f)]
    [InlineData(4000, 0.3805f, 0.3768f)]
    [InlineData(6500, 0.3135f, 0.3237f)]
    [InlineData(10_000, 0.2807f, 0.2884f)]
    public void ATemperatureHasItsPublishedChromaticityAndUnitLuminance(float kelvin, float x, float y)
    {
        Vector3 rgb = ColorTemperature.ToLinearRgb(kelvin);
        Vector3 xyz = rgb.X * new Vector3(0.4124f, 0.2126f, 0.0193f) + rgb.Y * new Vector3(0.3576f, 0.7152f, 0.1192f)
            + rgb.Z * new Vector3(0.1805f, 0.0722f, 0.9505f);
        AssertNear(new Vector3(x, y, 1), new Vector3(xyz.X / Vector3.Sum(xyz), xyz.Y / Vector3.Sum(xyz), xyz.Y), 6e-4f);
    }
}
