using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>
/// Clips triangles to windows. An outline has a point wherever any neighbour has one on their common border, in any chart.
/// So the cut mesh has no T-junction, through which a pixel or a ray could slip.
/// </summary>
internal sealed class TriangleOutlines
{
    /// <summary>In full texels. A point this near a triangle's edge or corner is moved onto it, and leaves no sliver.</summary>
    public const double Snap = 1.0 / 256;

    private readonly Mesh mesh;
    private readonly Vector2[] points;

    /// <summary>Along each line of a chart on which an axis has some value, the sorted corners of the windows.</summary>
    private readonly Dictionary<(int Chart, int Axis, double Value), List<double>> lines = [];

    /// <summary>Along each edge, by its welded points, the sorted places where it is cut.</summary>
    private readonly Dictionary<(int, int), List<double>> cuts = [];
    private readonly bool[] endsCutEdge;

    /// <param name="mesh">With its vertices split between charts.</param>
    /// <param name="points">Each vertex's place in its chart.</param>
    /// <param name="windows">All of the mesh's.</param>
    public TriangleOutlines(Mesh mesh, Vector2[] points, List<ChartWindow> windows)
    {
        (this.mesh, this.points, Welded, endsCutEdge) = (mesh, points, MeshEdges.WeldPoints(mesh), new bool[mesh.VertexCount]);
        foreach ((int chart, Vector2 least, Vector2 most, _, _, _) in windows)
        {
            foreach (Vector2 corner in (ReadOnlySpan<Vector2>)[least, most, new(least.X, most.Y), new(most.X, least.Y)])
            {
                Insert(CollectionsMarshal.GetValueRefOrAddDefault(lines, (chart, 0, corner.X), out _) ??= [], corner.Y, 0);
                Insert(CollectionsMarshal.GetValueRefOrAddDefault(lines, (chart, 1, corner.Y), out _) ??= [], corner.X, 0);
            }
        }
    }

    /// <summary>For each vertex, the first that stands at its place.</summary>
    public int[] Welded { get; }

    public CutPoint CornerOf(int triangle, int corner) =>
        points[mesh.Indices.Span[3 * triangle + corner % 3]] is var point ? new CutPoint(point.X, point.Y, corner % 3) : default;

    /// <summary>The vertices of the edge that starts at a corner, with that of the lower welded point first.</summary>
    public (int Low, int High) EdgeOf(int triangle, int corner)
    {
        (int from, int to) = (mesh.Indices.Span[3 * triangle + corner], mesh.Indices.Span[3 * triangle + (corner + 1) % 3]);
        return Welded[from] <= Welded[to] ? (from, to) : (to, from);
    }

    /// <summary>The part of a triangle in a window, or null if that is all of it. Clip everything before completing anything.</summary>
    public List<CutPoint>? Clip(int triangle, ChartWindow window)
    {
        ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * triangle, 3);
        FlatTriangle flat = new(points[corners[0]], points[corners[1]], points[corners[2]]);
        if (Vector2.GreaterThanAll(flat.Min, window.Min) && Vector2.LessThanAll(flat.Max, window.Max))
        {
            return null;
        }

        List<CutPoint> polygon = [CornerOf(triangle, 0), CornerOf(triangle, 1), CornerOf(triangle, 2)], outline = [];
        for (int axis = 0; axis < 2; axis++)
        {
            polygon = Clip(Clip(polygon, axis, window.Min[axis], 1), axis, window.Max[axis], -1);
        }

        for (int index = 0; index < polygon.Count; index++)
        {
            (CutPoint from, CutPoint to) = (polygon[index], polygon[(index + 1) % polygon.Count]);
            outline.Add(Settle(triangle, from));
            int axis = from.X == to.X ? 0 : 1;
            if (from[axis] == to[axis] && lines.TryGetValue((window.Chart, axis, from[axis]), out List<double>? line))
            {
                outline.AddRange(Between(line, from[1 - axis], to[1 - axis])
                    .Select(value => Settle(triangle, axis == 0 ? new CutPoint(from.X, value) : new CutPoint(value, from.Y))));
            }
        }

