using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Bench;

internal sealed class Rays : ILevelMeasurement
{
    private const int RayCount = 1 << 19, Rounds = 9;
    private const float TexelMeters = 1 / 16f, LiftMeters = 1e-3f;

    public string Description => "Rays a second of the WGSL tracer, in a house or in each LEVEL. Baseline: Embree on the same rays and cores.";

    public IEnumerable<Figure> Measure() => Measure("generated house", static engine => new House(9, 100_000).AddTo(engine));

    public IEnumerable<Figure> Measure(string levelPath) => Measure(levelPath, engine => engine.Load(levelPath));

    private static List<Figure> Measure(string name, Action<Engine> populate)
    {
        using Engine engine = new(SharedDevice.Device);
        populate(engine);
        engine.BakeSettings.BudgetMilliseconds = 0;
        engine.Update();
        Vector3[] corners = Flatten(engine.Baker.Scene.Tree);
        if (corners is [])
        {
            throw new Assets.InputException(name, "it has no static triangles to trace.");
        }

        using Embree? embree = Embree.IsInstalled ? new Embree(corners) : null;
        if (embree is null)
        {
            Console.WriteLine("Embree 3 was not found, so the comparison is skipped. On Debian: apt-get install libembree-dev");
        }

        List<Figure> figures = [];
        List<string[]> rows = [];
        foreach ((string kind, bool sharesDirection) in new[] { ("diffuse", false), ("one direction a tile", true) })
        {
            TestRay[] rays = FromSurfaces(corners, sharesDirection);
            float[] theirs = new float[RayCount];
            using RayKernel kernel = new(engine.Device, engine.Baker.Scene, rays);

            // Taking turns, and the best of each, keeps other work on the machine out of the ratio.
            (double kilnRate, double embreeRate) = (0, 0);
            for (int round = 0; round < Rounds; round++)
            {
                kilnRate = Math.Max(kilnRate, RayCount / 1e6 / Timing.Seconds(kernel.Submit));
                embreeRate = embree is null ? 0 : Math.Max(embreeRate, RayCount / 1e6 / Timing.Seconds(() => embree.Trace(rays, theirs)));
            }

            double agreement = kernel.ReadDistances().Zip(theirs).Count(static pair => IsSameHit(pair.First, pair.Second)) / (double)RayCount;
            rows.Add([kind, $"{kilnRate:F2}", embree is null ? "" : $"{embreeRate:F2}", embree is null ? "" : $"{agreement:P2}"]);
            figures.AddRange(embree is null ? [] : [new Figure($"{name}, {kind}, over Embree", kilnRate / embreeRate, AtLeast: 0.4)]);
        }

        Console.WriteLine($"{name}: {corners.Length / 3:N0} triangles\n");
        Table.Print(["Rays", "Kiln, Mrays/s", "Embree, Mrays/s", "Same distance"], rows);
        Console.WriteLine();
        return figures;
    }

    private static bool IsSameHit(float ours, float theirs) => ours == theirs || MathF.Abs(ours - theirs) < 1e-3f * (1 + MathF.Min(ours, theirs));

    private static Vector3[] Flatten(SceneTree tree) =>
    [
        .. tree.Instances.ToArray().Where(static placed => placed.Tree is not null && !placed.Bounds.IsEmpty).SelectMany(static placed =>
        {
            (Mesh mesh, bool isMirrored) = (placed.Tree.Mesh, placed.WorldFromLocal.GetDeterminant() < 0);
            IEnumerable<Vector3> corners = mesh.Indices.ToArray().Select(index => mesh.Positions.Span[index])
                .Select(corner => Vector3.Transform(corner, placed.WorldFromLocal));
            return isMirrored ? corners.Reverse() : corners;
        }),
    ];

    /// <summary>As a bake casts them: each workgroup's from a tile of 8 by 8 texels, spread by area, and by the cosine about the normal.</summary>
    private static TestRay[] FromSurfaces(Vector3[] corners, bool sharesDirection)
    {
        double total = 0;
        double[] areaSoFar = [.. corners.Chunk(3).Select(abc => total += Vector3.Cross(abc[1] - abc[0], abc[2] - abc[0]).Length())];
        Random random = new(9);
        TestRay[] rays = new TestRay[RayCount];
        for (int first = 0; first < RayCount; first += RayKernel.GroupSize)
        {
            int found = Array.BinarySearch(areaSoFar, total * (first + 0.5) / RayCount), triangle = found < 0 ? ~found : found;
            Vector3 corner = corners[3 * triangle], along = corners[3 * triangle + 1] - corner, across = corners[3 * triangle + 2] - corner;
            Vector3 normal = Vector3.Normalize(Vector3.Cross(along, across)), direction = default;
            Vector2 start = new(random.NextSingle(), random.NextSingle()), step = new(TexelMeters / along.Length(), TexelMeters / across.Length());
            for (int texel = 0; texel < RayKernel.GroupSize; texel++)
            {
                // Wrapped and folded, so that a tile larger than its triangle stays on it.
                Vector2 place = start + step * new Vector2(texel % 8, texel / 8);
                place -= Vector2.Truncate(place);
                place = place.X + place.Y > 1 ? Vector2.One - place : place;
                direction = sharesDirection && texel > 0 ? direction : Vector3.Normalize(normal + 0.9999f * Shapes.Direction(random));
                rays[first + texel] = new((corner + along * place.X + across * place.Y + normal * LiftMeters).AsVector4(), direction.AsVector4());
            }
        }

        return rays;
    }
}
