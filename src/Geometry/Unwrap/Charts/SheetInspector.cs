using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>Finds the triangles that spoil a chart: those that overlap an earlier one, or would share texels with a distant one.</summary>
internal sealed class SheetInspector(WeldedSurface surface, ChartSheet sheet, float detailWidth)
{
    private const int MaxCells = 96;

    // Points in touching cells are under 3 cells apart on the sheet, and so under 8 on the surface unless the chart has curled round.
    private const float DistantCells = 8;

    private readonly OverlapFinder overlaps = new();
    private readonly List<int> border = [];
    private readonly List<bool> faulty = [];

    /// <summary>The last point of the border in each cell of a grid over the sheet, or NaN, which is never distant.</summary>
    private readonly List<Vector4> cells = [];

    /// <summary>For each place on the sheet, what the last inspection found.</summary>
    public Span<bool> Faulty => CollectionsMarshal.AsSpan(faulty);

    /// <summary>Fills <see cref="Faulty"/>, and says whether anything is.</summary>
    public bool FindFaults(bool isFlat)
    {
        CollectionsMarshal.SetCount(faulty, sheet.Count);
        Faulty.Clear();
        border.Clear();
        overlaps.Clear();
        float area = 0;
        for (int place = 0; place < sheet.Count; place++)
        {
            int triangle = sheet.Triangles[place], before = border.Count;
            area += surface.Areas[triangle];
            for (int edge = triangle * 3; edge < triangle * 3 + 3; edge++)
            {
                if (sheet.IsBorder(edge))
                {
                    border.Add(edge);
                }
            }

            // No triangle is flipped, so a chart can only overlap itself if its border does.
            if (border.Count > before)
            {
                overlaps.Add(border.Count == before + 1 ? Rim(border[^1]) : sheet[place], place);
            }
        }

        return overlaps.Mark(Faulty, surface.Tolerance * 2) | (!isFlat && MarkCurls(area));
    }

    /// <summary>Marks the overlapping triangles inside the chart too, where <see cref="FindFaults"/> marks those on its border.</summary>
    public void MarkAllOverlaps()
    {
        overlaps.Clear();
        for (int place = 0; place < sheet.Count; place++)
        {
            overlaps.Add(sheet[place], place);
        }

        overlaps.Mark(Faulty, surface.Tolerance * 2);
    }

    // The part of a triangle near one edge. Whole, the long triangles of a fan would all be compared at its hub.
    private FlatTriangle Rim(int edge)
    {
        int next = WeldedSurface.Next(edge);
        Vector2 from = sheet.Uv(edge), to = sheet.Uv(next), middle = (from + to) / 2, inward = sheet.Uv(WeldedSurface.Next(next)) - middle;
        return new FlatTriangle(from, to, middle + inward * MathF.Min(1, 8 * Vector2.Distance(from, to) / inward.Length()));
    }

    // One turn of a spiral ramp overlaps nothing, yet its top would leak light into its foot.
    private bool MarkCurls(float area)
    {
        Vector2 min = new(float.PositiveInfinity), max = -min;
        foreach (int edge in border)
        {
            (min, max) = (Vector2.MinNative(min, sheet.Uv(edge)), Vector2.MaxNative(max, sheet.Uv(edge)));
        }

        Vector2 size = max - min;
        float cell = MathF.Max(MathF.Max(MathF.Sqrt(area) / 16, detailWidth), MathF.Max(size.X, size.Y) / MaxCells);
        float distant = cell * DistantCells;
        int width = (int)(size.X / cell) + 4, height = (int)(size.Y / cell) + 4;
        CollectionsMarshal.SetCount(cells, width * height);
        Span<Vector4> grid = CollectionsMarshal.AsSpan(cells);
        grid.Fill(Vector4.NaN);
        bool found = false;
        int place = 0;
        foreach (int edge in border)
        {
            while (sheet.Triangles[place] != edge / 3)
            {
                place++;
            }

            Vector2 from = (sheet.Uv(edge) - min) / cell, along = (sheet.Uv(WeldedSurface.Next(edge)) - min) / cell - from;
            (Vector3 start, Vector3 way) = (surface.Position(edge), surface.EdgeVector(edge));
            int steps = (int)along.Length() + 1;
            for (int step = 0; step < steps && !faulty[place]; step++)
            {
                float share = (step + 0.5f) / steps;
                Vector2 at = from + along * share;
                Vector4 position = (start + way * share).AsVector4();
                int center = (Math.Clamp((int)at.Y, 0, height - 3) + 1) * width + Math.Clamp((int)at.X, 0, width - 3) + 1;
                bool isCurled = false;
                for (int row = center - width; row <= center + width; row += width)
                {
                    isCurled |= Vector4.DistanceSquared(grid[row - 1], position) > distant * distant
                        | Vector4.DistanceSquared(grid[row], position) > distant * distant
                        | Vector4.DistanceSquared(grid[row + 1], position) > distant * distant;
                }

                found |= faulty[place] = isCurled;
                grid[center] = isCurled ? grid[center] : position;
            }
        }

        return found;
    }
}
