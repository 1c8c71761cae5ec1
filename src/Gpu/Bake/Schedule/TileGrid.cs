using System.Runtime.CompilerServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>What is known of a tile whatever lights it.</summary>
internal struct PageTile
{
    /// <summary>Around its texels and what they look at when placed. Empty if it has none.</summary>
    public Box Bounds;

    /// <summary>The texels that take samples, as 64 bits in reading order.</summary>
    public ulong Lit;

    /// <summary>A bit for each of +X, +Y, -X and -Y where a chart runs on into the next tile along at least half the side.</summary>
    public byte Joins;

    public readonly int LitCount => BitOperations.PopCount(Lit);
}

/// <summary>A part of space to look for tiles in.</summary>
internal interface IShape
{
    bool Reaches(Box box);
}

/// <summary>A page as the scheduler sees it: tiles, with nothing of the GPU's.</summary>
internal sealed class TileGrid
{
    private const int BlockSide = 4, RunLength = 64;

    /// <summary>Around each run of tiles, in reading order. It is null once a tile has changed, until a search needs it.</summary>
    private readonly Box?[] runBounds;

    public TileGrid(int index, int columns, int rows)
    {
        (Index, Columns) = (index, columns);
        Tiles = new PageTile[columns * rows];
        Tiles.AsSpan().Fill(new PageTile { Bounds = Box.Empty });
        runBounds = new Box?[(Tiles.Length + RunLength - 1) / RunLength];
        Order = [.. Enumerable.Range(0, Tiles.Length)];
        Array.Sort(Array.ConvertAll(Order, OrderKey), Order);
    }

    /// <summary>Among the baker's pages.</summary>
    public int Index { get; set; }

    /// <summary>A later page's is greater. Unlike the index, it stays when other pages are removed.</summary>
    public long Serial { get; init; }

    public int Columns { get; }

    /// <summary>Write them with <see cref="Set"/>.</summary>
    public PageTile[] Tiles { get; }

    /// <summary>How often its tiles have been looked at. It measures the scheduler's work on the CPU without a clock.</summary>
    public long Visits { get; set; }

    /// <summary>
    /// The order to work in: blocks of tiles, shuffled. Any stretch of it then costs about the same, which the budget
    /// relies on, while a block's tiles share the borders that the denoiser reads.
    /// </summary>
    public int[] Order { get; }

    /// <summary>A paused page takes no samples, though rays still read the light that it has.</summary>
    public bool IsPaused { get; set; }

    /// <summary>One for each layer, the base layer's first.</summary>
    public List<TileSheet> Sheets { get; } = [];

    public void Set(int tile, in PageTile place)
    {
        runBounds[tile / RunLength] = place.Bounds == Tiles[tile].Bounds ? runBounds[tile / RunLength] : null;
        Tiles[tile] = place;
    }

    /// <summary>The tiles whose bounds meet a box.</summary>
    public List<int> Overlapping(Box box) => Find(new BoxShape(box));

    /// <summary>The tiles whose bounds meet some shape. Neighbours on a page are mostly so in the level, so most runs are skipped whole.</summary>
    public List<int> Find<TShape>(in TShape shape)
        where TShape : struct, IShape
    {
        List<int> found = [];
        Visits += runBounds.Length;
        for (int run = 0; run < runBounds.Length; run++)
        {
            int first = run * RunLength, count = Math.Min(RunLength, Tiles.Length - first);
            if (!shape.Reaches(runBounds[run] ??= Measure(Tiles.AsSpan(first, count))))
            {
                continue;
            }

            Visits += count;
            for (int tile = first; tile < first + count; tile++)
            {
                if (shape.Reaches(Tiles[tile].Bounds))
                {
                    found.Add(tile);
                }
            }
        }

        return found;
    }

    /// <summary>Sorts tiles into <see cref="Order"/>.</summary>
    public long OrderKey(int tile)
    {
        (int row, int column) = Math.DivRem(tile, Columns);
        return (long)((uint)(row / BlockSide * Columns + column / BlockSide) * 0x9e3779b9u) << 20 | (uint)tile;
    }

    /// <summary>In texels.</summary>
    public (int X, int Y) CornerOf(int tile) => (tile % Columns * TileJob.Side, tile / Columns * TileJob.Side);

    public int TileAt(int x, int y) => y / TileJob.Side * Columns + x / TileJob.Side;

    /// <summary>The tile on a side of another, in the order of <see cref="PageTile.Joins"/>.</summary>
    public int Beside(int tile, int side) => tile + (side < 2 ? 1 : -1) * (side % 2 == 0 ? 1 : Columns);

    /// <summary>A tile and those around it that are not empty.</summary>
    public Span<int> Neighborhood(int tile, Span<int> nine)
    {
        (int row, int column) = Math.DivRem(tile, Columns);
        int count = 0;
        for (int y = Math.Max(row - 1, 0); y <= row + 1 && y * Columns < Tiles.Length; y++)
        {
            for (int x = Math.Max(column - 1, 0); x <= column + 1 && x < Columns; x++)
            {
                nine[count] = y * Columns + x;
                count += Tiles[nine[count]].Bounds.IsEmpty ? 0 : 1;
            }
        }

        return nine[..count];
    }

    private static Box Measure(ReadOnlySpan<PageTile> tiles)
    {
        Box bounds = Box.Empty;
        foreach (ref readonly PageTile tile in tiles)
        {
            bounds = bounds.Union(tile.Bounds);
        }

        return bounds;
    }

    private readonly struct BoxShape(Box box) : IShape
    {
        public bool Reaches(Box other) => box.Overlaps(other);
    }
}

/// <summary>The states of a page's tiles in one layer.</summary>
internal sealed class TileSheet(TileGrid grid, LayerState layer)
{
    public TileGrid Grid => grid;

    public LayerState Layer => layer;

    public TileState[] States { get; } = new TileState[grid.Tiles.Length];
}

/// <summary>One tile of one sheet.</summary>
internal readonly record struct TileId(TileSheet Sheet, int Index)
{
    public ref TileState State
    {
        get
        {
            Sheet.Grid.Visits++;
            return ref Sheet.States[Index];
        }
    }

    public ref readonly PageTile Place => ref Sheet.Grid.Tiles[Index];

    /// <summary>Whether it has lit texels, and all of them rest.</summary>
    public bool Rests => Place.Lit != 0 && (Place.Lit & ~State.Resting) == 0;

    /// <summary>The same tile in the base layer, whose tasks also do what is done once for the page.</summary>
    public TileId InBaseLayer => this with { Sheet = Sheet.Grid.Sheets[0] };

    public bool Equals(TileId other) => Index == other.Index && ReferenceEquals(Sheet, other.Sheet);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(Sheet) + Index;

    public override string ToString() => $"tile {Index} of page {Sheet.Grid.Index} in layer {Sheet.Layer.Index}";
}
