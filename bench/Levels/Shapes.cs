using Kiln.Geometry;

namespace Kiln.Bench;

internal static class Shapes
{
    public const float GroundCellMeters = 0.05f;

    /// <summary>A square of rolling ground from the origin along X and Z. More triangles make it larger, and no finer.</summary>
    public static Mesh Ground(int triangles, out float sideMeters)
    {
        int cells = (int)MathF.Round(MathF.Sqrt(triangles / 2f));
        float side = sideMeters = cells * GroundCellMeters;
        return new MeshBuilder().AddSurface(cells, cells, (across, up) => GroundAt(side * up, side * across)).Build();
    }

    public static Vector3 GroundAt(float x, float z) => new(x, 0.1f * MathF.Sin(2 * x) * MathF.Sin(1.5f * z), z);

    /// <summary>One mesh of rings, balls and rounded boxes, about 1,000 triangles each, at random in a cube.</summary>
    public static Mesh Pile(int triangles)
    {
        Random random = new(4);
        MeshBuilder pile = new();
        float side = MathF.Cbrt(triangles / 1000f);
        for (int piece = 0; piece < triangles / 1000; piece++)
        {
            pile.Transform = Matrix4x4.CreateFromAxisAngle(Direction(random), 6 * random.NextSingle())
                * Matrix4x4.CreateTranslation(PointBetween(random, Vector3.Zero, new Vector3(side)));
            _ = (piece % 3) switch
            {
                0 => pile.AddTorus(Vector3.Zero, 0.3f, 0.1f, 32, 16),
                1 => pile.AddSphere(Vector3.Zero, 0.3f, 32),
                _ => pile.AddRoundedBox(new Vector3(-0.3f), new Vector3(0.3f), 0.1f, 4),
            };
        }

        return pile.Build();
    }

    public static Vector3 PointBetween(Random random, Vector3 min, Vector3 max) =>
        Vector3.Lerp(min, max, new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()));

    /// <summary>Uniform over the sphere.</summary>
    public static Vector3 Direction(Random random)
    {
        float height = 2 * random.NextSingle() - 1, radius = MathF.Sqrt(1 - height * height);
        (float sine, float cosine) = MathF.SinCos(MathF.Tau * random.NextSingle());
        return new Vector3(radius * cosine, height, radius * sine);
    }
}
