namespace Kiln.Geometry;

/// <summary>Turns the texels or the vertices of one placed mesh into the surfaces that the baker lights.</summary>
/// <remarks>Those of a coarse level of detail are lifted out of the finest.</remarks>
internal readonly struct SurfaceSampler(Mesh mesh, PlacedTree placed, FinestLevel? finest = null)
{
    /// <summary>A normal that leans further from its face is averaged over a corner, and implies no smooth surface.</summary>
    private const float SmoothCosine = 0.7f;

    private readonly Matrix4x4 worldFromLocalNormal = Matrix4x4.Transpose(placed.LocalFromWorldAxes);

    /// <summary>For a mesh that is cut into pieces, the size of each triangle's texels. It replaces the layout's where it is larger.</summary>
    public float[]? CoarseMeters { get; init; }

    /// <summary>Fills one row of a map. Texels that the mesh does not own, or for the back has no back to, are left as they are.</summary>
    /// <param name="map">A map of the mesh.</param>
    /// <param name="row">Which row.</param>
    /// <param name="texelMeters">The size that the layout aims for. A shrunken chart's texels do not look further than twice that.</param>
    /// <param name="hasBack">Whether each triangle is lit from behind, or empty to sample the front.</param>
    /// <param name="surfaces">The row.</param>
    public void SampleRow(TexelMap map, int row, float texelMeters, ReadOnlySpan<bool> hasBack, Span<TexelSurface> surfaces)
    {
        int current = -1;
        Facet facet = default;
        Vector3 columnStep = default, rowStep = default;
        for (int column = 0; column < map.Width; column++)
        {
            TexelMap.Texel texel = map.Texels[row * map.Width + column];

            // Members of a lightmap group share a rectangle, and one's gutter must not cover another's surface.
            if (texel.Footprint.Kind == TexelKind.Empty || texel.Footprint.Kind < surfaces[column].Kind
                || (!hasBack.IsEmpty && !hasBack[texel.Triangle]))
            {
                continue;
            }

            if (texel.Triangle != current)
            {
                facet = FacetAt(current = texel.Triangle, isBack: !hasBack.IsEmpty);
                (columnStep, rowStep) = facet.Steps(map.TriangleAt(current), texelMeters, CoarseMeters?[current] ?? 0);
            }

            surfaces[column] = Lift(facet.Sample(texel.Weights, columnStep, rowStep, texel.Footprint), isBack: !hasBack.IsEmpty);
        }
    }

    /// <summary>Samples each vertex a little inside its largest triangle, since vertices lie in the very corners where meshes meet.</summary>
    public void SampleVertices(bool isBack, Span<TexelSurface> surfaces)
    {
        const float Inset = 0.15f;
        float[] areas = new float[mesh.VertexCount];
        for (int triangle = 0; triangle < mesh.TriangleCount; triangle++)
        {
            Facet facet = FacetAt(triangle, isBack);
            float area = Vector3.Cross(facet.ToB, facet.ToC).Length();
            for (int corner = 0; corner < 3; corner++)
            {
                int vertex = mesh.Indices.Span[3 * triangle + corner];
                if (area > areas[vertex])
                {
                    areas[vertex] = area;
                    Vector2 weights = Vector2.Lerp(new Vector2(corner & 1, corner >> 1), new Vector2(1f / 3), Inset);
                    (Vector3 columnStep, Vector3 rowStep) = facet.SquareSteps(MathF.Max(Inset * MathF.Sqrt(area), 1e-4f));
                    Facet atVertex = facet with { NormalA = facet[corner], NormalB = facet[corner], NormalC = facet[corner], IsSmooth = false };
                    TexelFootprint whole = new(TexelKind.Surface, 0, 1, Vector2.Zero);
                    surfaces[vertex] = Lift(atVertex.Sample(weights, columnStep, rowStep, whole), isBack);
                }
            }
        }
    }

    private TexelSurface Lift(in TexelSurface surface, bool isBack) => finest is null ? surface : finest.Lift(surface, isBack);

    private Facet FacetAt(int triangle, bool isBack)
    {
        ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * triangle, 3);
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span, normals = mesh.Normals.Span;
        Vector3 a = positions[corners[0]], toB = positions[corners[1]] - a, toC = positions[corners[2]] - a;
        float side = isBack ? -1 : 1;
        Vector3 face = WorldNormal(Vector3.Cross(toB, toC) * side, Vector3.UnitY);
        Vector3 normalA = WorldNormal(normals[corners[0]] * side, face), normalB = WorldNormal(normals[corners[1]] * side, face);
        Vector3 normalC = WorldNormal(normals[corners[2]] * side, face);
        float leastCosine = MathF.Min(Vector3.Dot(normalA, face), MathF.Min(Vector3.Dot(normalB, face), Vector3.Dot(normalC, face)));
        return new Facet(
            Vector3.Transform(a, placed.WorldFromLocal),
            Vector3.TransformNormal(toB, placed.WorldFromLocal),
            Vector3.TransformNormal(toC, placed.WorldFromLocal),
            face,
            normalA,
            normalB,
            normalC,
            leastCosine is > SmoothCosine and < 0.9999f,
            leastCosine < 0.9999f && FoliageCard.Is(placed.Tree.MaterialOf(triangle), face, normalA + normalB + normalC));
    }

    private Vector3 WorldNormal(Vector3 local, Vector3 fallback)
    {
        Vector3 world = Vector3.TransformNormal(local, worldFromLocalNormal);
        return world.Length() is > 1e-18f and float length ? world / length : fallback;
    }

    /// <summary>One side of a triangle, in the world.</summary>
    private readonly record struct Facet(
        Vector3 A, Vector3 ToB, Vector3 ToC, Vector3 Face, Vector3 NormalA, Vector3 NormalB, Vector3 NormalC, bool IsSmooth, bool IsCard)
    {
        public Vector3 this[int corner] => corner == 0 ? NormalA : corner == 1 ? NormalB : NormalC;

        public (Vector3 Column, Vector3 Row) Steps(TexelTriangle texels, float texelMeters, float coarseMeters)
        {
            Vector2 toB = texels.B - texels.A, toC = texels.C - texels.A;
            Vector3 column = (ToB * toC.Y - ToC * toB.Y) / texels.Determinant, row = (ToC * toB.X - ToB * toC.X) / texels.Determinant;
            float columnLength = column.Length(), rowLength = row.Length();

            // A sliver's mapping is mostly rounding. The test also fails for a NaN.
            bool isSound = MathF.Abs(Vector3.Dot(Vector3.Cross(column, row), Face)) > 0.2f * columnLength * rowLength;
            float least = MathF.Max(0.02f * texelMeters, 1e-4f), most = MathF.Max(2 * MathF.Max(texelMeters, coarseMeters), least);
            return isSound
                ? (column * (Math.Clamp(columnLength, least, most) / columnLength), row * (Math.Clamp(rowLength, least, most) / rowLength))
                : SquareSteps(0.25f * most);
        }

        public (Vector3 Column, Vector3 Row) SquareSteps(float meters)
        {
            Vector3 column = Vector3.Normalize(Vector3.Cross(Face, MathF.Abs(Face.Y) < 0.7f ? Vector3.UnitY : Vector3.UnitX)) * meters;
            return (column, Vector3.Cross(Face, column));
        }

        public TexelSurface Sample(Vector2 weights, Vector3 columnStep, Vector3 rowStep, TexelFootprint footprint)
        {
            Vector3 shares = new(1 - weights.X - weights.Y, weights.X, weights.Y), offset = ToB * weights.X + ToC * weights.Y;
            Vector3 normal = Vector3.Normalize(NormalA * shares.X + NormalB * shares.Y + NormalC * shares.Z);
            float bulgeTexels = 0;
            if (IsSmooth)
            {
                // Hanika's terminator fix: how far the point lies under the tangent plane of each corner.
                Vector3 heights = new(Vector3.Dot(offset, NormalA), Vector3.Dot(offset - ToB, NormalB), Vector3.Dot(offset - ToC, NormalC));
                bulgeTexels = -Vector3.Dot(shares, Vector3.Min(heights, Vector3.Zero)) / MathF.Min(columnStep.Length(), rowStep.Length());
            }

            // Corner normals that cancel leave no direction.
            normal = float.IsFinite(normal.X) ? normal : Face;
            return new TexelSurface(A + offset, normal, columnStep, rowStep, footprint, bulgeTexels, Face, IsCard);
        }
    }
}
