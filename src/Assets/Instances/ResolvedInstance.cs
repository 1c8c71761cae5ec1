using Kiln.Ecs;

namespace Kiln.Assets;

/// <summary>An edge that only one triangle has, in its mesh's space.</summary>
/// <param name="From">One end.</param>
/// <param name="To">The other.</param>
public readonly record struct OpenEdge(Vector3 From, Vector3 To);

/// <summary>A placed mesh, with every choice made: by the settings for its node, then by its name, then by the level's defaults.</summary>
public sealed record ResolvedInstance
{
    internal ResolvedInstance()
    {
    }

    /// <summary>A node that has a mesh.</summary>
    public required LevelNode Node { get; init; }

    /// <summary>Where it stands.</summary>
    public Matrix4x4 WorldFromLocal { get; init; }

    /// <summary>Where its light is stored, and how densely.</summary>
    public Lighting Lighting { get; init; }

    /// <summary>Zeros if it never fades.</summary>
    public FadeRange Fade { get; init; }

    /// <summary>Whether that is the level's fade, which neither its name nor its settings replace.</summary>
    internal bool HasLevelFade { get; init; }

    /// <summary>What it lays over its materials, or null.</summary>
    public MaterialOverride? MaterialOverride { get; init; }

    /// <summary>The region that it is a permutation of, or null.</summary>
    public string? Region { get; init; }

    /// <summary>Its permutation of <see cref="Region"/>.</summary>
    public string? Permutation { get; init; }

    /// <summary>Whether its permutation is the one that shows at first. True without a region.</summary>
    public bool IsActivePermutation { get; init; }

    /// <summary>Whether the settings hide it, or use it as a decal's projector.</summary>
    public bool IsHidden { get; init; }

    /// <summary>Whether it stays out of the bake: the settings say so, or it is skinned.</summary>
    public bool IsDynamic { get; init; }

    /// <summary>Its level of detail. It is 0 for the finest, and for an instance that is in no group.</summary>
    public int LevelOfDetail => Detail?.Level ?? 0;

    /// <summary>Its place in a group of levels of detail, or null.</summary>
    internal NodeDetail? Detail { get; init; }

    /// <summary>Whether things collide with it.</summary>
    public bool IsCollidable { get; init; }

    /// <summary>An instance's open edges after welding by position, which rule out collision. Structure is not checked.</summary>
    public IReadOnlyList<OpenEdge> OpenEdges { get; init; } = [];

    /// <summary>Kept for the game.</summary>
    public PathfindingPolicy Pathfinding { get; init; }

    /// <summary>The lightmap group whose layout it shares, or null.</summary>
    public string? LightmapGroup { get; init; }

    /// <summary>From 0 to 31: its bit in a decal's layer mask.</summary>
    public int Layer { get; init; }
}
