namespace Kiln.Geometry;

/// <summary>The texels that one chart really has, measured from its triangles.</summary>
/// <param name="SquareMeters">Its area in the world.</param>
/// <param name="TexelMeters">The longer side of a texel, or 0 if it has no area.</param>
internal readonly record struct ChartDensity(float SquareMeters, float TexelMeters)
{
    /// <param name="charts">The mesh.</param>
    /// <param name="layout">Where its charts lie.</param>
    /// <param name="worldFromLocal">Where it stands.</param>
    public static ChartDensity[] Measure(MeshCharts charts, LightmapLayout layout, in Matrix4x4 worldFromLocal)
    {
        var meters = new ChartShape.Meter[charts.ChartCount];
        double[] areas = new double[charts.ChartCount];
        (Matrix4x4 axes, Vector2 size) = (worldFromLocal with { Translation = Vector3.Zero }, new Vector2(layout.Width, layout.Height));
        for (int triangle = 0; triangle < charts.ChartOfTriangle.Length; triangle++)
        {
            ReadOnlySpan<int> corners = charts.SplitMesh.Indices.Span.Slice(3 * triangle, 3);
            FlatTriangle flat = new(layout.Uvs[corners[0]] * size, layout.Uvs[corners[1]] * size, layout.Uvs[corners[2]] * size);
            PlacedTriangle world = PlacedTriangle.Of(charts.SplitMesh, triangle, axes);

            // The mapping of a sliver is mostly rounding.
            if (MathF.Abs(flat.DoubleArea) > 1e-3f * (flat.Max - flat.Min).Length())
            {
                meters[charts.ChartOfTriangle[triangle]].Add(flat, world.A, world.B, world.C);
                areas[charts.ChartOfTriangle[triangle]] += world.AreaNormal.Length() / 2;
            }
        }

        return
        [
            .. meters.Select(static meter => meter.ToShape().SizeInTexels(Vector3.One))
                .Zip(areas, static (steps, area) => new ChartDensity((float)area, MathF.Max(steps.X, steps.Y))),
        ];
    }
}
