using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

/// <summary>
/// Which point of a mesh each texel of a layout stands for. Every texel that a triangle touches is covered, not only
/// those whose centre it holds, and every texel that a bilinear read can reach has an owner. Instances share one map.
/// </summary>
internal sealed class TexelMap
{
    /// <summary>Less is rounding along a texel's edge.</summary>
    private const float LeastCoverage = 0.002f;

    /// <summary>How far inside its triangle a point on the edge is moved, in texels, to keep it off the wall that meets it there.</summary>
    private const float Inset = 0.05f;

    /// <summary>In texels: a little more than the rounding of a footprint.</summary>
    private const float PastTheEdge = 0.07f;

    private const int NoChart = int.MinValue;

    private readonly ReadOnlyMemory<int> indices;
    private readonly ReadOnlyMemory<Vector2> uvs;
    private readonly int[]? only;
    private readonly Vector2 size, offset;

    /// <param name="indices">Three vertices for each triangle.</param>
    /// <param name="uvs">Each vertex's place in the layout.</param>
    /// <param name="chartOfTriangle">Texels are neighbours only within a chart.</param>
    /// <param name="width">The layout's columns.</param>
    /// <param name="height">The layout's rows.</param>
    /// <param name="margin">The region has this many more texels on each side.</param>
    /// <param name="known">The <see cref="Texels"/> of an earlier map of the same arguments, which spares working them out.</param>
    /// <param name="only">The triangles of the charts to map, or null for all.</param>
    public TexelMap(
        ReadOnlyMemory<int> indices, ReadOnlyMemory<Vector2> uvs, int[] chartOfTriangle, int width, int height, int margin, Texel[]? known = null,
        int[]? only = null)
    {
        (this.indices, this.uvs, this.only, size) = (indices, uvs, only, new Vector2(width, height));
        Vector2 least = Vector2.One, most = Vector2.Zero;
        foreach (Vector2 uv in only is null ? uvs.Span : UvsOf(only))
        {
            (least, most) = (Vector2.MinNumber(least, uv), Vector2.MaxNumber(most, uv));
        }

        // A member of a lightmap group may touch only a corner of the region.
        Vector2 region = size + new Vector2(2 * margin);
        least = Vector2.Clamp(least * size + new Vector2(margin - 2), Vector2.Zero, region - Vector2.One);
        most = Vector2.Clamp(most * size + new Vector2(margin + 3), least + Vector2.One, region);
        (Left, Top) = ((int)least.X, (int)least.Y);
        (Width, Height, offset) = ((int)most.X - Left, (int)most.Y - Top, new Vector2(margin - Left, margin - Top));
        Texels = known ?? new Texel[Width * Height];
        if (known is not null)
        {
            return;
        }

        // Bands of rows share no texel, so they need no locks, and the result does not depend on the number of cores.
        Draft[] drafts = GC.AllocateUninitializedArray<Draft>(Texels.Length);
        int[] coveringCharts = GC.AllocateUninitializedArray<int>(Texels.Length);
        int bands = Math.Clamp(Texels.Length / 16384, 1, 2 * Environment.ProcessorCount);
        Parallel.For(0, bands, band =>
        {
            (int top, int bottom) = (Height * band / bands, Height * (band + 1) / bands);
            List<int> triangles = TrianglesNear(top, bottom);

            // Fresh memory that is read before it is written faults twice.
            drafts.AsSpan(top * Width, (bottom - top) * Width).Clear();
            MeasureCoverage(drafts, triangles, top, bottom);
            ChooseOwners(drafts, triangles, chartOfTriangle, top, bottom);
            for (int index = top * Width; index < bottom * Width; index++)
            {
                coveringCharts[index] = drafts[index].IsCovered ? drafts[index].Chart : NoChart;
            }
        });
        Parallel.For(0, bands, band => Classify(drafts, coveringCharts, Height * band / bands, Height * (band + 1) / bands));
    }

    /// <summary>The map of one layout of a mesh's charts.</summary>
    public static TexelMap Of(MeshCharts charts, LightmapLayout layout, Texel[]? known = null) =>
        new(charts.SplitMesh.Indices, layout.Uvs, charts.ChartOfTriangle, layout.Width, layout.Height, layout.Margin, known);

