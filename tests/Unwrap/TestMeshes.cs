using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

/// <summary>Awkward meshes.</summary>
internal static class TestMeshes
{
    /// <summary>Unwelded triangles, three points each. With no normals given, they are flat shaded.</summary>
    public static Mesh Soup(IReadOnlyList<Vector3> points, IReadOnlyList<Vector3>? normals = null, Vector2[]? secondUvs = null) => new()
    {
        Name = "Soup",
        Positions = points.ToArray(),
        Normals = normals?.ToArray() ?? [.. points.Chunk(3).SelectMany(corners => Enumerable.Repeat(FaceNormal(corners), 3))],
        Indices = Enumerable.Range(0, points.Count).ToArray(),
        Parts = [new MeshPart(0, points.Count / 3, new Material())],
        SecondUvs = secondUvs,
    };

    public static Vector3[] Corners(Mesh mesh) => Array.ConvertAll(mesh.Indices.ToArray(), vertex => mesh.Positions.Span[vertex]);

    /// <summary>A smooth surface over the unit square.</summary>
    public static Mesh Parametric(int columns, int rows, Func<float, float, Vector3> at)
    {
        List<Vector3> points = [], normals = [];
        for (int cell = 0; cell < columns * rows; cell++)
        {
            foreach ((int right, int up) in (ReadOnlySpan<(int, int)>)[(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)])
            {
                float u = (float)(cell % columns + right) / columns, v = (float)(cell / columns + up) / rows;
                points.Add(at(u, v));
                normals.Add(Vector3.Normalize(Vector3.Cross(at(u + 1e-3f, v) - at(u - 1e-3f, v), at(u, v + 1e-3f) - at(u, v - 1e-3f))));
            }
        }

        return Soup(points, normals);
    }

    public static Mesh Ramp(float turns) => Parametric((int)(turns * 40), 4, (u, v) =>
        new Vector3(MathF.Cos(u * turns * MathF.Tau) * (1 + v), u * turns * 2.5f, MathF.Sin(u * turns * MathF.Tau) * (1 + v)));

    public static Mesh Bumps(float height) => Parametric(60, 60, (u, v) =>
        new Vector3(u * 4, v * 4, height * MathF.Sin(u * 37 + MathF.Sin(v * 11)) * MathF.Cos(v * 29)));

    /// <summary>A wall of bricks in which no two share a whole edge between rows.</summary>
    public static Mesh Bricks(Matrix4x4 transform)
    {
        var builder = new MeshBuilder { Transform = transform };
        for (int brick = 0; brick < 48; brick++)
        {
            float x = brick % 6 + brick / 6 % 2 * 0.37f, y = brick / 6 * 0.5f;
            builder.AddQuad(new(x, y, 0), new(x + 1, y, 0), new(x + 1, y + 0.5f, 0), new(x, y + 0.5f, 0));
        }

        return builder.Build();
    }

    /// <summary>Shapes that run through each other, with some faces doubled, flipped, collapsed, or given fins.</summary>
    public static Mesh Mess(Random random)
    {
        var builder = new MeshBuilder();
        for (int shape = 0; shape < 8; shape++)
        {
            builder.Transform = Matrix4x4.CreateScale(Point(2) + new Vector3(0.02f))
                * Matrix4x4.CreateFromYawPitchRoll(random.Next(3), random.Next(2), 0);
            _ = random.Next(5) switch
            {
                0 => builder.AddSphere(Point(3), 1, random.Next(4, 20)),
                1 => builder.AddTorus(Point(3), 1, 0.3f, random.Next(5, 20), random.Next(3, 12)),
                2 => builder.AddCone(Point(3), 1, random.Next(2), 1, random.Next(3, 24)),
                3 => builder.AddRoundedBox(Point(1), Point(3), 0.2f * random.NextSingle() * random.NextSingle()),
                _ => builder.AddPlane(Vector3.Zero, new Vector2(3, 2), random.Next(1, 9), random.Next(1, 9)),
            };
        }

        Mesh clean = builder.Build();
        List<Vector3> points = [], normals = [];
        foreach (int[] corners in clean.Indices.ToArray().Chunk(3))
        {
            (Vector3 a, Vector3 b, Vector3 c) =
                (clean.Positions.Span[corners[0]], clean.Positions.Span[corners[1]], clean.Positions.Span[corners[2]]);
            points.AddRange(random.Next(60) switch
            {
                0 => [a, b, c, a, b, c],
                1 => [a, b, c, a, c, b],
                2 => [a, c, b],
                3 => [a, b, c, a, b, b],
                4 => [a, b, c, b, a, a + Point(0.5f)],
                5 => [a, b, c, b, a, (a + b) / 2 + Point(1e-4f)],
                _ => (Vector3[])[a, b, c],
            });
            while (normals.Count < points.Count)
            {
                normals.Add(clean.Normals.Span[corners[normals.Count % 3]]);
            }
        }

        return Soup(points, normals);

        Vector3 Point(float size) => new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) * size;
    }

    private static Vector3 FaceNormal(Vector3[] corners)
    {
        Vector3 cross = Vector3.Cross(corners[1] - corners[0], corners[2] - corners[0]);
        return cross == default ? Vector3.UnitY : Vector3.Normalize(cross);
    }
}
