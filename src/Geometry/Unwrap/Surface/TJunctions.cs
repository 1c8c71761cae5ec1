using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>
/// Links triangles whose edges run along each other without sharing both ends. Edges are grouped by a hash of the line that they lie on,
/// and each line is swept. Rounding can split a line between two hashes, which at worst costs a chart.
/// </summary>
internal static class TJunctions
{
    // Bounds the work where many edges share a stretch of line.
    private const int MaxCandidates = 64;

    /// <summary>Returns each link twice, once from each side.</summary>
    public static List<SurfaceLink> Find(WeldedSurface surface, int[] twins, bool[] smooth)
    {
        List<int> open = [];
        for (int edge = 0; edge < smooth.Length; edge++)
        {
            if (!smooth[edge] && surface.Areas[edge / 3] > 0)
            {
                open.Add(edge);
            }
        }

        int lineCount = (int)BitOperations.RoundUpToPowerOf2((uint)open.Count + 1);
        int[] lines = new int[open.Count];
        var runs = new Run[open.Count];
        Batches.For(open.Count, 16384, (start, end) =>
        {
            for (int index = start; index < end; index++)
            {
                runs[index] = Describe(surface, open[index]);
                lines[index] = runs[index].Line & (lineCount - 1);
            }
        });

        var runsOfLine = new Buckets(lines, lineCount);
        List<SurfaceLink> links = [];
        List<Run> sorted = [];
        for (int line = 0; line < lineCount; line++)
        {
            Span<int> members = runsOfLine[line];
            if (members.Length > 2 || (members.Length == 2 && twins[open[members[0]]] != open[members[1]]))
            {
                sorted.Clear();
                foreach (int member in members)
                {
                    sorted.Add(runs[member]);
                }

                sorted.Sort();
                Sweep(surface, twins, CollectionsMarshal.AsSpan(sorted), links);
            }
        }

        return links;
    }

    private static Run Describe(WeldedSurface surface, int edge)
    {
        Vector3 from = surface.Position(edge), to = surface.Position(WeldedSurface.Next(edge));

        // No modeller's line is square to this direction, so it gives every line one way that is forward.
        bool forward = Vector3.Dot(to - from, new Vector3(0.8713f, 0.4127f, 0.2651f)) > 0;
        (from, to) = forward ? (from, to) : (to, from);
        Vector3 direction = Vector3.Normalize(to - from), offset = new(0.37f);
        float start = Vector3.Dot(from, direction);
        int line = VertexWelder.Hash(direction * 32 + offset) * 31 + VertexWelder.Hash((from - direction * start) * (512 / surface.Extent) + offset);

        // Measured along the main axis, since the direction of a short edge is too rough to compare far from the centre.
        Vector3 size = Vector3.Abs(direction) * new Vector3(1.07f, 1.03f, 1);
        int axis = size.X >= size.Y && size.X >= size.Z ? 0 : size.Y >= size.Z ? 1 : 2;
        return new Run(line, MathF.Min(from[axis], to[axis]), MathF.Max(from[axis], to[axis]), edge, forward);
    }

    private static void Sweep(WeldedSurface surface, int[] twins, ReadOnlySpan<Run> runs, List<SurfaceLink> links)
    {
        for (int first = 0; first < runs.Length; first++)
        {
            Run run = runs[first];
            foreach (Run other in runs.Slice(first + 1, Math.Min(MaxCandidates, runs.Length - first - 1)))
            {
                if (other.Line != run.Line || other.Start >= run.End - surface.Tolerance)
                {
                    break;
                }

                if (other.Forward != run.Forward && twins[run.Edge] != other.Edge && surface.Crease(run.Edge, other.Edge) > SurfaceLinks.FoldCosine)
                {
                    Link(surface, run.Edge, other.Edge, twins[run.Edge] < 0 && twins[other.Edge] < 0, links);
                }
            }
        }
    }

    private static void Link(WeldedSurface surface, int edge, int other, bool evenIfHard, List<SurfaceLink> links)
    {
        if (surface.EdgeVector(edge).LengthSquared() < surface.EdgeVector(other).LengthSquared())
        {
            (edge, other) = (other, edge);
        }

        float length = surface.EdgeVector(edge).Length(), slack = surface.Tolerance * 2;
        Vector3 origin = surface.Position(edge), direction = surface.EdgeVector(edge) / length;
        Vector3 from = surface.Position(WeldedSurface.Next(other)) - origin, to = surface.Position(other) - origin;
        float start = MathF.Max(0, Vector3.Dot(from, direction)), end = MathF.Min(length, Vector3.Dot(to, direction));
        if (end - start > slack && Vector3.Cross(from, direction).Length() < slack && Vector3.Cross(to, direction).Length() < slack)
        {
            bool isSmooth = surface.IsSmoothAt(edge, other, origin + direction * ((start + end) / 2));
            if (isSmooth || evenIfHard)
            {
                links.Add(new SurfaceLink(edge, other, end - start, isSmooth));
                links.Add(new SurfaceLink(other, edge, end - start, isSmooth));
            }
        }
    }

    private readonly record struct Run(int Line, float Start, float End, int Edge, bool Forward) : IComparable<Run>
    {
        public int CompareTo(Run other) =>
            Line != other.Line ? Line.CompareTo(other.Line) : Start != other.Start ? Start.CompareTo(other.Start) : Edge - other.Edge;
    }
}
