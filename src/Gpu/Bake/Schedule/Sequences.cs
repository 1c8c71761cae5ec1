using static Kiln.Gpu.BakeConstants;

namespace Kiln.Gpu;

/// <summary>
/// The passes of the bake, in order. Each method reads from top to bottom as what the GPU does, and is resumed as the
/// <see cref="Scheduler"/> finds room for more.
/// </summary>
internal static class Sequences
{
    /// <summary>Places tiles, gives them their first samples and ties them into the coarse layer. It waits for no report.</summary>
    public static IEnumerable<Pass> Arrive(List<RoundTile> tiles)
    {
        List<RoundTile> places = tiles.FindAll(static tile => tile.Id.Sheet.Layer.Index == 0);
        yield return Pass.Of(Work.Place, places);
        yield return Pass.Of(Work.Join, WithNeighbors(places));
        yield return Pass.Of(Work.Sound, places);
        foreach (Pass pass in Pass.Direct(tiles))
        {
            yield return pass;
        }

        yield return Pass.Cache(tiles);
        for (int first = 0; first < tiles.Count; first += ColdSlice)
        {
            List<RoundTile> slice = tiles.GetRange(first, Math.Min(ColdSlice, tiles.Count - first));

            // Only a tile from a saved bake of version 1 comes with samples. It lacks just its links.
            yield return new Pass(slice, static tile => tile.State.BounceSamples > 0
                ? new TileTask(tile, Work.Relink, JobOptions.Relink | JobOptions.RelinkAll)
                : new TileTask(tile, Work.FirstGather, JobOptions.IsNew, 0, tile.State.BounceGoal));
            yield return Pass.Cache(slice);
        }

        foreach (Work work in (Work[])[Work.Measure, Work.Receive, Work.Spread, Work.Rebase])
        {
            yield return Pass.Of(work, tiles, JobOptions.IsNew);
        }
    }

    /// <summary>The same for a large part of a level. Which texels may rest depends on the level's means, which its first reports give.</summary>
    public static IEnumerable<Pass> ArriveAndMeasure(List<RoundTile> tiles) =>
        Arrive(tiles).Concat([Pass.Wait, Pass.Of(Work.Measure, tiles, JobOptions.HasBounce), Pass.Wait]);

    /// <summary>Brings the direct light and the links of one change up to date. Sweeps then carry it through the bounce light.</summary>
    /// <param name="roster">The tiles.</param>
    /// <param name="layers">Those that have changed.</param>
    /// <param name="life">The tiles' transitions.</param>
    /// <param name="version">Of the level, as the round took it up.</param>
    public static IEnumerable<Pass> Follow(TileRoster roster, List<LayerState> layers, TileLife life, int version)
    {
        const LevelChange DirectLight = LevelChange.Boxes | LevelChange.Lamps | LevelChange.AllDirectLight;
        List<LayerState> audited = layers.FindAll(static layer => layer.Follows(DirectLight));
        yield return new Pass(roster.WithSamples(audited), tile => AuditOrRelight(tile, life, version));
        yield return Pass.Wait;
        foreach (Pass pass in Relight(life.View.SeenFirst(life.Unlit.TakeAll()), life))
        {
            yield return pass;
        }

        yield return new Pass(roster.WithSamples(layers), static tile =>
            new TileTask(tile, Work.Relink, JobOptions.Relink | (tile.Sheet.Layer.Follows(LevelChange.AllLinks) ? JobOptions.RelinkAll : 0)));
    }

    /// <summary>Takes the first direct samples of tiles that have dropped theirs, and gives the coarse layer the new light.</summary>
    public static IEnumerable<Pass> Relight(List<RoundTile> tiles, TileLife life)
    {
        foreach (Pass pass in Pass.Direct(tiles))
        {
            yield return pass;
        }

        tiles.FindAll(static tile => tile.IsCurrent).ForEach(tile => life.Uncached.Add(tile.Id));
        yield return Pass.Of(Work.Measure, tiles);
    }

