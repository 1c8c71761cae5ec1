using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kiln.Assets;

/// <summary>
/// The Huffman stage of PIZ. The code is canonical with the longest codes numbered first, so the lengths alone define it,
/// and a prefix is a whole code once it reaches the first code of its length. The last symbol repeats the previous word.
/// </summary>
internal static class ExrHuffman
{
    private const int HeaderBytes = 20, LongestCode = 58, LongZeroRun = 63, LastSymbol = 1 << 16;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Decode(ReadOnlySpan<byte> packed, Span<ushort> words)
    {
        if (packed.Length < HeaderBytes
            || MemoryMarshal.Cast<byte, int>(packed) is not [>= 0 and int first, <= LastSymbol and int repeat, ..] || first > repeat)
        {
            throw Corrupt();
        }

        var bits = new BitReader(packed[HeaderBytes..]);
        byte[] lengths = ReadLengths(ref bits, repeat - first + 1);
        int[] counts = new int[LongestCode + 1], starts = new int[LongestCode + 1], symbols = new int[lengths.Length];
        long[] firstCodes = new long[LongestCode + 1];
        foreach (byte length in lengths)
        {
            counts[length]++;
        }

        for (int length = LongestCode - 1; length >= 0; length--)
        {
            firstCodes[length] = (firstCodes[length + 1] + counts[length + 1]) >> 1;
            starts[length] = starts[length + 1] + counts[length + 1];
        }

        int[] next = [.. starts];
        for (int i = 0; i < lengths.Length; i++)
        {
            symbols[next[lengths[i]]++] = first + i;
        }

        bits.SkipToByte();
        for (int filled = 0; filled < words.Length;)
        {
            long code = 0;
            int length = 0;
            do
            {
                code = ++length <= LongestCode ? code << 1 | (uint)bits.Read(1) : throw Corrupt();
            }
            while ((ulong)(code - firstCodes[length]) >= (ulong)counts[length]);

            int symbol = symbols[starts[length] + (code - firstCodes[length])];
            if (symbol != repeat)
            {
                words[filled++] = (ushort)symbol;
                continue;
            }

            int count = bits.Read(8);
            if (filled == 0 || filled + count > words.Length)
            {
                throw Corrupt();
            }

            words.Slice(filled, count).Fill(words[filled - 1]);
            filled += count;
        }
    }

    /// <summary>Six bits for each symbol. The values past the longest code stand for runs of unused symbols.</summary>
    private static byte[] ReadLengths(ref BitReader bits, int count)
    {
        byte[] lengths = new byte[count];
        for (int i = 0; i < count;)
        {
            int value = bits.Read(6);
            if (value <= LongestCode)
            {
                lengths[i++] = (byte)value;
            }
            else
            {
                i += value - LongestCode + 1 + (value == LongZeroRun ? bits.Read(8) : 0);
            }
        }

        return lengths;
    }

    private static InvalidDataException Corrupt() => new("a PIZ block does not decode");

    /// <summary>Reads up to 8 bits at a time, the most significant first.</summary>
    private ref struct BitReader(ReadOnlySpan<byte> bytes)
    {
        private readonly ReadOnlySpan<byte> bytes = bytes;
        private int next, window, available;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Read(int count)
        {
            if (available < count)
            {
                window = next < bytes.Length ? window << 8 | bytes[next++] : throw Corrupt();
                available += 8;
            }

            available -= count;
            return window >> available & ((1 << count) - 1);
        }

        public void SkipToByte() => available = 0;
    }
}
