namespace Kiln.Geometry;

/// <summary>A stretch of border between two triangles.</summary>
/// <param name="Edge">This triangle's edge.</param>
/// <param name="OtherEdge">The neighbour's, which runs the opposite way.</param>
/// <param name="Length">How much of them is shared.</param>
/// <param name="IsSmooth">Whether light is continuous across it.</param>
internal readonly record struct SurfaceLink(int Edge, int OtherEdge, float Length, bool IsSmooth)
{
    public int Neighbour => OtherEdge / 3;
}

/// <summary>
/// Each triangle's neighbours. Where more than two triangles meet at an edge, they are paired off, flattest first.
/// A flipped face, a face folded right back and a face with no area are nobody's neighbour.
/// </summary>
internal sealed class SurfaceLinks
{
    /// <summary>Faces that part by more than about 100 degrees are two sides of something.</summary>
    public const float FoldCosine = -0.2f;

    // Bounds the work on a pile of duplicated faces.
    private const int MaxCandidates = 32;

    private readonly WeldedSurface surface;
    private readonly int[] twins;
    private readonly bool[] smooth;
    private readonly int[] starts;
    private readonly SurfaceLink[] links;

    public SurfaceLinks(WeldedSurface surface)
    {
        this.surface = surface;
        int[] points = surface.PointOfCorner;
        twins = new int[points.Length];
        smooth = new bool[points.Length];
        for (int edge = 0; edge < points.Length; edge++)
        {
            twins[edge] = surface.Areas[edge / 3] > 0 ? Math.Min(points[edge], points[WeldedSurface.Next(edge)]) : -1;
        }

        var edgesOfPoint = new Buckets(twins, surface.Points.Length);
        Array.Fill(twins, -1);
        Batches.For(edgesOfPoint.Count, 8192, (start, end) => PairEdges(edgesOfPoint, start, end));
        List<SurfaceLink> junctions = TJunctions.Find(surface, twins, smooth);
        var junctionsOfTriangle = new Buckets([.. junctions.Select(link => link.Edge / 3)], surface.TriangleCount);

        starts = new int[surface.TriangleCount + 1];
        links = GC.AllocateUninitializedArray<SurfaceLink>(twins.Length - twins.AsSpan().Count(-1) + junctions.Count);
        for (int triangle = 0, count = 0; triangle < surface.TriangleCount; triangle++)
        {
            for (int edge = triangle * 3; edge < triangle * 3 + 3; edge++)
            {
                if (twins[edge] >= 0)
                {
                    links[count++] = new SurfaceLink(edge, twins[edge], surface.EdgeVector(edge).Length(), smooth[edge]);
                }
            }

            foreach (int junction in junctionsOfTriangle[triangle])
            {
                links[count++] = junctions[junction];
            }

            starts[triangle + 1] = count;
        }
    }

    public ReadOnlySpan<SurfaceLink> this[int triangle] => links.AsSpan(starts[triangle], starts[triangle + 1] - starts[triangle]);

    /// <summary>The edge with the same two ends that an edge is paired with, or -1.</summary>
    public int Twin(int edge) => twins[edge];

    /// <summary>Groups the triangles that have an area into connected pieces.</summary>
    public Buckets FindPieces()
    {
        var sets = new DisjointSets(surface.TriangleCount);
        foreach (SurfaceLink link in links)
        {
            if (link.Edge < link.OtherEdge)
            {
                sets.Join(link.Edge / 3, link.Neighbour);
            }
        }

        int[] pieces = sets.Label(out int count);
        for (int triangle = 0; triangle < pieces.Length; triangle++)
        {
            pieces[triangle] = surface.Areas[triangle] > 0 ? pieces[triangle] : -1;
        }

        return new Buckets(pieces, count);
    }

    private void PairEdges(Buckets edgesOfPoint, int start, int end)
    {
        int[] points = surface.PointOfCorner;
        long[] buffer = new long[64];
        for (int point = start; point < end; point++)
        {
            Span<int> edges = edgesOfPoint[point];
            buffer = buffer.Length < edges.Length ? new long[edges.Length * 2] : buffer;
            Span<long> byFarEnd = buffer.AsSpan(0, edges.Length);
            for (int index = 0; index < edges.Length; index++)
            {
                int edge = edges[index];
                byFarEnd[index] = (long)Math.Max(points[edge], points[WeldedSurface.Next(edge)]) << 32 | (uint)edge;
            }

            byFarEnd.Sort();
            for (int first = 0, last = 0; first < byFarEnd.Length; first = last)
            {
                while (last < byFarEnd.Length && last - first < MaxCandidates && byFarEnd[last] >> 32 == byFarEnd[first] >> 32)
                {
                    last++;
                }

                for (int left = last - first; left >= 2 && PairBest(byFarEnd[first..last]);)
                {
                    left -= 2;
                }
            }
        }
    }

    private bool PairBest(ReadOnlySpan<long> edges)
    {
        const float SmoothBonus = 2;
        (int Edge, int Other, float Score) best = (-1, -1, FoldCosine);
        for (int first = 0; first < edges.Length; first++)
        {
            for (int second = first + 1; second < edges.Length; second++)
            {
                int edge = (int)edges[first], other = (int)edges[second];
                if (twins[edge] < 0 && twins[other] < 0 && surface.PointOfCorner[edge] != surface.PointOfCorner[other])
                {
                    float score = surface.Crease(edge, other) + (surface.IsSmooth(edge, other) ? SmoothBonus : 0);
                    best = score > best.Score ? (edge, other, score) : best;
                }
            }
        }

        if (best.Edge >= 0)
        {
            (twins[best.Edge], twins[best.Other]) = (best.Other, best.Edge);
            smooth[best.Edge] = smooth[best.Other] = best.Score > SmoothBonus;
        }

        return best.Edge >= 0;
    }
}
