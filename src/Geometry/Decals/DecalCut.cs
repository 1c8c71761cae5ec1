using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

/// <summary>
/// A projector's face in one receiver's space, which cuts that receiver's triangles. <c>decals/cut.wgsl</c> reads the same bytes and takes
/// the same steps.
/// </summary>
/// <remarks>
/// A triangle is clipped in its own barycentric coordinates, where a plane is just the three corners' distances from it. The result can
/// therefore never leave the triangle.
/// </remarks>
internal struct DecalCut
{
    /// <summary>Each plane adds at most one vertex to a triangle.</summary>
    public const int MaxVertices = 3 + ProjectorFace.PlaneCount;

    private readonly InlineArray6<Vector4> planes;
    private readonly InlineArray4<Vector4> colors;
    private readonly InlineArray4<Vector2> uvs;
    private readonly Vector4 cornerAreas;

    // The rows of the matrix that takes a normal to the world, up to a positive factor.
    private readonly Vector4 normalX, normalY, normalZ;
    private readonly Vector3 origin;
    private readonly int cornerCount;
    private readonly Vector3 worldNormal;

    // Alpha reaches 0 at this cosine. Under -2, there is no fade.
    private readonly float fadeCosine;

    public DecalCut(in ProjectorFace face, in PlacedTree receiver)
    {
        Matrix4x4 localFromWorld = receiver.LocalFromWorldAxes, transposed = Matrix4x4.Transpose(receiver.WorldFromLocal);
        origin = Vector3.TransformNormal(face.Origin - receiver.WorldFromLocal.Translation, localFromWorld);
        for (int plane = 0; plane < ProjectorFace.PlaneCount; plane++)
        {
            planes[plane] = new Vector4(Vector3.TransformNormal(face.Planes[plane].AsVector3(), transposed), face.Planes[plane].W);
        }

        for (int corner = 0; corner < face.CornerCount; corner++)
        {
            (colors[corner], uvs[corner]) = (face.Corners[corner].Color, face.Corners[corner].Uv);
        }

        Matrix4x4 normals = Matrix4x4.Transpose(localFromWorld);
        (normalX, normalY, normalZ) = (normals.X, normals.Y, normals.Z);
        (cornerAreas, cornerCount, worldNormal) = (face.CornerAreas, face.CornerCount, face.Normal);
        fadeCosine = face.AngleFade ? face.LeastCosine : -3;
    }

    /// <summary>The face's origin, in the receiver's space.</summary>
    public readonly Vector3 Origin => origin;

    /// <summary>The cosine between the face's normal and one in the receiver's space.</summary>
    public readonly float CosineTo(Vector3 localNormal)
    {
        Vector3 normal = (normalX * localNormal.X + normalY * localNormal.Y + normalZ * localNormal.Z).AsVector3();
        return Vector3.Dot(normal, worldNormal) / MathF.Max(normal.Length(), 1e-30f);
    }

    /// <summary>Whether a triangle lies wholly outside one of the planes.</summary>
    public readonly bool Misses(Vector3 a, Vector3 b, Vector3 c)
    {
        Vector4 first = new(a - origin, 1), second = new(b - origin, 1), third = new(c - origin, 1);
        foreach (Vector4 plane in planes)
        {
            if (Vector4.Dot(plane, first) <= 0 && Vector4.Dot(plane, second) <= 0 && Vector4.Dot(plane, third) <= 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Writes the convex polygon that is left of a triangle, as weights of its corners. Returns its vertex count, 0 if nothing is left.
    /// </summary>
    [SkipLocalsInit]
    public readonly int Clip(in SourceTriangle source, Span<Vector2> polygon)
    {
        Span<Vector2> before = stackalloc Vector2[MaxVertices];
        (polygon[0], polygon[1], polygon[2]) = (Vector2.Zero, Vector2.UnitX, Vector2.UnitY);
        int count = 3;
        foreach (Vector4 plane in planes)
        {
            Vector3 distances = new(DistanceOf(source, 0, plane), DistanceOf(source, 1, plane), DistanceOf(source, 2, plane));
            if (!Vector3.GreaterThanOrEqualAll(distances, Vector3.Zero))
            {
                polygon[..count].CopyTo(before);
                if ((count = ClipOnce(before[..count], distances, polygon)) < 3)
                {
                    return 0;
                }
            }
        }

        return count;
    }

    /// <summary>What the projector puts at a point of a triangle.</summary>
    public readonly DecalVertex VertexAt(in SourceTriangle source, Vector2 weights)
    {
        Vector4 point = new(source.PositionAt(weights) - origin, 1);
        Vector4 d = new(Vector4.Dot(planes[0], point), Vector4.Dot(planes[1], point), Vector4.Dot(planes[2], point), Vector4.Dot(planes[3], point));
        d = Vector4.Max(d, Vector4.Zero);

        // Wachspress coordinates are linear along each edge, so the faces on its two sides agree there.
        Vector4 shares = cornerCount == 3 ? new Vector4(d.Y, d.Z, d.X, 0) : cornerAreas * new Vector4(d.Y * d.Z, d.Z * d.W, d.W * d.X, d.X * d.Y);
        shares /= MathF.Max(Vector4.Sum(shares), 1e-30f);
        Vector2 uv = uvs[0] * shares.X + uvs[1] * shares.Y + uvs[2] * shares.Z + uvs[3] * shares.W;
        Vector4 color = colors[0] * shares.X + colors[1] * shares.Y + colors[2] * shares.Z + colors[3] * shares.W;
        if (fadeCosine > -2)
        {
            color.W *= Math.Clamp((CosineTo(source.NormalAt(weights)) - fadeCosine) / (1 - fadeCosine), 0, 1);
        }

        return new DecalVertex(weights, uv, Packing.Halves(color.X, color.Y), Packing.Halves(color.Z, color.W));
    }

    private static int ClipOnce(ReadOnlySpan<Vector2> polygon, Vector3 distances, Span<Vector2> kept)
    {
        // A vertex within rounding of the plane counts as on it. That makes no slivers, and the CPU and the GPU decide alike.
        float slack = 1e-6f + 2e-7f * Vector3.Sum(Vector3.Abs(distances));
        float DistanceAt(Vector2 weights)
        {
            float distance = distances.X + (distances.Y - distances.X) * weights.X + (distances.Z - distances.X) * weights.Y;
            return MathF.Abs(distance) <= slack ? 0 : distance;
        }

        int count = 0;
        for (int index = 0; index < polygon.Length; index++)
        {
            Vector2 from = polygon[index], to = polygon[index + 1 == polygon.Length ? 0 : index + 1];
            float here = DistanceAt(from), there = DistanceAt(to);
            if (here >= 0 && count < MaxVertices)
            {
                kept[count++] = from;
            }

            if (here * there < 0 && count < MaxVertices)
            {
                kept[count++] = from + (to - from) * (here / (here - there));
            }
        }

        return count;
    }

    private readonly float DistanceOf(in SourceTriangle source, int corner, Vector4 plane) =>
        Vector4.Dot(plane, new Vector4(source.Corners[corner].Position - origin, 1));
}
