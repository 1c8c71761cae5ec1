using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// Gathers the instances that have a <see cref="LevelOfDetail"/> into groups, and gives each its <see cref="DetailRange"/>, so that culling
/// needs to look at no other entity. It marks all but the finest as <see cref="CoarseDetail"/>.
/// </summary>
internal sealed class DetailSystem(World world, MeshLibrary meshes, Action<string> warn)
{
    private const float FirstBelowPixels = 256;

    /// <summary>A cross-fade starts at this many times the size at which it ends, as the default fade does.</summary>
    private const float BandRatio = 1.2f;

    private readonly QueryDescription members = new QueryDescription().WithAll<LevelOfDetail, Instance, WorldTransform>();
    private readonly QueryDescription ranged = new QueryDescription().WithAll<DetailRange>();
    private readonly OrderedDictionary<Entity, List<Member>> groups = [];
    private readonly HashSet<int> movedGroups = [];
    private (long Members, long Ranged) seenStructure;
    private long seenVersion;

    public void Update()
    {
        bool isRegrouped = seenStructure != (world.StructuralVersionOf(members), world.StructuralVersionOf(ranged));
        if (!isRegrouped && groups.Count == 0)
        {
            return;
        }

        foreach (Chunk chunk in world.Query(ranged))
        {
            isRegrouped |= chunk.Changed<LevelOfDetail>(seenVersion);
            if (!chunk.Has<CoarseDetail>())
            {
                NoteMoved(chunk, chunk.ChangedRows<WorldTransform>(seenVersion));
                NoteMoved(chunk, chunk.ChangedRows<Instance>(seenVersion));
            }
        }

        if (isRegrouped)
        {
            movedGroups.Clear();
            Regroup();
        }

        foreach (int group in movedGroups)
        {
            Measure(groups.GetAt(group).Value);
        }

        movedGroups.Clear();
        (seenStructure, seenVersion) = ((world.StructuralVersionOf(members), world.StructuralVersionOf(ranged)), world.AdvanceVersion());
    }

    /// <summary>The instances that a coarse one stands in for, as of the last update, or null if it is not coarse. Any thread may ask.</summary>
    public FinestLevel? FinestOf(Entity entity)
    {
        if (!world.IsAlive(entity) || !world.Has<CoarseDetail>(entity))
        {
            return null;
        }

        List<(int Slot, PlacedTree Placed)> parts = [];
        foreach (Member member in groups.GetAt(world.Read<DetailRange>(entity).Group).Value)
        {
            if (member.Level == 0 && IsInstance(member.Entity) && meshes.Find(world.Read<Instance>(member.Entity).Mesh) is { } mesh)
            {
                parts.Add((member.Entity.Id, new PlacedTree(mesh.Tree, world.Read<WorldTransform>(member.Entity).WorldFromLocal)));
            }
        }

        parts.RemoveAll(static part => part.Placed.Bounds.IsEmpty);
        return parts.Count == 0 ? null : new FinestLevel([.. parts]);
    }

    private static WorldSphere Union(WorldSphere first, WorldSphere second)
    {
        (WorldSphere large, WorldSphere small) = first.RadiusMeters >= second.RadiusMeters ? (first, second) : (second, first);
        float apart = Vector3.Distance(large.Center, small.Center), growth = (apart + small.RadiusMeters - large.RadiusMeters) / 2;
        return growth > 0 ? new WorldSphere(Vector3.Lerp(large.Center, small.Center, growth / apart), large.RadiusMeters + growth) : large;
    }

    /// <summary>The levels that can show, with the size below which each does. A level is passed over if a coarser one starts no later.</summary>
    private static List<(int Level, float BelowPixels)> FindSteps(List<Member> group)
    {
        List<(int Level, float BelowPixels)> steps = [(0, float.PositiveInfinity)];
        foreach (IGrouping<int, Member> level in group.Where(static member => member.Level > 0).GroupBy(static member => member.Level))
        {
            float asked = level.Max(static member => member.BelowPixels);
            float pixels = asked > 0 ? asked : steps.Count == 1 ? FirstBelowPixels : steps[^1].BelowPixels / 2;
            steps.RemoveAll(step => step.BelowPixels <= pixels);
            steps.Add((level.Key, pixels));
        }

        return steps;
    }

