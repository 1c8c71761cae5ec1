namespace Kiln.Geometry;

/// <summary>A mesh cut into charts.</summary>
/// <param name="Charts">The charts. Triangles with no area are in none of their lists.</param>
/// <param name="ChartOfTriangle">Every triangle's chart.</param>
/// <param name="Indices">The triangles, over split vertices.</param>
/// <param name="Vertices">The split vertices.</param>
internal sealed record Unwrapping(Chart[] Charts, int[] ChartOfTriangle, int[] Indices, SplitVertex[] Vertices);

/// <summary>A copy of one of a mesh's vertices, at its place in a chart's unit square.</summary>
internal readonly record struct SplitVertex(int Source, int Chart, Vector2 Uv);

/// <summary>Finds a mesh's charts on all cores, one connected piece at a time. The result does not depend on how many there are.</summary>
internal static class Unwrapper
{
    private const int TrianglesPerThread = 2048;

    public static Unwrapping Unwrap(Mesh mesh)
    {
        var surface = new WeldedSurface(mesh);
        Chart[] charts = FindCharts(surface);
        if (charts.Length == 0 ? mesh.TriangleCount > 0 : mesh.Parts.Any(static part => part.Material.IsIntangible))
        {
            charts = [.. charts, new Chart([], [], [Vector2.Zero], default)];
        }

        return Split(mesh, surface, charts);
    }

    private static Chart[] FindCharts(WeldedSurface surface)
    {
        var links = new SurfaceLinks(surface);
        var labels = new PatchFinder.Labels(surface.TriangleCount);
        Buckets pieces = links.FindPieces();
        var chartsOfPiece = new List<Chart>?[pieces.Count];
        int taken = -1;
        Batches.For(Math.Min(Environment.ProcessorCount, surface.TriangleCount / TrianglesPerThread + 1), 1, (_, _) =>
        {
            ChartGrower? grower = null;
            for (int piece; (piece = Interlocked.Increment(ref taken)) < pieces.Count;)
            {
                if (!pieces[piece].IsEmpty)
                {
                    grower ??= new ChartGrower(surface, links, labels);
                    grower.Grow(pieces[piece], chartsOfPiece[piece] = []);
                }
            }
        });
        return [.. chartsOfPiece.SelectMany(charts => charts ?? [])];
    }

    private static Unwrapping Split(Mesh mesh, WeldedSurface surface, Chart[] charts)
    {
        ReadOnlySpan<int> sources = mesh.Indices.Span;
        int[] chartOfTriangle = new int[mesh.TriangleCount], indices = new int[mesh.TriangleCount * 3];
        var vertices = new List<SplitVertex>(mesh.VertexCount + mesh.VertexCount / 4);

        // Counted from 1: the newest copy of each source vertex, and of each welded point. Each copy links to the one before it.
        int[] copyOfSource = new int[mesh.VertexCount], copyOfPoint = new int[mesh.VertexCount];
        var older = new List<int>(vertices.Capacity);
        for (int index = 0; index < charts.Length; index++)
        {
            Chart chart = charts[index];
            for (int place = 0; place < chart.Triangles.Length; place++)
            {
                int triangle = chart.Triangles[place];
                chartOfTriangle[triangle] = index;
                for (int offset = 0; offset < 3; offset++)
                {
                    int corner = triangle * 3 + offset;
                    indices[corner] = Copy(new SplitVertex(sources[corner], index, chart.Uvs[chart.VertexOfCorner[place * 3 + offset]]));
                    copyOfPoint[surface.PointOfCorner[corner]] = indices[corner] + 1;
                }
            }
        }

        // A triangle with no area shrinks to a point of a chart that it touches, or failing that of the first.
        // Intangible ones would claim that point's texels for somewhere far away, so the last chart is theirs alone.
        foreach ((int first, int count, Material material) in mesh.Parts)
        {
            for (int triangle = first; triangle < first + count; triangle++)
            {
                if (surface.Areas[triangle] != 0)
                {
                    continue;
                }

                ReadOnlySpan<int> points = surface.PointOfCorner.AsSpan(triangle * 3, 3);
                int touched = Math.Max(copyOfPoint[points[0]], Math.Max(copyOfPoint[points[1]], copyOfPoint[points[2]]));
                SplitVertex host = material.IsIntangible ? new SplitVertex(0, charts.Length - 1, Vector2.Zero)
                    : touched > 0 ? vertices[touched - 1]
                    : new SplitVertex(0, 0, charts[0].Uvs[0]);
                chartOfTriangle[triangle] = host.Chart;
                for (int corner = triangle * 3; corner < triangle * 3 + 3; corner++)
                {
                    indices[corner] = Copy(host with { Source = sources[corner] });
                }
            }
        }

        return new Unwrapping(charts, chartOfTriangle, indices, [.. vertices]);

        int Copy(SplitVertex vertex)
        {
            for (int copy = copyOfSource[vertex.Source] - 1; copy >= 0 && vertices[copy].Chart == vertex.Chart; copy = older[copy] - 1)
            {
                if (vertices[copy].Uv == vertex.Uv)
                {
                    return copy;
                }
            }

            vertices.Add(vertex);
            older.Add(copyOfSource[vertex.Source]);
            copyOfSource[vertex.Source] = vertices.Count;
            return vertices.Count - 1;
        }
    }
}
