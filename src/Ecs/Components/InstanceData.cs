namespace Kiln.Ecs;

/// <summary>
/// Makes an instance part of one permutation of a region, such as a door's damaged state. One permutation of a region shows at a time.
/// </summary>
/// <param name="Region">The number that the engine gave the region's name.</param>
/// <param name="Variant">The number that the engine gave the permutation's name.</param>
public record struct Permutation(int Region, int Variant);

/// <summary>Tags an instance that things collide with: structure, or a closed mesh whose name does not forbid it.</summary>
public struct Collidable;

/// <summary>What a game's pathfinding should make of an instance.</summary>
public enum PathfindingPolicy
{
    /// <summary>Walk around it.</summary>
    Avoid,

    /// <summary>Walk on it.</summary>
    Walkable,

    /// <summary>Take no notice of it.</summary>
    Ignored,
}

/// <summary>Kept for the game. Kiln itself does not read it.</summary>
/// <param name="Policy">What the artist asked for.</param>
public record struct Pathfinding(PathfindingPolicy Policy);

/// <summary>Tags a named transform that lights and effects can attach to.</summary>
public struct Marker;
