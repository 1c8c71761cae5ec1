namespace Kiln.Geometry;

/// <summary>Turns a projector's mesh into faces.</summary>
internal static class Projector
{
    /// <summary>A unit square in the XY plane that faces +Z, and so projects down -Z. Its texture stands upright.</summary>
    public static Mesh CreateQuad() => new()
    {
        Name = "decal quad",
        Positions = new Vector3[] { new(-0.5f, -0.5f, 0), new(0.5f, -0.5f, 0), new(0.5f, 0.5f, 0), new(-0.5f, 0.5f, 0) },
        Normals = Enumerable.Repeat(Vector3.UnitZ, 4).ToArray(),
        Uvs = new Vector2[] { new(0, 1), new(1, 1), new(1, 0), new(0, 0) },
        Indices = Enumerable.Range(0, 3).Concat([0, 2, 3]).ToArray(),
        Parts = [new MeshPart(0, 2, new Material())],
    };

    /// <summary>Two triangles in a row that make a flat convex quad become one face, which spares the receiver a cut along the diagonal.</summary>
    public static List<ProjectorFace> FacesOf(Mesh mesh, in Matrix4x4 worldFromLocal, in ProjectorReach reach)
    {
        Matrix4x4.Invert(worldFromLocal, out Matrix4x4 inverse);
        Matrix4x4 normals = Matrix4x4.Transpose(inverse);
        bool isMirrored = worldFromLocal.GetDeterminant() < 0;
        List<ProjectorFace> faces = [];
        Span<int> vertices = stackalloc int[4];
        Span<ProjectorCorner> corners = stackalloc ProjectorCorner[4];
        for (int triangle = 0, count; triangle < mesh.TriangleCount; triangle += count - 2)
        {
            count = ReadPolygon(mesh, triangle, vertices);
            for (int corner = 0; corner < count; corner++)
            {
                int vertex = vertices[isMirrored ? count - 1 - corner : corner];
                corners[corner] = new ProjectorCorner(
                    Vector3.TransformNormal(mesh.Positions.Span[vertex], worldFromLocal),
                    Vector3.Normalize(Vector3.TransformNormal(mesh.Normals.Span[vertex], normals)),
                    mesh.Uvs.IsEmpty ? Vector2.Zero : mesh.Uvs.Span[vertex],
                    mesh.Colors.IsEmpty ? Vector4.One : mesh.Colors.Span[vertex]);
            }

            if (ProjectorFace.TryCreate(worldFromLocal.Translation, corners[..count], reach, out ProjectorFace face))
            {
                faces.Add(face);
            }
        }

        return faces;
    }

    private static int ReadPolygon(Mesh mesh, int triangle, Span<int> vertices)
    {
        ReadOnlySpan<int> first = mesh.Indices.Span.Slice(3 * triangle, 3);
        ReadOnlySpan<int> second = triangle + 1 < mesh.TriangleCount ? mesh.Indices.Span.Slice(3 * triangle + 3, 3) : [];
        for (int edge = 0; edge < 3; edge++)
        {
            int from = first[edge], to = first[(edge + 1) % 3], shared = second.IndexOf(to);
            if (shared >= 0 && second[(shared + 1) % 3] == from)
            {
                (vertices[0], vertices[1], vertices[2], vertices[3]) = (from, second[(shared + 2) % 3], to, first[(edge + 2) % 3]);
                if (IsFlatAndConvex(mesh.Positions.Span, vertices))
                {
                    return 4;
                }
            }
        }

        first.CopyTo(vertices);
        return 3;
    }

    private static bool IsFlatAndConvex(ReadOnlySpan<Vector3> positions, ReadOnlySpan<int> quad)
    {
        Vector3 normal = Vector3.Normalize(Vector3.Cross(positions[quad[2]] - positions[quad[0]], positions[quad[3]] - positions[quad[1]]));
        for (int corner = 0; corner < 4; corner++)
        {
            Vector3 middle = positions[quad[(corner + 1) % 4]];
            Vector3 turn =
                Vector3.Cross(Vector3.Normalize(middle - positions[quad[corner]]), Vector3.Normalize(positions[quad[(corner + 2) % 4]] - middle));
            if (!(Vector3.Dot(turn, normal) > MathF.Max(0.9999f * turn.Length(), 0.05f)))
            {
                return false;
            }
        }

        return true;
    }
}
