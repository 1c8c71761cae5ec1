namespace Kiln.Ecs;

/// <summary>A view down the entity's -Z axis, with +Y up.</summary>
public record struct Camera
{
    /// <summary>The vertical field of view of a perspective camera.</summary>
    public float VerticalFieldOfViewRadians = MathF.PI / 3;

    /// <summary>The height of an orthographic view, or 0 for perspective.</summary>
    public float OrthographicHeightMeters;

    /// <summary>Nothing nearer is drawn.</summary>
    public float NearMeters = 0.05f;

    /// <summary>Nothing farther is drawn. A perspective camera may leave it infinite.</summary>
    public float FarMeters = float.PositiveInfinity;

    /// <summary>A 60 degree perspective camera.</summary>
    public Camera()
    {
    }
}
