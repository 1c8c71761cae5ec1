using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Adds a level to an engine: its entities, settings, sky, camera, probes and decals. The next update lights it.</summary>
internal sealed class LevelLoader(
    World world, LevelRegistry levels, LevelSpawner spawner, SettingsLoader settings, ProbeLoader probes, DecalLoader decals, SkyLight sky,
    Viewer viewer, Action<string> warn)
{
    public LoadedLevel Load(PreparedLevel prepared)
    {
        LoadedLevel loaded = Spawn(prepared, takesByDefault: true);
        probes.SpawnLightProbes(prepared, loaded, prepared.Options.TakesBakeSettings ?? true);
        return loaded;
    }

    /// <summary>Adds all but the light probes, which a saved bake has its own record of.</summary>
    /// <param name="prepared">What to add.</param>
    /// <param name="takesByDefault">Whether its settings replace the engine's where the options do not say.</param>
    public LoadedLevel Spawn(PreparedLevel prepared, bool takesByDefault)
    {
        (Level level, LoadOptions options) = (prepared.Level, prepared.Options);
        settings.Apply(level.Settings, options, takesByDefault);
        sky.Sky = (options.TakesSky ?? takesByDefault ? level.Sky : null) ?? sky.Sky;
        LoadedLevel loaded = spawner.Spawn(prepared);
        levels.Add(loaded);
        IEnumerable<LevelNode> cameras = level.Settings.Camera is { } chosen ? level.FindNodes(chosen).Concat(level.Nodes) : level.Nodes;
        if ((options.TakesView ?? takesByDefault) && !world.IsAlive(viewer.Camera)
            && cameras.FirstOrDefault(static node => node.Camera is not null) is { } camera)
        {
            viewer.Camera = loaded.EntityOf(camera);
        }

        probes.SpawnReflectionProbes(loaded, options.WorldFromLevel);
        decals.Spawn(loaded, prepared.DecalMaterials);
        foreach (string warning in level.Warnings.Concat(prepared.Warnings))
        {
            warn(warning);
        }

        return loaded;
    }
}
