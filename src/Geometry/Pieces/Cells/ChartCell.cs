namespace Kiln.Geometry;

/// <summary>A large chart where it stands in the world.</summary>
/// <param name="Chart">The chart.</param>
/// <param name="Mesh">The mesh that its triangles belong to.</param>
/// <param name="Points">Each vertex's place in its chart, in full texels.</param>
/// <param name="Owner">The instance. Its mesh has the same triangles.</param>
/// <param name="TexelMeters">The size of a full texel.</param>
internal sealed record PlacedChart(LargeChart Chart, Mesh Mesh, Vector2[] Points, Obstacle Owner, float TexelMeters);

/// <summary>A node of a large chart's quadtree, and the box in the world around the surface in it.</summary>
internal sealed class ChartCell
{
    private ChartCell(PlacedChart placed, CellAddress address, int[] triangles) => (Placed, Address, Triangles) = (placed, address, triangles);

    public PlacedChart Placed { get; }

    public CellAddress Address { get; }

    public int[] Triangles { get; }

    /// <summary>Null for a leaf. Otherwise one for each quarter, which is null where the chart has no surface.</summary>
    public ChartCell?[]? Children { get; set; }

    /// <summary>Into a frame at the middle of its box, with Z along its mean normal.</summary>
    public Matrix4x4 CellFromWorld { get; private set; }

    /// <summary>Half the size of its box, in metres.</summary>
    public Vector3 Half { get; private set; }

    /// <summary>The sine of the greatest angle between a face and the mean normal.</summary>
    public float Spread { get; private set; }

    /// <summary>The fastest that its shading normal turns.</summary>
    public float RadiansPerMeter { get; private set; }

    public float TexelMeters => Placed.TexelMeters * (1 << Address.Level);

    /// <summary>The room that it takes as a leaf.</summary>
    public int Texels => Placed.Chart.TexelsOf(Address);

    public Box WorldBounds => Matrix4x4.Invert(CellFromWorld, out Matrix4x4 inverse) ? new Box(-Half, Half).Transform(inverse) : Box.Empty;

    /// <summary>Null if the chart has no area.</summary>
    public static ChartCell? RootOf(PlacedChart placed) => Measure(placed, placed.Chart.Root, placed.Chart.Triangles);

    public ChartCell?[] Quarter() => [.. Enumerable.Range(0, 4).Select(quarter => Measure(Placed, Address.Child(quarter), Triangles))];

    /// <summary>Splits it, and its quarters in turn, wherever another cell at the same address is split.</summary>
    public void SplitLike(ChartCell? other)
    {
        Children = other?.Children is null ? null : Quarter();
        for (int quarter = 0; quarter < Children?.Length; quarter++)
        {
            Children[quarter]?.SplitLike(other!.Children![quarter]);
        }
    }

    public void CollectLeaves(List<ChartCell> leaves)
    {
        leaves.AddRange(Children is null ? [this] : []);
        foreach (ChartCell? child in Children ?? [])
        {
            child?.CollectLeaves(leaves);
        }
    }

