namespace Kiln.Geometry;

/// <summary>Which of a mesh's triangles meet at each edge, and which of them enclose a space that no light gets into.</summary>
internal sealed class MeshEdges
{
    private readonly int[] acrossCorner, shellOfTriangle;
    private readonly Box[] sealedShells;

    public MeshEdges(Mesh mesh)
    {
        int[] points = WeldPoints(mesh), lowerPoints = new int[mesh.Indices.Length];
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        bool[] isOpaque = new bool[mesh.TriangleCount];
        foreach (MeshPart part in mesh.Parts)
        {
            isOpaque.AsSpan(part.FirstTriangle, part.TriangleCount).Fill(part.Material is { IsSolid: true, CastsShadows: true });
        }

        int[] higherPoints = new int[indices.Length];
        for (int corner = 0; corner < indices.Length; corner++)
        {
            (int from, int to) = (points[indices[corner]], points[indices[Next(corner)]]);
            (lowerPoints[corner], higherPoints[corner]) = (Math.Min(from, to), Math.Max(from, to));
        }

        acrossCorner = new int[indices.Length];
        Array.Fill(acrossCorner, -1);
        DisjointSets shells = new(mesh.TriangleCount);
        Buckets edges = new(lowerPoints, mesh.VertexCount);
        Comparison<int> byHigherPoint = (first, second) => higherPoints[first] - higherPoints[second];
        for (int point = 0; point < edges.Count; point++)
        {
            Span<int> corners = edges[point];
            corners.Sort(byHigherPoint);
            for (int first = 0, end = 0; first < corners.Length; first = end)
            {
                while (end < corners.Length && higherPoints[corners[end]] == higherPoints[corners[first]])
                {
                    end++;
                }

                // The rim of a pane in a wall casts a shadow's edge, as an open edge does.
                if (corners[first..end] is [int one, int other] && isOpaque[one / 3] == isOpaque[other / 3])
                {
                    (acrossCorner[one], acrossCorner[other]) = (indices[Next(Next(other))], indices[Next(Next(one))]);
                    shells.Join(one / 3, other / 3);
                }
            }
        }

        shellOfTriangle = shells.Label(out int shellCount);
        sealedShells = MeasureSealedShells(mesh, isOpaque, shellCount);
    }

    /// <summary>Gives each vertex the first that stands at its place.</summary>
    public static int[] WeldPoints(Mesh mesh)
    {
        Box bounds = mesh.ComputeBounds();
        float reach = Vector3.Max(Vector3.Abs(bounds.Min), Vector3.Abs(bounds.Max)).Length();
        return VertexWelder.Weld(mesh.Positions.Span, MathF.Max(2e-7f * reach, 1e-20f));
    }

    /// <summary>The far vertex of the triangle across the edge that starts at a corner, or -1 if the edge is open.</summary>
    public int VertexAcross(int corner) => acrossCorner[corner];

    /// <summary>The bounds of the closed, opaque shell that a triangle belongs to, or an empty box if light can get behind it.</summary>
    public Box SealedShellOf(int triangle) => sealedShells[shellOfTriangle[triangle]];

    private static int Next(int corner) => corner % 3 == 2 ? corner - 2 : corner + 1;

    private Box[] MeasureSealedShells(Mesh mesh, bool[] isOpaque, int count)
    {
        (Box[] bounds, bool[] leaks) = (new Box[count], new bool[count]);
        Array.Fill(bounds, Box.Empty);
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        for (int corner = 0; corner < indices.Length; corner++)
        {
            int shell = shellOfTriangle[corner / 3];
            leaks[shell] |= acrossCorner[corner] < 0 || !isOpaque[corner / 3];
            bounds[shell] = leaks[shell] ? Box.Empty : bounds[shell].Union(positions[indices[corner]]);
        }

        return bounds;
    }
}
