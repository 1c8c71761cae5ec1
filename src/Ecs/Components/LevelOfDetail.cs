namespace Kiln.Ecs;

/// <summary>
/// Makes an instance one of several versions of the same thing, of which the picture shows the one that suits its size on screen.
/// Each is lit. Only the finest casts baked shadows and is met by rays, and hiding or destroying it takes the others out of the picture too.
/// </summary>
public readonly record struct LevelOfDetail
{
    /// <summary>Puts an instance into a group.</summary>
    /// <exception cref="ArgumentException">The group is the default entity, or a number is negative or not finite.</exception>
    public LevelOfDetail(Entity group, int level, float belowPixels = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(level);
        Group = group != default ? group : throw new ArgumentException("A group is named by an entity, such as its finest instance.", nameof(group));
        Level = level;
        BelowPixels = belowPixels is >= 0 and < float.PositiveInfinity
            ? belowPixels
            : throw new ArgumentOutOfRangeException(nameof(belowPixels), belowPixels, "A size in pixels must be finite and not negative.");
    }

    /// <summary>The entity that all members name. If it is an instance without this component, it is a member at level 0.</summary>
    public Entity Group { get; }

    /// <summary>0 for the finest. A level may be several instances.</summary>
    public int Level { get; }

    /// <summary>
    /// This level has taken over when the sphere around the finest is this many pixels across, and starts to at 1.2 times that.
    /// 0 stands for half the value of the level before, and for 256 on the first after the finest.
    /// </summary>
    public float BelowPixels { get; }
}
