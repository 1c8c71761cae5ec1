using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>A mesh's surface, in triangles that each lie within one piece.</summary>
/// <param name="Mesh">Its second UVs lay the pieces out.</param>
/// <param name="SourceTriangles">For each triangle, the one that it is a part of.</param>
/// <param name="PieceOfTriangle">For each triangle, its piece.</param>
internal sealed record CutMesh(Mesh Mesh, int[] SourceTriangles, int[] PieceOfTriangle);

/// <summary>Cuts a mesh along the borders of windows, and gives each vertex its place in the lightmap.</summary>
internal sealed class MeshCutter
{
    private readonly Mesh mesh;
    private readonly TriangleOutlines outlines;
    private readonly Dictionary<(int Piece, int First, int Second, double X, double Y), int> known = [];
    private readonly List<Vertex> vertices = [];
    private readonly List<int> indices = [], sources = [], pieces = [], ring = [];

    private MeshCutter(Mesh mesh, TriangleOutlines outlines) => (this.mesh, this.outlines) = (mesh, outlines);

    /// <param name="mesh">With its vertices split between charts.</param>
    /// <param name="points">Each vertex's place in its chart.</param>
    /// <param name="windows">They cover the charts.</param>
    public static CutMesh Cut(Mesh mesh, Vector2[] points, List<ChartWindow> windows)
    {
        TriangleOutlines outlines = new(mesh, points, windows);
        (int Triangle, ChartWindow Window, List<CutPoint>? Outline)[] clipped =
            [.. windows.SelectMany(static window => window.Triangles, (window, triangle) => (triangle, window, outlines.Clip(triangle, window)))];
        Buckets ofTriangle = new(Array.ConvertAll(clipped, static one => one.Triangle), mesh.TriangleCount);
        (MeshCutter cutter, List<MeshPart> parts, List<CutPoint> outline) = (new(mesh, outlines), [], []);
        foreach (MeshPart part in mesh.Parts)
        {
            int first = cutter.sources.Count;
            for (int triangle = part.FirstTriangle; triangle < part.FirstTriangle + part.TriangleCount; triangle++)
            {
                foreach (int index in ofTriangle[triangle])
                {
                    outlines.Complete(triangle, clipped[index].Outline, outline);
                    cutter.Add(triangle, clipped[index].Window, outline);
                }
            }

            parts.AddRange(cutter.sources.Count > first ? [new MeshPart(first, cutter.sources.Count - first, part.Material)] : []);
        }

        return new CutMesh(cutter.ToMesh([.. parts]), [.. cutter.sources], [.. cutter.pieces]);
    }

