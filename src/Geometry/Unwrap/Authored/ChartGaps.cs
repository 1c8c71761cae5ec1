namespace Kiln.Geometry;

/// <summary>An edge on the outline of an authored chart.</summary>
internal readonly record struct ChartBorder(Vector2 From, Vector2 To, int Chart);

/// <summary>How near an authored layout's charts come to each other, by the greater of the distances in U and V.</summary>
/// <param name="Narrowest">The narrowest gap that is open at all, and at most 1.</param>
/// <param name="Touch">Whether some charts touch, which no number of texels can mend.</param>
internal sealed record ChartGaps(float Narrowest, bool Touch)
{
    private const float TouchDistance = 1e-6f;

    /// <summary>Lists the edges that only one triangle uses.</summary>
    public static ChartBorder[] FindBorders(Mesh mesh, int[] welded, int[] chartOfTriangle)
    {
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        ReadOnlySpan<Vector2> uvs = mesh.SecondUvs.Span;
        long[] ends = new long[chartOfTriangle.Length * 3];
        int[] charts = new int[ends.Length];
        for (int edge = 0; edge < ends.Length; edge++)
        {
            int from = welded[indices[edge]], to = welded[indices[WeldedSurface.Next(edge)]];
            (ends[edge], charts[edge]) = ((long)Math.Min(from, to) << 32 | (uint)Math.Max(from, to), chartOfTriangle[edge / 3]);
        }

        Array.Sort(ends, charts);
        List<ChartBorder> borders = [];
        for (int edge = 0; edge < ends.Length; edge++)
        {
            if ((edge == 0 || ends[edge - 1] != ends[edge]) && (edge == ends.Length - 1 || ends[edge + 1] != ends[edge]))
            {
                borders.Add(new ChartBorder(uvs[(int)(ends[edge] >> 32)], uvs[(int)ends[edge]], charts[edge]));
            }
        }

        return [.. borders];
    }

    /// <summary>Sweeps the outlines from left to right, looking no further than the narrowest gap so far.</summary>
    public static ChartGaps Measure(ChartBorder[] outlines)
    {
        ChartBorder[] borders = [.. outlines];
        float[] lefts = Array.ConvertAll(borders, border => MathF.Min(border.From.X, border.To.X));
        Array.Sort(lefts, borders);
        float narrowest = 1;
        bool touch = false;
        if (Array.TrueForAll(borders, border => border.Chart == borders[0].Chart))
        {
            return new ChartGaps(narrowest, touch);
        }

        for (int first = 0; first < borders.Length; first++)
        {
            ChartBorder a = borders[first];
            Vector2 min = Vector2.Min(a.From, a.To), max = Vector2.Max(a.From, a.To);
            for (int second = first + 1; second < borders.Length && lefts[second] < max.X + narrowest; second++)
            {
                ref ChartBorder b = ref borders[second];
                if (b.Chart != a.Chart && float.MinNative(b.From.Y, b.To.Y) < max.Y + narrowest
                    && float.MaxNative(b.From.Y, b.To.Y) > min.Y - narrowest)
                {
                    float gap = MathF.Min(MathF.Min(Distance(a.From, b), Distance(a.To, b)), MathF.Min(Distance(b.From, a), Distance(b.To, a)));
                    touch |= gap < TouchDistance;
                    narrowest = gap < TouchDistance ? narrowest : MathF.Min(narrowest, gap);
                }
            }
        }

        return new ChartGaps(narrowest, touch);
    }

    // The nearest point is at an end, or on a diagonal through the given point.
    private static float Distance(Vector2 point, in ChartBorder border)
    {
        Vector2 from = border.From - point, along = border.To - border.From;
        return MathF.Min(
            MathF.Min(At(0), At(1)),
            MathF.Min(At((from.Y - from.X) / (along.X - along.Y)), At(-(from.X + from.Y) / (along.X + along.Y))));

        float At(float share)
        {
            Vector2 offset = Vector2.Abs(from + along * (share > 0 ? MathF.Min(share, 1) : 0));
            return MathF.Max(offset.X, offset.Y);
        }
    }
}
