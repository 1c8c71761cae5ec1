using System.Runtime.InteropServices;
using Kiln.Geometry;
using Sdcb.SimdCodecs.Webp;
using StbImageSharp;

namespace Kiln.Assets;

/// <summary>Loads and saves pictures. The content decides the format, not the name. Every save replaces its file whole or not at all.</summary>
public static class ImageFile
{
    /// <summary>Reads a PNG, JPEG or WebP file.</summary>
    /// <exception cref="InputException">The file is missing, corrupt or in another format.</exception>
    public static ByteImage Load(string path) => Load(path, FileSource.Disk);

    /// <summary>The same from the rest of a stream, which stays open. The name is for messages.</summary>
    /// <inheritdoc cref="Load(string)" path="/exception"/>
    public static ByteImage Load(Stream stream, string name) => Decode(name, InputFile.ReadBytes(name, stream));

    /// <summary>Reads an OpenEXR, Radiance HDR or BC6H DDS file, or a PNG, JPEG or WebP file as sRGB.</summary>
    /// <remarks>The values are taken as light: NaN and negative ones become 0, and infinite ones the greatest finite value in the image.</remarks>
    /// <exception cref="InputException">The file is missing, corrupt or in another format.</exception>
    public static FloatImage LoadFloat(string path) => LoadFloat(path, FileSource.Disk, Interpretation.Specified);

    /// <summary>The same from the rest of a stream, which stays open. The name is for messages.</summary>
    /// <inheritdoc cref="LoadFloat(string)" path="/exception"/>
    public static FloatImage LoadFloat(Stream stream, string name) =>
        LoadFloat(name, FileSource.Over(stream, name, others: null), Interpretation.Specified);

    /// <summary>Writes an 8-bit RGBA PNG file.</summary>
    public static void SavePng(string path, ByteImage image) => AtomicFile.Write(path, stream => PngWriter.Write(stream, image));

    /// <summary>Writes a 32-bit RGBA OpenEXR file, which loses nothing.</summary>
    public static void SaveExr(string path, FloatImage image) => AtomicFile.Write(path, stream => ExrWriter.Write(stream, image));

    /// <summary>Writes a Radiance HDR file, which has 8 bits for each colour, a shared exponent and no alpha.</summary>
    public static void SaveHdr(string path, FloatImage image) => AtomicFile.Write(path, stream => RadianceFile.Write(stream, image));

    internal static ByteImage Load(string path, FileSource files) => Decode(path, files.ReadBytes(path));

    internal static FloatImage LoadFloat(string path, FileSource files, Interpretation interpretation)
    {
        byte[] bytes = files.ReadBytes(path);
        FloatImage image = DecodeFloat(path, bytes, interpretation, out bool isAsStored);
        Sanitize(image, least: 0);
        (image.Encoded, image.SourcePath) = (isAsStored ? bytes : default, files.FullPath(path));
        return image;
    }

    internal static bool IsPng(ReadOnlySpan<byte> bytes) => bytes is [0x89, (byte)'P', (byte)'N', (byte)'G', ..];

    internal static bool IsEightBit(ReadOnlySpan<byte> bytes) => IsPng(bytes) || bytes is [0xFF, 0xD8, ..] || IsWebp(bytes);

    internal static ByteImage Decode(string path, byte[] bytes)
    {
        if (!IsEightBit(bytes))
        {
            throw new InputException(path, "this is not a PNG, JPEG or WebP image");
        }

        try
        {
            if (IsWebp(bytes))
            {
                return DecodeWebp(path, bytes);
            }

            using var stream = new MemoryStream(bytes);
            ImageInfo info = ImageInfo.FromStream(stream)
                ?? throw new InputException(path, "the image's header is corrupt, or its kind is one that Kiln does not read");
            Limits.CheckImage(path, info.Width, info.Height);
            ImageResult result = ImageResult.FromMemory(bytes, ColorComponents.RedGreenBlueAlpha);
            return new ByteImage(result.Width, result.Height, result.Data) { Encoded = bytes };
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException(path, $"the image is corrupt or cut short ({error.Message})", error);
        }
    }

    /// <summary>Also says whether the result is the one that <see cref="Interpretation.AsStored"/> gives.</summary>
    internal static FloatImage DecodeFloat(string path, byte[] bytes, Interpretation interpretation, out bool isAsStored)
    {
        isAsStored = true;
        return IsEightBit(bytes) ? Widen(Decode(path, bytes), texel => new Vector4(LightmapCodec.LinearFromSrgb(texel.AsVector3()), texel.W))
            : bytes.AsSpan().StartsWith(ExrHeader.Magic) ? ExrReader.Read(path, bytes, interpretation, out isAsStored)
            : bytes.AsSpan().StartsWith("#?"u8) ? RadianceFile.Read(path, bytes, interpretation, out isAsStored)
            : DdsFile.IsDds(bytes) ? DdsFile.Read(path, bytes).Decode()
            : throw new InputException(path, "this is not an OpenEXR, Radiance HDR, DDS, PNG, JPEG or WebP image");
    }

    /// <summary>A sun too bright for half floats is stored as infinity, and one NaN would spread through a whole bake.</summary>
    internal static void Sanitize(FloatImage image, float least)
    {
        Span<float> values = MemoryMarshal.Cast<Vector4, float>(image.Pixels.Span);
        float greatest = 0;
        foreach (ref float value in values)
        {
            value = value >= least ? value : 0;
            greatest = value > greatest && value <= float.MaxValue ? value : greatest;
        }

        values.Replace(float.PositiveInfinity, greatest);
    }

    /// <summary>Converts each pixel, given from 0 to 1.</summary>
    internal static FloatImage Widen(ByteImage image, Func<Vector4, Vector4> convert)
    {
        var pixels = new Vector4[image.Width * image.Height];
        ReadOnlySpan<byte> bytes = image.Pixels.Span;
        for (int i = 0; i < pixels.Length; i++)
        {
            pixels[i] = convert(new Vector4(bytes[4 * i], bytes[4 * i + 1], bytes[4 * i + 2], bytes[4 * i + 3]) / 255);
        }

        return new FloatImage(image.Width, image.Height, pixels);
    }

    private static bool IsWebp(ReadOnlySpan<byte> bytes) => bytes.Length >= 12 && bytes.StartsWith("RIFF"u8) && bytes[8..].StartsWith("WEBP"u8);

    /// <summary>The file is not kept with the image, so that a saved bake holds a PNG, which every glTF reader takes.</summary>
    private static ByteImage DecodeWebp(string path, byte[] bytes)
    {
        WebpInfo info = WebpDecoder.ReadInfo(bytes);
        Limits.CheckImage(path, info.Width, info.Height);
        byte[] pixels = new byte[4 * info.Width * info.Height];
        WebpDecoder.DecodeTo(bytes, pixels);
        return new ByteImage(info.Width, info.Height, pixels);
    }
}
