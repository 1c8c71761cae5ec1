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
    // Not an OrderedDictionary, which boxes its key until the runtime has optimised it.
    private readonly Dictionary<Key, DecalPool> pools = [];
    private GpuBuffer? tally;

    /// <summary>Oldest first.</summary>
    public List<DecalPool> All { get; } = [];

    /// <summary>The pool for a decal on one material of a receiver.</summary>
    public DecalPool For(in PlacedInstance receiver, Material surface)
    {
        DecalLook look = new(
            settings.ReplaceMaterial?.Invoke(surface) ?? settings.Material, DecalLook.IfItShapes(surface),
            surface.TwoSided, settings.Tangents, settings.InheritsOverrides, settings.AngleFade)
        {
            IgnoresDeformation = !settings.FollowsDeformation,
        };
        bool isOnCpu = settings.Mode == DecalMode.Cpu || receiver.Placed.Tree.Mesh.Rest is not null;
        Key key = engine.World.Has<Dynamic>(receiver.Entity)
            ? new Key(look, -1, receiver.Entity, isOnCpu)
            : new Key(look, engine.World.TryGet(receiver.Entity, out LightmapPlacement placement) ? placement.Page : -1, default, isOnCpu);
        if (!pools.TryGetValue(key, out DecalPool? pool))
        {
            pools[key] = pool = isOnCpu
                ? new DecalPool(engine, look, settings.MaxTrisTotal, settings.Pass)
                : new DecalPool(engine, look, settings, engine.Decals.Clipper, tally ??= CreateTally());
            All.Add(pool);
        }

        return pool;
    }

    public void RemoveDeparted()
    {
        foreach ((Key key, DecalPool pool) in pools)
        {
            pool.RemoveDeparted();
            if (pool.IsEmpty)
            {
                pool.Dispose();
                pools.Remove(key);
                All.Remove(pool);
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
        All.Clear();
    }

    public void Release()
    {
        Clear();
        tally?.Dispose();
        tally = null;
    }

    private GpuBuffer CreateTally() => new(engine.Device, "decal tally", DecalClipper.TallyBytes, BufferUsage.Storage);

    private readonly record struct Key(DecalLook Look, int Page, Entity Parent, bool IsOnCpu);
}
