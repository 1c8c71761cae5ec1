using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Kiln.Assets;

/// <summary>
/// Undoes OpenEXR's PIZ compression. The samples are taken as 16-bit words, renumbered densely by a bitmap of the values in use,
/// run through a Haar wavelet one channel at a time, and Huffman coded.
/// </summary>
internal static class ExrPiz
{
    private const int BitmapBytes = 8192;

    /// <summary>Returns the block's words in the order of an uncompressed one.</summary>
    public static ushort[] Decode(ReadOnlySpan<byte> packed, List<ExrChannel> channels, int width, int height)
    {
        ushort[] values = ReadValuesInUse(ref packed, out int greatest);
        int rowWords = width * channels.Sum(channel => channel.Bytes / 2);
        ushort[] planes = new ushort[rowWords * height], rows = new ushort[planes.Length];
        ExrHuffman.Decode(packed.Length >= 4 ? packed[4..] : [], planes);

        int before = 0;
        foreach (ExrChannel channel in channels)
        {
            int words = channel.Bytes / 2, stride = width * words;
            Span<ushort> plane = planes.AsSpan(before * height, stride * height);
            for (int word = 0; word < words; word++)
            {
                UndoWavelet(plane[word..], width, height, words, stride, modular: greatest >= 1 << 14);
            }

            for (int y = 0; y < height; y++)
            {
                for (int x = 0; x < stride; x++)
                {
                    rows[y * rowWords + before + x] = values[plane[y * stride + x]];
                }
            }

            before += stride;
        }

        return rows;
    }

    private static ushort[] ReadValuesInUse(ref ReadOnlySpan<byte> packed, out int greatest)
    {
        int first = packed.Length < 4 ? 0 : BinaryPrimitives.ReadUInt16LittleEndian(packed);
        int last = packed.Length < 4 ? BitmapBytes : BinaryPrimitives.ReadUInt16LittleEndian(packed[2..]), length = Math.Max(last - first + 1, 0);
        if (last >= BitmapBytes || 4 + length > packed.Length)
        {
            throw new InvalidDataException("a PIZ block's bitmap does not fit");
        }

        // Zero is always in use, and is never marked.
        ushort[] values = new ushort[1 << 16];
        greatest = 0;
        for (int value = Math.Max(8 * first, 1); value < 8 * (first + length); value++)
        {
            if ((packed[4 + value / 8 - first] >> (value % 8) & 1) != 0)
            {
                values[++greatest] = (ushort)value;
            }
        }

        packed = packed[(4 + length)..];
        return values;
    }

    /// <summary>From the coarsest level down, turns each square's average and three differences back into four values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void UndoWavelet(Span<ushort> data, int width, int height, int strideX, int strideY, bool modular)
    {
        for (int size = 1 << BitOperations.Log2((uint)Math.Min(width, height)); size > 1; size /= 2)
        {
            int half = size / 2, right = half * strideX, below = half * strideY;
            for (int y = 0; y + half <= height; y += size)
            {
                for (int x = 0; x + half <= width; x += size)
                {
                    // At an odd edge, only one direction has a partner.
                    int at = y * strideY + x * strideX;
                    bool across = x + size <= width, down = y + size <= height;
                    if (down)
                    {
                        UndoPair(ref data[at], ref data[at + below], modular);
                    }

                    if (down && across)
                    {
                        UndoPair(ref data[at + right], ref data[at + right + below], modular);
                        UndoPair(ref data[at + below], ref data[at + right + below], modular);
                    }

                    if (across)
                    {
                        UndoPair(ref data[at], ref data[at + right], modular);
                    }
                }
            }
        }
    }

    /// <summary>Values of up to 14 bits leave room for signed arithmetic. Larger ones wrap around.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void UndoPair(ref ushort average, ref ushort difference, bool modular)
    {
        if (modular)
        {
            int second = average - (difference >> 1);
            (average, difference) = ((ushort)(difference + second - 0x8000), (ushort)second);
        }
        else
        {
            int step = (short)difference, first = (short)average + (step & 1) + (step >> 1);
            (average, difference) = ((ushort)first, (ushort)(first - step));
        }
    }
}
