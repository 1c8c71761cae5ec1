namespace Kiln.Geometry;

/// <summary>
/// Where a large surface's texels lie in its rectangle. Leaves of one level are joined into pieces, which are charts to the baker.
/// A piece never moves. When one of its cells is split, the quarters go into the spare room and the old texels stay, so that a mesh
/// which was cut earlier still finds its light.
/// </summary>
internal sealed class PieceLayout
{
    /// <summary>In cells. Longer pieces would have fewer seams, and pack worse.</summary>
    private const int LongestPiece = 32;

    /// <summary>Keeps reads off the next piece once UVs have been rounded to floats and mapped to a page.</summary>
    private const double Inset = 1.0 / 256;

    /// <summary>About the share of a rectangle that pieces fill before one does not fit.</summary>
    private const float Fill = 0.9f;

    private readonly RectanglePacker packer;
    private readonly LightmapLayout? smallCharts;
    private readonly List<(LargeChart Chart, CellBlock Block, PackedBox Box)> pieces = [];
    private readonly Dictionary<(int Chart, CellAddress Cell), int> pieceOfCell = [];

    private PieceLayout(LargeSurface surface, LightmapLayout? smallCharts, int width, int height)
    {
        (Surface, this.smallCharts, Width, Height, packer) = (surface, smallCharts, width, height, new RectanglePacker(width, height));
        _ = smallCharts is not null && packer.TryAdd(smallCharts.Width, smallCharts.Height, out _, out _);
    }

