namespace Kiln.Geometry;

/// <summary>
/// Makes a mesh from simple shapes. Each takes the <see cref="Material"/>, <see cref="Transform"/> and <see cref="Color"/> that are set
/// when it is added. Round shapes stand on the Y axis. UVs are in metres before the transform, with V downward.
/// </summary>
/// <example><code>
/// Mesh room = new MeshBuilder { Material = plaster }.AddBox(new(-2, 0, -2), new(2, 3, 2), inward: true).Build("Room");
/// </code></example>
public sealed class MeshBuilder
{
    // A lathe's profile is smooth where it bends by under 40 degrees.
    private const float SmoothBendCosine = 0.766f;

    private readonly List<Vector3> positions = [], normals = [];
    private readonly List<Vector2> uvs = [];
    private readonly List<Vector4> colors = [];
    private readonly List<int> indices = [];
    private readonly List<MeshPart> parts = [];
    private Matrix4x4 normalTransform = Matrix4x4.Identity;
    private bool isMirrored;

    /// <summary>The surface of the shapes added from now on.</summary>
    public Material Material { get; set => field = value ?? throw new ArgumentNullException(nameof(value)); } = new();

    /// <summary>Their linear vertex colour. A mesh that is white throughout gets no colours.</summary>
    public Vector4 Color { get; set; } = Vector4.One;

    /// <summary>Places them in the mesh. It may stretch and mirror, but not flatten.</summary>
    public Matrix4x4 Transform
    {
        get;
        set
        {
            if (!Matrix4x4.Invert(value, out Matrix4x4 inverse))
            {
                throw new ArgumentException("The transform has no inverse.", nameof(value));
            }

            (field, normalTransform, isMirrored) = (value, Matrix4x4.Transpose(inverse), value.GetDeterminant() < 0);
        }
    } = Matrix4x4.Identity;

    /// <summary>Adds a flat convex quad, with its corners counter-clockwise from the front. U runs from the first to the second.</summary>
    public MeshBuilder AddQuad(Vector3 a, Vector3 b, Vector3 c, Vector3 d)
    {
        Vector3 normal = Unit(Vector3.Cross(c - a, d - b)), right = Unit(b - a), down = Vector3.Cross(right, normal);
        return AddGrid(1, 1, (column, row) =>
        {
            Vector3 position = row == 0 ? (column == 0 ? a : b) : (column == 0 ? d : c);
            return new Vertex(position, normal, new Vector2(Vector3.Dot(position - d, right), Vector3.Dot(position - d, down)));
        });
    }

    /// <summary>Adds a level rectangle that faces up, divided into cells.</summary>
    /// <param name="center">Its middle.</param>
    /// <param name="size">Its length along X and Z.</param>
    /// <param name="columns">Cells along X.</param>
    /// <param name="rows">Cells along Z.</param>
    public MeshBuilder AddPlane(Vector3 center, Vector2 size, int columns = 1, int rows = 1)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(columns, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(rows, 1);
        return AddGrid(columns, rows, (column, row) =>
        {
            Vector2 uv = new Vector2((float)column / columns, 1 - (float)row / rows) * size;
            return new Vertex(center + new Vector3(uv.X - size.X / 2, 0, uv.Y - size.Y / 2), Vector3.UnitY, uv);
        });
    }

    /// <summary>Adds a box between two opposite corners. One that faces inward is a room.</summary>
    public MeshBuilder AddBox(Vector3 min, Vector3 max, bool inward = false)
    {
        (min, max) = (Vector3.Min(min, max), Vector3.Max(min, max));
        for (int face = 0; face < 6; face++)
        {
            (Vector3 normal, Vector3 right, Vector3 up) = BoxFace(face);
            right = inward ? -right : right;
            AddQuad(Corner(normal - right - up), Corner(normal + right - up), Corner(normal + right + up), Corner(normal - right + up));
        }

        return this;

        Vector3 Corner(Vector3 signs) => Vector3.ConditionalSelect(Vector3.GreaterThan(signs, Vector3.Zero), max, min);
    }

    /// <summary>Adds a box with rounded edges.</summary>
    /// <param name="min">One corner.</param>
    /// <param name="max">The opposite one.</param>
    /// <param name="radius">The edges' radius, which is cut to half the shortest side.</param>
    /// <param name="segments">Steps in each half of an edge's curve.</param>
    public MeshBuilder AddRoundedBox(Vector3 min, Vector3 max, float radius, int segments = 2)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(radius);
        ArgumentOutOfRangeException.ThrowIfLessThan(segments, 1);
        Vector3 center = (min + max) / 2, half = Vector3.Abs(max - min) / 2;
        radius = MathF.Min(radius, MathF.Min(half.X, MathF.Min(half.Y, half.Z)));
        if (radius == 0)
        {
            return AddBox(min, max);
        }

