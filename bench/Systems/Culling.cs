using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Bench;

public class Culling : SystemBenchmark
{
    private const int RowsPerRead = 4000;

    private readonly CameraView view = new(new Camera(), Matrix4x4.CreateRotationY(0.3f), 1920, 1080);
    private readonly World world = new();
    private CullingSystem system = null!;
    private ParallelJobs readers = null!;
    private WorldSphere[] spheres = [];
    private Fade[] fades = [];
    private SceneObject[] objects = [];
    private int[] checksums = [];

    [Params(100_000, 1_000_000)]
    public int Instances { get; set; }

    public override string Description =>
        "Fade and frustum culling. Baselines: only reading the same bytes on all cores, and a scalar loop over objects.";

    [GlobalSetup]
    public void Populate()
    {
        Random random = new(5);
        spheres = [.. Enumerable.Range(0, Instances).Select(_ =>
            new WorldSphere(Shapes.PointBetween(random, new(-200, -10, -200), new(200, 10, 200)), 0.2f + 3 * random.NextSingle()))];
        fades = [.. spheres.Select(_ => new Fade(30 + 20 * random.NextSingle(), 25))];
        objects = [.. spheres.Zip(fades, static (sphere, fade) => new SceneObject(sphere, fade))];
        Entity[] entities = [.. spheres.Zip(fades, (sphere, fade) => world.Create(default(Instance), sphere, fade, default(Visibility)))];
        (system, readers, checksums) = (new CullingSystem(world), new ParallelJobs(Read), new int[Instances / RowsPerRead]);

        ScalarObjects();
        CullingSystem();
        int disagreements = entities.Zip(objects).Count(pair => Math.Abs(world.Read<Visibility>(pair.First).Opacity - pair.Second.Opacity) > 1);
        if (disagreements > Instances / 10_000)
        {
            throw new InvalidOperationException("The scalar baseline no longer computes what the culling system does.");
        }
    }

    [Benchmark(Baseline = true)]
    public void ReadBytes() => readers.Run(checksums.Length, useThreads: true);

    [Benchmark]
    public void ScalarObjects()
    {
        float across = MathF.Sqrt(1 + view.HalfSize.X * view.HalfSize.X), up = MathF.Sqrt(1 + view.HalfSize.Y * view.HalfSize.Y);
        foreach (SceneObject one in objects)
        {
            one.Cull(view, across, up);
        }
    }

    [Benchmark]
    public void CullingSystem() => system.Update(view);

    protected override IEnumerable<Figure> Compare()
    {
        Culling small = new() { Instances = 100_000 }, large = new() { Instances = 1_000_000 };
        small.Populate();
        large.Populate();
        return
        [
            new("Culling 1,000,000 over reading them", Timing.RatioInTurns(large.CullingSystem, large.ReadBytes), AtMost: 2),
            new("Scalar objects over culling", Timing.RatioInTurns(large.ScalarObjects, large.CullingSystem), AtLeast: 8),
            new("Time at ten times the instances", Timing.RatioInTurns(large.CullingSystem, small.CullingSystem), AtMost: 15),
        ];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector<int> Fold<T>(T[] values, int job)
        where T : unmanaged
    {
        ReadOnlySpan<Vector<int>> vectors = MemoryMarshal.Cast<T, Vector<int>>(values.AsSpan(job * RowsPerRead, RowsPerRead));
        Vector<int> sum = default;
        for (int index = 0; index < vectors.Length - 3; index += 4)
        {
            sum ^= (vectors[index] ^ vectors[index + 1]) ^ (vectors[index + 2] ^ vectors[index + 3]);
        }

        return sum;
    }

    private void Read(int job) => checksums[job] = Vector.Sum(Fold(spheres, job) ^ Fold(fades, job));

    /// <summary>An instance as a scene graph keeps it. It leaves at the first test that it fails.</summary>
    private sealed class SceneObject(WorldSphere sphere, Fade fade)
    {
        public byte Opacity { get; private set; }

        public void Cull(in CameraView view, float secantAcross, float secantUp)
        {
            Vector3 offset = sphere.Center - view.Position;
            float depth = Vector3.Dot(offset, view.Forward), radius = sphere.RadiusMeters;
            if (depth + radius < view.NearMeters || depth - radius > view.FarMeters
                || MathF.Abs(Vector3.Dot(offset, view.Right)) > depth * view.HalfSize.X + radius * secantAcross
                || MathF.Abs(Vector3.Dot(offset, view.Up)) > depth * view.HalfSize.Y + radius * secantUp)
            {
                Opacity = 0;
                return;
            }

            float pixels = view.HeightPixels / view.HalfSize.Y * radius / MathF.Sqrt(MathF.Max(offset.LengthSquared() - radius * radius, 1e-20f));
            Opacity = (byte)MathF.Ceiling(255 * Math.Clamp((pixels - fade.EndPixels) / (fade.StartPixels - fade.EndPixels), 0, 1));
        }
    }
}
