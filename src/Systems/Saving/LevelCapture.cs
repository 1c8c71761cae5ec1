using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Turns an engine's world back into a level. Its name, its materials and its unchanged settings are the first loaded level's.</summary>
internal sealed class LevelCapture(
    World world, MeshLibrary meshes, LevelRegistry levels, NodeCapture nodeCapture, SettingsCapture settings, SkinSystem skins, PlacedDecals decals,
    Permutations permutations, SkyLight sky, Viewer viewer)
{
    /// <param name="nodes">Receives the node of each entity that was captured.</param>
    public Level Capture(Dictionary<Entity, LevelNode> nodes)
    {
        Level? source = levels.All.Count > 0 ? levels.All[0].Level : null;
        Level level = new() { Name = source?.Name ?? "", Path = source?.Path, Sky = sky.Sky, Settings = Copy(source?.Settings ?? new()) };
        foreach (Material material in source?.Materials ?? [])
        {
            level.Materials.Add(material);
        }

        nodeCapture.Add(level, nodes);
        settings.Add(level.Settings);
        AnimationCapture.Add(world, skins, levels, level, nodes);
        new DecalCapture(world, meshes, decals, level, nodes).Add();
        DetailCapture.Add(world, level, nodes);
        new InstanceCapture(world, levels, permutations, viewer, level, nodes).Add();
        return level;
    }

    private static LevelSettings Copy(LevelSettings settings) => LevelSettings.Parse(new JsonSource("settings", JsonMap.Write(settings).ToString()));
}
