using ImGuiNET;

namespace Kiln.Sample;

internal static class TransformForm
{
    /// <summary>Edits a rotation as degrees about X, Y and Z, which apply Z first and Y last, as in a settings file.</summary>
    public static Quaternion Rotation(Quaternion rotation)
    {
        // Adding zero turns -0 into 0.
        Vector3 degrees = Vector3.RadiansToDegrees(AnglesOf(rotation)) + Vector3.Zero;
        if (!ImGui.DragFloat3("Rotation", ref degrees, 0.5f, -360, 360, "%.0f", ImGuiSliderFlags.AlwaysClamp)
            || !float.IsFinite(Vector3.Sum(degrees)))
        {
            return rotation;
        }

        Vector3 radians = Vector3.DegreesToRadians(degrees);
        return Quaternion.CreateFromYawPitchRoll(radians.Y, Math.Clamp(radians.X, -MathF.PI / 2, MathF.PI / 2), radians.Z);
    }

    /// <summary>Straight up or down, Y and Z turn about one axis, and Y is given all of it.</summary>
    public static Vector3 AnglesOf(Quaternion rotation)
    {
        var matrix = Matrix4x4.CreateFromQuaternion(rotation);
        float pitch = MathF.Asin(Math.Clamp(-matrix.M32, -1, 1));
        return MathF.Abs(matrix.M32) < 0.99999f
            ? new Vector3(pitch, MathF.Atan2(matrix.M31, matrix.M33), MathF.Atan2(matrix.M12, matrix.M22))
            : new Vector3(pitch, MathF.Atan2(-matrix.M13, matrix.M11), 0);
    }
}
