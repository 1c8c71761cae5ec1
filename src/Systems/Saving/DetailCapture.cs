using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Records a captured level's groups of levels of detail as they are now, which may not be what their names say.</summary>
internal static class DetailCapture
{
    public static void Add(World world, Level level, Dictionary<Entity, LevelNode> nodes)
    {
        level.Settings.UsesLodNames = false;

        // The entity that names a group may have no node, so its finest member names it.
        foreach (IGrouping<int, (Entity Entity, LevelNode Node)> group in nodes.Where(pair => world.Has<DetailRange>(pair.Key))
            .GroupBy(pair => world.Read<DetailRange>(pair.Key).Group, static pair => (pair.Key, pair.Value)))
        {
            LevelNode finest = group.MinBy(member => DetailOf(member.Entity).Level).Node;
            foreach ((Entity entity, LevelNode node) in group)
            {
                node.Detail = new NodeDetail(finest, DetailOf(entity).Level, DetailOf(entity).BelowPixels);
            }
        }

        LevelOfDetail DetailOf(Entity entity) => world.TryGet(entity, out LevelOfDetail detail) ? detail : default;
    }
}
