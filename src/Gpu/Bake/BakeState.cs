using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>What became of a saved bake's samples.</summary>
internal enum BakeStateOutcome
{
    Restored,
    Missing,
    Damaged,

    /// <summary>It is whole, and its arrays are not the size of this bake's pages.</summary>
    OfAnotherBake,
    FromNewerKiln,
}

/// <summary>
/// A saved bake's <c>state.bin</c>: the samples, placements and links behind its light. With them a bake goes on where it stopped,
/// and follows a change without starting over.
/// </summary>
/// <remarks><c>docs/file-formats.md</c> has the layout. <see cref="BakeStateVersion1"/> reads version 1.</remarks>
internal static class BakeState
{
    private const int Magic = 0x534e4c4b, Version = 2, HeaderBytes = 12;

    /// <summary>Returns nothing for a bake that has no samples.</summary>
    public static byte[] Save(Baker baker)
    {
        if (baker.Layers.All(static layer => layer.State.TilesWithSamples == 0))
        {
            return [];
        }

        // Fresh memory is slow to touch, so two buffers take turns: one is compressed into its place while the other is read back.
        StoredArray[] arrays = [.. ArraysOf(baker)];
        int largest = (int)arrays.Max(static array => array.Bytes);
        (byte[] read, byte[] packing) = (GC.AllocateUninitializedArray<byte>(largest), GC.AllocateUninitializedArray<byte>(largest));
        long mostBytes = HeaderBytes + arrays.Sum(static array => BakeStateBlock.MostBytes((int)array.Bytes));
        byte[] state = GC.AllocateUninitializedArray<byte>((int)Math.Min(mostBytes, Array.MaxLength));
        MemoryMarshal.AsBytes<int>([Magic, Version, baker.Scheduler.IsAllLit ? 0 : 1]).CopyTo(state);
        Task<int> end = Task.FromResult(HeaderBytes);
        foreach (StoredArray array in arrays)
        {
            Memory<byte> bytes = read.AsMemory(0, (int)array.Bytes);
            array.Read(bytes.Span);
            int start = end.GetAwaiter().GetResult();
            end = Task.Run(() => start + BakeStateBlock.Pack(bytes.Span, state.AsSpan(start)));
            (read, packing) = (packing, read);
        }

        return state[..end.GetAwaiter().GetResult()];
    }

    /// <summary>Call once the pages show the saved light. If the state cannot be used, they keep that, with no samples behind it.</summary>
    /// <param name="baker">It has the level.</param>
    /// <param name="state">The file.</param>
    /// <param name="isConverged">Whether the saved light is final. Otherwise tiles with no samples start over.</param>
    public static BakeStateOutcome Restore(Baker baker, ReadOnlyMemory<byte> state, bool isConverged)
    {
        ReadOnlySpan<int> header = MemoryMarshal.Cast<byte, int>(state.Span[..Math.Min(state.Length, HeaderBytes)]);
        BakeStateOutcome outcome = header switch
        {
            _ when state.IsEmpty => BakeStateOutcome.Missing,
            [Magic, Version, 0 or 1] => RestoreBlocks(baker, state[HeaderBytes..]),
            [Magic, > Version, ..] => BakeStateOutcome.FromNewerKiln,
            _ => BakeStateVersion1.Restore(baker, state, isConverged),
        };
        foreach (TileId tile in baker.Scheduler.Tiles.All().Where(tile => !isConverged && tile.State.Stage == TileStage.Loaded))
        {
            baker.Scheduler.Life.Wait(tile);
        }

        baker.AcceptLevel();
        if (outcome == BakeStateOutcome.Restored && header is [Magic, Version, int isBehind])
        {
            RebuildCaches(baker);
            if (!isConverged)
            {
                Resume(baker, wasFollowing: isBehind != 0);
            }
        }

        return outcome;
    }

    public static IEnumerable<Sheet> SheetsOf(BakePage page) => page.Sheets.OrderBy(static sheet => sheet.Layer.Group);

