namespace Kiln.Geometry;

/// <summary>The large charts of one instance, each with a quadtree whose leaves have the texels that their light needs.</summary>
internal sealed class LargeSurface
{
    /// <param name="charts">The unwrapped mesh.</param>
    /// <param name="large">Those of its charts that may vary.</param>
    /// <param name="owner">Where it stands.</param>
    /// <param name="texelMeters">The size of a full texel.</param>
    public LargeSurface(MeshCharts charts, LargeChart[] large, Obstacle owner, float texelMeters)
    {
        (Charts, Large, TexelMeters) = (charts, large, texelMeters);
        var sizes = new Vector2[charts.ChartCount];
        Array.ForEach(large, chart => sizes[chart.Index] = chart.Size);
        Points = Array.ConvertAll(charts.Unwrapping!.Vertices, vertex => Vector2.Clamp(vertex.Uv, Vector2.Zero, Vector2.One) * sizes[vertex.Chart]);
        Roots = RootsAt(owner);
        Texels = Roots.Sum(static root => root?.Texels ?? 0L);
    }

    public MeshCharts Charts { get; }

    public LargeChart[] Large { get; }

    public float TexelMeters { get; }

    /// <summary>Each vertex's place in its chart, in full texels. Those of the other charts are at zero.</summary>
    public Vector2[] Points { get; }

    /// <summary>One for each large chart, which is null if that has no area in the world.</summary>
    public ChartCell?[] Roots { get; private set; }

    /// <summary>What the leaves take on one side.</summary>
    public long Texels { get; set; }

    /// <summary>The most that they may take, as on one page.</summary>
    public long MostTexels { get; set; } = long.MaxValue;

    /// <summary>The size from which a chart was taken for large.</summary>
    public float LeastChartTexels { get; init; }

    /// <summary>2 if it has texels on its back too.</summary>
    public int Sides { get; init; } = 1;

    /// <summary>The greatest <see cref="Usefulness"/> of a leaf that there was no room to split, or 0.</summary>
    public float DeniedScore { get; set; }

    public List<ChartCell> FindLeaves()
    {
        List<ChartCell> leaves = [];
        Array.ForEach(Roots, root => root?.CollectLeaves(leaves));
        return leaves;
    }

    /// <summary>Follows its instance to a new place, and keeps its leaves.</summary>
    public void Move(Obstacle owner)
    {
        ChartCell?[] moved = RootsAt(owner);
        for (int index = 0; index < moved.Length; index++)
        {
            moved[index]?.SplitLike(Roots[index]);
        }

        Roots = moved;
    }

    private ChartCell?[] RootsAt(Obstacle owner) =>
        Array.ConvertAll(Large, chart => ChartCell.RootOf(new PlacedChart(chart, Charts.SplitMesh, Points, owner, TexelMeters)));
}
