using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Finds where a mesh is not closed. Vertices that were split for normals or UVs count as one.</summary>
internal static class OpenEdgeFinder
{
    /// <summary>Of the mesh's size. It closes the seam of a lathed shape, whose last ring misses its first by a rounding error.</summary>
    private const float WeldShare = 1f / (1 << 18);

    public static OpenEdge[] Find(Mesh mesh, Box bounds)
    {
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        float cellsPerMeter = 1 / MathF.Max(bounds.Size.Length() * WeldShare, 1e-30f);
        var firstInCell = new Dictionary<Vector3, int>(positions.Length);
        int[] welded = new int[positions.Length];
        for (int i = 0; i < positions.Length; i++)
        {
            welded[i] = Weld(firstInCell, positions[i] * cellsPerMeter, i);
        }

        ReadOnlySpan<int> indices = mesh.Indices.Span;
        var edges = new List<long>(indices.Length);
        for (int i = 0; i + 2 < indices.Length; i += 3)
        {
            int a = welded[indices[i]], b = welded[indices[i + 1]], c = welded[indices[i + 2]];
            if (a != b && b != c && c != a)
            {
                edges.AddRange(Key(a, b), Key(b, c), Key(c, a));
            }
        }

        edges.Sort();
        List<OpenEdge> open = [];
        for (int i = 0; i < edges.Count; i++)
        {
            if ((i == 0 || edges[i - 1] != edges[i]) && (i + 1 == edges.Count || edges[i + 1] != edges[i]))
            {
                open.Add(new OpenEdge(positions[(int)(edges[i] >> 32)], positions[(int)edges[i]]));
            }
        }

        return [.. open];

        static long Key(int a, int b) => (long)Math.Min(a, b) << 32 | (uint)Math.Max(a, b);
    }

    /// <summary>Two copies of a point can round to either side of a cell's border, so one that is near a border looks across it.</summary>
    private static int Weld(Dictionary<Vector3, int> firstInCell, Vector3 point, int vertex)
    {
        const float BorderCells = 0.125f;
        Vector3 low = Vector3.Round(point - new Vector3(BorderCells)), high = Vector3.Round(point + new Vector3(BorderCells));
        for (int corner = 0; corner < (low == high ? 1 : 8); corner++)
        {
            Vector3 cell = new((corner & 1) == 0 ? low.X : high.X, (corner & 2) == 0 ? low.Y : high.Y, (corner & 4) == 0 ? low.Z : high.Z);
            if (firstInCell.TryGetValue(cell, out int first))
            {
                return first;
            }
        }

        return firstInCell[Vector3.Round(point)] = vertex;
    }
}
