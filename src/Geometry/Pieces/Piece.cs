namespace Kiln.Geometry;

/// <summary>Cells of one level that lie side by side in the lightmap as they do on their chart, and so have no seam between them.</summary>
/// <param name="Chart">What they are cells of.</param>
/// <param name="Cells">At least one. They need not fill their bounds.</param>
internal sealed record Piece(LargeChart Chart, CellAddress[] Cells)
{
    /// <summary>In cells. Longer rectangles would pack worse.</summary>
    public const int LongestRectangle = 32;

    /// <summary>Keeps reads off the next piece once UVs have been rounded to floats and mapped to a page.</summary>
    private const double Inset = 1.0 / 256;

    /// <summary>A piece that fills less of its bounds, as a long shadow across the grid does, is halved.</summary>
    private const float LeastFill = 0.2f;

    public CellBlock Bounds { get; } = BoundsOf(Cells);

    /// <summary>The room that its bounds take.</summary>
    public PackedBox Box => Chart.BoxOf(Bounds);

    /// <summary>Joins the leaves of one chart.</summary>
    /// <param name="chart">The chart.</param>
    /// <param name="cells">Some of its leaves.</param>
    /// <param name="mayWasteRoom">
    /// Whether to keep each patch of the finest cells whole. Hard shadows lie there, and show a notch where they cross a seam.
    /// All other pieces are full rectangles.
    /// </param>
    public static IEnumerable<Piece> Join(LargeChart chart, IEnumerable<CellAddress> cells, bool mayWasteRoom)
    {
        ILookup<bool, CellAddress> byWhole = cells.ToLookup(cell => mayWasteRoom && cell.Level == 0);
        return FindPatches(chart, byWhole[true])
            .Concat(CellBlock.Cover(byWhole[false], LongestRectangle).Select(block => new Piece(chart, [.. block.Cells])));
    }

    /// <summary>Cuts it across its longer side. It must have several cells.</summary>
    public IEnumerable<Piece> Halve() => Cells
        .GroupBy(cell => Bounds.Columns >= Bounds.Rows ? cell.X - Bounds.First.X < Bounds.Columns / 2 : cell.Y - Bounds.First.Y < Bounds.Rows / 2)
        .SelectMany(half => FindPatches(Chart, half));

    /// <summary>From its chart to texels, when its box is at some place. Its bounds run from the first texel's centre to the last one's.</summary>
    public ScaleOffset MapTo(PackedBox box)
    {
        (Vector2 least, Vector2 most) = Chart.RectangleOf(Bounds);
        (double x, double y) = ((box.Width - 1 - 2 * Inset) / (most.X - least.X), (box.Height - 1 - 2 * Inset) / (most.Y - least.Y));
        return new ScaleOffset(x, y, box.X + 0.5 + Inset - x * least.X, box.Y + 0.5 + Inset - y * least.Y);
    }

    /// <summary>The parts of its box that no read of it reaches.</summary>
    public IEnumerable<PackedBox> FindHoles(PackedBox box) =>
        from block in CellBlock.Cover(Bounds.Cells.Except(Cells), LongestRectangle)
        let corners = Chart.RectangleOf(block)
        let first = Vector2.Truncate(MapTo(box).Apply(corners.Min.X, corners.Min.Y) + new Vector2(1.5f))
        let size = Vector2.Truncate(MapTo(box).Apply(corners.Max.X, corners.Max.Y) - new Vector2(0.5f)) - first
        where Vector2.GreaterThanAll(size, Vector2.Zero)
        select new PackedBox((int)first.X, (int)first.Y, (int)size.X, (int)size.Y);

    private static CellBlock BoundsOf(CellAddress[] cells)
    {
        CellAddress first = new(cells[0].Level, cells.Min(static cell => cell.X), cells.Min(static cell => cell.Y));
        return new CellBlock(first, cells.Max(static cell => cell.X) + 1 - first.X, cells.Max(static cell => cell.Y) + 1 - first.Y);
    }

    private static List<Piece> FindPatches(LargeChart chart, IEnumerable<CellAddress> cells)
    {
        (HashSet<CellAddress> left, List<Piece> pieces) = ([.. cells], []);
        foreach (CellAddress start in cells.Where(left.Remove))
        {
            List<CellAddress> patch = [start];
            for (int next = 0; next < patch.Count; next++)
            {
                CellAddress cell = patch[next];
                CellAddress[] neighbors = [cell.Shifted(1, 0), cell.Shifted(0, 1), cell.Shifted(-1, 0), cell.Shifted(0, -1)];
                patch.AddRange(neighbors.Where(left.Remove));
            }

            Piece piece = new(chart, [.. patch]);
            pieces.AddRange(patch.Count >= LeastFill * piece.Bounds.Columns * piece.Bounds.Rows ? [piece] : piece.Halve());
        }

        return pieces;
    }
}