    /// <summary>Carries light a bounce further in the coarse layer, or more among some tiles, and waits to hear where it still moves.</summary>
    /// <param name="roster">The tiles.</param>
    /// <param name="layers">Those to sweep.</param>
    /// <param name="drifting">These are swept first by themselves, as often as costs about one sweep of all.</param>
    /// <param name="isFollowing">See <see cref="TileLife.IsFollowing"/>.</param>
    public static IEnumerable<Pass> Sweep(TileRoster roster, List<LayerState> layers, List<RoundTile> drifting, bool isFollowing)
    {
        JobOptions follows = isFollowing ? JobOptions.Follows : JobOptions.None;
        int tileCount = layers.Sum(static layer => layer.TilesWithSamples);
        for (int sweep = 0; sweep < MostLocalSweeps && sweep * drifting.Count < tileCount; sweep++)
        {
            yield return Pass.Of(Work.Receive, drifting);
            yield return Pass.Of(Work.Spread, drifting, follows);
        }

        // Only a change to the level can bring light to a tile that rests.
        IEnumerable<RoundTile> all = roster.WithSamples(layers).Where(tile => isFollowing || !tile.Id.Rests);
        yield return Pass.Of(Work.Receive, all);

        // A tile that waits to begin its samples again is still behind the change, also when the others have caught up.
        yield return new Pass(all, tile => new TileTask(tile, Work.Spread, JobOptions.Checkpoint | follows
            | (tile.Sheet.Layer.HasWideChange && (isFollowing || tile.State.BounceSamples == 0) ? JobOptions.FollowsWideChange : 0)));
        yield return Pass.Wait;
    }

    /// <summary>Brings tiles to their goals, and measures them.</summary>
    public static IEnumerable<Pass> Refine(List<RoundTile> tiles)
    {
        // A tile that needs no samples at all is there to have both kinds judged.
        List<RoundTile> gathering = tiles.FindAll(static tile => tile.Id.State.NeedsBounce || !tile.Id.State.NeedsDirect);
        HashSet<TileId> hasGathered = [.. gathering.Select(static tile => tile.Id)];
        yield return new Pass(gathering, static tile =>
            new TileTask(tile, Work.Rebase, tile.State.BounceSamples == 0 ? JobOptions.Restart : JobOptions.None));
        foreach (Pass pass in Pass.Gather(gathering).Concat(Pass.Direct(tiles)))
        {
            yield return pass;
        }

        yield return new Pass(gathering, static tile => tile.State.BounceSamples is >= FirstGuidedSample and var samples && int.IsPow2(samples)
            ? new TileTask(tile, Work.Steer, (JobOptions)(tile.Place.Joins << TileJob.JoinsShift))
            : null);
        yield return Pass.Cache(gathering, JobOptions.IsRebased);
        yield return Pass.Cache(tiles.FindAll(tile => !hasGathered.Contains(tile.Id)));
        yield return new Pass(tiles, tile => new TileTask(tile, Work.Measure, hasGathered.Contains(tile) ? JobOptions.HasBounce : JobOptions.None));
    }

    /// <summary>A neighbour's links to a tile change with it.</summary>
    private static List<RoundTile> WithNeighbors(List<RoundTile> tiles)
    {
        List<RoundTile> all = [.. tiles];
        HashSet<TileId> known = [.. tiles.Select(static tile => tile.Id)];
        Span<int> nine = stackalloc int[9];
        foreach ((TileId tile, _) in tiles)
        {
            foreach (int index in tile.Sheet.Grid.Neighborhood(tile.Index, nine))
            {
                TileId neighbor = tile with { Index = index };
                if (neighbor.State.HasSamples && known.Add(neighbor))
                {
                    all.Add(new RoundTile(neighbor));
                }
            }
        }

        return all;
    }

    /// <summary>An audit protects a tile's direct samples. With only one it has nothing to protect, unless it is at rest.</summary>
    private static TileTask? AuditOrRelight(TileId tile, TileLife life, int version)
    {
        // Instances reach the GPU at once, so a tile that has been lit since has seen them. Lamps reach it only as a round begins.
        LayerState layer = tile.Sheet.Layer;
        if (!layer.Follows(LevelChange.Lamps | LevelChange.AllDirectLight) && tile.State.DirectVersion >= version)
        {
            return null;
        }

        if (!layer.Follows(LevelChange.AllDirectLight) && (tile.State.DirectSamples > 1 || tile.Rests))
        {
            return new TileTask(tile, Work.Audit, FirstSample: tile.State.DirectSamples);
        }

        life.Relight(tile);
        return null;
    }
}
