using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A probe entity, and what became of it.</summary>
/// <param name="Site">As asked for, but at the position in the open that it is baked at.</param>
/// <param name="Slot">Of <see cref="ProbePages"/>, or -1 if it is buried.</param>
internal readonly record struct PlacedProbe(ProbeSite Site, int Slot);

/// <summary>
/// Finds each <see cref="LightProbe"/> a place in the open and a slot in the atlas, and again when it or the level near it changes.
/// A new probe joins the <see cref="Field"/> once it has light.
/// </summary>
internal sealed class ProbePlacementSystem(World world, Atlas atlas, Baker baker, BakeSettings settings)
{
    private readonly QueryDescription query = new QueryDescription().WithAll<LightProbe, WorldTransform>().WithNone<Hidden>();
    private readonly Dictionary<Entity, PlacedProbe> probes = [];
    private readonly List<(Entity Entity, ProbeSite Site)> stale = [];
    private readonly HashSet<int> unlit = [];

    /// <summary>The probes of saved bakes that are only drawn, with one of those bakes' pages. No change to the level moves them.</summary>
    private readonly Dictionary<Entity, LightmapPage> dormant = [];
    private long seenVersion, seenStructure;
    private int seenGeneration, seenSweeps, seenMaterials, slotsInUse;
    private bool isFieldStale, wasLevelLit;

    public LevelWalls Walls { get; } = new(baker.Scene);

    public ProbePages Pages { get; } = new(atlas, baker);

    public Dictionary<Entity, PlacedProbe> Probes => probes;

    /// <summary>Its probes are slots. It is null until there has been a probe, and replaced whenever one changes.</summary>
    public ProbeField? Field { get; private set; }

    /// <summary>Around what the last update found changed in the level.</summary>
    public Box LevelChange { get; private set; } = Box.Empty;

    /// <summary>Whether some probes have yet to join the field.</summary>
    public bool IsWaiting => unlit.Count > 0;

    /// <summary>Whether a tool is waiting for the first probes, so that the update waits for their light whatever the budget.</summary>
    public bool IsAwaited { get; set; }

    public static float ReachOf(LightProbe probe) => probe.ReachMeters is > 0 and < 1e9f ? probe.ReachMeters : 1;

    public void Update()
    {
        FollowAtlas();
        wasLevelLit |= baker.IsSettled && atlas.Pages.Count > 0;
        LevelChange = FindLevelChange();
        if (world.StructuralVersionOf(query) is var structure && structure != seenStructure)
        {
            seenStructure = structure;
            RemoveDeparted();
        }

        if (!LevelChange.IsEmpty)
        {
            ListNear(LevelChange);
        }

        if (seenSweeps != atlas.Sweeps)
        {
            seenSweeps = atlas.Sweeps;
            isFieldStale |= Pages.RemoveEmpty();
        }

        PlaceChanged(isUrgent: false);
    }

    /// <summary>Gives the baker the probes on a page that was only drawn until now.</summary>
    public void Wake(int page)
    {
        FollowAtlas();
        Pages.Wake();
        foreach (PlacedProbe probe in probes.Values.Where(probe => probe.Slot >= 0 && Pages.TexelsOf(probe.Slot).Page == page))
        {
            Pages.Write(probe.Slot, probe.Site.Position);
        }
    }

    /// <summary>Places the probes that were created or changed.</summary>
    /// <param name="isUrgent">Whether an object has no light without them, so that they join the field at once.</param>
    public void PlaceChanged(bool isUrgent)
    {
        foreach (Chunk chunk in world.Query(query))
        {
            List(chunk, chunk.ChangedRows<LightProbe>(seenVersion));
            List(chunk, chunk.ChangedRows<WorldTransform>(seenVersion), except: seenVersion);
        }

        seenVersion = world.AdvanceVersion();
        bool wasSettled = baker.IsSettled;
        if (stale.Count > 0)
        {
            PlaceStale();
        }

        Pages.Commit();
        bool areOnlyProbes = unlit.Count == slotsInUse;

        // In a lit level, the first probes must join at once only if a dynamic instance would be black without them. A query can wait.
        bool joinAtOnce = IsWaiting && areOnlyProbes && (IsAwaited || !wasLevelLit || ProbeAssignmentSystem.IsNeeded(world));
        if (IsWaiting && (joinAtOnce || isUrgent || HaveLight()))
        {
            if ((joinAtOnce && IsAwaited) || (settings.BudgetMilliseconds > 0 && (areOnlyProbes ? wasLevelLit : isUrgent && wasSettled)))
            {
                BakeFirstLight();
            }

            unlit.Clear();
            isFieldStale = true;
        }

        if (isFieldStale)
        {
            BuildField();
        }
    }

    /// <summary>Takes a probe as a saved bake has it, with its light in the given texels or, with none, buried.</summary>
    public void Adopt(Entity entity, ProbeSite site, ProbeTexels? texels, LightmapPage? pageOfBake)
    {
        FollowAtlas();
        int slot = texels is { } place ? Pages.Take(place) : -1;
        if (slot >= 0)
        {
            slotsInUse++;
        }

        if (slot >= 0 || texels is null)
        {
            (probes[entity], isFieldStale) = (new PlacedProbe(site, slot), true);
            if (pageOfBake is not null)
            {
                dormant[entity] = pageOfBake;
            }
        }
    }

