using System.Runtime.InteropServices;
using static Kiln.Gpu.BakeConstants;

namespace Kiln.Gpu;

/// <summary>
/// One kind of work on a list of tiles. No task reads what another of its pass writes, so a pass gives the same result however
/// it is cut into steps. That is what makes a bake repeatable.
/// </summary>
/// <param name="Tiles">Null for <see cref="Wait"/>.</param>
/// <param name="TaskOf">Called as each tile's turn comes. It returns null for a tile with nothing to do.</param>
internal readonly record struct Pass(IEnumerable<RoundTile>? Tiles, Func<TileId, TileTask?> TaskOf)
{
    /// <summary>Holds the round until the reports of all its passes so far are in.</summary>
    public static Pass Wait => new(null, static _ => null);

    public static Pass Of(Work work, IEnumerable<RoundTile> tiles, JobOptions options = JobOptions.None) =>
        new(tiles, tile => new TileTask(tile, work, options));

    public static Pass Cache(IEnumerable<RoundTile> tiles, JobOptions options = JobOptions.None) => new(tiles, tile => new TileTask(
        tile, Work.Cache, options | (tile.State.HasSamples || tile.State.BounceSamples > 0 ? JobOptions.HasBounce : JobOptions.None)));

    /// <summary>As many passes as it takes to bring all the tiles to their goals of direct samples.</summary>
    public static IEnumerable<Pass> Direct(List<RoundTile> tiles) => UntilGoals(tiles, static tile => tile.State.NeedsDirect, static tile =>
    {
        int first = tile.State.DirectSamples, most = Math.Clamp(MostRaysPerJob / tile.Sheet.Layer.RaysPerSample, 1, MostSamplesPerJob);
        int count = Math.Min(tile.State.DirectGoal - first, most);
        return new TileTask(tile, Work.Direct, BitOperations.IsPow2(first + count) ? JobOptions.Checkpoint : JobOptions.None, first, count);
    });

    /// <summary>The same for bounce light.</summary>
    public static IEnumerable<Pass> Gather(List<RoundTile> tiles) => UntilGoals(tiles, static tile => tile.State.NeedsBounce, static tile =>
    {
        int first = tile.State.BounceSamples;
        return new TileTask(tile, Work.Gather, JobOptions.None, first, Math.Min(tile.State.BounceGoal - first, MostSamplesPerJob));
    });

    private static IEnumerable<Pass> UntilGoals(List<RoundTile> tiles, Func<TileId, bool> isShort, Func<TileId, TileTask?> taskOf)
    {
        while ((tiles = tiles.FindAll(tile => tile.IsCurrent && isShort(tile.Id))).Count > 0)
        {
            yield return new Pass(tiles, tile => isShort(tile) ? taskOf(tile) : null);
        }
    }
}

/// <summary>A tile as a round took it up. If it is replaced meanwhile, the rest of the round skips it.</summary>
internal readonly record struct RoundTile(TileId Id, int Epoch)
{
    public RoundTile(TileId id)
        : this(id, id.State.Epoch)
    {
    }

    public bool IsCurrent => Epoch == Id.State.Epoch;

    /// <summary>Brings a sheet's tiles together, since each sheet takes dispatches of its own.</summary>
    public static void Sort(List<RoundTile> tiles)
    {
        (int, int, long)[] keys = [.. tiles.Select(static tile =>
            (tile.Id.Sheet.Layer.Index, tile.Id.Sheet.Grid.Index, tile.Id.Sheet.Grid.OrderKey(tile.Id.Index)))];
        keys.AsSpan().Sort(CollectionsMarshal.AsSpan(tiles));
    }
}
