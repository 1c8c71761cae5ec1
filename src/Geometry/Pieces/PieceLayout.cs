namespace Kiln.Geometry;

/// <summary>
/// Where a large surface's texels lie in its rectangle. Leaves of one level are joined into pieces, which are charts to the baker.
/// A piece never moves. When one of its cells is split, the quarters go into the spare room and the old texels stay, so that a mesh
/// which was cut earlier still finds its light.
/// </summary>
internal sealed class PieceLayout
{
    /// <summary>About the share of a rectangle that pieces fill before one does not fit.</summary>
    private const float Fill = 0.9f;

    private readonly RectanglePacker packer;
    private readonly LightmapLayout? smallCharts;
    private readonly List<(Piece Piece, PackedBox Box)> pieces = [];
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
    /// <param name="room">What it may take.</param>
    public static PieceLayout? Create(LargeSurface surface, LightmapLayout? smallCharts, PieceRoom room)
    {
        long smallTexels = smallCharts?.Width * smallCharts?.Height ?? 0;
        foreach (bool mayWasteRoom in (bool[])[true, false])
        {
            List<Piece> pieces = Join(surface.FindLeaves(), mayWasteRoom);
            double area = smallTexels + Math.Max(surface.Texels, pieces.Sum(static piece => (long)piece.Box.Width * piece.Box.Height)) / Fill;
            if (mayWasteRoom && area > Math.Min(room.MostTexels, room.MaxSize * room.MaxSize))
            {
                continue;
            }

            if (room.Earlier.Width * room.Earlier.Height >= area + room.SpareTexels / 2
                && Try(pieces, room.Earlier.Width, room.Earlier.Height) is { } same)
            {
                return same;
            }

            // A piece that is wider than the rectangle would be halved.
            int leastWidth = pieces.Select(static piece => piece.Box.Width).Append(smallCharts?.Width ?? 2).Max();
            int leastHeight = pieces.Select(static piece => piece.Box.Height).Append(smallCharts?.Height ?? 2).Max();
            area = Math.Max(Math.Min(area + room.SpareTexels, room.MostTexels), Math.Max(area, 4));
            for ((int width, int height) = (0, 0); Math.Min(width, height) < room.MaxSize; area *= 1.1)
            {
                width = Math.Min(Math.Max((int)Math.Min(Math.Sqrt(area), area / leastHeight), leastWidth), room.MaxSize);
                height = (int)Math.Min(Math.Max(area / width, leastHeight), room.MaxSize);
                if (Try(pieces, width, height) is { } layout)
                {
                    return layout;
                }
            }
        }

        return null;

        PieceLayout? Try(List<Piece> pieces, int width, int height) =>
            !(smallCharts?.Width > width || smallCharts?.Height > height) && new PieceLayout(surface, smallCharts, width, height) is var layout
            && pieces.TrueForAll(layout.TryPlace) ? layout : null;
    }

    /// <summary>Finds room for the leaves that have none. If it fails, the layout is of no more use.</summary>
    public bool TryPlaceNewLeaves() =>
        Join(Surface.FindLeaves().Where(leaf => !pieceOfCell.ContainsKey((leaf.Placed.Chart.Index, leaf.Address))), mayWasteRoom: true)
            .TrueForAll(TryPlace);

    /// <summary>The mesh, cut along the borders of the leaves' pieces. Its other charts count as piece -1.</summary>
    public CutMesh Cut()
    {
        List<ChartWindow> windows = [];
        foreach (var leaves in Surface.FindLeaves().GroupBy(leaf => pieceOfCell[(leaf.Placed.Chart.Index, leaf.Address)]))
        {
            (Piece piece, PackedBox box) = pieces[leaves.Key];
            (LargeChart chart, (double x, double y, double left, double top)) = (piece.Chart, piece.MapTo(box));
            ScaleOffset toUvs = new(x / Width, y / Height, left / Width, top / Height);
            Dictionary<CellAddress, int[]> triangles = leaves.ToDictionary(static leaf => leaf.Address, static leaf => leaf.Triangles);
            foreach (CellBlock block in CellBlock.Cover(triangles.Keys, Piece.LongestRectangle))
            {
                (Vector2 least, Vector2 most) = chart.RectangleOf(block);
                int[] inBlock = [.. block.Cells.SelectMany(cell => triangles[cell]).Distinct()];
                windows.Add(new ChartWindow(chart.Index, least, most, inBlock, leaves.Key, toUvs));
            }
        }

        return MeshCutter.Cut(Surface.Charts.SplitMesh, smallCharts is null ? Surface.Points : AddSmallCharts(smallCharts, windows), windows);
    }

    /// <summary>Tallest first, which packs best.</summary>
    private static List<Piece> Join(IEnumerable<ChartCell> leaves, bool mayWasteRoom) =>
    [
        .. leaves.GroupBy(static leaf => leaf.Placed.Chart, static leaf => leaf.Address)
            .SelectMany(cells => Piece.Join(cells.Key, cells, mayWasteRoom))
            .OrderByDescending(static piece => (piece.Box.Height, piece.Box.Width)),
    ];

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

    private bool TryPlace(Piece piece)
    {
        if (!packer.TryAdd(piece.Box.Width, piece.Box.Height, out int x, out int y))
        {
            return piece.Cells.Length > 1 && piece.Halve().All(TryPlace);
        }

        PackedBox box = piece.Box with { X = x, Y = y };
        Array.ForEach(piece.Cells, cell => pieceOfCell[(piece.Chart.Index, cell)] = pieces.Count);
        piece.FindHoles(box).ToList().ForEach(packer.AddHole);
        pieces.Add((piece, box));
        return true;
    }
}

/// <summary>What a <see cref="PieceLayout"/> may take, on one side.</summary>
/// <param name="SpareTexels">Room to leave for later splits.</param>
/// <param name="MostTexels">It passes this only if its leaves do not fit otherwise.</param>
/// <param name="MaxSize">The most texels on a side.</param>
/// <param name="Earlier">The size of a rectangle that it is to take over, if it fits with half the spare room.</param>
internal readonly record struct PieceRoom(long SpareTexels, long MostTexels, int MaxSize, PackedBox Earlier = default);
