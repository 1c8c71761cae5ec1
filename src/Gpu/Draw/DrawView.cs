namespace Kiln.Gpu;

/// <summary>Where a picture is taken from.</summary>
/// <param name="Eye">The camera's position.</param>
/// <param name="Forward">A unit vector.</param>
/// <param name="Right">From the middle of the view to its right edge, one metre ahead.</param>
/// <param name="Up">Likewise, to its top edge.</param>
/// <param name="NearMeters">Nothing nearer is drawn.</param>
/// <param name="FarMeters">Nothing farther is drawn. Only a perspective view may leave it infinite.</param>
/// <param name="IsOrthographic">Whether the view is the same size at every depth.</param>
internal readonly record struct DrawView(
    Vector3 Eye, Vector3 Forward, Vector3 Right, Vector3 Up, float NearMeters, float FarMeters, bool IsOrthographic)
{
    /// <summary>One of the six views around a point, along +X, -X, +Y, -Y, -Z and +Z: a cube texture's faces, with Z turned round.</summary>
    public static DrawView CubeFace(Vector3 eye, int face, float nearMeters, float farMeters = float.PositiveInfinity, float halfSize = 1)
    {
        float sign = face % 2 == 0 ? 1 : -1;
        Vector3 forward = sign * (face < 2 ? Vector3.UnitX : face < 4 ? Vector3.UnitY : -Vector3.UnitZ);
        Vector3 up = halfSize * (face is 2 or 3 ? sign * Vector3.UnitZ : Vector3.UnitY);
        return new DrawView(eye, forward, Vector3.Cross(forward, up), up, nearMeters, farMeters, IsOrthographic: false);
    }

    /// <summary>From positions relative to the eye. Depth is reversed, 1 near and 0 far, which spreads a float's precision evenly.</summary>
    public Matrix4x4 ClipFromRelative
    {
        get
        {
            float range = FarMeters - NearMeters;
            Vector4 z = IsOrthographic ? new Vector4(-Forward, FarMeters) / range
                : float.IsInfinity(range) ? new Vector4(0, 0, 0, NearMeters)
                : new Vector4(-Forward, FarMeters) * (NearMeters / range);
            Vector4 w = IsOrthographic ? Vector4.UnitW : new Vector4(Forward, 0);
            return Matrix4x4.Transpose(
                Matrix4x4.Create(new Vector4(Right / Right.LengthSquared(), 0), new Vector4(Up / Up.LengthSquared(), 0), z, w));
        }
    }
}