    private void FollowAtlas()
    {
        if (seenGeneration != atlas.Generation)
        {
            isFieldStale |= probes.Count > 0;
            (seenGeneration, seenVersion, slotsInUse, wasLevelLit) = (atlas.Generation, 0, 0, false);
            probes.Clear();
            unlit.Clear();
            dormant.Clear();
            Pages.Forget();
        }
    }

    private Box FindLevelChange()
    {
        Box change =
            seenMaterials == baker.Scene.GlobalVersion ? baker.Scene.MovedBounds : baker.Scene.MovedBounds.Union(baker.Scene.Tree.Tree.Bounds);

        (baker.Scene.MovedBounds, seenMaterials) = (Box.Empty, baker.Scene.GlobalVersion);
        return probes.Count > 0 ? change : Box.Empty;
    }

    private void RemoveDeparted()
    {
        foreach ((Entity entity, PlacedProbe probe) in probes)
        {
            if (!world.IsAlive(entity) || !world.Has<LightProbe>(entity) || !world.Has<WorldTransform>(entity) || world.Has<Hidden>(entity))
            {
                Free(probe.Slot);
                probes.Remove(entity);
                dormant.Remove(entity);
            }
        }
    }

    private void ListNear(Box change)
    {
        foreach ((Entity entity, PlacedProbe probe) in probes)
        {
            // A probe that has come in this update is where its bake put it, even if that bake has woken already.
            bool isAsSaved = dormant.TryGetValue(entity, out LightmapPage? page)
                && (page.Baked is null || world.Changed<LightProbe>(entity, seenVersion));
            if (!isAsSaved && probe.Site.Reach.Overlaps(change))
            {
                stale.Add((entity, probe.Site));
            }
        }
    }

    private void List(Chunk chunk, ChangedRows rows, long except = long.MaxValue)
    {
        foreach (int row in rows)
        {
            (Entity entity, LightProbe probe) = (chunk.Entities[row], chunk.GetReadOnlySpan<LightProbe>()[row]);
            Vector3 home = chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal.Translation;
            ProbeSite site = new(home, ReachOf(probe)) { Rank = probe.Rank };
            if (!world.Changed<LightProbe>(entity, except)
                && (!probes.TryGetValue(entity, out PlacedProbe old) || old.Site with { Position = home } != site))
            {
                stale.Add((entity, site));
            }
        }
    }

    private void PlaceStale()
    {
        atlas.NoteBakerNeeded();
        Vector3?[] air = new Vector3?[stale.Count];
        Parallel.For(0, air.Length, index => air[index] = Walls.FindAir(stale[index].Site.Home, stale[index].Site.ReachMeters));
        Pages.Reserve(air.Where((point, index) => point is not null && !probes.ContainsKey(stale[index].Entity)).Count());
        foreach ((int index, (Entity entity, ProbeSite asked)) in stale.Index())
        {
            ProbeSite site = asked with { Position = air[index] ?? asked.Home };
            PlacedProbe old = probes.GetValueOrDefault(entity, new PlacedProbe(default, -1));
            int slot = air[index] is null || (old.Slot >= 0 && !Pages.IsBaked(old.Slot)) ? -1 : old.Slot;
            if (slot != old.Slot)
            {
                Free(old.Slot);
            }

            dormant.Remove(entity);
            if (slot < 0 && air[index] is not null)
            {
                unlit.Add(slot = Pages.Take());
                slotsInUse++;
            }

            if (slot >= 0 && (slot != old.Slot || site.Position != old.Site.Position))
            {
                Pages.Write(slot, site.Position);
            }

            isFieldStale |= old.Slot >= 0 && site != old.Site;
            probes[entity] = new PlacedProbe(site, slot);
        }

        stale.Clear();
    }

    private void Free(int slot)
    {
        if (slot >= 0)
        {
            Pages.Free(slot);
            unlit.Remove(slot);
            slotsInUse--;
            isFieldStale = true;
        }
    }

    private bool HaveLight()
    {
        foreach (int slot in unlit)
        {
            if (!Pages.HasLight(slot))
            {
                return baker.IsIdle;
            }
        }

        return true;
    }

    /// <summary>Waits for the new probes' first samples. In a level that is lit already, one long frame looks better than a black object.</summary>
    private void BakeFirstLight()
    {
        const double StepMilliseconds = 50;
        while (!HaveLight())
        {
            baker.Refine(StepMilliseconds, waits: true);
        }

        baker.Flush();
    }

    private void BuildField()
    {
        ProbeSite[] sites = new ProbeSite[Pages.SlotLimit];
        foreach (PlacedProbe probe in probes.Values.Where(probe => probe.Slot >= 0 && !unlit.Contains(probe.Slot)))
        {
            sites[probe.Slot] = probe.Site;
        }

        (Field, isFieldStale) = (new ProbeField(sites, Walls), false);
    }
}
