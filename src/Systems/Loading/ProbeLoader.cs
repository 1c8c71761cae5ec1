using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Makes entities of the light probes and the reflection probes in a level's settings or a saved bake.</summary>
internal sealed class ProbeLoader(World world, Atlas atlas, LightProbes probes)
{
    public void SpawnLightProbes(PreparedLevel prepared, LoadedLevel level, bool takesSpacing)
    {
        LightProbesEntry settings = level.Level.Settings.LightProbes;
        probes.SpacingMeters = (takesSpacing ? settings.SpacingMeters : null) ?? probes.SpacingMeters;
        LightProbe probe = new((settings.ReachMeters ?? 0) * (prepared.Options.Placement?.Scale.X ?? 1));
        foreach (Vector3 position in settings.Positions)
        {
            level.Own(world.Create(new Transform(Vector3.Transform(position, prepared.Options.WorldFromLevel)), probe, default(Generated)));
        }
    }

    public void SpawnReflectionProbes(LoadedLevel level, in Matrix4x4 worldFromLevel)
    {
        foreach (ReflectionProbeEntry entry in level.Level.Settings.ReflectionProbes)
        {
            // A probe's box lies along the world's axes, so in a level that is turned it is the box around the turned one.
            Vector3 position = Vector3.Transform(entry.Position, worldFromLevel);
            Box box = worldFromLevel.IsIdentity ? entry.Box : entry.Box.Transform(worldFromLevel);
            var probe = new ReflectionProbe(box.Min - position, box.Max - position, entry.BlendMeters);
            Entity entity = level.Own(world.Create(new Transform(position), probe, default(Generated)));
            if (entry.Hidden)
            {
                world.Add<Hidden>(entity);
            }
        }
    }

    /// <param name="bake">What was saved.</param>
    /// <param name="prepared">Its level.</param>
    /// <param name="loaded">Its entities.</param>
    /// <param name="pages">The index in the atlas of each of its pages.</param>
    /// <param name="isAlone">Whether its automatic probes replace those that there are, and do not join them.</param>
    /// <param name="takesSpacing">Whether its spacing replaces the engine's.</param>
    public void RestoreLightProbes(SavedBake bake, PreparedLevel prepared, LoadedLevel loaded, int[] pages, bool isAlone, bool takesSpacing)
    {
        if (isAlone)
        {
            probes.Lattice.Clear();
        }

        if (bake.Probes.Count == 0)
        {
            SpawnLightProbes(prepared, loaded, takesSpacing);
            return;
        }

        probes.SpacingMeters = takesSpacing ? bake.Level.Settings.LightProbes.SpacingMeters : probes.SpacingMeters;
        (Matrix4x4 worldFromLevel, float scale) = (prepared.Options.WorldFromLevel, prepared.Options.Placement?.Scale.X ?? 1);
        foreach (SavedProbe saved in bake.Probes)
        {
            LightProbe probe = saved.Probe with { ReachMeters = saved.Probe.ReachMeters * scale };
            Vector3 home = saved.Node is null ? Vector3.Transform(saved.Home, worldFromLevel) : prepared.WorldFromLocal(saved.Node).Translation;
            Entity entity = probe.IsAutomatic ? loaded.OwnUnseen(probes.Lattice.Add(home, ProbePlacementSystem.ReachOf(probe), probe.Rank))
                : saved.Node is not null ? loaded.EntityOf(saved.Node)
                : loaded.Own(world.Create(new Transform(home), default(Generated)));
            world.Add(entity, probe);
            if (saved.IsHidden)
            {
                world.Add<Hidden>(entity);
                continue;
            }

            Vector3 position = saved.Position == saved.Home ? home : Vector3.Transform(saved.Position, worldFromLevel);
            ProbeSite site = new(position, ProbePlacementSystem.ReachOf(probe)) { Home = home, Rank = probe.Rank };
            ProbeTexels? texels = saved.Texels is var (page, x, y) ? new ProbeTexels(pages[page], x, y) : null;
            probes.Placement.Adopt(entity, site, texels, pages.Length > 0 ? atlas.Pages[pages[0]] : null);
        }

        probes.Lattice.Accept(probes.SpacingMeters);
    }
}
