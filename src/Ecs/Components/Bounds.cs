namespace Kiln.Ecs;

/// <summary>A box in an entity's own space around its mesh and its descendants' meshes. The bounds system adds and writes it.</summary>
/// <param name="Min">The least corner. It exceeds <paramref name="Max"/> when the box holds nothing.</param>
/// <param name="Max">The greatest corner.</param>
public record struct Bounds(Vector3 Min, Vector3 Max);

/// <summary>The sphere around an entity's <see cref="Bounds"/>, in the world. The bounds system adds and writes it.</summary>
/// <param name="Center">The middle.</param>
/// <param name="RadiusMeters">The distance from there to the farthest corner.</param>
public record struct WorldSphere(Vector3 Center, float RadiusMeters);

/// <summary>
/// Lets an instance dissolve as its <see cref="WorldSphere"/> gets small on screen. An instance without it is structure, and never fades.
/// A zero stands for the level's value, and a zero there for <see cref="Default"/>'s.
/// </summary>
/// <param name="StartPixels">It starts to fade when it is this many pixels across.</param>
/// <param name="EndPixels">It is not drawn under this size, which counts as no more than the start.</param>
public record struct Fade(float StartPixels, float EndPixels)
{
    /// <summary>From 36 pixels to 30.</summary>
    public static Fade Default => new(36, 30);

    /// <summary>These values, with each zero replaced by the fallback's.</summary>
    public readonly Fade Or(Fade fallback) =>
        new(StartPixels == 0 ? fallback.StartPixels : StartPixels, EndPixels == 0 ? fallback.EndPixels : EndPixels);
}

/// <summary>How much of an instance the last culled view shows, from 0 (none) to 255 (all). It is not written for a hidden one.</summary>
internal record struct Visibility(byte Opacity);
