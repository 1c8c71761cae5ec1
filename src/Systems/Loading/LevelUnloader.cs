using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Takes a level out of an engine: its entities, and then whatever it brought that nothing else uses.</summary>
internal sealed class LevelUnloader(
    World world, LevelRegistry levels, MeshLibrary meshes, ProfileLibrary profiles, AnimationSystem animations, PlacedDecals decals, Atlas atlas,
    ProbeLattice lattice, DormantBakes dormant, SharedSuns suns)
{
    /// <exception cref="ArgumentException">The level is not loaded in this engine.</exception>
    public void Unload(LoadedLevel level)
    {
        ArgumentNullException.ThrowIfNull(level);
        if (!levels.Remove(level))
        {
            throw new ArgumentException($"The level \"{level.Level.Name}\" has been unloaded already, or is another engine's.", nameof(level));
        }

        animations.Remove(level);
        atlas.RequestSweep();
        if (level.IsBaked)
        {
            dormant.Remove(level, suns.Remove(level));
        }

        foreach (Entity entity in level.Entities.Where(world.IsAlive))
        {
            world.Destroy(entity);
        }

        lattice.ForgetDestroyed();

        // Another level, or the game, may have been given the same mesh or material.
        HashSet<MeshHandle> projectors = [];
        HashSet<MaterialHandle> materials = [];
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<PlacedDecal>()))
        {
            foreach (PlacedDecal decal in chunk.GetReadOnlySpan<PlacedDecal>())
            {
                projectors.Add(decal.Projector);
                materials.Add(decal.Material);
            }
        }

        meshes.RemoveUnused(level.Meshes.Except(projectors), world);
        foreach (MaterialHandle material in level.DecalMaterials.Except(materials))
        {
            decals.Materials.Remove(material);
        }

        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Light>()))
        {
            level.Profiles.ExceptWith(chunk.GetReadOnlySpan<Light>().ToArray().Select(static light => light.Profile));
        }

        level.Profiles.ToList().ForEach(profiles.Remove);
        level.Forget();
    }
}
