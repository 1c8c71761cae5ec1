using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Entities in the order that they were added, each once. Clearing costs only as much as it holds.</summary>
internal sealed class EntitySet
{
    private readonly List<Entity> _entities = [];
    private int[] _versionOfId = [];

    public int Count => _entities.Count;

    public Entity this[int index] => _entities[index];

    public bool Contains(Entity entity) => entity.Version != 0 && entity.Id < _versionOfId.Length && _versionOfId[entity.Id] == entity.Version;

    public void Add(Entity entity)
    {
        if (entity.Id >= _versionOfId.Length)
        {
            Array.Resize(ref _versionOfId, 2 * entity.Id + 64);
        }

        if (_versionOfId[entity.Id] != entity.Version)
        {
            _versionOfId[entity.Id] = entity.Version;
            _entities.Add(entity);
        }
    }

    public void Clear()
    {
        foreach (Entity entity in _entities)
        {
            _versionOfId[entity.Id] = 0;
        }

        _entities.Clear();
    }
}
