using BCnEncoder.Decoder;

using BCnEncoder.Shared;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>An image in BC6H, which a graphics card samples as it is: 16 bytes for each block of 4 by 4 texels, in reading order.</summary>
internal sealed record Bc6hImage(int Width, int Height, ReadOnlyMemory<byte> Blocks, bool IsSigned = false)
{
    public const int BlockSide = Bc6hBlock.Side, BlockBytes = Bc6hBlock.Bytes;

    /// <summary>The greatest half float.</summary>
    public const float GreatestValue = 65504;

    /// <summary>The least half float that has all its precision. What is darker in a whole block is black.</summary>
    private const float LeastValue = 6.2e-5f;

    /// <summary>Light under both these shares, of the image's mean and of its block's brightest, is too dark to tell from black.</summary>
    private const float DarkShareOfMean = 0.002f, DarkShareOfBlock = 1 / 32f;

    public static int BlocksIn(int texels) => (texels + BlockSide - 1) / BlockSide;

    /// <param name="image">Its alpha is dropped.</param>
    /// <param name="scale">Multiplies its values.</param>
    /// <param name="isRead">For each texel, whether anything ever reads it.</param>
    public static Bc6hImage Encode(FloatImage image, float scale, bool[] isRead)
    {
        int columns = BlocksIn(image.Width);
        byte[] blocks = new byte[columns * BlocksIn(image.Height) * BlockBytes];
        float dark = DarkShareOfMean * scale * MeanOf(image, isRead);
        ParallelWork.For(BlocksIn(image.Height), row =>
        {
            Bc6hBlock encoder = new();
            Span<Vector3> texels = stackalloc Vector3[Bc6hBlock.Texels];
            for (int column = 0; column < columns; column++)
            {
                // A block of zeros is black. In others the steps are ratios, and nearly all would be spent on reaching down to a zero.
                if (Gather(image, scale, isRead, column * BlockSide, row * BlockSide, texels) is > LeastValue and float brightest)
                {
                    foreach (ref Vector3 texel in texels)
                    {
                        texel = Vector3.Max(texel, new Vector3(MathF.Max(MathF.Min(dark, DarkShareOfBlock * brightest), LeastValue)));
                    }

                    encoder.Encode(texels, blocks.AsSpan((row * columns + column) * BlockBytes, BlockBytes));
                }
            }
        });
        return new Bc6hImage(image.Width, image.Height, blocks);
    }

    /// <summary>Alpha is 1, as a shader would read it.</summary>
    public FloatImage Decode()
    {
        int columns = BlocksIn(Width);
        var pixels = new Vector4[Width * Height];
        ParallelWork.For(BlocksIn(Height), row =>
        {
            byte[] blocks = Blocks.Slice(row * columns * BlockBytes, columns * BlockBytes).ToArray();
            ColorRgbFloat[] texels = new BcDecoder { Options = { IsParallel = false } }
                .DecodeRawHdr(blocks, Width, BlockSide, IsSigned ? CompressionFormat.Bc6S : CompressionFormat.Bc6U);
            Span<Vector4> band = pixels.AsSpan(row * BlockSide * Width, Math.Min(BlockSide, Height - row * BlockSide) * Width);
            for (int index = 0; index < band.Length; index++)
            {
                band[index] = new Vector4(texels[index].r, texels[index].g, texels[index].b, 1);
            }
        });
        return new FloatImage(Width, Height, pixels);
    }

    /// <summary>The geometric mean of the texels that have light, which a few beside a lamp do not sway.</summary>
    private static float MeanOf(FloatImage image, bool[] isRead)
    {
        (double sum, long count) = (0, 0);
        for (int texel = 0; texel < isRead.Length; texel++)
        {
            float value = Photometry.Luminance(image.Pixels.Span[texel].AsVector3());
            (sum, count) = isRead[texel] && value is > 0 and < float.MaxValue ? (sum + MathF.Log(value), count + 1) : (sum, count);
        }

        return (float)Math.Exp(sum / Math.Max(count, 1));
    }

    /// <summary>
    /// A block has only 8 or 16 steps between its darkest and its brightest texel, so the black between charts would use up most of them.
    /// Each texel that is never read therefore copies the nearest one that is. Returns the block's greatest value.
    /// </summary>
    private static float Gather(FloatImage image, float scale, bool[] isRead, int left, int top, Span<Vector3> texels)
    {
        Vector3 most = Vector3.Zero;
        for (int texel = 0; texel < texels.Length; texel++)
        {
            (Vector3 value, int least) = (Vector3.Zero, int.MaxValue);
            for (int y = top; y < Math.Min(top + BlockSide, image.Height); y++)
            {
                for (int x = left; x < Math.Min(left + BlockSide, image.Width); x++)
                {
                    int distance = Math.Abs(x - left - texel % BlockSide) + Math.Abs(y - top - texel / BlockSide);
                    if (distance < least && isRead[y * image.Width + x])
                    {
                        (value, least) = (image.Pixels.Span[y * image.Width + x].AsVector3(), distance);
                    }
                }
            }

            texels[texel] = Vector3.Min(Vector3.MaxNumber(value * scale, Vector3.Zero), new Vector3(GreatestValue));
            most = Vector3.Max(most, texels[texel]);
        }

        return MathF.Max(most.X, MathF.Max(most.Y, most.Z));
    }
}
