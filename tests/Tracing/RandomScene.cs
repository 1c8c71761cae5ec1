using Kiln.Geometry;

namespace Kiln.Tests.Tracing;

/// <summary>Triangle soups under turned, stretched and mirrored transforms, and the answer to a ray by trying every triangle.</summary>
internal sealed class RandomScene
{
    private readonly Random random;

    public RandomScene(int seed, int instanceCount, int triangleCount)
    {
        random = new Random(seed);
        MeshTree[] trees = [new(Soup(triangleCount)), new(Soup(1 + triangleCount / 7))];
        Instances = [.. Enumerable.Range(0, instanceCount).Select(index => new PlacedTree(trees[index % 2], Placement()))];
    }

    public PlacedTree[] Instances { get; }

    public Vector3 Point(float reach) => (new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) * 2 - Vector3.One) * reach;

    /// <summary>One in four runs along an axis, where a slab test divides by zero.</summary>
    public (Vector3 Origin, Vector3 Direction) Ray() =>
        (Point(2), random.Next(4) > 0 ? Vector3.Normalize(Point(1)) : Vector3.Zero.WithElement(random.Next(3), random.Next(2) * 2 - 1));

    /// <summary>Möller and Trumbore's test in world space, which shares nothing with the one under test. A miss is infinitely far.</summary>
    public (int Instance, float Distance, bool IsBack) BruteForce(Vector3 origin, Vector3 direction)
    {
        (int Instance, float Distance, bool IsBack) nearest = (-1, float.PositiveInfinity, false);
        for (int instance = 0; instance < Instances.Length; instance++)
        {
            Matrix4x4 matrix = Instances[instance].WorldFromLocal;
            ReadOnlySpan<Vector3> corners = Instances[instance].Tree.Mesh.Positions.Span;
            for (int first = 0; first < corners.Length; first += 3)
            {
                Vector3 a = Vector3.Transform(corners[first], matrix);
                Vector3 toB = Vector3.Transform(corners[first + 1], matrix) - a, toC = Vector3.Transform(corners[first + 2], matrix) - a;
                Vector3 p = Vector3.Cross(direction, toC), q = Vector3.Cross(origin - a, toB);
                float determinant = Vector3.Dot(toB, p);
                float u = Vector3.Dot(origin - a, p) / determinant, v = Vector3.Dot(direction, q) / determinant, distance =
                    Vector3.Dot(toC, q) / determinant;
                if (u >= 0 && v >= 0 && u + v <= 1 && distance >= 0 && distance < nearest.Distance)
                {
                    nearest = (instance, distance, determinant * matrix.GetDeterminant() < 0);
                }
            }
        }

        return nearest;
    }

    public static Mesh MeshOf(Vector3[] corners) => new()
    {
        Positions = corners,
        Normals = Enumerable.Repeat(Vector3.UnitY, corners.Length).ToArray(),
        Indices = Enumerable.Range(0, corners.Length).ToArray(),
        Parts = [new MeshPart(0, corners.Length / 3, new Material())],
    };

    /// <summary>Every other triangle is folded over an edge of the one before, and starts at any of its corners.</summary>
    private Mesh Soup(int triangleCount)
    {
        List<Vector3> corners = [];
        for (int triangle = 0; triangle < triangleCount; triangle++)
        {
            (Vector3 center, int edge, int start) = (Point(1), random.Next(3), random.Next(3));
            Vector3[] own = triangle % 2 == 0
                ? [center + Point(0.3f), center + Point(0.3f), center]
                : [corners[^(3 - (edge + 1) % 3)], corners[^(3 - edge)], corners[^1] + Point(0.3f)];
            corners.AddRange([.. own[start..], .. own[..start]]);
        }

        return MeshOf([.. corners]);
    }

    private Matrix4x4 Placement() =>
        Matrix4x4.CreateScale(Vector3.CopySign(Vector3.One + Point(0.6f), Point(1)))
        * Matrix4x4.CreateFromAxisAngle(Vector3.Normalize(Point(1)), random.NextSingle() * 6) * Matrix4x4.CreateTranslation(Point(2));
}
