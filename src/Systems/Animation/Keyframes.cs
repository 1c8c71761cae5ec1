using Kiln.Assets;

namespace Kiln.Systems;

/// <summary>Reads a channel between its keys, by glTF's rules.</summary>
internal static class Keyframes
{
    /// <summary>Before the first key and after the last, it holds. A rotation comes back at unit length.</summary>
    public static Vector4 Sample(LevelAnimationChannel channel, float seconds)
    {
        ReadOnlySpan<float> times = channel.TimesSeconds.Span;
        ReadOnlySpan<Vector4> values = channel.Values.Span;
        bool isSpline = channel.Interpolation == KeyInterpolation.CubicSpline, isRotation = channel.Property == AnimatedProperty.Rotation;
        int found = times.BinarySearch(seconds), key = Math.Max(found >= 0 ? found : ~found - 1, 0);
        Vector4 value = values[isSpline ? 3 * key + 1 : key];
        if (key + 1 < times.Length && seconds > times[key] && channel.Interpolation != KeyInterpolation.Step)
        {
            float span = times[key + 1] - times[key], t = (seconds - times[key]) / span;
            value = isSpline ? Hermite(value, values[3 * key + 2] * span, values[3 * key + 4], values[3 * key + 3] * span, t)
                : isRotation ? Quaternion.Slerp(value.AsQuaternion(), values[key + 1].AsQuaternion(), t).AsVector4()
                : Vector4.Lerp(value, values[key + 1], t);
        }

        return !isRotation ? value : value.Length() is > 1e-20f and float length ? value / length : Vector4.UnitW;
    }

    private static Vector4 Hermite(Vector4 from, Vector4 fromTangent, Vector4 to, Vector4 toTangent, float t) =>
        Vector4.Lerp(from, to, t * t * (3 - 2 * t)) + (fromTangent * (1 - t) - toTangent * t) * (t * (1 - t));
}
