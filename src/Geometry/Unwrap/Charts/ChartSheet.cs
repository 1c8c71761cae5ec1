using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>The plane on which one chart is laid out, in the mesh's units. A triangle's place is its turn in the order of laying.</summary>
internal sealed class ChartSheet(WeldedSurface surface, SurfaceLinks links, PatchFinder.Labels labels)
{
    private readonly List<int> triangles = [];
    private readonly List<int> vertexOfCorner = [];
    private readonly List<Vector2> uvs = [];
    private readonly List<int> firstPlaces = [];

    // A point has several vertices where the chart is cut. They form a list, newest first, counted from 1.
    private readonly List<(int Point, int Older)> origins = [];
    private readonly int[] newestOfPoint = new int[surface.Points.Length];

    public int Count => triangles.Count;

    public ReadOnlySpan<int> Triangles => CollectionsMarshal.AsSpan(triangles);

    public ReadOnlySpan<int> VertexOfCorner => CollectionsMarshal.AsSpan(vertexOfCorner);

    public ReadOnlySpan<Vector2> Uvs => CollectionsMarshal.AsSpan(uvs);

    public FlatTriangle this[int place] =>
        new(uvs[vertexOfCorner[place * 3]], uvs[vertexOfCorner[place * 3 + 1]], uvs[vertexOfCorner[place * 3 + 2]]);

    public bool Holds(int triangle) => labels.Places[triangle] < triangles.Count && triangles[labels.Places[triangle]] == triangle;

    public Vector2 Uv(int corner) => uvs[Vertex(corner)];

    /// <summary>Whether no triangle on the sheet is joined to the whole of an edge.</summary>
    public bool IsBorder(int edge)
    {
        int twin = links.Twin(edge);
        return twin < 0 || !Holds(twin / 3) || Vertex(edge) != Vertex(WeldedSurface.Next(twin)) || Vertex(twin) != Vertex(WeldedSurface.Next(edge));
    }

    /// <summary>Takes away all but the first triangles.</summary>
    public void Truncate(int count)
    {
        int vertexCount = uvs.Count;
        while (vertexCount > 0 && firstPlaces[vertexCount - 1] >= count)
        {
            (int point, int older) = origins[--vertexCount];
            newestOfPoint[point] = older;
        }

        CollectionsMarshal.SetCount(triangles, count);
        CollectionsMarshal.SetCount(vertexOfCorner, count * 3);
        CollectionsMarshal.SetCount(uvs, vertexCount);
        CollectionsMarshal.SetCount(origins, vertexCount);
        CollectionsMarshal.SetCount(firstPlaces, vertexCount);
    }

    /// <summary>Starts afresh with triangles as seen along an axis.</summary>
    public void Project(ReadOnlySpan<int> patch, Vector3 axis)
    {
        Truncate(0);
        Vector3 right = Vector3.Normalize(Vector3.Cross(MathF.Abs(axis.Y) < 0.9f ? Vector3.UnitY : Vector3.UnitZ, axis));
        Vector3 up = Vector3.Cross(axis, right), origin = surface.Position(patch[0] * 3);
        foreach (int triangle in patch)
        {
            for (int corner = triangle * 3; corner < triangle * 3 + 3; corner++)
            {
                int point = surface.PointOfCorner[corner], vertex = newestOfPoint[point] - 1;
                Vector3 offset = surface.Points[point] - origin;
                vertexOfCorner.Add(vertex >= 0 ? vertex : AddVertex(point, new Vector2(Vector3.Dot(offset, right), Vector3.Dot(offset, up))));
            }

            AddTriangle(triangle);
        }
    }

