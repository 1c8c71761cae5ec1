using Kiln.Ecs;

namespace Kiln.Bench;

/// <summary>Picks another hundredth of some entities each time, from all over their chunks, so that none of them is still in the cache.</summary>
internal sealed class Scattered
{
    private readonly Entity[] shuffled;
    private int turn;

    public Scattered(IEnumerable<Entity> entities) => new Random(1).Shuffle(shuffled = [.. entities]);

    public ReadOnlySpan<Entity> NextPercent() => shuffled.AsSpan(turn++ % 100 * (shuffled.Length / 100), shuffled.Length / 100);
}
