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
    private readonly QueryDescription _query = new QueryDescription().WithAll<Transform>();
    private readonly EntityTree _tree = new(world);
    private readonly EntitySet _stale = new(), _ordered = new();
    private long _seenVersion;

    /// <exception cref="InvalidOperationException">A transform is not finite, or an entity is its own ancestor.</exception>
    public void Update()
    {
        world.AddToAll(_query, new WorldTransform());
        foreach (Entity entity in _tree.Update())
        {
            if (world.IsAlive(entity))
            {
                _stale.Add(entity);
            }
        }

        foreach (Chunk chunk in world.Query(_query))
        {
            ReadOnlySpan<Transform> transforms = chunk.GetReadOnlySpan<Transform>();
            ReadOnlySpan<WorldTransform> results = chunk.GetReadOnlySpan<WorldTransform>();
            bool hasParents = chunk.Has<Parent>();
            foreach (int row in chunk.ChangedRows<Transform>(_seenVersion))
            {
                Entity entity = chunk.Entities[row];
                if (hasParents || _tree.FirstChildOf(entity) != default)
                {
                    _stale.Add(entity);
                }
                else if (Finite(entity, transforms[row].ParentFromLocal) is var matrix && matrix != results[row].WorldFromLocal)
                {
                    chunk.Get<WorldTransform>(row).WorldFromLocal = matrix;
                }
            }
        }

        UpdateFamilies();
        _seenVersion = world.AdvanceVersion();
    }

    private void UpdateFamilies()
    {
        for (int i = 0; i < _stale.Count; i++)
        {
            AddChildren(_stale[i], _stale);
        }

        // Breadth first from the topmost stale entities, so each parent is ready before its children. A cycle has no top.
        _ordered.Clear();
        for (int i = 0; i < _stale.Count; i++)
        {
            if (world.IsAlive(_stale[i]) && !_stale.Contains(_tree.ParentOf(_stale[i])))
            {
                _ordered.Add(_stale[i]);
            }
        }

        for (int i = 0; i < _ordered.Count; i++)
        {
            Place(_ordered[i]);
            AddChildren(_ordered[i], _ordered);
        }

        for (int i = 0; i < _stale.Count; i++)
        {
            if (world.IsAlive(_stale[i]) && !_ordered.Contains(_stale[i]))
            {
                throw new InvalidOperationException($"{FindCycle(_stale[i])} is its own ancestor: its Parent components form a cycle.");
            }
        }

        _stale.Clear();
    }

    private void AddChildren(Entity parent, EntitySet set)
    {
        for (Entity child = world.IsAlive(parent) ? _tree.FirstChildOf(parent) : default; child != default; child = _tree.NextSiblingOf(child))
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
        Entity parent = _tree.ParentOf(entity);
        if (parent != default && world.TryGet(parent, out WorldTransform above))
        {
            worldFromLocal *= above.WorldFromLocal;
        }

        if (Finite(entity, worldFromLocal) != world.Read<WorldTransform>(entity).WorldFromLocal)
        {
            world.Get<WorldTransform>(entity).WorldFromLocal = worldFromLocal;
        }
    }

    /// <summary>As many steps upward as there are stale entities must end inside the cycle.</summary>
    private Entity FindCycle(Entity below)
    {
        for (int i = 0; i < _stale.Count; i++)
        {
            below = _tree.ParentOf(below);
        }

        return below;
    }

    private static Matrix4x4 Finite(Entity entity, in Matrix4x4 matrix) => (matrix.X + matrix.Y + matrix.Z + matrix.W) * 0 == Vector4.Zero
        ? matrix
        : throw new InvalidOperationException($"The transform of {entity} holds a NaN or an infinity.");
}
