using System.Buffers.Binary;

namespace Kiln.Assets;

/// <summary>Reads and writes BC6H images in Microsoft's DDS container. Of several mip levels, the largest is read.</summary>
internal static class DdsFile
{
    /// <summary>Of the way that Kiln fills the file. It is kept in two of the header's reserved words, which other programs ignore.</summary>
    private const uint Version = 1;

    private const int HeaderBytes = 148, OldHeaderBytes = 128;

    // Where each word that matters is, from the start of the file.
    private const int SizeAt = 4, FlagsAt = 8, HeightAt = 12, WidthAt = 16, LengthAt = 20, MipLevelsAt = 28, MakerAt = 32, VersionAt = 36;
    private const int PixelFormatSizeAt = 76, PixelFormatFlagsAt = 80, FourCcAt = 84, CapsAt = 108;
    private const int FormatAt = 128, DimensionAt = 132, MiscAt = 136, LayersAt = 140;

    /// <summary>The numbers of DXGI_FORMAT_BC6H_TYPELESS, _UF16 and _SF16.</summary>
    private const uint Typeless = 94, Unsigned = 95, Signed = 96;

    private const uint TwoDimensions = 3, CubeFlag = 4;

    public static bool IsDds(ReadOnlySpan<byte> bytes) => bytes.StartsWith("DDS "u8);

    public static Bc6hImage Read(string path, byte[] bytes)
    {
        bool isOld = bytes.Length >= OldHeaderBytes && !bytes.AsSpan(FourCcAt).StartsWith("DX10"u8);
        string? problem = isOld ? "this DDS file does not hold BC6H, the only kind that Kiln reads"
            : bytes.Length < HeaderBytes ? $"the file is cut short: it has {bytes.Length} of its header's {HeaderBytes} bytes"
            : Word(SizeAt) != OldHeaderBytes - SizeAt ? "the DDS header is corrupt"
            : bytes.AsSpan(MakerAt).StartsWith("KILN"u8) && Word(VersionAt) > Version
                ? $"this page is version {Word(VersionAt)}, from a newer Kiln; this one reads up to version {Version}. Update Kiln."
            : Word(FormatAt) is not (Typeless or Unsigned or Signed) ? $"it holds DXGI format {Word(FormatAt)}, and Kiln reads only BC6H"
            : Word(DimensionAt) != TwoDimensions || (Word(MiscAt) & CubeFlag) != 0 || Word(LayersAt) > 1
                ? "it is a cube map, an array or a volume, and not a plain 2D image"
            : null;
        if (problem is not null)
        {
            throw new InputException(path, problem);
        }

        Limits.CheckImage(path, Word(WidthAt), Word(HeightAt));
        (int width, int height) = ((int)Word(WidthAt), (int)Word(HeightAt));
        int length = Bc6hImage.BlocksIn(width) * Bc6hImage.BlocksIn(height) * Bc6hImage.BlockBytes;
        return bytes.Length - HeaderBytes >= length
            ? new Bc6hImage(width, height, bytes.AsMemory(HeaderBytes, length), Word(FormatAt) == Signed)
            : throw new InputException(path, $"the file is cut short: it has {bytes.Length} of {HeaderBytes + length} bytes");

        uint Word(int offset) => BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(offset));
    }

    public static void Write(Stream stream, Bc6hImage image)
    {
        // The header has caps, a height, a width, a pixel format and the length of the blocks.
        const uint Flags = 0x81007, HasFourCc = 4, IsTexture = 0x1000, PixelFormatBytes = 32;
        byte[] header = new byte[HeaderBytes];
        "DDS "u8.CopyTo(header);
        "KILN"u8.CopyTo(header.AsSpan(MakerAt));
        "DX10"u8.CopyTo(header.AsSpan(FourCcAt));
        ReadOnlySpan<(int Offset, uint Value)> words =
        [
            (SizeAt, OldHeaderBytes - SizeAt), (FlagsAt, Flags), (HeightAt, (uint)image.Height), (WidthAt, (uint)image.Width),
            (LengthAt, (uint)image.Blocks.Length), (MipLevelsAt, 1), (VersionAt, Version), (PixelFormatSizeAt, PixelFormatBytes),
            (PixelFormatFlagsAt, HasFourCc), (CapsAt, IsTexture), (FormatAt, image.IsSigned ? Signed : Unsigned),
            (DimensionAt, TwoDimensions), (LayersAt, 1),
        ];
        foreach ((int offset, uint value) in words)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(header.AsSpan(offset), value);
        }

        stream.Write(header);
        stream.Write(image.Blocks.Span);
    }
}
