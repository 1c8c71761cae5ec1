using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>What a spawn met. In the default value it met nothing.</summary>
public readonly record struct DecalResult
{
    internal DecalResult(Entity receiver) => Receiver = receiver;

    /// <summary>The first instance that received a part of the decal.</summary>
    public Entity Receiver { get; }

    /// <summary>Whether it met nothing, and so left nothing.</summary>
    public bool IsEmpty => Receiver == default;
}

/// <summary>What a spawner holds.</summary>
public readonly record struct DecalStatistics
{
    internal DecalStatistics(int pools, int decals, int triangles, long truncatedDecals) =>
        (Pools, Decals, Triangles, TruncatedDecals) = (pools, decals, triangles, truncatedDecals);

    /// <summary>One for each material variant, lightmap page and dynamic receiver in use.</summary>
    public int Pools { get; }

    /// <summary>A decal counts once in each pool that it reaches, and a trail once for each segment.</summary>
    public int Decals { get; }

    /// <summary>In all pools.</summary>
    public int Triangles { get; }

    /// <summary>How many decals so far needed more than <see cref="DecalSettings.MaxTrisInDecal"/>.</summary>
    public long TruncatedDecals { get; }
}
