using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

/// <summary>Measures a layout by brute force, sharing no code with the unwrapper.</summary>
internal sealed class LayoutAudit
{
    private const int SamplesPerTexel = 3;

    private readonly List<(double Area, double Least, double Most)> densities = [];

    public LayoutAudit(MeshCharts charts, LightmapLayout layout, Vector3 texelsPerUnit)
    {
        Owners = new int[layout.Width, layout.Height];
        var covered = new bool[layout.Width * SamplesPerTexel, layout.Height * SamplesPerTexel];
        var size = new Vector2(layout.Width, layout.Height);
        for (int triangle = 0; triangle < charts.SplitMesh.TriangleCount; triangle++)
        {
            int[] corners = charts.SplitMesh.Indices.Slice(triangle * 3, 3).ToArray();
            Vector2[] flat = Array.ConvertAll(corners, vertex => layout.Uvs[vertex] * size);
            Vector3[] solid = Array.ConvertAll(corners, vertex => charts.SplitMesh.Positions.Span[vertex]);
            MeasureDensity(flat[1] - flat[0], flat[2] - flat[0], (solid[1] - solid[0]) * texelsPerUnit, (solid[2] - solid[0]) * texelsPerUnit);
            for (int edge = 0; edge < 3; edge++)
            {
                int steps = (int)(Vector2.Distance(flat[edge], flat[(edge + 1) % 3]) * 8) + 1;
                for (int step = 0; step < steps; step++)
                {
                    Read(Vector2.Lerp(flat[edge], flat[(edge + 1) % 3], (float)step / steps), charts.ChartOfTriangle[triangle]);
                }
            }

            Fill(flat, covered, charts.ChartOfTriangle[triangle]);
        }
    }

    /// <summary>For each texel, the chart that reads it, counted from 1.</summary>
    public int[,] Owners { get; }

    /// <summary>Bilinear reads that leave the layout, or touch a texel that another chart reads.</summary>
    public int StrayReads { get; private set; }

    /// <summary>Sample points that lie well inside two triangles.</summary>
    public int Overlaps { get; private set; }

    public double ReadShare => Owners.Cast<int>().Count(owner => owner > 0) / (double)Owners.Length;

    /// <summary>The density, as a share of that asked, that all but a share of the surface has in every direction.</summary>
    public double LeastDensity(double share) => Percentile(entry => entry.Least, share);

    /// <summary>The ratio of greatest to least density at a point that a share of the surface stays under.</summary>
    public double Anisotropy(double share) => Percentile(entry => entry.Most / entry.Least, share);

    private static double Cross(Vector2 a, Vector2 b) => (double)a.X * b.Y - (double)a.Y * b.X;

    private double Percentile(Func<(double Area, double Least, double Most), double> value, double share)
    {
        double left = densities.Sum(entry => entry.Area) * share;
        return value(densities.OrderBy(value).First(entry => (left -= entry.Area) <= 1e-9));
    }

    private void MeasureDensity(Vector2 flatB, Vector2 flatC, Vector3 b, Vector3 c)
    {
        double area = Vector3.Cross(b, c).Length(), length = b.Length();
        if (area > 0)
        {
            // The singular values of the map from the triangle's own plane.
            double along = Vector3.Dot(b, c) / length, height = area / length;
            double xx = flatB.X / length, xy = flatB.Y / length, yx = (flatC.X - xx * along) / height, yy = (flatC.Y - xy * along) / height;
            double turn = double.Hypot(xx + yy, xy - yx) / 2, shear = double.Hypot(xx - yy, xy + yx) / 2;
            densities.Add((area, Math.Abs(turn - shear) + 1e-12, turn + shear));
        }
    }

    private void Read(Vector2 at, int chart)
    {
        int left = (int)MathF.Floor(at.X - 0.5f), top = (int)MathF.Floor(at.Y - 0.5f);
        foreach ((int x, int y) in (ReadOnlySpan<(int, int)>)[(left, top), (left + 1, top), (left, top + 1), (left + 1, top + 1)])
        {
            if (x < 0 || y < 0 || x >= Owners.GetLength(0) || y >= Owners.GetLength(1) || (Owners[x, y] != 0 && Owners[x, y] != chart + 1))
            {
                StrayReads++;
            }
            else
            {
                Owners[x, y] = chart + 1;
            }
        }
    }

    private void Fill(Vector2[] flat, bool[,] covered, int chart)
    {
        Vector2 min = flat.Aggregate(Vector2.Min) * SamplesPerTexel, max = flat.Aggregate(Vector2.Max) * SamplesPerTexel;
        double sign = Math.Sign(Cross(flat[1] - flat[0], flat[2] - flat[0]));
        for (int y = Math.Max(0, (int)min.Y); y <= Math.Min(max.Y, covered.GetLength(1) - 1); y++)
        {
            for (int x = Math.Max(0, (int)min.X); x <= Math.Min(max.X, covered.GetLength(0) - 1); x++)
            {
                Vector2 at = new Vector2(x + 0.41f, y + 0.63f) / SamplesPerTexel;
                if (Inside(flat[0], flat[1], at) && Inside(flat[1], flat[2], at) && Inside(flat[2], flat[0], at))
                {
                    Overlaps += covered[x, y] ? 1 : 0;
                    covered[x, y] = true;
                    Read(at, chart);
                }
            }
        }

        bool Inside(Vector2 from, Vector2 to, Vector2 at) => sign * Cross(to - from, at - from) > 0.005 * Vector2.Distance(from, to);
    }
}