    private static bool HasStraightCorner(List<CutPoint> outline)
    {
        for (int index = 0; index < outline.Count; index++)
        {
            (CutPoint before, CutPoint after) = (outline[index], outline[(index + 2) % outline.Count]);
            double turn = CutPoint.Cross(before, outline[(index + 1) % outline.Count], after);
            if (Math.Abs(turn) < 4 * TriangleOutlines.Snap * CutPoint.Distance(before, after))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A fan from a corner would have triangles with no area along a straight side, so such an outline is fanned from its middle.</summary>
    private void Add(int triangle, ChartWindow window, List<CutPoint> outline)
    {
        if (outline.Count < 3)
        {
            return;
        }

        ring.Clear();
        foreach (CutPoint point in outline)
        {
            ring.Add(VertexAt(triangle, window, point));
        }

        bool needsHub = outline.Count > 3 && HasStraightCorner(outline);
        int hub = needsHub ? AddHub() : ring[0];
        for (int index = needsHub ? 0 : 1; index < ring.Count - (needsHub ? 0 : 1); index++)
        {
            indices.AddRange([hub, ring[index], ring[(index + 1) % ring.Count]]);
            sources.Add(triangle);
            pieces.Add(window.Piece);
        }

        int AddHub()
        {
            // A triangle with no area in its chart has no shares but those of its own points.
            Vector3 shares = outline.Aggregate(Vector3.Zero, (sum, point) => sum + SharesOf(triangle, point)) / outline.Count;
            Vector2 uv = window.ScaleOffset.Apply(
                outline.Average(point => Math.Clamp(point.X, window.Min.X, window.Max.X)),
                outline.Average(point => Math.Clamp(point.Y, window.Min.Y, window.Max.Y)));
            Vector3 first = vertices[ring[0]].Position;
            Vector3 position = first + ring.Aggregate(Vector3.Zero, (sum, vertex) => sum + (vertices[vertex].Position - first)) / ring.Count;
            vertices.Add(new Vertex(triangle, shares, position, uv));
            return vertices.Count - 1;
        }
    }

    private int VertexAt(int triangle, ChartWindow window, CutPoint point)
    {
        (int first, int second) = point.IsCorner ? (mesh.Indices.Span[3 * triangle + point.Edge], -1)
            : point.Edge >= 0 ? outlines.EdgeOf(triangle, point.Edge)
            : (-1, triangle);
        ref int vertex = ref CollectionsMarshal.GetValueRefOrAddDefault(known, (window.Piece, first, second, point.X, point.Y), out bool isKnown);
        if (!isKnown)
        {
            // Every triangle that shares an edge works a point on it out from the same two positions.
            ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
            ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * triangle, 3);
            Vector3 position = point.IsCorner ? positions[first]
                : point.Edge >= 0 ? Mix(positions[outlines.Welded[first]], positions[outlines.Welded[second]], default, (point.Along, 0))
                : Mix(positions[corners[0]], positions[corners[1]], positions[corners[2]], WeightsOf(triangle, point));
            Vector2 uv = window.ScaleOffset.Apply(Math.Clamp(point.X, window.Min.X, window.Max.X), Math.Clamp(point.Y, window.Min.Y, window.Max.Y));
            vertex = vertices.Count;
            vertices.Add(new Vertex(triangle, SharesOf(triangle, point), position, uv));
        }

        return vertex;

        static Vector3 Mix(Vector3 a, Vector3 b, Vector3 c, (double B, double C) weights)
        {
            float Along(int axis) => (float)(a[axis] + ((double)b[axis] - a[axis]) * weights.B + ((double)c[axis] - a[axis]) * weights.C);

            return new Vector3(Along(0), Along(1), Along(2));
        }
    }

    private (double B, double C) WeightsOf(int triangle, CutPoint point)
    {
        (CutPoint a, CutPoint b, CutPoint c) = (outlines.CornerOf(triangle, 0), outlines.CornerOf(triangle, 1), outlines.CornerOf(triangle, 2));
        return (CutPoint.Cross(a, point, c) / CutPoint.Cross(a, b, c), CutPoint.Cross(a, b, point) / CutPoint.Cross(a, b, c));
    }

    private Vector3 SharesOf(int triangle, CutPoint point)
    {
        if (point.Edge < 0)
        {
            (double b, double c) = WeightsOf(triangle, point);
            return new Vector3((float)(1 - b - c), (float)b, (float)c);
        }

        bool startsLow = outlines.EdgeOf(triangle, point.Edge).Low == mesh.Indices.Span[3 * triangle + point.Edge];
        float along = point.IsCorner ? 0 : (float)(startsLow ? point.Along : 1 - point.Along);
        return Vector3.Zero.WithElement(point.Edge, 1 - along).WithElement((point.Edge + 1) % 3, along);
    }

    private Mesh ToMesh(MeshPart[] parts) => new()
    {
        Name = mesh.Name,
        Parts = parts,
        Indices = indices.ToArray(),
        Positions = vertices.ConvertAll(static vertex => vertex.Position).ToArray(),
        Normals = Blend(mesh.Normals, static (a, b, c, shares) => UnitOr(a * shares.X + b * shares.Y + c * shares.Z, a)),
        Uvs = Blend(mesh.Uvs, static (a, b, c, shares) => a * shares.X + b * shares.Y + c * shares.Z),
        SecondUvs = vertices.ConvertAll(static vertex => vertex.LightmapUv).ToArray(),
        MaterialSecondUvs = Blend(
            mesh.MaterialSecondUvs.IsEmpty ? mesh.SecondUvs : mesh.MaterialSecondUvs,
            static (a, b, c, shares) => a * shares.X + b * shares.Y + c * shares.Z),
        Colors = Blend(mesh.Colors, static (a, b, c, shares) => a * shares.X + b * shares.Y + c * shares.Z),
        Tangents = Blend(
            mesh.Tangents,
            static (a, b, c, shares) => new Vector4(UnitOr((a * shares.X + b * shares.Y + c * shares.Z).AsVector3(), a.AsVector3()), a.W)),
        IsUnwrapped = true,
        IsCut = true,
    };

    private static Vector3 UnitOr(Vector3 vector, Vector3 fallback) => vector.Length() is > 1e-18f and float length ? vector / length : fallback;

    private T[] Blend<T>(ReadOnlyMemory<T> attribute, Func<T, T, T, Vector3, T> blend)
    {
        ReadOnlySpan<T> values = attribute.Span;
        var blended = new T[values.IsEmpty ? 0 : vertices.Count];
        for (int index = 0; index < blended.Length; index++)
        {
            ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * vertices[index].Triangle, 3);
            blended[index] = blend(values[corners[0]], values[corners[1]], values[corners[2]], vertices[index].Shares);
        }

        return blended;
    }

    private readonly record struct Vertex(int Triangle, Vector3 Shares, Vector3 Position, Vector2 LightmapUv);
}