        return outline;
    }

    /// <summary>Writes a clipped outline with the points that others have on the triangle's edges. Under three are left if it has no area.</summary>
    public void Complete(int triangle, List<CutPoint>? clipped, List<CutPoint> outline)
    {
        ReadOnlySpan<CutPoint> own =
            clipped is null ? [CornerOf(triangle, 0), CornerOf(triangle, 1), CornerOf(triangle, 2)] : CollectionsMarshal.AsSpan(clipped);
        outline.Clear();
        for (int index = 0; index < own.Length; index++)
        {
            (CutPoint from, CutPoint to) = (own[index], own[(index + 1) % own.Length]);
            outline.Add(from);
            for (int edge = 0; edge < 3; edge++)
            {
                (int low, int high) = EdgeOf(triangle, edge);
                if (endsCutEdge[Welded[low]] && from.LiesOn(edge) && to.LiesOn(edge)
                    && cuts.TryGetValue((Welded[low], Welded[high]), out List<double>? places))
                {
                    foreach (double along in Between(places, AlongOf(triangle, from, low), AlongOf(triangle, to, low)))
                    {
                        outline.Add(OnEdge(triangle, edge, along));
                    }
                }
            }
        }

        // Snapping can leave a point twice, or a spike that goes out along an edge and back.
        for (int index = 0; index < outline.Count && outline.Count >= 3; index++)
        {
            if (outline[index] == outline[(index + 1) % outline.Count] || outline[index] == outline[(index + 2) % outline.Count])
            {
                outline.RemoveAt((index + 1) % outline.Count);
                index = -1;
            }
        }
    }

    private static List<CutPoint> Clip(List<CutPoint> polygon, int axis, double limit, int inward)
    {
        List<CutPoint> kept = new(polygon.Count + 1);
        for (int index = 0; index < polygon.Count; index++)
        {
            (CutPoint from, CutPoint to) = (polygon[index], polygon[(index + 1) % polygon.Count]);
            (double first, double second) = ((from[axis] - limit) * inward, (to[axis] - limit) * inward);
            kept.AddRange(first >= 0 ? [from] : []);
            if (first * second < 0)
            {
                double other = from[1 - axis] + (to[1 - axis] - from[1 - axis]) * (first / (first - second));
                kept.Add(axis == 0 ? new CutPoint(limit, other) : new CutPoint(other, limit));
            }
        }

        return kept;
    }

    /// <summary>Returns the value of a sorted list that is within a tolerance of another, which it adds if there is none.</summary>
    private static double Insert(List<double> sorted, double value, double tolerance)
    {
        int found = sorted.BinarySearch(value), next = found < 0 ? ~found : found;
        double below = next > 0 ? value - sorted[next - 1] : double.MaxValue, above = next < sorted.Count ? sorted[next] - value : double.MaxValue;
        if (Math.Min(below, above) <= tolerance)
        {
            return sorted[below < above ? next - 1 : next];
        }

        sorted.Insert(next, value);
        return value;
    }

    /// <summary>The values of a sorted list that lie strictly between two others, in the order from one to the other.</summary>
    private static List<double> Between(List<double> sorted, double from, double to)
    {
        (int first, int end) = (sorted.BinarySearch(Math.Min(from, to)), sorted.BinarySearch(Math.Max(from, to)));
        (first, end) = (first < 0 ? ~first : first + 1, end < 0 ? ~end : end);
        List<double> between = end > first ? sorted[first..end] : [];
        between.Reverse(0, from > to ? between.Count : 0);
        return between;
    }

    private double AlongOf(int triangle, CutPoint point, int low) =>
        !point.IsCorner ? point.Along : mesh.Indices.Span[3 * triangle + point.Edge] == low ? 0 : 1;

    private CutPoint OnEdge(int triangle, int edge, double along)
    {
        (int low, int high) = EdgeOf(triangle, edge);
        return new CutPoint(double.Lerp(points[low].X, points[high].X, along), double.Lerp(points[low].Y, points[high].Y, along), edge, along);
    }

    /// <summary>Moves a point onto the corner or the edge that it is at, if any, and notes the cut.</summary>
    private CutPoint Settle(int triangle, CutPoint point)
    {
        (int edge, double nearest) = (-1, Snap);
        for (int corner = 0; corner < 3; corner++)
        {
            (CutPoint from, CutPoint to) = (CornerOf(triangle, corner), CornerOf(triangle, corner + 1));
            if (CutPoint.Distance(from, point) < Snap)
            {
                return from;
            }

            double distance = Math.Abs(CutPoint.Cross(from, to, point)) / CutPoint.Distance(from, to);
            (edge, nearest) = distance < nearest ? (corner, distance) : (edge, nearest);
        }

        if (edge < 0)
        {
            return point;
        }

        (int low, int high) = EdgeOf(triangle, edge);
        (CutPoint start, CutPoint end) = (OnEdge(triangle, edge, 0), OnEdge(triangle, edge, 1));
        double length = CutPoint.Distance(start, end);
        double along = ((point.X - start.X) * (end.X - start.X) + (point.Y - start.Y) * (end.Y - start.Y)) / (length * length);
        if (Math.Min(along, 1 - along) * length < Snap / 2)
        {
            return CornerOf(triangle, mesh.Indices.Span[3 * triangle + edge] == (along < 0.5 ? low : high) ? edge : edge + 1);
        }

        endsCutEdge[Welded[low]] = true;
        List<double> places = CollectionsMarshal.GetValueRefOrAddDefault(cuts, (Welded[low], Welded[high]), out _) ??= [];
        return OnEdge(triangle, edge, Insert(places, along, Snap / length));
    }
}
