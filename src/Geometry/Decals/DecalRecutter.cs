namespace Kiln.Geometry;

/// <summary>Moves decal triangles from one cut of their receiver to another, since each must lie within one triangle to find its light.</summary>
/// <param name="before">The cut that they lie on.</param>
/// <param name="after">The new one.</param>
/// <param name="drawn">The mesh that the receiver is now drawn with.</param>
internal sealed class DecalRecutter(TriangleLocator before, TriangleLocator after, Mesh drawn)
{
    private readonly List<int> parts = [];

    /// <summary>Adds the triangles that take one's place.</summary>
    public void Recut(in DecalTriangle triangle, List<DecalTriangle> result)
    {
        Three<Vector3> points = default;
        for (int corner = 0; corner < 3; corner++)
        {
            points[corner] = triangle.Source.PositionAt(triangle.Vertices[corner].Weights);
        }

        parts.Clear();
        after.Find(before.SourceOf(triangle.Source.Index), Box.Empty.Union(points[0]).Union(points[1]).Union(points[2]), parts);

        // The polygon's points are shares of the decal triangle's corners, in which a part's own shares are linear.
        Span<Vector3> polygon = stackalloc Vector3[6], kept = stackalloc Vector3[6];
        foreach (int part in parts)
        {
            (Vector3 a, Vector3 b, Vector3 c) = (after.SharesOf(part, points[0]), after.SharesOf(part, points[1]), after.SharesOf(part, points[2]));
            (polygon[0], polygon[1], polygon[2], int count) = (Vector3.UnitX, Vector3.UnitY, Vector3.UnitZ, 3);
            for (int side = 0; side < 3; side++)
            {
                count = ConvexRegion.Clip(polygon[..count], new Vector4(a[side], b[side], c[side], 0), kept);
                kept.CopyTo(polygon);
            }

            DecalTriangle piece = triangle with { Source = new SourceTriangle(after.Tree.Mesh, part, triangle.Source.IsBack) };
            piece.Source.ReadVertices(drawn);
            for (int fan = 2; fan < count; fan++)
            {
                for (int corner = 0; corner < 3; corner++)
                {
                    Vector3 shares = polygon[corner == 0 ? 0 : fan + corner - 2];
                    piece.Vertices[corner] = Blend(triangle.Vertices, shares, a * shares.X + b * shares.Y + c * shares.Z);
                }

                result.Add(piece);
            }
        }
    }

    private static DecalVertex Blend(in Three<DecalVertex> corners, Vector3 shares, Vector3 sharesInPart)
    {
        Vector4 color = corners[0].Color * shares.X + corners[1].Color * shares.Y + corners[2].Color * shares.Z;
        return new DecalVertex(
            new Vector2(sharesInPart.Y, sharesInPart.Z), corners[0].Uv * shares.X + corners[1].Uv * shares.Y + corners[2].Uv * shares.Z,
            Packing.Halves(color.X, color.Y), Packing.Halves(color.Z, color.W));
    }
}