    /// <summary>Swings a neighbour of a laid triangle down about the edge between them.</summary>
    /// <param name="link">From the laid triangle to the new one.</param>
    /// <param name="maxStretch">How much it may be stretched or squeezed to meet vertices that are already laid.</param>
    /// <param name="minCut">How far such a vertex must be for the chart to be cut there instead.</param>
    public bool TryUnfold(in SurfaceLink link, float maxStretch, float minCut)
    {
        Vector3 origin = surface.Position(link.Edge), along = surface.EdgeVector(link.Edge);
        Vector2 flatOrigin = Uv(link.Edge), flatAlong = Uv(WeldedSurface.Next(link.Edge)) - flatOrigin;
        Vector2 flatOut = Vector2.Normalize(new Vector2(flatAlong.Y, -flatAlong.X));
        Vector3 outward = Vector3.Normalize(Vector3.Cross(along, surface.Normals[link.Neighbour]));
        along /= along.LengthSquared();

        int first = link.Neighbour * 3, apex = WeldedSurface.Next(WeldedSurface.Next(link.OtherEdge)) - first;
        Span<Vector2> free = stackalloc Vector2[3], joined = stackalloc Vector2[3];
        Span<int> vertices = stackalloc int[3];
        for (int corner = 0; corner < 3; corner++)
        {
            Vector3 offset = surface.Position(first + corner) - origin;
            free[corner] = flatOrigin + flatAlong * Vector3.Dot(offset, along) + flatOut * Vector3.Dot(offset, outward);
            vertices[corner] = Nearest(surface.PointOfCorner[first + corner], free[corner]);
            joined[corner] = vertices[corner] >= 0 ? uvs[vertices[corner]] : free[corner];
        }

        // Cut at the apex first: the other two corners can only be astray at a T-junction.
        for (int turn = 0; !Fits(link.Neighbour, new FlatTriangle(joined[0], joined[1], joined[2]), maxStretch); turn++)
        {
            int corner = (apex + turn) % 3;
            if (turn == 3)
            {
                return false;
            }

            if (Vector2.Distance(joined[corner], free[corner]) > minCut)
            {
                (vertices[corner], joined[corner]) = (-1, free[corner]);
            }
        }

        for (int corner = 0; corner < 3; corner++)
        {
            vertexOfCorner.Add(vertices[corner] >= 0 ? vertices[corner] : AddVertex(surface.PointOfCorner[first + corner], free[corner]));
        }

        AddTriangle(link.Neighbour);
        return true;
    }

    private int Vertex(int corner) => vertexOfCorner[labels.Places[corner / 3] * 3 + corner % 3];

    private int Nearest(int point, Vector2 uv)
    {
        int nearest = newestOfPoint[point] - 1;
        for (int vertex = nearest; vertex >= 0; vertex = origins[vertex].Older - 1)
        {
            nearest = Vector2.DistanceSquared(uvs[vertex], uv) < Vector2.DistanceSquared(uvs[nearest], uv) ? vertex : nearest;
        }

        return nearest;
    }

    // Whether the triangle keeps its winding, and both singular values of its map are within the limit.
    private bool Fits(int triangle, in FlatTriangle flat, float maxStretch)
    {
        if (!(flat.DoubleArea > 0))
        {
            return false;
        }

        Vector3 origin = surface.Position(triangle * 3);
        (Vector3 u, Vector3 v) = flat.Derivatives(surface.Position(triangle * 3 + 1) - origin, surface.Position(triangle * 3 + 2) - origin);
        float uu = u.LengthSquared(), vv = v.LengthSquared(), uv = Vector3.Dot(u, v), limit = maxStretch * maxStretch;
        float mean = (uu + vv) / 2, spread = MathF.Sqrt((uu - vv) * (uu - vv) / 4 + uv * uv);
        return mean + spread <= limit && (mean - spread) * limit >= 1;
    }

    private int AddVertex(int point, Vector2 uv)
    {
        uvs.Add(uv);
        firstPlaces.Add(triangles.Count);
        origins.Add((point, newestOfPoint[point]));
        newestOfPoint[point] = uvs.Count;
        return uvs.Count - 1;
    }

    private void AddTriangle(int triangle)
    {
        labels.Places[triangle] = triangles.Count;
        triangles.Add(triangle);
    }
}
