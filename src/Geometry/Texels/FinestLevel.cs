namespace Kiln.Geometry;

/// <summary>The finest level of detail, for lighting a coarser one.</summary>
/// <remarks>
/// Rays meet only the finest, and a coarse mesh dips in and out of it. A texel that lies inside would be black, so it is lit where its
/// normal comes out. The coarse mesh then also gets the shadows that the finest casts on itself, and the light does not jump at a switch.
/// </remarks>
/// <param name="parts">Its instances, with their slots in the level. There is at least one.</param>
internal sealed class FinestLevel((int Slot, PlacedTree Placed)[] parts)
{
    /// <summary>Of the diagonal of its box. It is enough for a tetrahedron that stands for a ball.</summary>
    private const float MostDepthShare = 0.25f;

    /// <summary>Of the same: surfaces that are closer count as one.</summary>
    private const float SamePlaceShare = 1e-4f;

    private readonly float sizeMeters = parts.Aggregate(Box.Empty, static (box, part) => box.Union(part.Placed.Bounds)).Size.Length();

    /// <summary>The instance whose probe serves a coarse one too.</summary>
    public (int Slot, PlacedTree Placed) NearestTo(Vector3 point) => parts.MinBy(part => Vector3.DistanceSquared(part.Placed.Bounds.Center, point));

    /// <summary>Lifts a coarse texel out, unless the nearer surface along its normal is one that it lies on or over.</summary>
    /// <param name="surface">The texel.</param>
    /// <param name="isBack">Whether it lights the back of a two-sided face, and so belongs on the back of the finest.</param>
    public TexelSurface Lift(in TexelSurface surface, bool isBack)
    {
        float slack = SamePlaceShare * sizeMeters + 1e-6f * surface.Position.Length();
        Vector3 normal = surface.Normal, start = surface.Position + slack * normal;
        (float above, Vector3 faceAbove) = FindFace(start, normal, MostDepthShare * sizeMeters, fromBehind: !isBack);
        (float below, Vector3 faceBelow) = FindFace(start, -normal, MathF.Min(above, MostDepthShare * sizeMeters), fromBehind: isBack);
        (float rise, Vector3 face) = below < above ? (slack - below, faceBelow) : (slack + above, faceAbove);
        return rise is > 0 and < float.PositiveInfinity ? surface.MovedTo(surface.Position + rise * normal, isBack ? -face : face) : surface;
    }

    /// <summary>The distance to the first face along a ray, and its unit normal. It is infinite unless the ray meets the given side.</summary>
    private (float Meters, Vector3 Face) FindFace(Vector3 origin, Vector3 direction, float reachMeters, bool fromBehind)
    {
        (float Meters, Vector3 Face) found = (float.PositiveInfinity, default);
        foreach ((_, PlacedTree placed) in parts)
        {
            if (placed.Raycast(origin, direction, reachMeters, out TriangleHit hit))
            {
                ReadOnlySpan<int> corners = placed.Tree.Mesh.Indices.Span.Slice(3 * hit.Triangle, 3);
                ReadOnlySpan<Vector3> positions = placed.Tree.Mesh.Positions.Span;
                Vector3 local = Vector3.Cross(positions[corners[1]] - positions[corners[0]], positions[corners[2]] - positions[corners[0]]);
                Vector3 face = Vector3.Normalize(Vector3.TransformNormal(local, Matrix4x4.Transpose(placed.LocalFromWorldAxes)));
                (reachMeters, found) = (hit.Distance, (hit.IsBack == fromBehind ? hit.Distance : float.PositiveInfinity, face));
            }
        }

        return found;
    }
}
