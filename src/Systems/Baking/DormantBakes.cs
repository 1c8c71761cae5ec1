using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Watches over the saved bakes that are only drawn, and wakes each when a change first reaches it. A saved bake that comes or goes is
/// no change to the others, since each was baked without the rest.
/// </summary>
internal sealed class DormantBakes(
    Atlas atlas, Baker baker, InvalidationSystem invalidation, LightSystem lights, LightGroups lightGroups, SkyLight sky, BakeSettings settings,
    BakeWaker waker)
{
    private readonly List<DormantBake> bakes = [], reached = [];

    /// <summary>The entities of the saved bakes that have come or gone since the last update.</summary>
    private readonly HashSet<Entity> passing = [];
    private Dictionary<Entity, RuntimeLamp> seenLamps = [], spareLamps = [];
    private Sky? seenSky;
    private bool acceptsAll;
    private int seenLights, seenGeneration;

    public IReadOnlyList<DormantBake> All => bakes;

    /// <summary>Call when its entities and its pages are in, and before the next update.</summary>
    /// <param name="bake">What has come.</param>
    /// <param name="isFirst">Whether the world had no static instance. Whatever else it has is then taken to have been baked too.</param>
    /// <param name="hasSetSky">Whether the engine's sky is now the one that it brought.</param>
    public void Add(DormantBake bake, bool isFirst, bool hasSetSky)
    {
        FollowAtlas();
        acceptsAll = isFirst;
        bakes.ForEach(static other => (other.IsAlone, other.State) = (false, null));
        bakes.Add(bake);
        passing.UnionWith(bake.Level.Entities);
        seenSky = hasSetSky ? sky.Sky : seenSky;
        if (bakes.Count == 1)
        {
            FindLampChanges(static _ => { });
            seenSky = sky.Sky;
        }
    }

    /// <summary>Call before a saved bake's entities are destroyed, whether or not it has woken.</summary>
    /// <param name="level">What goes.</param>
    /// <param name="heirs">Entities of other levels that take the place of its own.</param>
    public void Remove(LoadedLevel level, IEnumerable<Entity> heirs)
    {
        bakes.FindAll(bake => bake.Level == level).ForEach(Drop);
        passing.UnionWith(level.Entities.Concat(heirs));
        if (bakes.Count == 0 && baker.Pages.Count == 0)
        {
            // The next level is dark, and not one more part of a level that is lit.
            baker.ClearPages();
        }
    }

    /// <summary>Runs the invalidation system, and wakes the bakes that its changes reach before it tells the baker of them.</summary>
    public void Update(Frame frame)
    {
        // Only emissive decals have been given to the scene so far in this update.
        Box decals = passing.Count == 0 ? baker.Scene.MovedBounds : Box.Empty;
        invalidation.Follow();
        FollowAtlas();
        if (bakes.Count > 0)
        {
            FollowChanges(decals);
        }

        baker.Scene.RestyledBounds = Box.Empty;
        passing.Clear();
        acceptsAll = false;
        invalidation.Commit(frame.SkipsRefinement ? double.PositiveInfinity : settings.BudgetMilliseconds);
        if (bakes.Count > 0)
        {
            FinishUpdate();
        }
    }

    /// <summary>Call before the baker is given anything else. Saved samples fit only a baker that has nothing but their own pages.</summary>
    public void WakeIfAlone()
    {
        FollowAtlas();
        if (bakes is [{ IsAlone: true, CanWake: true } bake])
        {
            if (bake.Lamps is null)
            {
                (bake.IsAlone, bake.State) = (false, null);
            }
            else
            {
                Wake(bake, isChanged: false);
            }
        }
    }

    /// <summary>Wakes the bakes that can and whose bounds pass a test, for something that needs the surfaces under their texels.</summary>
    public void WakeWhere(Func<Box, bool> isWanted)
    {
        FollowAtlas();
        for (int index = bakes.Count - 1; index >= 0; index--)
        {
            if (bakes[index] is { CanWake: true, Lamps: not null } bake && isWanted(bake.Bounds))
            {
                Wake(bake, isChanged: false);
            }
        }
    }

    private void FollowAtlas()
    {
        if (seenGeneration != atlas.Generation)
        {
            seenGeneration = atlas.Generation;
            bakes.ToList().ForEach(Drop);
        }
    }

    private void Drop(DormantBake bake)
    {
        bake.Freeze();
        bakes.Remove(bake);
        lights.Unpin(bake.Level.Entities);
        atlas.RequestSweep();
    }

    private void Wake(DormantBake bake, bool isChanged)
    {
        if (waker.TryWake(bake, isChanged))
        {
            bakes.Remove(bake);
        }
    }

    private void FollowChanges(Box decals)
    {
        baker.Scene.Commit();
        if (seenLights != lights.Version)
        {
            FindLampChanges(NoteLampChange);
        }

        for (int index = bakes.Count - 1; index >= 0; index--)
        {
            DormantBake bake = bakes[index];
            if (!invalidation.Changes.IsEmpty && Array.TrueForAll(bake.Pages, IsWithoutInstances) && !Array.TrueForAll(bake.Pages, IsWithoutSurfaces))
            {
                Drop(bake);
            }
            else if (bake.CanWake && !(acceptsAll && bake.Lamps is null) && IsReached(bake, decals))
            {
                Wake(bake, isChanged: true);
            }
        }

        reached.Clear();
        seenSky = sky.Sky;
    }

    private bool IsWithoutInstances(LightmapPage page) => IsWithoutSurfaces(page) || atlas.IsEmpty(atlas.IndexOf(page));

    private bool IsWithoutSurfaces(LightmapPage page) => !page.HasSavedInstances || atlas.IndexOf(page) < 0;

    private bool IsReached(DormantBake bake, Box decals)
    {
        bool isReached = reached.Contains(bake) || seenSky != sky.Sky || bake.IsReachedBy(decals) || bake.IsReachedBy(baker.Scene.RestyledBounds);
        foreach ((Entity entity, Box bounds) in invalidation.Changes)
        {
            isReached = isReached || (!passing.Contains(entity) && bake.IsReachedBy(bounds));
        }

        foreach (LightmapPage page in bake.Lamps is null ? [] : bake.Pages)
        {
            isReached = isReached || invalidation.HasStaleRegion(atlas.IndexOf(page));
        }

        return isReached;
    }

    private void NoteLampChange(RuntimeLamp lamp)
    {
        foreach (DormantBake bake in bakes)
        {
            if (!passing.Contains(lamp.Entity) && bake.IsReachedBy(lamp.Lamp.Record) && !reached.Contains(bake))
            {
                reached.Add(bake);
            }
        }
    }

    /// <summary>Tells of each baked lamp that has come or gone. One that has changed has done both.</summary>
    private void FindLampChanges(Action<RuntimeLamp> note)
    {
        foreach (RuntimeLamp lamp in lights.BakedLamps)
        {
            spareLamps[lamp.Entity] = lamp;
            if (seenLamps.TryGetValue(lamp.Entity, out RuntimeLamp seen) && seen == lamp)
            {
                seenLamps.Remove(lamp.Entity);
            }
            else
            {
                note(lamp);
            }
        }

        foreach (RuntimeLamp gone in seenLamps.Values)
        {
            note(gone);
        }

        seenLamps.Clear();
        (seenLamps, spareLamps, seenLights) = (spareLamps, seenLamps, lights.Version);
    }

    private void FinishUpdate()
    {
        if (baker.Pages.Count == 0 && !baker.Scheduler.IsSettled)
        {
            baker.AcceptLevel();
        }

        for (int index = bakes.Count - 1; index >= 0; index--)
        {
            DormantBake bake = bakes[index];
            bool isNew = bake.Lamps is null, hasNewTint = FollowTints(bake);
            if (isNew)
            {
                (bake.Lamps, bake.Quality) = (bake.IsAlone ? lights.BakedLamps.ToArray() : [], settings.Quality);
            }

            // The GPU sums light groups far sooner, which a dimmer that is being turned needs.
            bool hasNewQuality = bake.State is not null && bake.Quality != settings.Quality;
            if (bake.CanWake && (bake.WakesAtOnce || !bake.IsConverged || (hasNewTint && !isNew) || hasNewQuality))
            {
                Wake(bake, isChanged: false);
            }
            else if (hasNewTint)
            {
                SumLayers(bake);
            }
        }
    }

    private bool FollowTints(DormantBake bake)
    {
        bool hasChanged = false;
        foreach (ref (int Group, Vector3 Tint) shown in bake.Tints.AsSpan())
        {
            hasChanged |= shown.Tint != lightGroups.TintOf(shown.Group);
            shown.Tint = lightGroups.TintOf(shown.Group);
        }

        return hasChanged;
    }

    private void SumLayers(DormantBake bake)
    {
        foreach (LightmapPage page in bake.Pages.Where(static page => !page.Own.Color.IsDisposed && page.Stored!.Groups.Any()))
        {
            (byte[] color, byte[]? direction) = page.Stored!.Sum(lightGroups.TintOf);
            page.Own.Color.Write<byte>(color);
            page.Own.Direction?.Write<byte>(direction);
        }
    }
}
