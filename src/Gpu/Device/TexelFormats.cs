using System.Runtime.InteropServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Sizes of texel formats, and conversion between the colour ones and floats.</summary>
internal static class TexelFormats
{
    /// <summary>The formats are numbered in order of size. Block-compressed ones give 0.</summary>
    public static int BytesPerTexel(TextureFormat format) => format switch
    {
        <= TextureFormat.R8Sint or TextureFormat.Stencil8 => 1,
        <= TextureFormat.RG8Sint or TextureFormat.Depth16Unorm => 2,
        <= TextureFormat.Rgb9E5Ufloat or TextureFormat.Depth24Plus or TextureFormat.Depth24PlusStencil8 or TextureFormat.Depth32float => 4,
        <= TextureFormat.Rgba16float or TextureFormat.Depth32floatStencil8 => 8,
        <= TextureFormat.Rgba32Sint => 16,
        _ => 0,
    };

    /// <summary>The bytes of a row of texels, or in BC6H of a row of blocks.</summary>
    public static int BytesPerRow(TextureFormat format, int width) => IsBc6h(format) ? (width + 3) / 4 * 16 : width * BytesPerTexel(format);

    /// <summary>How many of the rows of <see cref="BytesPerRow"/> a height takes.</summary>
    public static int RowsIn(TextureFormat format, int height) => IsBc6h(format) ? (height + 3) / 4 : height;

    public static bool IsBc6h(TextureFormat format) => format is TextureFormat.BC6HrgbUfloat or TextureFormat.BC6HrgbFloat;

    public static bool IsSrgb(TextureFormat format) => Enum.GetName(format)?.EndsWith("Srgb", StringComparison.Ordinal) ?? false;

    /// <summary>The channels that a filtering sampler reads: 0 for integers and depths. 32-bit floats also need a device feature.</summary>
    public static int FilteredChannels(TextureFormat format) => format switch
    {
        TextureFormat.R8Unorm or TextureFormat.R16float or TextureFormat.R32float or TextureFormat.BC4RUnorm or TextureFormat.Eacr11Unorm => 1,
        TextureFormat.RG8Unorm or TextureFormat.RG16float or TextureFormat.RG32float or TextureFormat.BC5RGUnorm or TextureFormat.Eacrg11Unorm => 2,
        TextureFormat.RG11B10Ufloat or TextureFormat.Rgb9E5Ufloat or TextureFormat.BC6HrgbUfloat or TextureFormat.BC6HrgbFloat => 3,
        TextureFormat.Etc2Rgb8Unorm or TextureFormat.Etc2Rgb8UnormSrgb => 3,
        TextureFormat.BC4RSnorm or TextureFormat.BC5RGSnorm or TextureFormat.Eacr11Snorm or TextureFormat.Eacrg11Snorm => 0,
        TextureFormat.Rgba16float or TextureFormat.Rgba32float or TextureFormat.Rgb10A2Unorm or >= TextureFormat.BC1RgbaUnorm => 4,
        _ => IsFourBytes(format) ? 4 : 0,
    };

    public static bool IsFloat(TextureFormat format) => format is TextureFormat.R16float or TextureFormat.RG16float or TextureFormat.Rgba16float
        or TextureFormat.R32float or TextureFormat.RG32float or TextureFormat.Rgba32float
        or TextureFormat.RG11B10Ufloat or TextureFormat.Rgb9E5Ufloat;

    public static bool IsBgra(TextureFormat format) => format is TextureFormat.Bgra8Unorm or TextureFormat.Bgra8UnormSrgb;

    public static bool IsFourBytes(TextureFormat format) => format is TextureFormat.Rgba8Unorm or TextureFormat.Rgba8UnormSrgb || IsBgra(format);

    /// <summary>Too bright for a half float becomes the brightest one, and not infinity.</summary>
    public static Half[] ToHalves(ReadOnlySpan<Vector4> texels)
    {
        ReadOnlySpan<float> values = MemoryMarshal.Cast<Vector4, float>(texels);
        var halves = new Half[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            halves[i] = (Half)Math.Clamp(values[i], -65504f, 65504f);
        }

        return halves;
    }

    /// <summary>The texels as a shader would load them.</summary>
    public static Vector4[] Decode(TextureFormat format, ReadOnlySpan<byte> bytes, int count)
    {
        Vector4[] texels = GC.AllocateUninitializedArray<Vector4>(count);
        int size = BytesPerTexel(format);
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<byte> texel = bytes.Slice(i * size, size);
            texels[i] = format == TextureFormat.Rgba16float ? Packing.FromFourHalves(MemoryMarshal.Read<ulong>(texel)) : Decode(format, texel);
        }

        return texels;
    }

    private static Vector4 Decode(TextureFormat format, ReadOnlySpan<byte> texel)
    {
        ReadOnlySpan<Half> halves = MemoryMarshal.Cast<byte, Half>(texel);
        ReadOnlySpan<float> floats = MemoryMarshal.Cast<byte, float>(texel);
        uint bits = texel.Length == 4 ? MemoryMarshal.Read<uint>(texel) : 0;
        return format switch
        {
            TextureFormat.RG16float => new((float)halves[0], (float)halves[1], 0, 1),
            TextureFormat.R16float => new((float)halves[0], 0, 0, 1),
            TextureFormat.Rgba32float => new(floats),
            TextureFormat.RG32float => new(floats[0], floats[1], 0, 1),
            TextureFormat.R32float or TextureFormat.Depth32float => new(floats[0], 0, 0, 1),
            TextureFormat.R8Unorm => new(texel[0] / 255f, 0, 0, 1),
            TextureFormat.RG8Unorm => new(texel[0] / 255f, texel[1] / 255f, 0, 1),
            TextureFormat.Rgba8Unorm => new Vector4(texel[0], texel[1], texel[2], texel[3]) / 255,
            TextureFormat.Bgra8Unorm => new Vector4(texel[2], texel[1], texel[0], texel[3]) / 255,
            TextureFormat.Rgba8UnormSrgb => new(Linear(texel[0]), Linear(texel[1]), Linear(texel[2]), texel[3] / 255f),
            TextureFormat.Bgra8UnormSrgb => new(Linear(texel[2]), Linear(texel[1]), Linear(texel[0]), texel[3] / 255f),
            TextureFormat.Rgb10A2Unorm => new(new Vector3(bits & 1023, bits >> 10 & 1023, bits >> 20 & 1023) / 1023, (bits >> 30) / 3f),
            TextureFormat.RG11B10Ufloat => new(FromHalf((bits & 2047) << 4), FromHalf((bits >> 11 & 2047) << 4), FromHalf(bits >> 22 << 5), 1),
            TextureFormat.Rgb9E5Ufloat =>
                new(new Vector3(bits & 511, bits >> 9 & 511, bits >> 18 & 511) * MathF.ScaleB(1, (int)(bits >> 27) - 24), 1),
            _ => throw new NotSupportedException($"A {format} texture cannot be read as floats."),
        };
    }

    private static float FromHalf(uint bits) => (float)BitConverter.UInt16BitsToHalf((ushort)bits);

    private static float Linear(byte srgb) => srgb <= 10 ? srgb / (255 * 12.92f) : MathF.Pow((srgb / 255f + 0.055f) / 1.055f, 2.4f);
}
