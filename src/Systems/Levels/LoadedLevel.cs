using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>The entities that an engine made from a level: one for each node.</summary>
public sealed class LoadedLevel
{
    private readonly Dictionary<LevelNode, Entity> entities = [];
    private readonly Dictionary<Entity, LevelNode> nodes = [];

    internal LoadedLevel(Level level) => Level = level;

    /// <summary>What was loaded.</summary>
    public Level Level { get; }

    /// <summary>A node's entity.</summary>
    public Entity EntityOf(LevelNode node) => entities[node];

    /// <summary>An entity's node, or null if it did not come from this level.</summary>
    public LevelNode? NodeOf(Entity entity) => nodes.GetValueOrDefault(entity);

    /// <summary>The entity of the first node with a name.</summary>
    /// <exception cref="KeyNotFoundException">No node has the name.</exception>
    public Entity Find(string name) =>
        Level.FindNodes(name) is [var node, ..]
            ? entities[node]
            : throw new KeyNotFoundException($"The level \"{Level.Name}\" has no node \"{name}\".");

    internal void Add(LevelNode node, Entity entity) => (entities[node], nodes[entity]) = (entity, node);
}
