using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    /// <summary>Spawns decals while the game runs: bullet holes, scorch marks, tyre tracks.</summary>
    public DecalManager Decals => field ??= Own(new DecalManager(this), static decals => decals.Release());

    /// <summary>The decals that are part of the level.</summary>
    public PlacedDecals PlacedDecals => field ??= Own(new PlacedDecals(this), static decals => decals.Release());

    private void AddPlacedDecalSystems()
    {
        AddSystem("skins", _ => Skins.Update());
        AddSystem("placed decals", _ => PlacedDecals.Update());
    }

    private void AddDecalSystems() => AddSystem("decal spawning", _ => Decals.Update());

    private void SpawnDecalsAndSkins(LoadedLevel level)
    {
        SpawnSkins(level);
        DecalEntries.Spawn(this, level);
    }

    /// <summary>Hands every pool to the renderer, after culling. Spawned decals lie over placed ones.</summary>
    private void ShowDecals()
    {
        DecalPass pass = Drawing.Renderer.Decals;
        pass.Pools.Clear();
        if (PlacedDecals.Count + Decals.Spawners.Count > 0)
        {
            Drawing.Update();
            PlacedDecals.Show(pass);
            Decals.Show(pass);
        }
    }
}
