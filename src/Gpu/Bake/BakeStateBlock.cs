using System.Buffers.Binary;
using System.IO.Compression;
using Kiln.Gpu.Dawn;

namespace Kiln.Gpu;

/// <summary>One array of a <c>state.bin</c>. It is stored as its length, the length and the CRC-32C of its Brotli stream, and that stream.</summary>
/// <param name="Length">In bytes, once unpacked.</param>
/// <param name="Packed">The stream.</param>
internal readonly record struct BakeStateBlock(int Length, ReadOnlyMemory<byte> Packed)
{
    private const int HeaderBytes = 12;

    /// <summary>The room that <see cref="Pack"/> may need.</summary>
    public static long MostBytes(int length) => HeaderBytes + BrotliEncoder.GetMaxCompressedLength(length);

    /// <summary>Returns the block's size.</summary>
    public static int Pack(ReadOnlySpan<byte> bytes, Span<byte> block)
    {
        const int Fastest = 0, WindowBits = 22;
        if (!BrotliEncoder.TryCompress(bytes, block[HeaderBytes..], out int length, Fastest, WindowBits))
        {
            throw new InvalidOperationException("The bake's samples are too large to save. Leave them out with BakeSettings.PreparesForChanges.");
        }

        BinaryPrimitives.WriteInt32LittleEndian(block, bytes.Length);
        BinaryPrimitives.WriteInt32LittleEndian(block[4..], length);
        BinaryPrimitives.WriteUInt32LittleEndian(block[8..], Crc32C.Of(block.Slice(HeaderBytes, length)));
        return HeaderBytes + length;
    }

    /// <summary>Cuts a row of blocks apart. Returns null if one is cut short or fails its checksum.</summary>
    public static List<BakeStateBlock>? Split(ReadOnlyMemory<byte> rest)
    {
        List<BakeStateBlock> blocks = [];
        while (!rest.IsEmpty)
        {
            ReadOnlySpan<byte> header = rest.Span;
            if (rest.Length < HeaderBytes || BinaryPrimitives.ReadUInt32LittleEndian(header[4..]) > rest.Length - HeaderBytes)
            {
                return null;
            }

            ReadOnlyMemory<byte> packed = rest.Slice(HeaderBytes, BinaryPrimitives.ReadInt32LittleEndian(header[4..]));
            if (Crc32C.Of(packed.Span) != BinaryPrimitives.ReadUInt32LittleEndian(header[8..]))
            {
                return null;
            }

            blocks.Add(new BakeStateBlock(BinaryPrimitives.ReadInt32LittleEndian(header), packed));
            rest = rest[(HeaderBytes + packed.Length)..];
        }

        return blocks;
    }

    /// <summary>Returns null if the stream does not hold <see cref="Length"/> bytes. Check that length first, since it is allocated.</summary>
    public byte[]? Unpack()
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(Length);
        return BrotliDecoder.TryDecompress(Packed.Span, bytes, out int length) && length == Length ? bytes : null;
    }
}