    /// <summary>The region's column at which the map starts.</summary>
    public int Left { get; }

    /// <summary>The region's row at which the map starts.</summary>
    public int Top { get; }

    public int Width { get; }

    public int Height { get; }

    public Texel[] Texels { get; }

    public TexelTriangle TriangleAt(int triangle) => TriangleOf(indices.Span.Slice(3 * triangle, 3), uvs.Span);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TexelTriangle TriangleOf(ReadOnlySpan<int> corners, ReadOnlySpan<Vector2> points) =>
        new(points[corners[0]] * size + offset, points[corners[1]] * size + offset, points[corners[2]] * size + offset);

    private Vector2[] UvsOf(int[] triangles) =>
        [.. Enumerable.Range(0, 3 * triangles.Length).Select(corner => uvs.Span[indices.Span[3 * triangles[corner / 3] + corner % 3]])];

    /// <summary>Those that lie within two texels of some rows.</summary>
    private List<int> TrianglesNear(int top, int bottom)
    {
        ReadOnlySpan<int> corners = indices.Span;
        ReadOnlySpan<Vector2> points = uvs.Span;
        (float least, float most) = ((top - 2 - offset.Y) / size.Y, (bottom + 2 - offset.Y) / size.Y);
        List<int> near = [];
        for (int place = 0; place < (only?.Length ?? corners.Length / 3); place++)
        {
            int index = only?[place] ?? place;
            (float a, float b, float c) = (points[corners[3 * index]].Y, points[corners[3 * index + 1]].Y, points[corners[3 * index + 2]].Y);
            if (float.MaxNative(a, float.MaxNative(b, c)) >= least && float.MinNative(a, float.MinNative(b, c)) <= most)
            {
                near.Add(index);
            }
        }

        return near;
    }

    private void MeasureCoverage(Draft[] drafts, List<int> triangles, int top, int bottom)
    {
        foreach (int index in triangles)
        {
            TexelTriangle triangle = TriangleAt(index);
            for (int y = Math.Max((int)triangle.Top, top); y < bottom && y <= triangle.Bottom; y++)
            {
                (float left, float right) = triangle.SpanBetween(y, y + 1);
                for (int x = Math.Max((int)left, 0); x < Width && x <= right; x++)
                {
                    drafts[y * Width + x].Overlap += triangle.Overlap(new Vector2(x + 0.5f, y + 0.5f));
                }
            }

            Vector2 centroid = triangle.Centroid;
            if (centroid.Y >= top && centroid.Y < bottom && centroid.X >= 0 && centroid.X < Width)
            {
                drafts[(int)centroid.Y * Width + (int)centroid.X].HoldsCentroid = true;
            }
        }
    }

    /// <summary>Gives each texel the nearest of the triangles whose reads reach it.</summary>
    private void ChooseOwners(Draft[] drafts, List<int> triangles, int[] chartOfTriangle, int top, int bottom)
    {
        const float Reach = 0.998f;
        foreach (int index in triangles)
        {
            TexelTriangle triangle = TriangleAt(index);
            for (int y = Math.Max((int)MathF.Ceiling(triangle.Top - 0.5f - Reach), top); y < bottom && y + 0.5f - Reach < triangle.Bottom; y++)
            {
                (float left, float right) = triangle.SpanBetween(y + 0.5f - Reach, y + 0.5f + Reach);
                for (int x = Math.Max((int)MathF.Ceiling(left - 0.5f - Reach), 0); x < Width && x + 0.5f - Reach < right; x++)
                {
                    ref Draft draft = ref drafts[y * Width + x];
                    Vector2 point = new Vector2(x + 0.5f, y + 0.5f) + draft.CoveredCenter;
                    if (draft.IsOwned && draft.DistanceSquared <= triangle.BoxDistanceSquared(point))
                    {
                        continue;
                    }

                    (Vector2 weights, float distanceSquared) = triangle.Nearest(point);
                    if (!draft.IsOwned || distanceSquared < draft.DistanceSquared)
                    {
                        (draft.IsOwned, draft.DistanceSquared, draft.Chart) = (true, distanceSquared, chartOfTriangle[index]);
                        Texels[y * Width + x] = new Texel(index, weights, default);
                    }
                }
            }
        }
    }

