using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using BufferUsage = Silk.NET.WebGPU.BufferUsage;

namespace Kiln.Systems;

/// <summary>
/// A spawner's pools, one for each material variant, lightmap page and parent. A dynamic receiver is its own parent, so that a fight in the
/// level never wipes the marks off a character; static receivers have none, and share.
/// </summary>
internal sealed class SpawnerPools(Engine engine, DecalSettings settings)
{
    private readonly OrderedDictionary<Key, DecalPool> pools = [];
    private GpuBuffer? tally;

    /// <summary>Oldest first.</summary>
    public OrderedDictionary<Key, DecalPool>.ValueCollection All => pools.Values;

    /// <summary>The pool for a decal on one material of a receiver.</summary>
    public DecalPool For(in PlacedInstance receiver, Material surface)
    {
        DecalLook look = new(
            settings.ReplaceMaterial?.Invoke(surface) ?? settings.Material, settings.FollowsDeformation ? surface.Deformation : null,
            surface.TwoSided, settings.Tangents, settings.InheritsOverrides, settings.AngleFade);
        bool isOnCpu = settings.Mode == DecalMode.Cpu || receiver.Placed.Tree.Mesh.Rest is not null;
        Key key = engine.World.Has<Dynamic>(receiver.Entity)
            ? new Key(look, -1, receiver.Entity, isOnCpu)
            : new Key(look, engine.World.TryGet(receiver.Entity, out LightmapPlacement placement) ? placement.Page : -1, default, isOnCpu);
        if (!pools.TryGetValue(key, out DecalPool? pool))
        {
            pools[key] = pool = isOnCpu
                ? new DecalPool(engine, look, settings.MaxTrisTotal, settings.Pass)
                : new DecalPool(engine, look, settings, engine.Decals.Clipper, tally ??= CreateTally());
        }

        return pool;
    }

    public void RemoveDeparted()
    {
        for (int index = pools.Count - 1; index >= 0; index--)
        {
            DecalPool pool = pools.GetAt(index).Value;
            pool.RemoveDeparted();
            if (pool.IsEmpty)
            {
                pool.Dispose();
                pools.RemoveAt(index);
            }
        }
    }

    /// <summary>Waits for the GPU.</summary>
    public long ReadTruncatedOnGpu()
    {
        if (tally is null)
        {
            return 0;
        }

        engine.Decals.Clipper.Submit();
        return tally.Read<uint>()[2];
    }

    public void Clear()
    {
        foreach (DecalPool pool in All)
        {
            pool.Dispose();
        }

        pools.Clear();
    }

    public void Release()
    {
        Clear();
        tally?.Dispose();
        tally = null;
    }

    private GpuBuffer CreateTally() => new(engine.Device, "decal tally", DecalClipper.TallyBytes, BufferUsage.Storage);

    internal readonly record struct Key(DecalLook Look, int Page, Entity Parent, bool IsOnCpu);
}
