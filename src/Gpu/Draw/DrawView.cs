namespace Kiln.Gpu;

/// <summary>Where a picture is taken from.</summary>
/// <param name="Eye">The camera's position.</param>
/// <param name="Forward">A unit vector.</param>
/// <param name="Right">From the middle of the view to its right edge, one metre ahead.</param>
/// <param name="Up">Likewise, to its top edge.</param>
/// <param name="NearMeters">Nothing nearer is drawn.</param>
/// <param name="FarMeters">Nothing farther is drawn. Only a perspective view may leave it infinite.</param>
/// <param name="IsOrthographic">Whether the view is the same size at every depth.</param>
internal readonly record struct DrawView(Vector3 Eye, Vector3 Forward, Vector3 Right, Vector3 Up, float NearMeters, float FarMeters, bool IsOrthographic)
{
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
            return Matrix4x4.Transpose(Matrix4x4.Create(new Vector4(Right / Right.LengthSquared(), 0), new Vector4(Up / Up.LengthSquared(), 0), z, w));
        }
    }
}
