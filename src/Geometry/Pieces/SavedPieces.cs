namespace Kiln.Geometry;

/// <summary>The coarse pieces of a surface that was cut for a saved bake, which keeps no quadtree.</summary>
internal sealed class SavedPieces
{
    private readonly ChartCell[] cells;

    /// <param name="charts">The cut mesh.</param>
    /// <param name="layout">Where its pieces lie.</param>
    /// <param name="owner">Where it stands.</param>
    /// <param name="texelMeters">The size of a full texel.</param>
    public SavedPieces(MeshCharts charts, LightmapLayout layout, Obstacle owner, float texelMeters)
    {
        Buckets triangles = new(charts.ChartOfTriangle, charts.ChartCount);
        List<ChartCell?> found = [];
        foreach ((int chart, ChartDensity density) in ChartDensity.Measure(charts, layout, owner.Placed.WorldFromLocal).Index())
        {
            // Each is taken for a chart that spans the unit square of the UVs, and so for one cell with texels of its own size.
            if (MathF.Round(MathF.Log2(density.TexelMeters / texelMeters)) is >= 1 and < 24 and float level)
            {
                LargeChart whole = new(chart, triangles[chart].ToArray(), Vector2.One);
                PlacedChart placed = new(whole, charts.SplitMesh, layout.Uvs, owner, texelMeters);
                found.Add(ChartCell.Measure(placed, new CellAddress((int)level, 0, 0), placed.Chart.Triangles));
            }
        }

        cells = [.. found.OfType<ChartCell>()];
    }

    public int Count => cells.Length;

    public bool AreTooCoarseFor(Surroundings changes) => Array.Exists(cells, cell => Usefulness.Of(cell, changes) > 0);
}
