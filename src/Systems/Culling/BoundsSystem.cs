using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Adds and writes <see cref="Bounds"/> and <see cref="WorldSphere"/> for instances and their ancestors, after the transform system.</summary>
/// <remarks>
/// Only what changed is visited, and its ancestors. A parent looks at all its children again only when the one that changed touched
/// or passed a side of its box, so one object moving under a root that holds the whole level costs next to nothing.
/// </remarks>
internal sealed class BoundsSystem(World world, Func<MeshHandle, Box> boundsOf)
{
    private readonly QueryDescription _placed = new QueryDescription().WithAll<WorldTransform>();
    private readonly QueryDescription _instances = new QueryDescription().WithAll<WorldTransform, Instance>();
    private readonly EntityTree _tree = new(world);
    private readonly EntitySet _stale = new();
    private readonly List<Entity> _ready = [];
    private Node[] _nodes = [];
    private long _seenVersion;

    public void Update()
    {
        world.AddToAll(_instances, new Bounds(Box.Empty.Min, Box.Empty.Max));
        world.AddToAll(_instances, new WorldSphere());

        // Added here and not by culling, so that a new entity has stopped changing archetype before the other systems meet it.
        world.AddToAll(_instances, new Visibility());
        if (_nodes.Length < world.IdLimit)
        {
            Array.Resize(ref _nodes, Math.Max(world.IdLimit, 2 * _nodes.Length));
        }

        foreach (Entity entity in _tree.Update())
        {
            if (world.IsAlive(entity))
            {
                MarkStale(entity);
                _nodes[entity.Id].IsRelinked = true;
            }
        }

        foreach (Chunk chunk in world.Query(_placed))
        {
            UpdateRows(chunk, chunk.ChangedRows<WorldTransform>(_seenVersion));
            UpdateRows(chunk, chunk.ChangedRows<Instance>(_seenVersion));
        }

        UpdateFamilies();
        _seenVersion = world.AdvanceVersion();
    }

    /// <summary>The least sphere around a transformed box, which is exact under any scale and shear.</summary>
    internal static WorldSphere SphereAround(Box box, in Matrix4x4 worldFromLocal)
    {
        if (box.IsEmpty)
        {
            return new WorldSphere(worldFromLocal.Translation, 0);
        }

        Vector3 half = box.Size / 2;
        Vector4 x = worldFromLocal.X * half.X, y = worldFromLocal.Y * half.Y, z = worldFromLocal.Z * half.Z;
        float squared = MathF.Max(
            MathF.Max((x + y + z).LengthSquared(), (x + y - z).LengthSquared()), MathF.Max((x - y + z).LengthSquared(), (x - y - z).LengthSquared()));
        return new WorldSphere(Vector3.Transform(box.Center, worldFromLocal), MathF.Sqrt(squared));
    }

    private void UpdateRows(Chunk chunk, ChangedRows rows)
    {
        ReadOnlySpan<Instance> instances = chunk.GetOptionalSpan<Instance>();
        ReadOnlySpan<WorldTransform> transforms = chunk.GetReadOnlySpan<WorldTransform>();
        ReadOnlySpan<Bounds> bounds = chunk.GetOptionalSpan<Bounds>();
        bool hasParents = chunk.Has<Parent>();
        foreach (int row in rows)
        {
            if (hasParents || _tree.FirstChildOf(chunk.Entities[row]) != default)
            {
                MarkStale(chunk.Entities[row]);
            }
            else if (!bounds.IsEmpty && chunk.Has<WorldSphere>())
            {
                Box box = instances.IsEmpty ? Box.Empty : MeshBox(instances[row]);
                chunk.Get<WorldSphere>(row) = SphereAround(box, transforms[row].WorldFromLocal);
                if (bounds[row] != new Bounds(box.Min, box.Max))
                {
                    chunk.Get<Bounds>(row) = new Bounds(box.Min, box.Max);
                }
            }
        }
    }

    private Box MeshBox(Instance instance) => instance.Mesh == default ? Box.Empty : boundsOf(instance.Mesh);

    private void MarkStale(Entity entity)
    {
        _stale.Add(entity);
        _nodes[entity.Id].NeedsMeasuring = true;
    }

    /// <summary>Children go before their parents: an entity is ready once it waits for none.</summary>
    private void UpdateFamilies()
    {
        for (int i = 0; i < _stale.Count; i++)
        {
            _nodes[_stale[i].Id].WaitingFor = 0;
        }

        for (int i = 0; i < _stale.Count; i++)
        {
            if (world.IsAlive(_stale[i]) && _tree.ParentOf(_stale[i]) is var parent && parent != default)
            {
                _nodes[parent.Id].WaitingFor = _stale.Contains(parent) ? _nodes[parent.Id].WaitingFor + 1 : 1;
                _stale.Add(parent);
            }
        }

        _ready.Clear();
        for (int i = 0; i < _stale.Count; i++)
        {
            if (world.IsAlive(_stale[i]) && _nodes[_stale[i].Id].WaitingFor == 0)
            {
                _ready.Add(_stale[i]);
            }
        }

        for (int i = 0; i < _ready.Count; i++)
        {
            Entity entity = _ready[i], parent = _tree.ParentOf(entity);
            if (_nodes[entity.Id].NeedsMeasuring)
            {
                Measure(entity, parent);
            }

            if (parent != default && --_nodes[parent.Id].WaitingFor == 0)
            {
                _ready.Add(parent);
            }
        }

        _stale.Clear();
    }

    private void Measure(Entity entity, Entity parent)
    {
        Box box = world.TryGet(entity, out Instance instance) ? MeshBox(instance) : Box.Empty;
        for (Entity child = _tree.FirstChildOf(entity); child != default; child = _tree.NextSiblingOf(child))
        {
            box = box.Union(_nodes[child.Id].InParent);
        }

        if (world.TryGet(entity, out WorldTransform placed) && (!box.IsEmpty || world.Has<Bounds>(entity)))
        {
            world.Add(entity, new Bounds(box.Min, box.Max));
            world.Add(entity, SphereAround(box, placed.WorldFromLocal));
        }

        ref Node node = ref _nodes[entity.Id];
        Box inParent = world.TryGet(entity, out Transform transform) ? box.Transform(transform.ParentFromLocal) : Box.Empty;
        if (parent != default && (node.IsRelinked || !world.TryGet(parent, out Bounds around) || CanMoveASide(around, node.InParent, inParent)))
        {
            _nodes[parent.Id].NeedsMeasuring = true;
        }

        node = new Node { InParent = inParent };
    }

    private static bool CanMoveASide(Bounds around, Box before, Box after) =>
        CanMoveAFloor(around.Min, before.Min, after.Min) || CanMoveAFloor(-around.Max, -before.Max, -after.Max);

    private static bool CanMoveAFloor(Vector3 floor, Vector3 before, Vector3 after) =>
        Vector3.AnyWhereAllBitsSet(Vector3.AndNot(Vector3.LessThanOrEqual(Vector3.Min(before, after), floor), Vector3.Equals(before, after)));

    private struct Node
    {
        /// <summary>The entity's bounds in its parent's space.</summary>
        public Box InParent;
        public int WaitingFor;
        public bool NeedsMeasuring, IsRelinked;
    }
}
