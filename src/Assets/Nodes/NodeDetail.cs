namespace Kiln.Assets;

/// <summary>A node's place among levels of detail. See <see cref="Ecs.LevelOfDetail"/>.</summary>
/// <param name="Group">The node that all members name.</param>
/// <param name="Level">0 for the finest.</param>
/// <param name="BelowPixels">The size at which it has taken over, or 0 for the default.</param>
internal sealed record NodeDetail(LevelNode Group, int Level, float BelowPixels = 0)
{
    /// <summary>The size under which the file wants the whole group gone, or 0.</summary>
    public float LeastPixels { get; init; }
}
