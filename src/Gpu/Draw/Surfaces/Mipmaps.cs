using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>What an image's bytes mean, which decides how they are averaged.</summary>
internal enum ImageKind
{
    /// <summary>Linear numbers.</summary>
    Data,

    /// <summary>sRGB, with an alpha that means nothing.</summary>
    Color,

    /// <summary>sRGB, which counts only as far as its alpha: the colour of a hole must not tint the edge of a leaf.</summary>
    ColorWithAlpha,
}

/// <summary>Makes mip levels by averaging areas in linear space. Doing it on the CPU needs no pipeline, and is exact at odd sizes.</summary>
internal static class Mipmaps
{
    private const int EncodingSteps = 8191;

    private static readonly float[] LinearOfSrgb = [.. Enumerable.Range(0, 256).Select(code => Decode(code / 255f))];
    private static readonly float[] LinearOfData = [.. Enumerable.Range(0, 256).Select(code => code / 255f)];
    private static readonly byte[] SrgbOfLinear = [.. Enumerable.Range(0, EncodingSteps + 1).Select(step => Encode((float)step / EncodingSteps))];

    /// <summary>The next level. Where a side is odd, each new pixel covers a little more than two old ones.</summary>
    public static ByteImage Halve(ByteImage image, ImageKind kind)
    {
        int width = Math.Max(1, image.Width / 2), height = Math.Max(1, image.Height / 2);
        byte[] pixels = new byte[4 * width * height];
        Parallel.For(0, height, y => HalveRow(image, kind, y, height, pixels.AsSpan(4 * width * y, 4 * width)));
        return new ByteImage(width, height, pixels);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HalveRow(ByteImage image, ImageKind kind, int y, int height, Span<byte> row)
    {
        ReadOnlySpan<uint> source = MemoryMarshal.Cast<byte, uint>(image.Pixels.Span);
        float[] linear = kind == ImageKind.Data ? LinearOfData : LinearOfSrgb;
        int width = row.Length / 4, columns = Taps(image.Width), rows = Taps(image.Height);
        for (int x = 0; x < width; x++)
        {
            Vector4 sum = Vector4.Zero;
            float alpha = 0;
            for (int j = 0; j < rows; j++)
            {
                for (int i = 0; i < columns; i++)
                {
                    uint texel = source[(2 * y + j) * image.Width + 2 * x + i];
                    float weight = Weight(i, columns, x, width) * Weight(j, rows, y, height), opacity = texel >> 24;
                    alpha += weight * opacity;
                    weight *= kind == ImageKind.ColorWithAlpha ? opacity + 0.01f : 1;
                    sum += weight * new Vector4(linear[texel & 255], linear[texel >> 8 & 255], linear[texel >> 16 & 255], 1);
                }
            }

            sum /= sum.W;
            (row[4 * x], row[4 * x + 1], row[4 * x + 2], row[4 * x + 3]) =
                (Code(sum.X, kind), Code(sum.Y, kind), Code(sum.Z, kind), (byte)(alpha + 0.5f));
        }
    }

    private static int Taps(int size) => size == 1 ? 1 : 2 + size % 2;

    private static float Weight(int tap, int taps, int index, int size) => taps switch
    {
        1 => 1,
        2 => 0.5f,
        _ => (tap == 0 ? size - index : tap == 1 ? size : index + 1) / (2f * size + 1),
    };

    private static byte Code(float value, ImageKind kind) =>
        kind == ImageKind.Data ? (byte)(value * 255 + 0.5f) : SrgbOfLinear[(int)(value * EncodingSteps + 0.5f)];

    private static float Decode(float code) => LightmapCodec.LinearFromSrgb(new Vector3(code)).X;

    private static byte Encode(float value) =>
        (byte)(255 * (value <= 0.0031308f ? 12.92f * value : 1.055f * MathF.Pow(value, 1 / 2.4f) - 0.055f) + 0.5f);
}
