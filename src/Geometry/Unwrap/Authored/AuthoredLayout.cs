namespace Kiln.Geometry;

/// <summary>A layout that came with its mesh. Its UVs never change, so all that is left to choose is its size in texels.</summary>
internal sealed class AuthoredLayout
{
    // What exporters' rounding can account for, in UV units.
    private const float RangeTolerance = 1e-4f;
    private const float OverlapTolerance = 2e-6f;

    // The share of a surface that may have no room in the layout, as slivers often do.
    private const float MaxCollapsedShare = 0.001f;
    private const float GapTexels = 2;
    private const float MaxRaise = 4;

    private readonly Vector2[] uvs;
    private readonly ChartShape shape;

    /// <summary>The surface's area, shared among the axes that it faces.</summary>
    private readonly Vector3 areaByAxis;
    private readonly float edgeDistance = 0.5f;
    private readonly Lazy<ChartGaps> gaps;

    public AuthoredLayout(Mesh mesh)
    {
        Mesh = mesh;
        uvs = mesh.SecondUvs.ToArray();
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        int[] welded = Weld(positions, uvs);
        var sets = new DisjointSets(mesh.TriangleCount);
        int[] triangleOfPoint = new int[uvs.Length];
        Array.Fill(triangleOfPoint, -1);
        var meter = default(ChartShape.Meter);
        for (int triangle = 0; triangle < mesh.TriangleCount; triangle++)
        {
            ReadOnlySpan<int> corners = indices.Slice(triangle * 3, 3);
            var flat = new FlatTriangle(uvs[corners[0]], uvs[corners[1]], uvs[corners[2]]);
            meter.Add(flat, positions[corners[0]], positions[corners[1]], positions[corners[2]]);
            Vector3 normal = Vector3.Cross(positions[corners[1]] - positions[corners[0]], positions[corners[2]] - positions[corners[0]]);
            areaByAxis += normal * normal / MathF.Max(2 * normal.Length(), 1e-30f);
            foreach (int vertex in corners)
            {
                ref int first = ref triangleOfPoint[welded[vertex]];
                first = first < 0 ? triangle : first;
                sets.Join(first, triangle);
                Vector2 toEdge = Vector2.Min(uvs[vertex], Vector2.One - uvs[vertex]);
                edgeDistance = MathF.Min(edgeDistance, MathF.Min(toEdge.X, toEdge.Y));
            }
        }

        shape = meter.ToShape();
        ChartOfTriangle = sets.Label(out int chartCount);
        ChartCount = chartCount;
        Borders = new Lazy<ChartBorder[]>(() => ChartGaps.FindBorders(mesh, welded, ChartOfTriangle));
        gaps = new Lazy<ChartGaps>(() => ChartGaps.Measure(Borders.Value));
    }

    public Mesh Mesh { get; }

    public int[] ChartOfTriangle { get; }

    public int ChartCount { get; }

    /// <summary>The share of the square that triangles cover.</summary>
    public float Fill => shape.Fill;

    private Lazy<ChartBorder[]> Borders { get; }

    /// <summary>Says why the meshes' second UVs are not one valid layout, or returns null if they are.</summary>
    public static string? FindProblem(ReadOnlySpan<Mesh> meshes)
    {
        var overlaps = new OverlapFinder();
        int outside = 0, collapsed = 0, count = 0;
        double area = 0, collapsedArea = 0;
        foreach (Mesh mesh in meshes)
        {
            ReadOnlySpan<int> indices = mesh.Indices.Span;
            ReadOnlySpan<Vector2> uvs = mesh.SecondUvs.Span;
            ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
            for (int corner = 0; corner + 2 < indices.Length; corner += 3)
            {
                (int a, int b, int c) = (indices[corner], indices[corner + 1], indices[corner + 2]);
                var flat = new FlatTriangle(uvs[a], uvs[b], uvs[c]);
                float size = Vector3.Cross(positions[b] - positions[a], positions[c] - positions[a]).Length();
                area += size;
                if (!IsInside(flat.A) || !IsInside(flat.B) || !IsInside(flat.C))
                {
                    outside++;
                }
                else if (size > 0 && MathF.Abs(flat.DoubleArea) <= (flat.Max - flat.Min).Length() * 1e-7f)
                {
                    collapsed++;
                    collapsedArea += size;
                }
                else if (size > 0)
                {
                    overlaps.Add(flat, count++);
                }
            }
        }

        if (outside > 0)
        {
            return Describe(outside, "lies outside 0..1", "lie outside 0..1");
        }

        if (collapsedArea > area * MaxCollapsedShare)
        {
            return Describe(collapsed, "has no area in the layout", "have no area in the layout");
        }

        Span<bool> faulty = new bool[count];
        return overlaps.Mark(faulty, OverlapTolerance) ? Describe(faulty.Count(true), "overlaps another", "overlap others") : null;
    }

