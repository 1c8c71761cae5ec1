using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Says what is wrong with a decal's numbers, or null. Nothing here allocates unless something is.</summary>
internal static class DecalChecks
{
    /// <summary>Past this, squares of lengths leave a float's range.</summary>
    private const float MaxMeters = 1e9f;

    private const float MaxHalfFloat = 65504;

    public static string? OfPoint(Vector3 position, Vector3 direction, Vector4 color) =>
        !Vector3.LessThanOrEqualAll(Vector3.Abs(position), new Vector3(MaxMeters)) ? $"its position {position} is NaN, infinite or too far away"
        : !(direction.LengthSquared() is > 1e-30f and < float.PositiveInfinity) ? $"its direction {direction} is zero, NaN or infinite"
        : !Vector4.GreaterThanOrEqualAll(color, Vector4.Zero) || !Vector4.LessThanOrEqualAll(color, new Vector4(MaxHalfFloat))
            ? $"its colour {color} is negative, NaN or too great"
        : null;

    public static string? Of(in DecalProjection projection) => OfPoint(projection.Position, projection.Direction, projection.Color)
        ?? OfSize(projection.SizeMeters.X, "width") ?? OfSize(projection.SizeMeters.Y, "height") ?? OfDistance(projection.DepthMeters, "depth")
        ?? (float.IsFinite(projection.RotationRadians + Vector4.Sum(projection.UvScaleOffset))
            ? null
            : "its rotation or its UVs are NaN or infinite");

    public static string? Of(in PlacedDecal decal, in Matrix4x4 worldFromLocal) =>
        !(MathF.Abs(worldFromLocal.GetDeterminant()) is > 1e-30f and < float.PositiveInfinity) || !float.IsFinite(worldFromLocal.Translation.Length())
            ? "its transform has a scale of zero, a NaN or an infinity"
        : !Vector3.GreaterThanOrEqualAll(decal.BoxScale, Vector3.Zero) || !float.IsFinite(decal.BoxScale.Length())
            ? $"its box scale {decal.BoxScale} is negative, NaN or infinite"
        : !Enum.IsDefined(decal.Search) ? $"{decal.Search} is no way to search for receivers"
        : OfDistance(decal.ForwardMeters, "forward distance") ?? OfDistance(decal.BackwardMeters, "backward distance")
        ?? OfAngle(decal.AngleClipDegrees)
        ?? (decal.ForwardMeters + decal.BackwardMeters > 0 ? null : "its forward and backward distances are both zero");

    public static string? OfSize(float meters, string name) =>
        meters is >= 1e-6f and <= MaxMeters ? null : $"its {name} is {meters}, but must be a finite size above zero";

    public static string? OfDistance(float meters, string name) =>
        meters is >= 0 and <= MaxMeters ? null : $"its {name} is {meters}, but must be finite and not negative";

    public static string? OfAngle(float degrees) =>
        degrees is >= 0 and <= 180 ? null : $"its angle clip is {degrees}, but must be from 0 to 180 degrees";

    /// <exception cref="ArgumentException">There is a problem.</exception>
    public static void ThrowIf(string? problem, string what, string parameter)
    {
        if (problem is not null)
        {
            throw new ArgumentException($"The {what} is refused: {problem}.", parameter);
        }
    }
}
