using System.Buffers.Binary;
using BCnEncoder.Decoder;
using BCnEncoder.Encoder;
using BCnEncoder.Shared;
using CommunityToolkit.HighPerformance;

namespace Kiln.Assets;

/// <summary>
/// Encodes blocks of 4 by 4 texels, on one thread. BCnEncoder finds the finer modes, but on a block of high contrast it can be far off,
/// even by overflowing to the brightest value. So each of its blocks is decoded again, and must beat one in the plainest mode.
/// </summary>
internal sealed class Bc6hBlock
{
    public const int Side = 4, Bytes = 16, Texels = Side * Side;

    /// <summary>A block whose texels are all this near, relative to their own values, is not worth another try.</summary>
    private const float GoodError = 0.005f;

    private readonly BcEncoder encoder = new(CompressionFormat.Bc6U) { OutputOptions = { Quality = CompressionQuality.Balanced } };
    private readonly BcDecoder decoder = new();
    private readonly ColorRgbFloat[] colors = new ColorRgbFloat[Texels];

    /// <summary>How far each of the plainest mode's 16 steps lies between its ends, in 64ths.</summary>
    private static ReadOnlySpan<byte> Steps => [0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64];

    /// <param name="texels">In reading order, positive, and within the range of half floats.</param>
    /// <param name="block">Receives the bytes.</param>
    public void Encode(ReadOnlySpan<Vector3> texels, Span<byte> block)
    {
        for (int texel = 0; texel < Texels; texel++)
        {
            colors[texel] = new ColorRgbFloat(texels[texel].X, texels[texel].Y, texels[texel].Z);
        }

        encoder.EncodeBlockHdr(colors).CopyTo(block);
        if (ErrorOf(block, texels) is var error && !(error < Texels * GoodError * GoodError))
        {
            Span<byte> plain = stackalloc byte[Bytes];
            EncodePlain(texels, plain);
            if (!(error < ErrorOf(plain, texels)))
            {
                plain.CopyTo(block);
            }
        }
    }

    /// <summary>Mode 11: two ends of 10 bits a channel, and 16 steps between. It blends the bits of half floats, nearly their logarithms.</summary>
    private static void EncodePlain(ReadOnlySpan<Vector3> texels, Span<byte> block)
    {
        const float BitsPerEnd = 31;
        Span<Vector3> bits = stackalloc Vector3[Texels];
        (Vector3 mean, Vector3 axis) = (Vector3.Zero, Vector3.One);
        for (int texel = 0; texel < Texels; texel++)
        {
            bits[texel] = new Vector3(BitsOf(texels[texel].X), BitsOf(texels[texel].Y), BitsOf(texels[texel].Z));
            mean += bits[texel] / Texels;
        }

        // A few rounds of the power method find the line that the texels lie along.
        for (int round = 0; round < 4; round++)
        {
            Vector3 next = Vector3.Zero;
            foreach (Vector3 value in bits)
            {
                next += (value - mean) * Vector3.Dot(value - mean, axis);
            }

            axis = Vector3.Normalize(next.LengthSquared() > 1e-6f ? next : axis);
        }

        (float least, float most) = (0, 0);
        foreach (Vector3 value in bits)
        {
            (least, most) = (MathF.Min(least, Vector3.Dot(value - mean, axis)), MathF.Max(most, Vector3.Dot(value - mean, axis)));
        }

        // The first texel's step has only three bits, so it must be nearer the first end.
        (Vector3 first, Vector3 second) = (End(least), End(most));
        (first, second) = StepOf(bits[0]) < 8 ? (first, second) : (second, first);
        UInt128 word = 3;
        for (int channel = 0; channel < 3; channel++)
        {
            word |= (UInt128)(uint)first[channel] << (5 + 10 * channel) | (UInt128)(uint)second[channel] << (35 + 10 * channel);
        }

        for (int texel = 0; texel < Texels; texel++)
        {
            word |= texel == 0 ? (UInt128)(uint)Math.Min(StepOf(bits[0]), 7) << 65 : (UInt128)(uint)StepOf(bits[texel]) << (64 + 4 * texel);
        }

        BinaryPrimitives.WriteUInt128LittleEndian(block, word);

        static float BitsOf(float value) => BitConverter.HalfToUInt16Bits((System.Half)value);

        Vector3 End(float along) => Vector3.Clamp(Vector3.Truncate((mean + axis * along) / BitsPerEnd), Vector3.Zero, new Vector3(1023));

        int StepOf(Vector3 value)
        {
            Vector3 way = second - first;
            float place = 64 * Vector3.Dot(value / BitsPerEnd - new Vector3(0.5f) - first, way) / MathF.Max(way.LengthSquared(), 1e-6f);
            int step = 0;
            while (step < 15 && 2 * place > Steps[step] + Steps[step + 1])
            {
                step++;
            }

            return step;
        }
    }

    /// <summary>The sum of the texels' squared relative errors.</summary>
    private float ErrorOf(ReadOnlySpan<byte> block, ReadOnlySpan<Vector3> texels)
    {
        decoder.DecodeBlockHdr(block, CompressionFormat.Bc6U, new Span2D<ColorRgbFloat>(colors, Side, Side));
        float sum = 0;
        for (int texel = 0; texel < Texels; texel++)
        {
            Vector3 decoded = new(colors[texel].r, colors[texel].g, colors[texel].b);
            float error = Vector3.Sum(Vector3.Abs(decoded - texels[texel])) / Vector3.Sum(texels[texel]);
            sum += error * error;
        }

        return sum;
    }
}
