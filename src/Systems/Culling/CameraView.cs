using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>What a camera sees of the world on a picture of a given size. Culling and drawing share it, so they always agree.</summary>
public readonly struct CameraView
{
    // Orthographic depth is linear, so it must end somewhere. This far, it still tells millimetres apart.
    private const float OrthographicReachMeters = 10_000;

    /// <summary>The view of a camera at a transform, whose scale it ignores. An orthographic view with no far limit ends after 10 km.</summary>
    /// <exception cref="ArgumentException">The size, the camera or the transform describes no view.</exception>
    public CameraView(in Camera camera, in Matrix4x4 worldFromCamera, int widthPixels, int heightPixels)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(widthPixels);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(heightPixels);
        IsOrthographic = camera.OrthographicHeightMeters != 0;
        if (FindFault(camera) is { } fault)
        {
            throw new ArgumentException($"A camera's {fault}.", nameof(camera));
        }

        Position = worldFromCamera.Translation;
        Forward = -Vector3.Normalize(worldFromCamera.Z.AsVector3());
        Right = Vector3.Normalize(Vector3.Cross(Forward, worldFromCamera.Y.AsVector3()));
        Up = Vector3.Cross(Right, Forward);
        if (!float.IsFinite(Vector3.Dot(Position, Up)))
        {
            throw new ArgumentException("The camera's transform has a zero scale, a NaN or an infinity.", nameof(worldFromCamera));
        }

        float halfHeight = IsOrthographic ? camera.OrthographicHeightMeters / 2 : MathF.Tan(camera.VerticalFieldOfViewRadians / 2);
        HalfSize = new Vector2(halfHeight * widthPixels / heightPixels, halfHeight);
        HeightPixels = heightPixels;
        NearMeters = camera.NearMeters;
        FarMeters = IsOrthographic && float.IsInfinity(camera.FarMeters) ? NearMeters + OrthographicReachMeters : camera.FarMeters;
    }

    internal Vector3 Position { get; }

    internal Vector3 Right { get; }

    internal Vector3 Up { get; }

    internal Vector3 Forward { get; }

    internal bool IsOrthographic { get; }

    /// <summary>Half the view's width and height in metres, one metre ahead.</summary>
    internal Vector2 HalfSize { get; }

    internal int HeightPixels { get; }

    internal float NearMeters { get; }

    internal float FarMeters { get; }

    internal DrawView ToDrawView() => new(Position, Forward, Right * HalfSize.X, Up * HalfSize.Y, NearMeters, FarMeters, IsOrthographic);

    private static string? FindFault(in Camera camera) => camera switch
    {
        { OrthographicHeightMeters: not (>= 0 and < float.PositiveInfinity) } => "orthographic height must be finite and not negative",
        { OrthographicHeightMeters: 0, VerticalFieldOfViewRadians: not (> 0 and < MathF.PI) } => "field of view must be between 0 and pi radians",
        { OrthographicHeightMeters: 0, NearMeters: not > 0 } => "near distance must be positive in a perspective view",
        _ when !float.IsFinite(camera.NearMeters) || !(camera.FarMeters > camera.NearMeters) => "far distance must exceed its near distance",
        _ => null,
    };
}
