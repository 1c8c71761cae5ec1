using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>
/// The shadow that one lamp cast of something that has gone. An audit would find it too, but its report takes frames to come back, and
/// meanwhile the shadow lies in plain view. This is a guess on the CPU that traces nothing, so it takes the lamp to shine through walls.
/// </summary>
/// <param name="Vacated">Around what has gone.</param>
/// <param name="Lamp">What it shaded the level from.</param>
/// <param name="Layer">The index of the lamp's layer.</param>
internal readonly record struct LostShadow(Box Vacated, LightRecord Lamp, int Layer) : IShape
{
    /// <summary>About how much light the box held back, in lumens.</summary>
    public float Flux => LuxAt(Vacated.Center) * Vacated.Size.LengthSquared();

    private bool IsSun => Lamp.Shape == LightShape.Sun;

    /// <summary>With nothing in the way.</summary>
    public float LuxOn(Vector3 point, Vector3 normal) => LuxAt(point) * Vector3.Dot(normal, Vector3.Normalize(WayFrom(point)));

    /// <summary>Whether it may have fallen on some point of a box.</summary>
    public bool Reaches(Box bounds)
    {
        // The way to the lamp from any point of the box stays within half the box's size of the way from its middle.
        Vector3 origin = bounds.Center, way = WayFrom(origin);
        Vector3 inverse = Vector3.One / Vector3.CopySign(Vector3.Max(Vector3.Abs(way), new Vector3(1e-18f)), way);
        Vector3 toLeast = (Vacated.Min - bounds.Size / 2 - origin) * inverse, toMost = (Vacated.Max + bounds.Size / 2 - origin) * inverse;
        (Vector3 entries, Vector3 exits) = (Vector3.Min(toLeast, toMost), Vector3.Max(toLeast, toMost));
        float entry = MathF.Max(MathF.Max(entries.X, entries.Y), MathF.Max(entries.Z, 0));
        float exit = MathF.Min(MathF.Min(exits.X, exits.Y), MathF.Min(exits.Z, IsSun ? float.MaxValue : 1));
        return !bounds.IsEmpty && entry <= exit;
    }

    private Vector3 WayFrom(Vector3 point) => IsSun ? -Lamp.Forward : Lamp.Position - point;

    private float LuxAt(Vector3 point) => Photometry.Luminance(Lamp.Intensity) / MathF.Max(WayFrom(point).LengthSquared(), 1e-12f);
}
