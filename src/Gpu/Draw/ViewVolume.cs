namespace Kiln.Gpu;

/// <summary>What a view can see, for testing spheres against it one by one.</summary>
internal readonly struct ViewVolume(in DrawView view)
{
    private readonly DrawView view = view;
    private readonly Vector3 right = Vector3.Normalize(view.Right), up = Vector3.Normalize(view.Up);
    private readonly Vector2 halfSize = new(view.Right.Length(), view.Up.Length());

    // How far a sphere of radius 1 reaches across a side, measured along the view's right and up.
    private readonly Vector2 slant = view.IsOrthographic
        ? Vector2.One
        : Vector2.SquareRoot(Vector2.One + new Vector2(view.Right.LengthSquared(), view.Up.LengthSquared()));

    /// <summary>Whether a sphere may be in view, and is at least a share of the view's height across.</summary>
    public bool Sees(Vector3 center, float radiusMeters, float leastShare = 0)
    {
        Vector3 offset = center - view.Eye;
        float depth = Vector3.Dot(offset, view.Forward);
        Vector2 half = view.IsOrthographic ? halfSize : halfSize * depth;
        return depth + radiusMeters >= view.NearMeters && depth - radiusMeters <= view.FarMeters && radiusMeters >= leastShare * half.Y
            && Vector2.LessThanOrEqualAll(Vector2.Abs(new(Vector3.Dot(offset, right), Vector3.Dot(offset, up))), half + slant * radiusMeters);
    }
}
