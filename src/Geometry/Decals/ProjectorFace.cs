using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

/// <summary>A corner of a projector's face. Its normal points out of the surface, against the projection.</summary>
internal readonly record struct ProjectorCorner(Vector3 Position, Vector3 Normal, Vector2 Uv, Vector4 Color);

/// <summary>How far a projector reaches, and which triangles it takes.</summary>
internal readonly record struct ProjectorReach(float ForwardMeters, float BackwardMeters, float AngleClipRadians, bool AngleFade);

/// <summary>A convex triangle or quad of a projector, counter-clockwise, and the volume that it sweeps along its normals.</summary>
/// <remarks>
/// A side of the volume holds an edge and the mean of that edge's normals. Faces that share an edge thus share a side, and a ring or a
/// bent trail has neither gaps nor overlaps. Everything is relative to <see cref="Origin"/>, for precision far from the world's.
/// </remarks>
internal struct ProjectorFace
{
    public const int PlaneCount = 6;

    public Vector3 Origin, Normal;
    public int CornerCount;
    public float LeastCosine;
    public bool AngleFade;
    public InlineArray4<ProjectorCorner> Corners;

    /// <summary>Positive inside: a side from each corner to the next (a triangle's fourth is always 1), and then the two ends.</summary>
    public InlineArray6<Vector4> Planes;

    /// <summary>The area at each corner over the face's: the constants of Wachspress coordinates.</summary>
    public Vector4 CornerAreas;

    /// <summary>The volume's corners, two for each of the face's.</summary>
    public InlineArray8<Vector3> Ends;

    /// <summary>Around the volume.</summary>
    public Box Bounds;

    /// <summary>False if the corners enclose no area.</summary>
    public static bool TryCreate(Vector3 origin, ReadOnlySpan<ProjectorCorner> corners, in ProjectorReach reach, out ProjectorFace face)
    {
        Vector3 center = Vector3.Zero;
        foreach (ProjectorCorner corner in corners)
        {
            center += corner.Position / corners.Length;
        }

        Vector3 areaNormal = Vector3.Cross(corners[2].Position - corners[0].Position, corners[^1].Position - corners[1].Position);
        float area = areaNormal.Length();
        face = new ProjectorFace
        {
            Origin = origin + center,
            Normal = areaNormal / area,
            CornerCount = corners.Length,

            // The slack keeps a face that is turned by exactly the limit, whatever the rounding.
            LeastCosine = MathF.Cos(reach.AngleClipRadians) - 1e-5f,
            AngleFade = reach.AngleFade,
        };
        if (!(area is > 1e-18f and < float.PositiveInfinity))
        {
            return false;
        }

        for (int index = 0; index < corners.Length; index++)
        {
            // A normal that lies nearly in the face would sweep a volume without end.
            ProjectorCorner corner = corners[index];
            Vector3 normal = Vector3.Dot(corner.Normal, face.Normal) > 0.3f ? corner.Normal : face.Normal;
            face.Corners[index] = corner with { Position = corner.Position - (face.Origin - origin), Normal = normal };
        }

        // A projector that lies right on a surface, with no distance on one side, still meets it.
        float slack = 1e-5f * MathF.Sqrt(area) + 5e-7f * face.Origin.Length();
        face.Enclose(area, reach.ForwardMeters + slack, reach.BackwardMeters + slack);
        return true;
    }

    private void Enclose(float area, float forward, float backward)
    {
        Planes[3] = Vector4.UnitW;
        Planes[4] = new Vector4(Normal, forward) / (forward + backward);
        Planes[5] = new Vector4(-Normal, backward) / (forward + backward);
        for (int index = 0; index < CornerCount; index++)
        {
            ProjectorCorner from = Corners[index], to = Corners[(index + 1) % CornerCount];
            Vector3 edge = to.Position - from.Position, along = from.Normal + to.Normal;
            Vector3 inward = Vector3.Cross(along, edge) / (Vector3.Dot(along, Normal) * area);
            Planes[index] = new Vector4(inward, -Vector3.Dot(inward, from.Position));
            CornerAreas[(index + 1) % CornerCount] =
                Vector3.Dot(Vector3.Cross(edge, Corners[(index + 2) % CornerCount].Position - to.Position), Normal) / area;
        }

        Bounds = Box.Empty;
        for (int index = 0; index < CornerCount; index++)
        {
            Vector3 ridge = Vector3.Cross(Planes[(index + CornerCount - 1) % CornerCount].AsVector3(), Planes[index].AsVector3());
            Vector3 corner = Corners[index].Position;
            float rise = Vector3.Dot(ridge, Normal), height = Vector3.Dot(corner, Normal);
            ridge = MathF.Abs(rise) > 0.05f * ridge.Length() ? ridge / rise : Normal;
            (Ends[2 * index], Ends[2 * index + 1]) = (corner + ridge * (backward - height), corner - ridge * (forward + height));
            Bounds = Bounds.Union(Ends[2 * index]).Union(Ends[2 * index + 1]);
        }
    }
}
