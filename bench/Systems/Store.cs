using System.Runtime.CompilerServices;
using Kiln.Ecs;

namespace Kiln.Bench;

public class Store : SystemBenchmark
{
    private readonly QueryDescription query = new QueryDescription().WithAll<Position, Velocity>();
    private readonly World world = new();
    private Position[] positions = [];
    private Velocity[] velocities = [];

    [Params(100_000, 1_000_000)]
    public int Entities { get; set; }

    public override string Description => "A chunk query that moves every entity. Baseline: the same loop over two plain arrays.";

    [GlobalSetup]
    public void Populate()
    {
        positions = [.. Enumerable.Range(0, Entities).Select(static index => new Position(new Vector3(index)))];
        velocities = [.. Enumerable.Repeat(new Velocity(Vector3.One), Entities)];
        for (int index = 0; index < Entities; index++)
        {
            world.Create(positions[index], velocities[index]);
        }
    }

    [Benchmark(Baseline = true)]
    public void PlainArrays() => Move(positions, velocities);

    [Benchmark]
    public void ChunkQuery()
    {
        foreach (Chunk chunk in world.Query(query))
        {
            Move(chunk.GetSpan<Position>(), chunk.GetReadOnlySpan<Velocity>());
        }
    }

    protected override IEnumerable<Figure> Compare()
    {
        Store large = new() { Entities = 1_000_000 };
        large.Populate();
        return [new("Query of 1,000,000 over plain arrays", Timing.RatioInTurns(large.ChunkQuery, large.PlainArrays), AtMost: 1.1)];
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Move(Span<Position> positions, ReadOnlySpan<Velocity> velocities)
    {
        for (int index = 0; index < positions.Length; index++)
        {
            positions[index].Meters += velocities[index].MetersPerSecond * (1 / 60f);
        }
    }

    private record struct Position(Vector3 Meters);

    private record struct Velocity(Vector3 MetersPerSecond);
}
