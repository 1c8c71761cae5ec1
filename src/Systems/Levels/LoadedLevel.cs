using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>The entities that an engine made from a level: one for each node.</summary>
public sealed class LoadedLevel
{
    private readonly Dictionary<LevelNode, Entity> entities = [];
    private readonly Dictionary<Entity, LevelNode> nodes = [];
    private readonly List<Entity> others = [], unseen = [];

    internal LoadedLevel(Level level) => Level = level;

    /// <summary>What was loaded.</summary>
    public Level Level { get; }

    /// <summary>False once <see cref="Engine.Unload"/> has taken it out.</summary>
    public bool IsLoaded { get; private set; } = true;

    /// <summary>Its engine's, until it is unloaded.</summary>
    internal LevelRegistry? Registry { get; set; }

    /// <summary>Whether it came from a saved bake.</summary>
    internal bool IsBaked { get; init; }

    /// <summary>The parent of its top nodes if it was given a placement, and otherwise the default value.</summary>
    internal Entity Root { get; set; }

    /// <summary>Those of its nodes, and the probes and decals of its settings.</summary>
    internal IEnumerable<Entity> NamedEntities => entities.Values.Concat(others);

    /// <summary>The same, with its root and its automatic probes.</summary>
    internal IEnumerable<Entity> Entities => NamedEntities.Concat(unseen);

    internal HashSet<IesHandle> Profiles { get; } = [];

    internal HashSet<MeshHandle> Meshes { get; } = [];

    internal HashSet<MaterialHandle> DecalMaterials { get; } = [];

    private Dictionary<LevelNode, Entity> LiveEntities =>
        IsLoaded ? entities : throw new InvalidOperationException($"The level \"{Level.Name}\" has been unloaded.");

    /// <summary>A node's entity.</summary>
    /// <exception cref="InvalidOperationException">The level has been unloaded.</exception>
    public Entity EntityOf(LevelNode node) => LiveEntities[node];

    /// <summary>An entity's node, or null if it did not come from this level.</summary>
    public LevelNode? NodeOf(Entity entity) => nodes.GetValueOrDefault(entity);

    /// <summary>The entity of the first node with a name.</summary>
    /// <exception cref="KeyNotFoundException">No node has the name.</exception>
    /// <exception cref="InvalidOperationException">The level has been unloaded.</exception>
    public Entity Find(string name) =>
        TryFind(name, out Entity entity) ? entity : throw new KeyNotFoundException($"The level \"{Level.Name}\" has no node \"{name}\".");

    /// <summary>Finds the entity of the first node with a name, and says whether there is one.</summary>
    /// <exception cref="InvalidOperationException">The level has been unloaded.</exception>
    public bool TryFind(string name, out Entity entity)
    {
        entity = default;
        return LiveEntities.Count > 0 && Level.FindNodes(name) is [var node, ..] && entities.TryGetValue(node, out entity);
    }

    /// <summary>Notes an entity that goes with the level but has no node.</summary>
    internal Entity Own(Entity entity)
    {
        others.Add(entity);
        return entity;
    }

    /// <summary>The same for one that the game knows nothing of, and so would not destroy.</summary>
    internal Entity OwnUnseen(Entity entity)
    {
        unseen.Add(entity);
        return entity;
    }

    internal void Forget()
    {
        (IsLoaded, Registry) = (false, null);
        entities.Clear();
        nodes.Clear();
        others.Clear();
        unseen.Clear();
    }

    internal void Add(LevelNode node, Entity entity) => (entities[node], nodes[entity]) = (entity, node);
}
