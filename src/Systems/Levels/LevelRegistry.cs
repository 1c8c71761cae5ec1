using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>The levels that an engine has loaded, oldest first.</summary>
internal sealed class LevelRegistry(World world)
{
    private readonly List<LoadedLevel> levels = [];

    public IReadOnlyList<LoadedLevel> All => levels;

    /// <summary>Also lets go of the levels whose entities the game has all destroyed, so that they cannot pile up.</summary>
    public void Add(LoadedLevel level)
    {
        levels.RemoveAll(old => old.NamedEntities.Any() && !old.NamedEntities.Any(world.IsAlive));
        levels.Add(level);
        level.Registry = this;
    }

    /// <summary>Returns false for a level that has been removed already, or was never added.</summary>
    public bool Remove(LoadedLevel level)
    {
        levels.Remove(level);
        return level.Registry == this;
    }

    /// <summary>The name of the node that an entity came from, or null.</summary>
    public string? NameOf(Entity entity)
    {
        foreach (LoadedLevel level in levels)
        {
            if (level.NodeOf(entity) is LevelNode node)
            {
                return node.Name;
            }
        }

        return null;
    }
}
