using System.Buffers;

namespace Kiln.Geometry;

/// <summary>Finds the least rectangle around flat points, which has a side along an edge of their convex hull.</summary>
internal static class TightRectangle
{
    // A hull with more edges is nearly round, and a sample of them will do.
    private const int MaxDirections = 48;

    /// <summary>Turns, moves and scales the points so that the rectangle becomes the unit square.</summary>
    public static void Normalize(Span<Vector2> points)
    {
        Vector2[] buffer = ArrayPool<Vector2>.Shared.Rent(points.Length * 2 + 1);
        ReadOnlySpan<Vector2> hull = Hull(points, buffer);
        Vector2 best = Vector2.UnitX;
        float leastArea = Area(hull, best), perimeter = 0, walked = 0;
        for (int index = 1; index < hull.Length; index++)
        {
            perimeter += Vector2.Distance(hull[index - 1], hull[index]);
        }

        for (int index = 1; index < hull.Length; index++)
        {
            Vector2 edge = hull[index] - hull[index - 1];
            walked += edge.Length();
            if (walked * MaxDirections > perimeter)
            {
                // The margin keeps a chart square to the mesh's axes where turning it gains nothing.
                Vector2 direction = Vector2.Normalize(edge);
                float area = Area(hull, direction);
                (best, leastArea) = area < leastArea * 0.999f ? (direction, area) : (best, leastArea);
                walked = 0;
            }
        }

        ArrayPool<Vector2>.Shared.Return(buffer);
        (Vector2 min, Vector2 max) = Bounds(points, best);
        Vector2 size = Vector2.Max(max - min, new Vector2(1e-30f));
        foreach (ref Vector2 point in points)
        {
            point = (Turn(point, best) - min) / size;
        }
    }

    private static Vector2 Turn(Vector2 point, Vector2 direction) => new(Vector2.Dot(direction, point), FlatTriangle.Cross(direction, point));

    private static float Area(ReadOnlySpan<Vector2> points, Vector2 direction)
    {
        (Vector2 min, Vector2 max) = Bounds(points, direction);
        return (max.X - min.X) * (max.Y - min.Y);
    }

    private static (Vector2 Min, Vector2 Max) Bounds(ReadOnlySpan<Vector2> points, Vector2 direction)
    {
        Vector2 min = new(float.PositiveInfinity), max = -min;
        foreach (Vector2 point in points)
        {
            Vector2 turned = Turn(point, direction);
            (min, max) = (Vector2.MinNative(min, turned), Vector2.MaxNative(max, turned));
        }

        return (min, max);
    }

    // Andrew's monotone chain. The first point is repeated at the end.
    private static Span<Vector2> Hull(ReadOnlySpan<Vector2> points, Span<Vector2> hull)
    {
        long[] buffer = ArrayPool<long>.Shared.Rent(points.Length);
        Span<long> sorted = buffer.AsSpan(0, points.Length);
        for (int index = 0; index < points.Length; index++)
        {
            sorted[index] = (long)Sortable(BitConverter.SingleToInt32Bits(points[index].X + 0f)) << 32
                | (uint)(Sortable(BitConverter.SingleToInt32Bits(points[index].Y)) ^ int.MinValue);
        }

        sorted.Sort();
        int count = 0;
        for (int step = 0, floor = 1; step < points.Length * 2 - 1; step++)
        {
            long key = sorted[step < points.Length ? step : points.Length * 2 - 2 - step];
            int x = Sortable((int)(key >> 32)), y = Sortable((int)key ^ int.MinValue);
            var point = new Vector2(BitConverter.Int32BitsToSingle(x), BitConverter.Int32BitsToSingle(y));
            floor = step == points.Length ? count : floor;
            while (count > floor && FlatTriangle.Cross(hull[count - 1] - hull[count - 2], point - hull[count - 2]) <= 0)
            {
                count--;
            }

            hull[count++] = point;
        }

        ArrayPool<long>.Shared.Return(buffer);
        return hull[..count];
    }

    // Maps a float's bits to an integer in the same order, and back.
    private static int Sortable(int bits) => bits ^ ((bits >> 31) & int.MaxValue);
}
