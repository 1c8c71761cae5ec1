using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Moves an engine's light probes into a saved bake and out of one.</summary>
internal static class SavedProbes
{
    public static void Capture(Engine engine, SavedBake bake, Dictionary<Entity, LevelNode> nodes)
    {
        ProbePlacementSystem placement = engine.LightProbes.Placement;
        LightProbesEntry settings = bake.Level.Settings.LightProbes;
        settings.SpacingMeters = engine.LightProbes.SpacingMeters;
        settings.Positions.Clear();
        foreach (Chunk chunk in engine.World.Query(new QueryDescription().WithAll<LightProbe, WorldTransform>()))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                (Entity entity, LightProbe probe) = (chunk.Entities[row], chunk.GetReadOnlySpan<LightProbe>()[row]);
                Vector3 home = chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal.Translation;
                (ProbeSite site, int slot) = placement.Probes.GetValueOrDefault(entity, new PlacedProbe(new ProbeSite(home, 0), -1));
                (int, int, int)? texels = slot >= 0 && placement.Pages.TexelsOf(slot) is var (page, x, y)
                    ? (engine.Atlas.SavedIndexOf(page), x, y)
                    : null;
                probe.ReachMeters = slot >= 0 ? site.ReachMeters : ProbePlacementSystem.ReachOf(probe);
                bake.Probes.Add(new SavedProbe(probe, home, site.Position, texels, nodes.GetValueOrDefault(entity), chunk.Has<Hidden>()));

                // For when the bake's level is baked anew.
                if (!probe.IsAutomatic && !chunk.Has<Hidden>())
                {
                    settings.Positions.Add(home);
                }
            }
        }
    }

    /// <summary>Call when the atlas has the bake's pages.</summary>
    public static void Restore(Engine engine, SavedBake bake, LoadedLevel loaded)
    {
        (World world, LightProbes probes) = (engine.World, engine.LightProbes);
        probes.Lattice.Clear();
        if (bake.Probes.Count == 0)
        {
            probes.Spawn(bake.Level.Settings.LightProbes);
            return;
        }

        probes.SpacingMeters = bake.Level.Settings.LightProbes.SpacingMeters;
        foreach ((LightProbe probe, Vector3 home, Vector3 position, var texels, LevelNode? node, bool isHidden) in bake.Probes)
        {
            Entity entity = probe.IsAutomatic ? probes.Lattice.Add(home, ProbePlacementSystem.ReachOf(probe), probe.Rank)
                : node is not null ? loaded.EntityOf(node)
                : world.Create(new Transform(home), default(Generated));
            world.Add(entity, probe);
            if (isHidden)
            {
                world.Add<Hidden>(entity);
                continue;
            }

            ProbeSite site = new(position, ProbePlacementSystem.ReachOf(probe)) { Home = home, Rank = probe.Rank };
            probes.Placement.Adopt(entity, site, texels is var (page, x, y) ? new ProbeTexels(page, x, y) : null);
        }

        probes.Lattice.Accept(probes.SpacingMeters);
    }
}
