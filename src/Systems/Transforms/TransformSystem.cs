using System.Runtime.CompilerServices;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Adds and writes the <see cref="WorldTransform"/> of each entity with a <see cref="Transform"/>.</summary>
/// <remarks>
/// Only entities that changed, and their descendants, are visited, and a matrix that comes out the same is not written, so later
/// systems see no change. An entity whose parent is dead, or has no world transform, is a root. After an exception, mend the
/// entity and update again: nothing is forgotten.
/// </remarks>
internal sealed class TransformSystem(World world)
{
    private readonly QueryDescription query = new QueryDescription().WithAll<Transform>();
    private readonly EntityTree tree = new(world);
    private readonly EntitySet stale = new(), ordered = new();

    /// <summary>The entities whose matrices have changed in this update, and whose children have not yet been looked at.</summary>
    private readonly List<Entity> movedParents = [];

    /// <summary>By entity id, the last update in which a child was given its final matrix.</summary>
    private long[] placedIn = [];
    private long seenVersion, update;

    /// <exception cref="InvalidOperationException">A transform is not finite, or an entity is its own ancestor.</exception>
    public void Update()
    {
        world.AddToAll(query, new WorldTransform());
        foreach (Entity entity in tree.Update())
        {
            if (world.IsAlive(entity))
            {
                stale.Add(entity);
            }
        }

        update++;
        if (placedIn.Length < world.IdLimit)
        {
            Array.Resize(ref placedIn, Math.Max(world.IdLimit, 2 * placedIn.Length));
        }

        // Most entities come after their parents in storage, and are placed as they are met. The rest wait for a walk of their families.
        foreach (Chunk chunk in world.Query(query.WithNone<Parent>()))
        {
            PlaceChangedRows(chunk, hasParents: false);
        }

        foreach (Chunk chunk in world.Query(query.WithAll<Parent>()))
        {
            PlaceChangedRows(chunk, hasParents: true);
        }

        foreach (Entity parent in movedParents)
        {
            for (Entity child = world.IsAlive(parent) ? tree.FirstChildOf(parent) : default; child != default; child = tree.NextSiblingOf(child))
            {
                if (placedIn[child.Id] != update)
                {
                    stale.Add(child);
                }
            }
        }

        movedParents.Clear();
        UpdateFamilies();
        seenVersion = world.AdvanceVersion();
    }

    private void PlaceChangedRows(Chunk chunk, bool hasParents)
    {
        if (!chunk.Changed<Transform>(seenVersion))
        {
            return;
        }

        ReadOnlySpan<Entity> entities = chunk.Entities;
        ReadOnlySpan<Transform> transforms = chunk.GetReadOnlySpan<Transform>();
        Column<WorldTransform> results = chunk.FindColumn<WorldTransform>()!;
        (Entity lastParent, WorldTransform above) = (default, default);
        foreach (int row in chunk.ChangedRows<Transform>(seenVersion))
        {
            Entity entity = entities[row];
            Matrix4x4 worldFromLocal = transforms[row].ParentFromLocal;
            if (hasParents)
            {
                // Siblings tend to lie side by side, so their parent is looked up once.
                Entity parent = tree.ParentOf(entity);
                if ((parent != lastParent || parent == default) && !TryGetFinal(parent, out above))
                {
                    stale.Add(entity);
                    lastParent = default;
                    continue;
                }

                (lastParent, placedIn[entity.Id]) = (parent, update);
                worldFromLocal *= above.WorldFromLocal;
            }

            ThrowIfNotFinite(entity, worldFromLocal);
            ref Matrix4x4 result = ref results.Values[row].WorldFromLocal;
            if (worldFromLocal != result)
            {
                result = worldFromLocal;
                results.MarkRow(row, world.Version);
                if (tree.FirstChildOf(entity) != default)
                {
                    movedParents.Add(entity);
                }
            }
        }
    }

    /// <summary>Gives a parent's matrix if nothing in this update can still change it.</summary>
    private bool TryGetFinal(Entity parent, out WorldTransform transform)
    {
        transform = default;
        return parent != default && (placedIn[parent.Id] == update || !world.Has<Parent>(parent)) && world.TryGet(parent, out transform);
    }

    private void UpdateFamilies()
    {
        for (int i = 0; i < stale.Count; i++)
        {
            AddChildren(stale[i], stale);
        }

        // Breadth first from the topmost stale entities, so each parent is ready before its children. A cycle has no top.
        ordered.Clear();
        for (int i = 0; i < stale.Count; i++)
        {
            if (world.IsAlive(stale[i]) && !stale.Contains(tree.ParentOf(stale[i])))
            {
                ordered.Add(stale[i]);
            }
        }

        for (int i = 0; i < ordered.Count; i++)
        {
            Place(ordered[i]);
            AddChildren(ordered[i], ordered);
        }

        for (int i = 0; i < stale.Count; i++)
        {
            if (world.IsAlive(stale[i]) && !ordered.Contains(stale[i]))
            {
                throw new InvalidOperationException($"{FindCycle(stale[i])} is its own ancestor: its Parent components form a cycle.");
            }
        }

        stale.Clear();
    }

    private void AddChildren(Entity parent, EntitySet set)
    {
        for (Entity child = world.IsAlive(parent) ? tree.FirstChildOf(parent) : default; child != default; child = tree.NextSiblingOf(child))
        {
            set.Add(child);
        }
    }

    private void Place(Entity entity)
    {
        if (!world.TryGet(entity, out Transform transform))
        {
            return;
        }

        Matrix4x4 worldFromLocal = transform.ParentFromLocal;
        Entity parent = tree.ParentOf(entity);
        if (parent != default && world.TryGet(parent, out WorldTransform above))
        {
            worldFromLocal *= above.WorldFromLocal;
        }

        ThrowIfNotFinite(entity, worldFromLocal);
        if (worldFromLocal != world.Read<WorldTransform>(entity).WorldFromLocal)
        {
            world.Get<WorldTransform>(entity).WorldFromLocal = worldFromLocal;
        }
    }

    /// <summary>Returns an entity of the cycle. Climbing once for each stale entity is enough to leave any branch that hangs from it.</summary>
    private Entity FindCycle(Entity below)
    {
        for (int i = 0; i < stale.Count; i++)
        {
            below = tree.ParentOf(below);
        }

        return below;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ThrowIfNotFinite(Entity entity, in Matrix4x4 matrix)
    {
        if ((matrix.X + matrix.Y + matrix.Z + matrix.W) * 0 != Vector4.Zero)
        {
            Throw(entity);
        }

        static void Throw(Entity entity) => throw new InvalidOperationException($"The transform of {entity} holds a NaN or an infinity.");
    }
}