    /// <summary>A band ends where the one before begins, if need be, so that no more than two levels ever show together.</summary>
    private static Fade BandOf(List<(int Level, float BelowPixels)> steps, int step) => step == 0 ? DetailRange.Always
        : step == steps.Count ? DetailRange.Never
        : new Fade(MathF.Min(BandRatio * steps[step].BelowPixels, steps[step - 1].BelowPixels), steps[step].BelowPixels);

    private bool IsInstance(Entity entity) => world.IsAlive(entity) && world.Has<Instance>(entity) && world.Has<WorldTransform>(entity);

    private void NoteMoved(Chunk chunk, ChangedRows rows)
    {
        foreach (int row in rows)
        {
            movedGroups.Add(chunk.GetReadOnlySpan<DetailRange>()[row].Group);
        }
    }

    private void Regroup()
    {
        HashSet<Entity> former = [];
        foreach (Chunk chunk in world.Query(ranged))
        {
            former.UnionWith(chunk.Entities.ToArray());
        }

        CollectGroups();
        foreach ((int index, (Entity name, List<Member> group)) in groups.Index())
        {
            group.Sort(static (first, second) => (first.Level, first.Entity.Id).CompareTo((second.Level, second.Entity.Id)));
            if (group[0].Level > 0 && world.IsAlive(name))
            {
                warn("A group of levels of detail has no instance at level 0, so none of it is drawn.");
            }

            GiveRanges(index, group);
            Measure(group);
            group.ForEach(member => former.Remove(member.Entity));
        }

        foreach (Entity entity in former)
        {
            world.Remove<DetailRange>(entity);
            world.Remove<CoarseDetail>(entity);
        }
    }

    private void CollectGroups()
    {
        groups.Clear();
        foreach (Chunk chunk in world.Query(members))
        {
            ReadOnlySpan<LevelOfDetail> details = chunk.GetReadOnlySpan<LevelOfDetail>();
            for (int row = 0; row < details.Length; row++)
            {
                Entity name = details[row].Group;
                if (!groups.TryGetValue(name, out List<Member>? group))
                {
                    groups[name] = group = IsInstance(name) && !world.Has<LevelOfDetail>(name) ? [new Member(name, 0, 0)] : [];
                }

                group.Add(new Member(chunk.Entities[row], details[row].Level, details[row].BelowPixels));
            }
        }
    }

    private void GiveRanges(int index, List<Member> group)
    {
        List<(int Level, float BelowPixels)> steps = FindSteps(group);
        bool isShown = group.Exists(member => member.Level == 0 && !world.Has<Hidden>(member.Entity));
        foreach ((Entity entity, int level, _) in group)
        {
            int step = isShown ? steps.FindIndex(each => each.Level == level) : -1;
            bool isKnown = world.TryGet(entity, out DetailRange old);
            world.Add(entity, new DetailRange
            {
                In = step < 0 ? DetailRange.Never : BandOf(steps, step),
                Out = step < 0 ? DetailRange.Never : BandOf(steps, step + 1),
                Group = index,
                DithersInReverse = step % 2 == 1,
                CastsShadows = step == 0,
                HasCastShadows = !isKnown || old.HasCastShadows,
            });
            if (level == 0)
            {
                world.Remove<CoarseDetail>(entity);
            }
            else if (!world.Has<CoarseDetail>(entity))
            {
                world.Add(entity, new CoarseDetail(0));
            }
        }
    }

    /// <summary>Passes the size and the place of a group's finest level on to all its members.</summary>
    private void Measure(List<Member> group)
    {
        (WorldSphere? sphere, int fit) = (null, 0);
        foreach ((Entity entity, int level, _) in CollectionsMarshal.AsSpan(group))
        {
            if (level == 0 && world.Read<Instance>(entity).Mesh is var handle && meshes.Find(handle) is { } mesh)
            {
                Matrix4x4 worldFromLocal = world.Read<WorldTransform>(entity).WorldFromLocal;
                WorldSphere own = BoundsSystem.SphereAround(mesh.DrawnBounds, worldFromLocal);
                (sphere, fit) = (sphere is { } others ? Union(others, own) : own, HashCode.Combine(fit, entity, handle, worldFromLocal));
            }
        }

        foreach ((Entity entity, int level, _) in CollectionsMarshal.AsSpan(group))
        {
            world.Get<DetailRange>(entity).Sphere = sphere.GetValueOrDefault();
            if (level > 0 && world.Read<CoarseDetail>(entity).Fit != fit)
            {
                world.Set(entity, new CoarseDetail(fit));
            }
        }
    }

    private readonly record struct Member(Entity Entity, int Level, float BelowPixels);
}
