using System.IO.Compression;
using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>Moves baked light between the GPU and memory: finished images, and the running means that let a bake go on.</summary>
internal static class BakeTransfer
{
    /// <summary>Of the state's layout, which follows the records in <c>bake/texels/records.wgsl</c>.</summary>
    private const int StateVersion = 1;

    /// <summary>The <c>FILTERED_</c> bits of <c>bake/texels/records.wgsl</c>.</summary>
    private const uint Loaded = 2, LoadedBicubic = 4;

    /// <summary>Irradiance in lux.</summary>
    public static FloatImage ReadColor(Texture2D color, float luxPerUnit)
    {
        FloatImage image = color.ReadFloats();
        foreach (ref Vector4 texel in image.Pixels.Span)
        {
            texel *= new Vector4(new Vector3(luxPerUnit), 1);
        }

        return image;
    }

    /// <summary>Gives a sheet finished light, which it keeps without tracing until the level changes.</summary>
    public static void Load(Sheet sheet, FloatImage color, ByteImage? direction, ByteImage? shadowmask, int version)
    {
        uint[] words = new uint[4 * sheet.Page.TexelCount];
        ReadOnlySpan<uint> directions = direction is null ? [] : MemoryMarshal.Cast<byte, uint>(direction.Pixels.Span);
        ReadOnlySpan<uint> masks = shadowmask is null ? [] : MemoryMarshal.Cast<byte, uint>(shadowmask.Pixels.Span);
        for (int texel = 0; texel < sheet.Page.TexelCount; texel++)
        {
            Vector4 value = color.Pixels.Span[texel];
            words[4 * texel] = Packing.Halves(value.X / Baker.LuxPerUnit, value.Y / Baker.LuxPerUnit);
            words[4 * texel + 1] = Packing.Halves(value.Z / Baker.LuxPerUnit, 0) | (value.W > 0.5f ? Loaded | LoadedBicubic : Loaded) << 16;

            // Flipping each byte's top bit turns an unsigned value about a half into a signed one about zero.
            words[4 * texel + 2] = directions.IsEmpty ? 0 : directions[texel] ^ 0x808080;
            words[4 * texel + 3] = masks.IsEmpty ? 0 : masks[texel];
        }

        sheet.Filtered.Write<uint>(words);
        sheet.Tiles.AsSpan().Fill(new TileState { IsLoaded = true, IsDirectSettled = true, IsIndirectSettled = true, DirectVersion = version });
    }

    public static byte[] SaveState(Baker baker)
    {
        using MemoryStream memory = new();
        using (BinaryWriter writer = new(new ZLibStream(memory, CompressionLevel.Fastest)))
        {
            writer.Write(StateVersion);
            foreach (Sheet sheet in SheetsOf(baker))
            {
                writer.Write(sheet.Tiles.Length);
                foreach (TileState tile in sheet.Tiles)
                {
                    // Samples of a level that has since changed would be taken for good ones.
                    bool isCurrent = tile.DirectVersion == baker.Scheduler.Version;
                    writer.Write(isCurrent ? tile.DirectSamples : 0);
                    writer.Write(isCurrent && tile.IndirectVersion == baker.Scheduler.Version ? tile.IndirectSamples : 0);
                    writer.Write(tile.DirectLux);
                    writer.Write(tile.IndirectLux);
                    writer.Write(tile.IsDirectSettled);
                    writer.Write(tile.IsIndirectSettled);
                }

                writer.Write(sheet.Directs.Read<byte>());
                writer.Write(sheet.Indirects.Read<byte>());
            }
        }

        return memory.ToArray();
    }

    /// <summary>Goes on from saved samples. Sheets that the state does not fit keep their saved light on show, and start over.</summary>
    public static bool TryRestoreState(Baker baker, ReadOnlyMemory<byte> state)
    {
        foreach (Sheet sheet in SheetsOf(baker))
        {
            sheet.Tiles.AsSpan().Fill(new TileState { IsLoaded = true });
            foreach (ref PageTile tile in sheet.Page.Tiles.AsSpan())
            {
                tile.NeedsPlace = !tile.Bounds.IsEmpty;
            }
        }

        try
        {
            using BinaryReader reader = new(new ZLibStream(new MemoryStream(state.ToArray()), CompressionMode.Decompress));
            return reader.ReadInt32() == StateVersion && SheetsOf(baker).All(sheet => TryRestore(sheet, reader, baker.Scheduler.Version));
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return false;
        }
    }

    private static IEnumerable<Sheet> SheetsOf(Baker baker) =>
        baker.Pages.SelectMany(static page => page.Sheets.OrderBy(static sheet => sheet.Layer.Group));

    private static bool TryRestore(Sheet sheet, BinaryReader reader, int version)
    {
        if (reader.ReadInt32() != sheet.Tiles.Length)
        {
            return false;
        }

        TileState[] tiles = new TileState[sheet.Tiles.Length];
        foreach (ref TileState tile in tiles.AsSpan())
        {
            (tile.DirectSamples, tile.IndirectSamples) = (Math.Max(reader.ReadInt32(), 0), Math.Max(reader.ReadInt32(), 0));
            (tile.DirectLux, tile.IndirectLux) = (reader.ReadSingle(), reader.ReadSingle());
            (tile.IsDirectSettled, tile.IsIndirectSettled) =
                (reader.ReadBoolean() && tile.DirectSamples > 0, reader.ReadBoolean() && tile.IndirectSamples > 0);
            (tile.DirectVersion, tile.IndirectVersion, tile.NeedsCache, tile.NeedsFinalFilter) = (version, version, true, true);
            (tile.HasIndirect, tile.IsLoaded) = (tile.IndirectSamples > 0, tile.IndirectSamples == 0);
        }

        byte[] records = new byte[sheet.Directs.Size];
        reader.BaseStream.ReadExactly(records);
        sheet.Directs.Write<byte>(records);
        reader.BaseStream.ReadExactly(records);
        sheet.Indirects.Write<byte>(records);
        tiles.CopyTo(sheet.Tiles, 0);
        return true;
    }
}
