using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>Tiles that wait for something, each once, first come first served. Those in view get more turns, but never all of them.</summary>
/// <param name="view">Null for a queue that has no favourites.</param>
/// <param name="servesPaused">Whether what they wait for takes no samples, and so goes on while their page is paused.</param>
internal sealed class TileQueue(ViewPlanes? view = null, bool servesPaused = false)
{
    private readonly Queue<TileId> seen = [], unseen = [];

    /// <summary>For each tile that has a place in a line, whether it is still waiting there.</summary>
    private readonly Dictionary<TileId, bool> isWaiting = [];
    private int turn;

    public int Count { get; private set; }

    /// <summary>A tile that comes back takes its old place, so a line that is never served does not grow without end.</summary>
    public void Add(TileId tile)
    {
        ref bool waits = ref CollectionsMarshal.GetValueRefOrAddDefault(isWaiting, tile, out bool hasPlace);
        (Count, waits) = (Count + (waits ? 0 : 1), true);
        if (!hasPlace)
        {
            (view?.Sees(tile) == false ? unseen : seen).Enqueue(tile);
        }
    }

    /// <summary>Its place in the line stays, and is skipped when its turn comes.</summary>
    public void Remove(TileId tile)
    {
        if (isWaiting.GetValueOrDefault(tile))
        {
            (Count, isWaiting[tile]) = (Count - 1, false);
        }
    }

    /// <summary>Takes a sheet's tiles out with their places, which would keep it alive for as long as the line is not served.</summary>
    public void Drop(TileSheet sheet)
    {
        foreach (Queue<TileId> line in (ReadOnlySpan<Queue<TileId>>)[seen, unseen])
        {
            for (int left = line.Count; left > 0; left--)
            {
                if (line.Dequeue() is var tile && tile.Sheet != sheet)
                {
                    line.Enqueue(tile);
                }
                else if (isWaiting.Remove(tile, out bool waits) && waits)
                {
                    Count--;
                }
            }
        }
    }

    public bool TryTake(out TileId tile)
    {
        while (Count > 0)
        {
            bool isUnseenTurn = unseen.Count > 0 && (seen.Count == 0 || turn == BakeConstants.SeenTurns);
            tile = (isUnseenTurn ? unseen : seen).Dequeue();
            if (isWaiting.Remove(tile, out bool waits) && waits)
            {
                (Count, turn) = (Count - 1, isUnseenTurn ? 0 : Math.Min(turn + 1, BakeConstants.SeenTurns));
                return true;
            }
        }

        Clear();
        tile = default;
        return false;
    }

    /// <summary>Takes tiles until one leaves no room for more. Those of paused pages are dropped, and queued again when they resume.</summary>
    public List<RoundTile> TakeWhile(Func<TileId, bool> leavesRoom)
    {
        List<RoundTile> tiles = [];
        for (bool hasRoom = true; hasRoom && TryTake(out TileId tile);)
        {
            if (servesPaused || !tile.Sheet.Grid.IsPaused)
            {
                tiles.Add(new RoundTile(tile));
                hasRoom = leavesRoom(tile);
            }
        }

        RoundTile.Sort(tiles);
        return tiles;
    }

    public List<RoundTile> TakeAll() => TakeWhile(static _ => true);

    /// <summary>Puts the tiles of each sheet together, in reading order.</summary>
    public void SortByRows()
    {
        TileId[] tiles = new TileId[Count];
        long[] keys = new long[Count];
        for (int place = 0; TryTake(out TileId tile); place++)
        {
            (tiles[place], keys[place]) = (tile, (long)tile.Sheet.Layer.Index << 48 | (long)tile.Sheet.Grid.Index << 24 | (uint)tile.Index);
        }

        Array.Sort(keys, tiles);
        Array.ForEach(tiles, Add);
    }

    public void Clear()
    {
        seen.Clear();
        unseen.Clear();
        isWaiting.Clear();
        (Count, turn) = (0, 0);
    }
}