    /// <summary>Null if none of the triangles reaches into it.</summary>
    public static ChartCell? Measure(PlacedChart placed, CellAddress address, int[] candidates)
    {
        (Vector2 least, Vector2 most) = placed.Chart.RectangleOf(new CellBlock(address, 1, 1));
        List<int> triangles = [];
        List<Vector3> points = [], faces = [];
        (Vector3 normal, Vector3 along, float turn) = (Vector3.Zero, Vector3.Zero, 0);
        Span<Vector3> polygon = stackalloc Vector3[8];
        ReadOnlySpan<int> indices = placed.Mesh.Indices.Span;
        ReadOnlySpan<Vector3> normals = placed.Mesh.Normals.Span;
        Matrix4x4 worldFromLocal = placed.Owner.Placed.WorldFromLocal, turning = Matrix4x4.Transpose(placed.Owner.Placed.LocalFromWorldAxes);
        foreach (int triangle in Vector2.LessThanAll(least, most) ? candidates : [])
        {
            ReadOnlySpan<int> corners = indices.Slice(3 * triangle, 3);
            FlatTriangle flat = new(placed.Points[corners[0]], placed.Points[corners[1]], placed.Points[corners[2]]);
            if (Clip(flat, least, most, polygon, out float area) is not (> 0 and int count))
            {
                continue;
            }

            PlacedTriangle world = PlacedTriangle.Of(placed.Mesh, triangle, worldFromLocal);
            (Vector3 alongU, Vector3 alongV) = flat.Derivatives(world.B - world.A, world.C - world.A);
            Vector3 face = Vector3.Normalize(world.AreaNormal);
            if (!float.IsFinite(Vector3.Sum(face + alongU + alongV)))
            {
                continue;
            }

            triangles.Add(triangle);
            faces.Add(face);
            (normal, along) = (normal + face * area, along + alongU * area);
            foreach (Vector3 corner in polygon[..count])
            {
                points.Add(world.A + alongU * (corner.X - flat.A.X) + alongV * (corner.Y - flat.A.Y));
            }

            // Over less than a texel, a turn is a crease that no density would follow.
            Vector3 first = Vector3.Normalize(Vector3.TransformNormal(normals[corners[0]], turning));
            for (int corner = 1; corner < 3; corner++)
            {
                float radians = Vector3.Distance(first, Vector3.Normalize(Vector3.TransformNormal(normals[corners[corner]], turning)));
                turn = float.MaxNumber(turn, radians / MathF.Max(Vector3.Distance(world.A, world[corner]), placed.TexelMeters));
            }
        }

        if (triangles.Count == 0)
        {
            return null;
        }

        ChartCell cell = new(placed, address, triangles.Count == candidates.Length ? candidates : [.. triangles]) { RadiansPerMeter = turn };
        cell.Fit(points, faces, normal, along, isMirrored: worldFromLocal.GetDeterminant() < 0);
        return cell;
    }

    /// <summary>Writes the part of a triangle that lies in a rectangle, and returns its number of corners, or 0 if it has no area.</summary>
    private static int Clip(in FlatTriangle flat, Vector2 least, Vector2 most, Span<Vector3> polygon, out float area)
    {
        area = 0;
        if (Vector2.LessThanOrEqualAny(flat.Max, least) || Vector2.GreaterThanOrEqualAny(flat.Min, most))
        {
            return 0;
        }

        (polygon[0], polygon[1], polygon[2]) = (flat.A.AsVector3(), flat.B.AsVector3(), flat.C.AsVector3());
        int count = 3;
        if (Vector2.LessThanAny(flat.Min, least) || Vector2.GreaterThanAny(flat.Max, most))
        {
            Span<Vector3> other = stackalloc Vector3[polygon.Length];
            count = ConvexRegion.Clip(polygon[..count], new Vector4(1, 0, 0, -least.X), other);
            count = ConvexRegion.Clip(other[..count], new Vector4(-1, 0, 0, most.X), polygon);
            count = ConvexRegion.Clip(polygon[..count], new Vector4(0, 1, 0, -least.Y), other);
            count = ConvexRegion.Clip(other[..count], new Vector4(0, -1, 0, most.Y), polygon);
        }

        for (int corner = 2; corner < count; corner++)
        {
            area += MathF.Abs(Vector3.Cross(polygon[corner - 1] - polygon[0], polygon[corner] - polygon[0]).Z) / 2;
        }

        return area > 0 ? count : 0;
    }

    private void Fit(List<Vector3> points, List<Vector3> faces, Vector3 normal, Vector3 along, bool isMirrored)
    {
        // The faces of a tube cancel.
        normal = Vector3.Normalize(normal) is var mean && float.IsFinite(mean.X) ? mean : faces[0];
        float leastCosine = 1;
        foreach (Vector3 face in faces)
        {
            leastCosine = Math.Clamp(Vector3.Dot(face, normal), 0, leastCosine);
        }

        Vector3 y = Vector3.Normalize(Vector3.Cross(normal, along));
        y = float.IsFinite(y.X) ? y : Vector3.Normalize(Vector3.Cross(normal, MathF.Abs(normal.X) < 0.7f ? Vector3.UnitX : Vector3.UnitY));
        Matrix4x4 axes = Matrix4x4.Transpose(Matrix4x4.Create(
            Vector3.Cross(y, normal).AsVector4(), y.AsVector4(), (isMirrored ? -normal : normal).AsVector4(), Vector4.UnitW));
        Box box = Box.Empty;
        foreach (Vector3 point in points)
        {
            box = box.Union(Vector3.TransformNormal(point, axes));
        }

        (CellFromWorld, Half, Spread) = (axes with { Translation = -box.Center }, box.Size / 2, MathF.Sqrt(1 - leastCosine * leastCosine));
    }
}