    private void Classify(Draft[] drafts, int[] coveringCharts, int top, int bottom)
    {
        ReadOnlySpan<int> columnSteps = [1, 1, 0, -1, -1, -1, 0, 1], rowSteps = [0, 1, 1, 1, 0, -1, -1, -1];
        for (int index = top * Width; index < bottom * Width; index++)
        {
            ref readonly Draft draft = ref drafts[index];
            if (!draft.IsOwned)
            {
                continue;
            }

            (int y, int x) = Math.DivRem(index, Width);
            uint neighbors = 0;
            for (int direction = 0; direction < 8; direction++)
            {
                int column = x + columnSteps[direction], row = y + rowSteps[direction];
                if ((uint)column < Width && (uint)row < Height)
                {
                    neighbors |= (coveringCharts[row * Width + column] == draft.Chart ? 1u : 0) << direction;
                }
            }

            int across = 1 + Run(coveringCharts, draft.Chart, index, -1, x) + Run(coveringCharts, draft.Chart, index, 1, Width - 1 - x);
            int down = 1 + Run(coveringCharts, draft.Chart, index, -Width, y) + Run(coveringCharts, draft.Chart, index, Width, Height - 1 - y);
            Texels[index] = Finish(Texels[index], draft, new Vector2(x + 0.5f, y + 0.5f), neighbors, across * down);
        }
    }

    /// <summary>How far the chart goes on from a texel, up to the distance that the denoiser gives weight to.</summary>
    private static int Run(int[] coveringCharts, int chart, int index, int step, int limit)
    {
        int length = 0;
        while (length < Math.Min(limit, 6) && coveringCharts[index + (length + 1) * step] == chart)
        {
            length++;
        }

        return length;
    }

    private Texel Finish(Texel texel, in Draft draft, Vector2 center, uint neighbors, int room)
    {
        // A gutter with nothing to copy, beside a hair-thin chart, is lit itself.
        TexelKind kind = draft.IsCovered || neighbors == 0 ? TexelKind.Surface : TexelKind.Gutter;
        float coverage = MathF.Min(draft.Overlap.Z, 1);
        if (coverage > 0.97f)
        {
            return texel with { Footprint = new TexelFootprint(kind, neighbors, 1, Vector2.Zero, room) };
        }

        TexelTriangle triangle = TriangleAt(texel.Triangle);
        Vector2 weights = texel.Weights;
        if (draft.DistanceSquared > 0)
        {
            float toCentroid = Vector2.Distance(triangle.PointAt(weights), triangle.Centroid);
            weights += (new Vector2(1f / 3) - weights) * MathF.Min(Inset / MathF.Max(toCentroid, 1e-9f), 1);
        }

        // The next chart is read at the texel's centre, or if that is on this chart, just past the edge, where both sides then agree.
        Vector2 outward = center - triangle.PointAt(weights);
        Vector2 beyond = outward + outward * ((MathF.Max(coverage - 0.5f, 0) + PastTheEdge) / MathF.Max(outward.Length(), 1e-6f));
        return new Texel(texel.Triangle, weights, new TexelFootprint(kind, neighbors, coverage, beyond, room));
    }

    /// <param name="Triangle">Which triangle to sample.</param>
    /// <param name="Weights">The shares of its second and third corners.</param>
    /// <param name="Footprint">How the chart covers the texel.</param>
    internal readonly record struct Texel(int Triangle, Vector2 Weights, TexelFootprint Footprint);

    private struct Draft
    {
        public Vector3 Overlap;
        public float DistanceSquared;
        public int Chart;
        public bool HoldsCentroid, IsOwned;

        public readonly bool IsCovered => IsOwned && (Overlap.Z > LeastCoverage || HoldsCentroid);

        /// <summary>From the texel's centre.</summary>
        public readonly Vector2 CoveredCenter => Overlap.Z > LeastCoverage ? new Vector2(Overlap.X, Overlap.Y) / Overlap.Z : Vector2.Zero;
    }
}
