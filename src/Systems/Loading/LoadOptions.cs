using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Where a level goes, where its files come from, and which of the engine's settings it may change.</summary>
/// <remarks>
/// Where one of the three <c>Takes</c> options is null, the level's values are taken, unless it is a saved bake that comes in beside
/// other static instances.
/// </remarks>
public sealed record LoadOptions
{
    /// <summary>
    /// Moves, turns and scales the whole level, by making a new entity the parent of its top nodes. A saved bake's light turns with it.
    /// Its scale must be positive, and the same along every axis.
    /// </summary>
    public Transform? Placement { get; init; }

    /// <summary>Opens the files of a level that is loaded by its path. With null they are on the disk.</summary>
    public FileResolver? Files { get; init; }

    /// <summary>Whether its density, quality, page size and probe spacing replace the engine's.</summary>
    public bool? TakesBakeSettings { get; init; }

    /// <summary>Whether its sky, if it has one, replaces the engine's.</summary>
    public bool? TakesSky { get; init; }

    /// <summary>Whether its exposure and its fade replace the engine's, and its camera is used if the engine has none.</summary>
    public bool? TakesView { get; init; }

    /// <summary>When a saved bake's light starts to follow changes. A level that has not been baked takes no notice.</summary>
    public LightFollowing Following { get; init; }

    internal Matrix4x4 WorldFromLevel => Placement?.ParentFromLocal ?? Matrix4x4.Identity;

    /// <exception cref="ArgumentException">An option cannot be used.</exception>
    internal static LoadOptions Checked(LoadOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        string? problem = !Enum.IsDefined(options.Following) ? $"There is no such way of following as {options.Following}."
            : options.Placement is not { } place ? null
            : !float.IsFinite(place.Position.LengthSquared()) ? "The placement's position must be finite."
            : !(MathF.Abs(place.Rotation.Length() - 1) < 1e-3f) ? "The placement's rotation must be a unit quaternion. Start from new Transform()."
            : place.Scale != new Vector3(place.Scale.X) || place.Scale.X is not (> 0 and < float.PositiveInfinity)
                ? $"The placement's scale must be positive and the same along every axis, unlike {place.Scale}."
            : null;
        return problem is null ? options : throw new ArgumentException(problem, nameof(options));
    }
}
