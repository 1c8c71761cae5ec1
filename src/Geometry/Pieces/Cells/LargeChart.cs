namespace Kiln.Geometry;

/// <summary>A chart whose density may vary. Its coordinates count full texels: those of the density that was asked for.</summary>
/// <param name="Index">Which of its mesh's charts it is.</param>
/// <param name="Triangles">The mesh's triangles in it.</param>
/// <param name="Size">In full texels.</param>
internal sealed record LargeChart(int Index, int[] Triangles, Vector2 Size)
{
    /// <summary>The gaps between the texels along a cell's side. Texels lie on both its borders.</summary>
    public const int CellIntervals = 16;

    /// <summary>Past this many full texels, floats cannot place one of them.</summary>
    private const float LongestSide = 1 << 20;

    /// <summary>The one cell that holds the whole chart.</summary>
    public CellAddress Root => new(Math.Max((int)MathF.Ceiling(MathF.Log2(MathF.Max(Size.X, Size.Y) / CellIntervals)), 0), 0, 0);

    /// <summary>The charts of a mesh that would take at least some number of texels.</summary>
    public static LargeChart[] Find(Unwrapping unwrapping, Vector3 texelsPerUnit, float leastTexels)
    {
        List<LargeChart> found = [];
        for (int index = 0; index < unwrapping.Charts.Length; index++)
        {
            Vector2 size = unwrapping.Charts[index].Shape.SizeInTexels(texelsPerUnit);
            if (size.X * size.Y >= leastTexels && MathF.Max(size.X, size.Y) <= LongestSide)
            {
                found.Add(new LargeChart(index, unwrapping.Charts[index].Triangles, new Vector2(Round(size.X), Round(size.Y))));
            }
        }

        return [.. found];
    }

    /// <summary>The part of the chart that a block of cells covers.</summary>
    public (Vector2 Min, Vector2 Max) RectangleOf(CellBlock block)
    {
        Vector2 least = new Vector2(block.First.X, block.First.Y) * block.First.Side;
        return (least, Vector2.Min(least + new Vector2(block.Columns, block.Rows) * block.First.Side, Size));
    }

    /// <summary>The room that its texels take.</summary>
    public PackedBox BoxOf(CellBlock block)
    {
        (Vector2 least, Vector2 most) = RectangleOf(block);
        Vector2 intervals = (most - least) / (1 << block.First.Level);
        return new PackedBox(0, 0, (int)MathF.Ceiling(intervals.X) + 1, (int)MathF.Ceiling(intervals.Y) + 1);
    }

    public int TexelsOf(CellAddress cell) => BoxOf(new CellBlock(cell, 1, 1)) is var box ? box.Width * box.Height : 0;

    /// <summary>Rounds up to five binary digits, so that the last cell of a row is never a sliver.</summary>
    private static float Round(float texels)
    {
        float unit = MathF.Max(MathF.ScaleB(1, MathF.ILogB(texels) - 4), 1);
        return MathF.Ceiling(texels / unit) * unit;
    }
}

/// <summary>A square of a chart's quadtree. Each level is twice as wide as the one below, and level 0 has the full density.</summary>
internal readonly record struct CellAddress(int Level, int X, int Y)
{
    /// <summary>In full texels.</summary>
    public float Side => (float)LargeChart.CellIntervals * (1 << Level);

    /// <summary>The low bit of a quarter is its column, and the high bit its row.</summary>
    public CellAddress Child(int quarter) => new(Level - 1, 2 * X + (quarter & 1), 2 * Y + (quarter >> 1));

    public CellAddress Shifted(int columns, int rows) => new(Level, X + columns, Y + rows);
}

/// <summary>A rectangle of cells of one level.</summary>
internal readonly record struct CellBlock(CellAddress First, int Columns, int Rows)
{
    public IEnumerable<CellAddress> Cells
    {
        get
        {
            for (int index = 0; index < Columns * Rows; index++)
            {
                yield return First.Shifted(index % Columns, index / Columns);
            }
        }
    }

    /// <summary>Covers some cells with few blocks: each is the largest that starts at the first cell left.</summary>
    public static List<CellBlock> Cover(IEnumerable<CellAddress> cells, int longestSide)
    {
        CellAddress[] order = [.. cells.OrderBy(static cell => (cell.Level, cell.Y, cell.X))];
        (HashSet<CellAddress> left, List<CellBlock> blocks) = ([.. order], []);
        foreach (CellAddress first in order.Where(left.Contains))
        {
            CellBlock best = default;
            for (int rows = 1, widest = longestSide; rows <= longestSide && widest > 0; rows++)
            {
                int columns = 0;
                while (columns < widest && left.Contains(first.Shifted(columns, rows - 1)))
                {
                    columns++;
                }

                (widest, best) = (columns, columns * rows > best.Columns * best.Rows ? new CellBlock(first, columns, rows) : best);
            }

            left.ExceptWith(best.Cells);
            blocks.Add(best);
        }

        return blocks;
    }
}
