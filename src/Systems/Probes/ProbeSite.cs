using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>A probe, as a <see cref="ProbeField"/> sees it. The default value is a gap, which keeps the indices of the others.</summary>
/// <param name="Position">Where its light was baked.</param>
/// <param name="ReachMeters">How far along each axis its weight falls to nothing. On a grid, give the spacing.</param>
public readonly record struct ProbeSite(Vector3 Position, float ReachMeters)
{
    /// <summary>Where its weight peaks. A probe that was moved out of a wall keeps its place in the lattice.</summary>
    internal Vector3 Home { get; init; } = Position;

    internal ProbeRank Rank { get; init; }

    internal Box Reach => new(Home - new Vector3(ReachMeters), Home + new Vector3(ReachMeters));
}

/// <summary>Tells a <see cref="ProbeField"/> where the walls are. It is called from every thread that the field is.</summary>
public interface IProbeOccluder
{
    /// <summary>Whether something that stops light lies between two points.</summary>
    bool IsBlocked(Vector3 origin, Vector3 target);
}
