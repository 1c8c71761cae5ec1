using System.Runtime.Intrinsics;

namespace Kiln.Geometry;

/// <summary>A triangle of a lightmap layout, in texels.</summary>
internal readonly record struct TexelTriangle(Vector2 A, Vector2 B, Vector2 C)
{
    public float Top => float.MinNative(A.Y, float.MinNative(B.Y, C.Y));

    public float Bottom => float.MaxNative(A.Y, float.MaxNative(B.Y, C.Y));

    public Vector2 Centroid => (A + B + C) / 3;

    /// <summary>Twice the signed area.</summary>
    public float Determinant => Cross(B - A, C - A);

    /// <summary>The least and greatest X of the part between two heights.</summary>
    public (float Left, float Right) SpanBetween(float top, float bottom)
    {
        // Most triangles of a dense mesh lie within one row.
        if (Top >= top && Bottom <= bottom)
        {
            return (float.MinNative(A.X, float.MinNative(B.X, C.X)), float.MaxNative(A.X, float.MaxNative(B.X, C.X)));
        }

        (float left, float right) = (float.MaxValue, float.MinValue);
        Include(A, B);
        Include(B, C);
        Include(C, A);
        return (left, right);

        void Include(Vector2 from, Vector2 to)
        {
            (from, to) = from.Y <= to.Y ? (from, to) : (to, from);
            if (to.Y >= top && from.Y <= bottom)
            {
                float first = from.Y < top ? float.Lerp(from.X, to.X, (top - from.Y) / (to.Y - from.Y)) : from.X;
                float last = to.Y > bottom ? float.Lerp(from.X, to.X, (bottom - from.Y) / (to.Y - from.Y)) : to.X;
                (left, right) = (float.MinNative(left, float.MinNative(first, last)), float.MaxNative(right, float.MaxNative(first, last)));
            }
        }
    }

    /// <summary>The area within one texel in Z, and in X and Y its moment about the texel's centre.</summary>
    public Vector3 Overlap(Vector2 center)
    {
        Vector2 a = A - center, b = B - center, c = C - center;
        float sign = MathF.CopySign(1, Determinant);
        Vector3 depths = new Vector3(Cross(b, c), Cross(c, a), Cross(a, b)) * sign;
        Vector3 reaches = new Vector3(Vector2.Sum(Vector2.Abs(c - b)), Vector2.Sum(Vector2.Abs(a - c)), Vector2.Sum(Vector2.Abs(b - a))) * 0.5f;
        if (Vector3.GreaterThanAll(depths, reaches))
        {
            return Vector3.UnitZ;
        }

        Span<Vector2> polygon = [a, b, c, default, default, default, default, default];
        Span<Vector2> clipped = stackalloc Vector2[8];
        int count = 3;
        Vector2 least = Vector2.MinNative(a, Vector2.MinNative(b, c)), most = Vector2.MaxNative(a, Vector2.MaxNative(b, c));
        ReadOnlySpan<Vector2> sides = [Vector2.UnitX, -Vector2.UnitX, Vector2.UnitY, -Vector2.UnitY];
        uint crossed = Vector128.GreaterThan(Vector128.Create(most.X, -least.X, most.Y, -least.Y), Vector128.Create(0.5f)).ExtractMostSignificantBits();
        for (; crossed != 0; crossed &= crossed - 1)
        {
            count = Clip(polygon[..count], sides[BitOperations.TrailingZeroCount(crossed)], clipped);
            Span<Vector2> spare = polygon;
            polygon = clipped;
            clipped = spare;
        }

        Vector3 sum = Vector3.Zero;
        for (int corner = 2; corner < count; corner++)
        {
            float area = 0.5f * sign * Cross(polygon[corner - 1] - polygon[0], polygon[corner] - polygon[0]);
            sum += area * new Vector3((polygon[0] + polygon[corner - 1] + polygon[corner]) / 3, 1);
        }

        return sum;
    }

    /// <summary>To the box around it, which is never farther than the triangle.</summary>
    public float BoxDistanceSquared(Vector2 point) => Vector2.DistanceSquared(
        point, Vector2.ClampNative(point, Vector2.MinNative(A, Vector2.MinNative(B, C)), Vector2.MaxNative(A, Vector2.MaxNative(B, C))));

    /// <summary>The weights of B and C at the triangle's nearest point, and the squared distance to it.</summary>
    public (Vector2 Weights, float DistanceSquared) Nearest(Vector2 point)
    {
        Vector2 offset = point - A, weights = new Vector2(Cross(offset, C - A), Cross(B - A, offset)) / Determinant;
        if (weights.X >= 0 && weights.Y >= 0 && weights.X + weights.Y <= 1)
        {
            return (weights, 0);
        }

        (float ab, float toAb) = AlongEdge(A, B, point);
        (float ac, float toAc) = AlongEdge(A, C, point);
        (float bc, float toBc) = AlongEdge(B, C, point);
        return toAb <= toAc && toAb <= toBc ? (new(ab, 0), toAb) : toAc <= toBc ? (new(0, ac), toAc) : (new(1 - bc, bc), toBc);
    }

    public Vector2 PointAt(Vector2 weights) => A + (B - A) * weights.X + (C - A) * weights.Y;

    private static (float Share, float DistanceSquared) AlongEdge(Vector2 from, Vector2 to, Vector2 point)
    {
        float share = Math.Clamp(Vector2.Dot(point - from, to - from) / MathF.Max((to - from).LengthSquared(), 1e-20f), 0, 1);
        return (share, Vector2.DistanceSquared(from + (to - from) * share, point));
    }

    /// <summary>Which corners are kept is as good as random, so it writes them all and counts without a branch.</summary>
    private static int Clip(ReadOnlySpan<Vector2> polygon, Vector2 outward, Span<Vector2> kept)
    {
        int count = 0;
        for (int corner = 0; corner < polygon.Length && count < kept.Length - 1; corner++)
        {
            Vector2 from = polygon[corner], to = polygon[corner + 1 == polygon.Length ? 0 : corner + 1];
            float fromDepth = 0.5f - (from.X * outward.X + from.Y * outward.Y), toDepth = 0.5f - (to.X * outward.X + to.Y * outward.Y);
            (int isFromInside, int isToInside) = (fromDepth >= 0 ? 1 : 0, toDepth >= 0 ? 1 : 0);
            kept[count] = from;
            count += isFromInside;
            kept[count] = from + (to - from) * (fromDepth / (fromDepth - toDepth));
            count += isFromInside ^ isToInside;
        }

        return count;
    }

    private static float Cross(Vector2 first, Vector2 second) => first.X * second.Y - first.Y * second.X;
}
