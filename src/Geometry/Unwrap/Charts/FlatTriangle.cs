namespace Kiln.Geometry;

/// <summary>A triangle in a chart's plane or a lightmap's.</summary>
internal readonly record struct FlatTriangle(Vector2 A, Vector2 B, Vector2 C)
{
    /// <summary>Twice the area, positive if counter-clockwise.</summary>
    public float DoubleArea => Cross(B - A, C - A);

    public Vector2 Min => Vector2.MinNative(A, Vector2.MinNative(B, C));

    public Vector2 Max => Vector2.MaxNative(A, Vector2.MaxNative(B, C));

    public static float Cross(Vector2 first, Vector2 second) => first.X * second.Y - first.Y * second.X;

    /// <summary>Whether two counter-clockwise triangles reach more than <paramref name="tolerance"/> into each other.</summary>
    public bool Overlaps(in FlatTriangle other, float tolerance) =>
        !(Separates(A, B, other, tolerance) || Separates(B, C, other, tolerance) || Separates(C, A, other, tolerance)
          || Separates(other.A, other.B, this, tolerance) || Separates(other.B, other.C, this, tolerance)
          || Separates(other.C, other.A, this, tolerance));

    /// <summary>The least and greatest X of the part between two heights.</summary>
    public (float Left, float Right) SpanBetween(float bottom, float top)
    {
        (float Left, float Right) span = (float.PositiveInfinity, float.NegativeInfinity);
        Widen(ref span, A, B, bottom, top);
        Widen(ref span, B, C, bottom, top);
        Widen(ref span, C, A, bottom, top);
        return span;
    }

    /// <summary>How far a point moves on the surface for a step along each flat axis, given the surface's edges from A to B and to C.</summary>
    public (Vector3 AlongU, Vector3 AlongV) Derivatives(Vector3 toB, Vector3 toC)
    {
        Vector2 b = B - A, c = C - A;
        float inverse = 1 / Cross(b, c);
        return ((toB * c.Y - toC * b.Y) * inverse, (toC * b.X - toB * c.X) * inverse);
    }

    private static bool Separates(Vector2 from, Vector2 to, in FlatTriangle other, float tolerance)
    {
        Vector2 edge = to - from;
        float depth = float.MaxNative(Cross(edge, other.A - from), float.MaxNative(Cross(edge, other.B - from), Cross(edge, other.C - from)));
        return depth <= 0 || depth <= tolerance * edge.Length();
    }

    private static void Widen(ref (float Left, float Right) span, Vector2 from, Vector2 to, float bottom, float top)
    {
        (from, to) = from.Y <= to.Y ? (from, to) : (to, from);
        if (to.Y >= bottom && from.Y <= top)
        {
            float first = from.Y < bottom ? from.X + (to.X - from.X) * ((bottom - from.Y) / (to.Y - from.Y)) : from.X;
            float last = to.Y > top ? from.X + (to.X - from.X) * ((top - from.Y) / (to.Y - from.Y)) : to.X;
            span = (float.MinNative(span.Left, float.MinNative(first, last)), float.MaxNative(span.Right, float.MaxNative(first, last)));
        }
    }
}