    public LargeSurface Surface { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>Pieces are numbered in the order that they were placed.</summary>
    public int PieceCount => pieces.Count;

    /// <summary>1, or the share of the density that the mesh's other charts were left with.</summary>
    public float DensityScale => smallCharts?.DensityScale ?? 1;

    /// <summary>Packs a mesh's other charts as any mesh's are. Its UVs are those of their vertices alone, in order. Null if there are none.</summary>
    public static LightmapLayout? PackSmallCharts(Unwrapping unwrapping, LargeChart[] large, Vector3 texelsPerUnit, int maxSize)
    {
        int[] renumbered = new int[unwrapping.Charts.Length];
        Array.ForEach(large, chart => renumbered[chart.Index] = -1);
        List<Chart> kept = [];
        foreach ((int index, Chart chart) in unwrapping.Charts.Index().Where(chart => renumbered[chart.Index] == 0))
        {
            renumbered[index] = kept.Count;
            kept.Add(chart);
        }

        SplitVertex[] vertices =
            [.. unwrapping.Vertices.Select(vertex => vertex with { Chart = renumbered[vertex.Chart] }).Where(static vertex => vertex.Chart >= 0)];
        return kept.Count == 0 ? null : ChartPacker.Pack(new Unwrapping([.. kept], [], [], vertices), texelsPerUnit, maxSize);
    }

    /// <summary>Returns null if the leaves do not fit a square of the greatest size.</summary>
    /// <param name="surface">Its leaves are placed.</param>
    /// <param name="smallCharts">From <see cref="PackSmallCharts"/>.</param>
    /// <param name="spareTexels">Room to leave for later splits, as far as there is any.</param>
    /// <param name="maxSize">The most texels on a side.</param>
    /// <param name="earlier">The size of a rectangle that it is to take over, if it fits with half the spare room.</param>
    public static PieceLayout? Create(LargeSurface surface, LightmapLayout? smallCharts, long spareTexels, int maxSize, PackedBox earlier = default)
    {
        const int CellSide = LargeChart.CellIntervals + 1;
        (int leastWidth, int leastHeight) = (smallCharts?.Width ?? 0, smallCharts?.Height ?? 0);
        double area = (surface.Texels + spareTexels) / Fill + leastWidth * leastHeight;
        if (earlier.Width * earlier.Height >= area - spareTexels / 2 && earlier.Width >= leastWidth && earlier.Height >= leastHeight
            && new PieceLayout(surface, smallCharts, earlier.Width, earlier.Height) is var same && same.TryPlaceNewLeaves())
        {
            return same;
        }

        for (; ; area *= 1.1)
        {
            int width = Math.Min(Math.Max((int)Math.Sqrt(area), Math.Max(leastWidth, CellSide)), maxSize);
            int height = (int)Math.Min(Math.Max(area / width, Math.Max(leastHeight, CellSide)), maxSize);
            PieceLayout layout = new(surface, smallCharts, width, height);
            if (layout.TryPlaceNewLeaves())
            {
                return layout;
            }

            if (Math.Min(width, height) == maxSize || !(area > 0))
            {
                return null;
            }
        }
    }

    /// <summary>Finds room for the leaves that have none. If it fails, the layout is of no more use.</summary>
    public bool TryPlaceNewLeaves() => Surface.FindLeaves()
        .Where(leaf => !pieceOfCell.ContainsKey((leaf.Placed.Chart.Index, leaf.Address)))
        .GroupBy(static leaf => leaf.Placed.Chart, static leaf => leaf.Address)
        .SelectMany(static cells => CellBlock.Cover(cells, LongestPiece), static (cells, block) => (Chart: cells.Key, Block: block))
        .OrderByDescending(static piece => piece.Chart.BoxOf(piece.Block) is var box ? (box.Height, box.Width) : default)
        .ToList().TrueForAll(piece => TryPlace(piece.Chart, piece.Block));

    /// <summary>The mesh, cut along the borders of the leaves' pieces. Its other charts count as piece -1.</summary>
    public CutMesh Cut()
    {
        List<ChartWindow> windows = [];
        foreach (var leaves in Surface.FindLeaves().GroupBy(leaf => pieceOfCell[(leaf.Placed.Chart.Index, leaf.Address)]))
        {
            (LargeChart chart, CellBlock whole, PackedBox box) = pieces[leaves.Key];
            (Vector2 least, Vector2 most) = chart.RectangleOf(whole);
            (double x, double y) = ((box.Width - 1 - 2 * Inset) / (most.X - least.X), (box.Height - 1 - 2 * Inset) / (most.Y - least.Y));
            ScaleOffset toUvs =
                new(x / Width, y / Height, (box.X + 0.5 + Inset - x * least.X) / Width, (box.Y + 0.5 + Inset - y * least.Y) / Height);
            Dictionary<CellAddress, int[]> triangles = leaves.ToDictionary(static leaf => leaf.Address, static leaf => leaf.Triangles);
            foreach (CellBlock block in CellBlock.Cover(triangles.Keys, LongestPiece))
            {
                (least, most) = chart.RectangleOf(block);
                int[] inBlock = [.. block.Cells.SelectMany(cell => triangles[cell]).Distinct()];
                windows.Add(new ChartWindow(chart.Index, least, most, inBlock, leaves.Key, toUvs));
            }
        }

        return MeshCutter.Cut(Surface.Charts.SplitMesh, smallCharts is null ? Surface.Points : AddSmallCharts(smallCharts, windows), windows);
    }

    /// <summary>They lie at the rectangle's corner, and together are one window that cuts nothing. Returns the points of all vertices.</summary>
    private Vector2[] AddSmallCharts(LightmapLayout packed, List<ChartWindow> windows)
    {
        (Unwrapping unwrapping, Vector2[] points) = (Surface.Charts.Unwrapping!, [.. Surface.Points]);
        HashSet<int> large = [.. Surface.Large.Select(static chart => chart.Index)];
        for (int vertex = 0, next = 0; vertex < points.Length; vertex++)
        {
            points[vertex] = large.Contains(unwrapping.Vertices[vertex].Chart) ? points[vertex] : packed.Uvs[next++];
        }

        int[] triangles =
            [.. Enumerable.Range(0, unwrapping.ChartOfTriangle.Length).Where(index => !large.Contains(unwrapping.ChartOfTriangle[index]))];
        ScaleOffset toUvs = new((double)packed.Width / Width, (double)packed.Height / Height, 0, 0);
        windows.Add(new ChartWindow(-1, Vector2.Zero, Vector2.One, triangles, -1, toUvs));
        return points;
    }

    private bool TryPlace(LargeChart chart, CellBlock block)
    {
        PackedBox box = chart.BoxOf(block);
        if (!packer.TryAdd(box.Width, box.Height, out int x, out int y))
        {
            return block.Columns * block.Rows > 1 && block.Halve() is var (first, second) && TryPlace(chart, first) && TryPlace(chart, second);
        }

        foreach (CellAddress cell in block.Cells)
        {
            pieceOfCell[(chart.Index, cell)] = pieces.Count;
        }

        pieces.Add((chart, block, box with { X = x, Y = y }));
        return true;
    }
}