        Vector3 core = half - new Vector3(radius);
        for (int face = 0; face < 6; face++)
        {
            (Vector3 normal, Vector3 right, Vector3 up) = BoxFace(face);
            AddGrid(segments * 2 + 1, segments * 2 + 1, (column, row) =>
            {
                (float sideX, float angleX) = Step(column);
                (float sideY, float angleY) = Step(row);
                Vector3 direction = Unit(normal + right * MathF.Tan(angleX) + up * MathF.Tan(angleY));
                Vector3 inner = (normal + right * sideX + up * sideY) * core;
                var uv = new Vector2(Vector3.Dot(inner, right) + angleX * radius, -Vector3.Dot(inner, up) - angleY * radius);
                return new Vertex(center + inner + direction * radius, direction, uv);
            });
        }

        return this;

        (float Side, float Angle) Step(int index) =>
            index <= segments ? (-1, (index - segments) * MathF.PI / 4 / segments) : (1, (index - segments - 1) * MathF.PI / 4 / segments);
    }

    /// <summary>Adds a sphere with <paramref name="segments"/> steps round its equator.</summary>
    public MeshBuilder AddSphere(Vector3 center, float radius, int segments = 32, bool inward = false)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(radius);
        int rings = Math.Max(2, segments / 2);
        return AddRevolved(center, radius, segments, rings, ring =>
        {
            (float sin, float cos) = float.SinCosPi((float)(inward ? rings - ring : ring) / rings);
            var direction = new Vector2(sin, -cos);
            return (direction * radius, inward ? -direction : direction, MathF.PI * radius * ring / rings);
        });
    }

    /// <summary>Adds a cylinder that stands on <paramref name="baseCenter"/>.</summary>
    public MeshBuilder AddCylinder(Vector3 baseCenter, float radius, float height, int segments = 32, bool capped = true) =>
        AddCone(baseCenter, radius, radius, height, segments, capped);

    /// <summary>Adds a cone that stands on <paramref name="baseCenter"/>. It is cut short unless one radius is 0.</summary>
    public MeshBuilder AddCone(Vector3 baseCenter, float baseRadius, float topRadius, float height, int segments = 32, bool capped = true)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        Vector2 bottom = new(baseRadius, 0), top = new(topRadius, height);
        AddLathe(baseCenter, [bottom, top], segments);
        return capped ? AddLathe(baseCenter, [Vector2.Zero, bottom], segments).AddLathe(baseCenter, [top, new Vector2(0, height)], segments) : this;
    }

    /// <summary>Adds a ring that lies level. <paramref name="radius"/> reaches the middle of its tube.</summary>
    public MeshBuilder AddTorus(Vector3 center, float radius, float tubeRadius, int segments = 32, int tubeSegments = 16)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(tubeRadius);
        ArgumentOutOfRangeException.ThrowIfLessThan(radius, tubeRadius);
        ArgumentOutOfRangeException.ThrowIfLessThan(tubeSegments, 3);
        return AddRevolved(center, radius, segments, tubeSegments, ring =>
        {
            (float sin, float cos) = float.SinCosPi(2f * ring / tubeSegments);
            var direction = new Vector2(-cos, -sin);
            return (new Vector2(radius, 0) + direction * tubeRadius, direction, MathF.Tau * tubeRadius * ring / tubeSegments);
        });
    }

    /// <summary>Adds a profile turned about a vertical axis. It is smooth where it bends by under 40 degrees.</summary>
    /// <param name="origin">The point on the axis at height 0.</param>
    /// <param name="profile">Points as (radius, height). The surface faces outward where they rise.</param>
    /// <param name="segments">Steps round the axis.</param>
    public MeshBuilder AddLathe(Vector3 origin, ReadOnlySpan<Vector2> profile, int segments = 32)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(profile.Length, 2, nameof(profile));
        List<(Vector2 Point, Vector2 Normal, float Distance)> rings = [];
        float distance = 0, widest = 0;
        for (int index = 0; index < profile.Length; index++)
        {
            Vector2 point = profile[index], step = index > 0 ? point - profile[index - 1] : default;
            ArgumentOutOfRangeException.ThrowIfNegative(point.X, nameof(profile));
            widest = MathF.Max(widest, point.X);
            if (step != default)
            {
                Vector2 normal = Vector2.Normalize(new Vector2(step.Y, -step.X));
                if (rings.Count > 0 && Vector2.Dot(rings[^1].Normal, normal) > SmoothBendCosine)
                {
                    rings[^1] = rings[^1] with { Normal = Vector2.Normalize(rings[^1].Normal + normal) };
                }
                else
                {
                    rings.Add((profile[index - 1], normal, distance));
                }

                rings.Add((point, normal, distance += step.Length()));
            }
        }

        return AddRevolved(origin, widest, segments, rings.Count - 1, ring => rings[ring]);
    }

    /// <summary>Adds a smooth sheet of any shape, such as a leaf or a curtain. Its UVs go from 0 to 1.</summary>
    /// <param name="columns">Cells from left to right, as seen from the front.</param>
    /// <param name="rows">Cells from bottom to top.</param>
    /// <param name="positionAt">The point that is a share of the way across and a share of the way up, each from 0 to 1.</param>
    public MeshBuilder AddSurface(int columns, int rows, Func<float, float, Vector3> positionAt)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(columns, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(rows, 1);
        return AddGrid(columns, rows, (column, row) =>
        {
            // The slopes are taken just inside the edge, where a sheet that closes to a point still has them.
            const float Step = 1 / 256f;
            (float across, float up) = ((float)column / columns, (float)row / rows);
            (float x, float y) = (Math.Clamp(across, Step, 1 - Step), Math.Clamp(up, Step, 1 - Step));
            Vector3 normal = Vector3.Cross(positionAt(x + Step, y) - positionAt(x - Step, y), positionAt(x, y + Step) - positionAt(x, y - Step));
            return new Vertex(positionAt(across, up), Unit(normal), new Vector2(across, 1 - up));
        });
    }

    /// <summary>Makes a mesh of all that has been added. The builder can go on being used.</summary>
    /// <exception cref="ArgumentException">A shape was given a number that is not finite.</exception>
    public Mesh Build(string name = "")
    {
        var mesh = new Mesh
        {
            Name = name,
            Positions = positions.ToArray(),
            Normals = normals.ToArray(),
            Uvs = uvs.ToArray(),
            Colors = colors.TrueForAll(color => color == Vector4.One) ? default : colors.ToArray(),
            Indices = indices.ToArray(),
            Parts = [.. parts],
        };
        MeshValidation.ThrowIfInvalid(mesh);
        return mesh;
    }

    private static Vector3 Unit(Vector3 vector) => vector.LengthSquared() > 0 ? Vector3.Normalize(vector) : Vector3.UnitY;

    private static (Vector3 Normal, Vector3 Right, Vector3 Up) BoxFace(int face)
    {
        Vector3 normal = Vector3.Zero.WithElement(face / 2, face % 2 == 0 ? 1 : -1), up = face / 2 == 1 ? -Vector3.UnitZ : Vector3.UnitY;
        return (normal, Vector3.Cross(up, normal), up);
    }

    private MeshBuilder AddRevolved(
        Vector3 origin, float uvRadius, int segments, int rows, Func<int, (Vector2 Point, Vector2 Normal, float Distance)> ring)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(segments, 3);
        return AddGrid(segments, rows, (column, row) =>
        {
            (Vector2 point, Vector2 normal, float distance) = ring(row);
            (float sin, float cos) = float.SinCosPi(2f * column / segments);
            var offset = new Vector3(point.X * sin, point.Y, point.X * cos);
            Vector2 uv = normal.X == 0 && rows == 1 ? new(offset.X, offset.Z * normal.Y) : new(MathF.Tau * uvRadius * column / segments, -distance);
            return new Vertex(origin + offset, new Vector3(normal.X * sin, normal.Y, normal.X * cos), uv);
        });
    }

    // Seen from the front, columns run to the right and rows upward.
    private MeshBuilder AddGrid(int columns, int rows, Func<int, int, Vertex> vertexAt)
    {
        for (int row = 0; row <= rows; row++)
        {
            for (int column = 0; column <= columns; column++)
            {
                Vertex vertex = vertexAt(column, row);
                int here = positions.Count, below = here - columns - 1;
                positions.Add(Vector3.Transform(vertex.Position, Transform));
                normals.Add(Unit(Vector3.TransformNormal(vertex.Normal, normalTransform)));
                uvs.Add(vertex.Uv);
                colors.Add(Color);
                if (row > 0 && column > 0)
                {
                    AddTriangle(below - 1, below, here);
                    AddTriangle(below - 1, here, here - 1);
                }
            }
        }

        return this;
    }

    // Leaves out the triangles that close up at a pole or a crease.
    private void AddTriangle(int a, int b, int c)
    {
        if (positions[a] == positions[b] || positions[b] == positions[c] || positions[c] == positions[a])
        {
            return;
        }

        if (parts.Count == 0 || parts[^1].Material != Material)
        {
            parts.Add(new MeshPart(indices.Count / 3, 0, Material));
        }

        parts[^1] = parts[^1] with { TriangleCount = parts[^1].TriangleCount + 1 };
        indices.AddRange(a, isMirrored ? c : b, isMirrored ? b : c);
    }

    private readonly record struct Vertex(Vector3 Position, Vector3 Normal, Vector2 Uv);
}
