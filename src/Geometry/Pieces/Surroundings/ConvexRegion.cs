using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

/// <summary>The space on the inner side of a few planes.</summary>
internal struct ConvexRegion
{
    private const int MostPlanes = 9;

    private Planes planes;
    private int count;

    /// <summary>Keeps only the points that lie at least a distance along a direction.</summary>
    public void Add(Vector3 inward, float least) => planes[count++] = new Vector4(inward, -least);

    /// <summary>It may also say so of a box that lies just past one of the region's edges.</summary>
    public readonly bool MayOverlap(Box box)
    {
        (Vector4 center, Vector3 half) = (new Vector4(box.Center, 1), box.Size / 2);
        foreach (Vector4 plane in planes[..count])
        {
            if (Vector4.Dot(plane, center) + Vector3.Dot(Vector3.Abs(plane.AsVector3()), half) < 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Shortens a segment to its part in the region, and says whether it has one.</summary>
    public readonly bool Clip(ref Vector3 from, ref Vector3 to)
    {
        foreach (Vector4 plane in planes[..count])
        {
            (float first, float second) = (DepthOf(from, plane), DepthOf(to, plane));
            if (first < 0 && second < 0)
            {
                return false;
            }

            Vector3 crossing = Vector3.Lerp(from, to, first / (first - second));
            (from, to) = (first < 0 ? crossing : from, second < 0 ? crossing : to);
        }

        return true;
    }

    /// <summary>The box around the part of a triangle that is in the region.</summary>
    public readonly Box Clip(in PlacedTriangle triangle)
    {
        Span<Vector3> polygon = stackalloc Vector3[MostPlanes + 3], kept = stackalloc Vector3[MostPlanes + 3];
        (polygon[0], polygon[1], polygon[2]) = triangle;
        int length = 3;
        foreach (Vector4 plane in planes[..count])
        {
            length = Clip(polygon[..length], plane, kept);
            kept[..length].CopyTo(polygon);
        }

        Box bounds = Box.Empty;
        foreach (Vector3 point in polygon[..length])
        {
            bounds = bounds.Union(point);
        }

        return bounds;
    }

    /// <summary>Writes the part of a convex polygon that is on a plane's inner side, and returns how many corners that has.</summary>
    public static int Clip(ReadOnlySpan<Vector3> polygon, Vector4 plane, Span<Vector3> kept)
    {
        int length = 0;
        for (int corner = 0; corner < polygon.Length; corner++)
        {
            (Vector3 from, Vector3 to) = (polygon[corner], polygon[corner + 1 == polygon.Length ? 0 : corner + 1]);
            (float first, float second) = (DepthOf(from, plane), DepthOf(to, plane));
            if (first >= 0 && length < kept.Length)
            {
                kept[length++] = from;
            }

            if (first >= 0 != second >= 0 && length < kept.Length)
            {
                kept[length++] = from + (to - from) * (first / (first - second));
            }
        }

        return length;
    }

    private static float DepthOf(Vector3 point, Vector4 plane) => Vector3.Dot(point, plane.AsVector3()) + plane.W;

    [InlineArray(MostPlanes)]
    private struct Planes
    {
        private Vector4 first;
    }
}
