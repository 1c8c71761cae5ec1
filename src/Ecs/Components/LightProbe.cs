using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Kiln.Ecs;

/// <summary>
/// Bakes the light in the air at the entity's position, for <see cref="Dynamic"/> instances to blend from. One that is buried is moved
/// into the open, or left out. Within its reach it counts before the automatic probes, which are entities with this component too.
/// </summary>
/// <param name="ReachMeters">How far along each axis its weight falls to nothing. On a grid, give the spacing. 0 means 1.</param>
public record struct LightProbe(float ReachMeters)
{
    /// <summary>Whether an engine placed it, and may take it away again.</summary>
    public readonly bool IsAutomatic => Rank != ProbeRank.ByHand;

    internal ProbeRank Rank { get; init; }
}

/// <summary>Probes of one rank get only the weight that those of the earlier ranks leave.</summary>
internal enum ProbeRank
{
    ByHand,

    /// <summary>Of the closer lattice around the lamps of a large level.</summary>
    Fine,

    /// <summary>Of the lattice over the whole level.</summary>
    Coarse,

    /// <summary>Added where an object could see no other.</summary>
    Stopgap,
}

/// <summary>One probe's part in a blend.</summary>
/// <param name="Probe">Its index in the field that made the blend.</param>
/// <param name="Weight">The weights of a blend add up to 1.</param>
public readonly record struct ProbeShare(int Probe, float Weight);

/// <summary>The probes that light an object. The probe assignment system adds it to <see cref="Dynamic"/> instances, and writes it.</summary>
public struct ProbeBlend
{
    /// <summary>The most probes in a blend.</summary>
    public const int Capacity = 12;

    private ShareArray shares;
    private int count;

    /// <summary>The point that it was made for.</summary>
    public Vector3 Position { readonly get; private set; }

    /// <summary>Empty if no probe can be seen from there.</summary>
    [UnscopedRef]
    public readonly ReadOnlySpan<ProbeShare> Shares => shares[..count];

    /// <summary>With zeros after the last share.</summary>
    [UnscopedRef]
    internal readonly ReadOnlySpan<ProbeShare> PaddedShares => shares;

    internal void Set(Vector3 position, scoped ReadOnlySpan<ProbeShare> values)
    {
        (Position, count, shares) = (position, values.Length, default);
        values.CopyTo(shares);
    }

    [InlineArray(Capacity)]
    private struct ShareArray
    {
        private ProbeShare first;
    }
}