    /// <summary>The size that gives each of several meshes its density in a layout that they share.</summary>
    public static (int Width, int Height) ChooseSharedSize(ReadOnlySpan<(AuthoredLayout Layout, Vector3 TexelsPerUnit)> members, int maxSize)
    {
        List<ChartBorder> borders = [];
        Vector2 squares = default;
        float fill = 0, surfaceTexels = 0;
        int firstChart = 0;
        foreach ((AuthoredLayout layout, Vector3 texelsPerUnit) in members)
        {
            Vector2 size = layout.shape.SizeInTexels(texelsPerUnit);
            squares += size * size * layout.shape.Fill;
            fill += layout.shape.Fill;
            surfaceTexels += layout.SurfaceTexels(texelsPerUnit);
            borders.AddRange(layout.Borders.Value.Select(border => border with { Chart = border.Chart + firstChart }));
            firstChart += layout.ChartCount;
        }

        Vector2 asked = fill > 0 ? Vector2.SquareRoot(squares / fill) : default;
        return ChooseSize(asked, RaiseLimit(asked, fill, surfaceTexels), ChartGaps.Measure([.. borders]), maxSize - 2);
    }

    public LightmapLayout Pack(Vector3 texelsPerUnit, int maxSize)
    {
        Vector2 asked = shape.SizeInTexels(texelsPerUnit);
        float raise = RaiseLimit(asked, Fill, SurfaceTexels(texelsPerUnit));
        (int width, int height) = ChooseSize(asked, raise, gaps.Value, maxSize);
        int margin = edgeDistance * Math.Min(width, height) < 0.5f ? 1 : 0;
        (width, height) = ChooseSize(asked, raise, gaps.Value, maxSize - 2 * margin);
        return new LightmapLayout
        {
            Uvs = uvs,
            Width = width,
            Height = height,
            Margin = margin,
            DensityScale = MathF.Min(1, (maxSize - 2 * margin) / MathF.Max(asked.X, asked.Y)),
            HasNarrowGaps = gaps.Value.Touch || gaps.Value.Narrowest * Math.Min(width, height) < GapTexels * 0.99f,
        };
    }

    private float SurfaceTexels(Vector3 texelsPerUnit) => Vector3.Dot(
        areaByAxis, new Vector3(texelsPerUnit.Y * texelsPerUnit.Z, texelsPerUnit.X * texelsPerUnit.Z, texelsPerUnit.X * texelsPerUnit.Y));

    /// <summary>
    /// How far the density may be raised to open the gaps. A layout that gives every face the same square, whatever its size,
    /// has spent part of that allowance on its small faces already.
    /// </summary>
    private static float RaiseLimit(Vector2 asked, float fill, float surfaceTexels) =>
        Math.Clamp(MaxRaise * MathF.Sqrt(1.05f * surfaceTexels / MathF.Max(asked.X * asked.Y * fill, 1e-20f)), 1, MaxRaise);

    private static (int Width, int Height) ChooseSize(Vector2 asked, float raise, ChartGaps gaps, int maxSize)
    {
        asked = Vector2.Max(asked, new Vector2(2));
        asked *= MathF.Min(1, maxSize / MathF.Max(asked.X, asked.Y));
        Vector2 size = Vector2.Clamp(new Vector2(GapTexels / gaps.Narrowest), asked, asked * raise);
        return (Round(size.X), Round(size.Y));

        int Round(float side) => (int)Math.Clamp(MathF.Ceiling(side - 0.01f), 2, Math.Max(2, maxSize));
    }

    private static bool IsInside(Vector2 uv) =>
        uv.X is >= -RangeTolerance and <= 1 + RangeTolerance && uv.Y is >= -RangeTolerance and <= 1 + RangeTolerance;

    private static string Describe(int count, string one, string many) => count == 1 ? $"1 triangle {one}" : $"{count} triangles {many}";

    // Gives each vertex the first with its position and UV.
    private static int[] Weld(ReadOnlySpan<Vector3> positions, Vector2[] uvs)
    {
        int[] welded = VertexWelder.Weld(Array.ConvertAll(uvs, uv => new Vector3(Vector2.ClampNative(uv, -Vector2.One, new Vector2(2)), 0)), 2e-7f);
        for (int vertex = 0; vertex < welded.Length; vertex++)
        {
            Vector3 position = positions[vertex];
            welded[vertex] = Vector3.Distance(positions[welded[vertex]], position) <= position.Length() * 1e-6f + 1e-6f ? welded[vertex] : vertex;
        }

        return welded;
    }
}
