using System.IO.Compression;
using System.Text;
using Kiln.Ecs;

namespace Kiln.Assets;

/// <summary>A <see cref="RegionLight"/> on the disk. <c>docs/file-formats.md</c> has the layout, whose version is that of the part.</summary>
internal static class RegionFile
{
    private static ReadOnlySpan<byte> Magic => "KLNR"u8;

    public static void Write(Stream stream, RegionLight light)
    {
        stream.Write(Magic);
        using var writer = new BinaryWriter(new BufferedStream(new ZLibStream(stream, CompressionLevel.Fastest, leaveOpen: true)));
        writer.Write(light.LuxPerUnit);
        Array.ForEach([light.HasShadowmask ? 1 : 0, light.Groups.Length, .. light.Groups, light.Rectangles.Count], writer.Write);
        foreach ((int page, (int x, int y, int width, int height), byte[] weights, byte[] texels) in light.Rectangles)
        {
            Array.ForEach([page, x, y, width, height], writer.Write);
            writer.Write(weights);
            writer.Write(texels);
        }
    }

    /// <summary>Checks each rectangle against its page before it allocates anything for it.</summary>
    public static RegionLight Read(string path, byte[] bytes, IList<SavedPage> pages)
    {
        Require(bytes.AsSpan().StartsWith(Magic), "this is not the light of a region");
        try
        {
            using var packed = new MemoryStream(bytes, Magic.Length, bytes.Length - Magic.Length);
            using var reader = new BinaryReader(new BufferedStream(new ZLibStream(packed, CompressionMode.Decompress)), Encoding.ASCII);
            (float luxPerUnit, int hasShadowmask, int groupCount) = (reader.ReadSingle(), reader.ReadInt32(), reader.ReadInt32());
            Require(luxPerUnit is > 0 and < 1e30f && (uint)hasShadowmask <= 1 && (uint)groupCount <= Limits.LightGroups, "its header is damaged");
            int[] groups = [.. Enumerable.Range(0, groupCount).Select(_ => reader.ReadInt32())];
            Require(groups.Distinct().Count(static group => group is >= 1 and <= Limits.LightGroups) == groupCount, "its light groups are damaged");

            RegionLight light = new(groups, hasShadowmask == 1, luxPerUnit);
            long room = pages.Sum(static page => (long)page.Color.Pixels.Length);
            for (int left = reader.ReadInt32(); left > 0; left--)
            {
                (int page, int x, int y) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
                (int width, int height) = (reader.ReadInt32(), reader.ReadInt32());
                Require(
                    (uint)page < pages.Count && (x | y) >= 0 && width > 0 && height > 0 && (long)x + width <= pages[page].Color.Width
                        && (long)y + height <= pages[page].Color.Height && (room -= width * height) >= 0,
                    "its rectangles do not fit the pages");
                byte[] weights = new byte[width * height];
                reader.BaseStream.ReadExactly(weights);
                reader.BaseStream.ReadExactly(light.Add(page, new TexelRectangle(x, y, width, height), weights).Texels);
            }

            return light;
        }
        catch (Exception error) when (error is IOException or InvalidDataException or OverflowException)
        {
            throw new InputException(path, "its light is damaged or cut short", error);
        }

        void Require(bool holds, string cause)
        {
            if (!holds)
            {
                throw new InputException(path, cause);
            }
        }
    }
}
