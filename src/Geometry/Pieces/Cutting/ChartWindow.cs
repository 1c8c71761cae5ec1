namespace Kiln.Geometry;

/// <summary>A rectangle of a chart, and where its texels are.</summary>
/// <param name="Chart">Windows of one chart share their borders, and do not overlap.</param>
/// <param name="Min">In the chart.</param>
/// <param name="Max">In the chart.</param>
/// <param name="Triangles">All that may reach into it.</param>
/// <param name="Piece">Windows of one piece share their vertices.</param>
/// <param name="ScaleOffset">From the chart to lightmap UVs.</param>
internal sealed record ChartWindow(int Chart, Vector2 Min, Vector2 Max, int[] Triangles, int Piece, ScaleOffset ScaleOffset);

/// <summary>In doubles, since a small piece can lie a million texels into its chart.</summary>
internal readonly record struct ScaleOffset(double ScaleX, double ScaleY, double OffsetX, double OffsetY)
{
    public Vector2 Apply(double x, double y) => new((float)(x * ScaleX + OffsetX), (float)(y * ScaleY + OffsetY));
}

/// <summary>A corner of the part of a triangle that lies in a window.</summary>
/// <param name="X">In the chart.</param>
/// <param name="Y">In the chart.</param>
/// <param name="Edge">The triangle's corner at which the edge that it lies on starts, or -1 if it lies inside.</param>
/// <param name="Along">How far along that edge, from its lower welded point. NaN at the corner itself.</param>
internal readonly record struct CutPoint(double X, double Y, int Edge = -1, double Along = double.NaN)
{
    public bool IsCorner => Edge >= 0 && double.IsNaN(Along);

    public double this[int axis] => axis == 0 ? X : Y;

    public bool LiesOn(int edge) => Edge == edge || (IsCorner && Edge == (edge + 1) % 3);

    /// <summary>Twice the area of a triangle, positive if it is counter-clockwise.</summary>
    public static double Cross(CutPoint a, CutPoint b, CutPoint c) => (b.X - a.X) * (c.Y - a.Y) - (b.Y - a.Y) * (c.X - a.X);

    public static double Distance(CutPoint a, CutPoint b) => Math.Sqrt((b.X - a.X) * (b.X - a.X) + (b.Y - a.Y) * (b.Y - a.Y));
}
