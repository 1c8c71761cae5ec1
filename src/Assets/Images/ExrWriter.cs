using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Writes scanline OpenEXR with four float channels, deflating its blocks in parallel at the fastest level.</summary>
internal static class ExrWriter
{
    private const int BlockRows = 16;

    public static void Write(Stream stream, FloatImage image)
    {
        byte[][] blocks = new byte[(image.Height + BlockRows - 1) / BlockRows][];
        ParallelWork.For(blocks.Length, i => blocks[i] = Pack(image, i * BlockRows));

        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        byte[] header = Header(image);
        writer.Write(header);
        long offset = header.Length + 8L * blocks.Length;
        foreach (byte[] block in blocks)
        {
            writer.Write(offset);
            offset += 8 + block.Length;
        }

        for (int i = 0; i < blocks.Length; i++)
        {
            writer.Write(i * BlockRows);
            writer.Write(blocks[i].Length);
            writer.Write(blocks[i]);
        }
    }

    private static byte[] Header(FloatImage image)
    {
        byte[] window = [.. Word(0), .. Word(0), .. Word(image.Width - 1), .. Word(image.Height - 1)], one = BitConverter.GetBytes(1f);
        return
        [
            .. ExrHeader.Magic, .. Word(2),
            .. Attribute("channels", "chlist", [.. Channel('A'), .. Channel('B'), .. Channel('G'), .. Channel('R'), 0]),
            .. Attribute("compression", "compression", [(byte)ExrCompression.Zip]),
            .. Attribute("dataWindow", "box2i", window),
            .. Attribute("displayWindow", "box2i", window),
            .. Attribute("lineOrder", "lineOrder", [0]),
            .. Attribute("pixelAspectRatio", "float", one),
            .. Attribute("screenWindowCenter", "v2f", new byte[8]),
            .. Attribute("screenWindowWidth", "float", one),
            0,
        ];

        static byte[] Word(int value) => BitConverter.GetBytes(value);
        static byte[] Channel(char name) => [(byte)name, 0, .. Word((int)ExrSampleType.Float), .. Word(0), .. Word(1), .. Word(1)];
        static byte[] Attribute(string name, string type, byte[] value) =>
            [.. Encoding.ASCII.GetBytes($"{name}\0{type}\0"), .. Word(value.Length), .. value];
    }

    private static byte[] Pack(FloatImage image, int top)
    {
        ReadOnlySpan<Vector4> pixels = image.Pixels.Span.Slice(top * image.Width, Math.Min(BlockRows, image.Height - top) * image.Width);
        byte[] raw = GC.AllocateUninitializedArray<byte>(16 * pixels.Length);
        ToPlanes(pixels, image.Width, MemoryMarshal.Cast<byte, float>(raw.AsSpan()));
        using var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflate.Write(ExrPredictor.Apply(raw));
        }

        // A reader takes a block of the raw size to be raw.
        return packed.Length < raw.Length ? packed.ToArray() : raw;
    }

    /// <summary>Each row holds its channels one after another, in alphabetical order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ToPlanes(ReadOnlySpan<Vector4> pixels, int width, Span<float> planes)
    {
        for (int first = 0; first < pixels.Length; first += width)
        {
            Span<float> row = planes.Slice(4 * first, 4 * width);
            for (int x = 0; x < width; x++)
            {
                Vector4 pixel = pixels[first + x];
                (row[x], row[width + x], row[2 * width + x], row[3 * width + x]) = (pixel.W, pixel.Z, pixel.Y, pixel.X);
            }
        }
    }
}
