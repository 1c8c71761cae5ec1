using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>What a spawn met. In the default value it met nothing.</summary>
/// <param name="Receiver">The first instance that received a part of the decal.</param>
public readonly record struct DecalResult(Entity Receiver)
{
    /// <summary>Whether it met nothing, and so left nothing.</summary>
    public bool IsEmpty => Receiver == default;
}

/// <summary>What a spawner holds.</summary>
/// <param name="Pools">One for each material variant, lightmap page and dynamic receiver in use.</param>
/// <param name="Decals">A decal counts once in each pool that it reaches, and a trail once for each segment.</param>
/// <param name="Triangles">In all pools.</param>
/// <param name="TruncatedDecals">How many decals so far needed more than <see cref="DecalSettings.MaxTrisInDecal"/>.</param>
public readonly record struct DecalStatistics(int Pools, int Decals, int Triangles, long TruncatedDecals);