    /// <summary>The cache and the coarse light are not saved, since two passes with no rays give them back.</summary>
    private static void RebuildCaches(Baker baker)
    {
        baker.Scheduler.Tiles.Layers.ForEach(static layer => layer.Freeze());
        IEnumerable<RoundTile> tiles = baker.Scheduler.Tiles.WithSamples(baker.Scheduler.Tiles.Layers);
        baker.RunNow(Pass.Of(Work.Measure, tiles));
        baker.RunNow(Pass.Cache(tiles));
    }

    /// <summary>What was queued is not saved. So every tile is judged and swept again, and a change that was under way is taken for any.</summary>
    private static void Resume(Baker baker, bool wasFollowing)
    {
        baker.Scheduler.SetQuality(baker.Quality);
        baker.Scheduler.Tiles.Layers.ForEach(static layer => layer.IsDrifting = true);
        if (wasFollowing)
        {
            baker.NoteChange(LevelChange.Everything);
        }
    }

    private static IEnumerable<StoredArray> ArraysOf(Baker baker)
    {
        foreach (BakePage page in baker.Pages)
        {
            yield return new StoredArray(page.Placements);
            yield return new StoredArray(page.PatchShapes);
            foreach (Sheet sheet in SheetsOf(page))
            {
                yield return new StoredArray(null, sheet.Tiles);
                foreach (GpuBuffer buffer in (GpuBuffer[])[sheet.Directs, sheet.Indirects, sheet.Links, sheet.Patches, sheet.Guides])
                {
                    yield return new StoredArray(buffer);
                }
            }
        }
    }

    /// <summary>No tile takes its state until all the arrays are in, so a failure leaves each with its saved light alone.</summary>
    private static BakeStateOutcome RestoreBlocks(Baker baker, ReadOnlyMemory<byte> stored)
    {
        StoredArray[] arrays = [.. ArraysOf(baker)];
        if (BakeStateBlock.Split(stored) is not { } blocks)
        {
            return BakeStateOutcome.Damaged;
        }

        if (!blocks.Select(static block => (long)block.Length).SequenceEqual(arrays.Select(static array => array.Bytes)))
        {
            return BakeStateOutcome.OfAnotherBake;
        }

        List<(TileSheet Sheet, byte[] Tiles)> sheets = [];
        foreach ((StoredArray array, BakeStateBlock block) in arrays.Zip(blocks))
        {
            if (block.Unpack() is not { } bytes)
            {
                return BakeStateOutcome.Damaged;
            }

            array.Buffer?.Write<byte>(bytes);
            sheets.AddRange(array.Tiles is null ? [] : [(array.Tiles, bytes)]);
        }

        sheets.ForEach(sheet => RestoreTiles(sheet.Sheet, MemoryMarshal.Cast<byte, BakeStateTile>(sheet.Tiles), baker.Scheduler.Life));
        return BakeStateOutcome.Restored;
    }

    private static void RestoreTiles(TileSheet sheet, ReadOnlySpan<BakeStateTile> stored, TileLife life)
    {
        foreach (int index in sheet.Grid.Order)
        {
            TileId tile = new(sheet, index);
            if (stored[index].IsUsable && !tile.Place.Bounds.IsEmpty)
            {
                life.Set(tile, stored[index].ToState(tile.State.Epoch));
            }
        }
    }

    /// <summary>A buffer on the GPU, or else the states of a sheet's tiles.</summary>
    private readonly record struct StoredArray(GpuBuffer? Buffer, TileSheet? Tiles = null)
    {
        public long Bytes => Buffer?.Size ?? (long)BakeStateTile.Size * Tiles!.States.Length;

        public void Read(Span<byte> bytes)
        {
            Buffer?.Read(bytes);
            MemoryMarshal.AsBytes<BakeStateTile>(Array.ConvertAll(Tiles?.States ?? [], BakeStateTile.Of)).CopyTo(bytes);
        }
    }
}
