namespace Kiln.Geometry;

/// <summary>Chooses where each normal of a static instance's probe is lit.</summary>
/// <remarks>
/// Its rays pass through its own body, so from the middle they would meet the floor that it stands on, which is black there.
/// Each normal therefore gathers at the side of the instance's box that it faces, where a surface with that normal would be.
/// All sample lamps at the middle: twelve different distances to a near lamp would make the harmonics ring down to black.
/// </remarks>
/// <param name="placed">The instance.</param>
/// <param name="slot">Its index in the level.</param>
/// <param name="level">All static instances.</param>
internal readonly struct InstanceProbe(PlacedTree placed, int slot, SceneTree level)
{
    /// <summary>Of the way to a wall. It keeps a point out of the crease between the two.</summary>
    private const float WallShare = 0.7f;

    /// <summary>Of the instance's size: how far from it the floor is no longer in its contact shadow.</summary>
    private const float ClearShare = 0.1f;

    public TexelSurface[] Sample()
    {
        Vector3 middle = FindAir();
        var surfaces = new TexelSurface[ProbeBasis.Count];
        for (int index = 0; index < surfaces.Length; index++)
        {
            Vector3 normal = ProbeBasis.Normals[index];
            surfaces[index] = new TexelSurface(middle, normal, slot, GoOut(middle, Stretch(normal)) - middle);
        }

        return surfaces;
    }

    /// <summary>Leans a direction toward the box's longer sides, so that the points spread over a flat or a long instance.</summary>
    private Vector3 Stretch(Vector3 direction)
    {
        Vector3 size = placed.Tree.Tree.Bounds.Size, sum = 1e-4f * placed.Bounds.Size.Length() * direction;
        for (int axis = 0; axis < 3; axis++)
        {
            Vector3 side = placed.WorldFromLocal[axis].AsVector3();
            sum += side * (size[axis] * Vector3.Dot(Vector3.Normalize(side), direction));
        }

        return sum == Vector3.Zero ? direction : Vector3.Normalize(sum);
    }

    /// <summary>Where the way is blocked, as by the floor, it leads along the floor until that is clear of the body.</summary>
    private Vector3 GoOut(Vector3 middle, Vector3 direction)
    {
        // The middle of a sunken body lies on its top. From there the way leads along the top, or the point would stay over the black.
        Vector3 outward = middle - placed.Bounds.Center;
        if (outward != Vector3.Zero && MetersToSide(middle, direction) < 0.01f * placed.Bounds.Size.Length())
        {
            Vector3 alongSide = direction - outward * (Vector3.Dot(direction, outward) / outward.LengthSquared());
            direction = alongSide.LengthSquared() > 1e-4f ? Vector3.Normalize(alongSide) : direction;
        }

        Vector3 point = Advance(middle, direction, beyondMeters: 0, out Vector3 wall);
        Vector3 along = direction - wall * Vector3.Dot(direction, wall);
        return wall != Vector3.Zero && along.LengthSquared() > 0.01f
            ? Advance(point, Vector3.Normalize(along), ClearShare * placed.Bounds.Size.Length(), out _)
            : point;
    }

    /// <summary>Goes to the side of the box and beyond, or stops short of a wall and gives its normal.</summary>
    private Vector3 Advance(Vector3 from, Vector3 direction, float beyondMeters, out Vector3 wall)
    {
        float meters = MetersToSide(from, direction) + beyondMeters;
        int blocker = level.Raycast(from, direction, meters / WallShare, out TriangleHit hit, slot);
        wall = blocker < 0 ? Vector3.Zero : level.Instances[blocker].ShadingNormal(hit);
        return from + direction * (blocker < 0 ? meters : WallShare * hit.Distance);
    }

    private float MetersToSide(Vector3 from, Vector3 direction)
    {
        Box box = placed.Tree.Tree.Bounds;
        Vector3 start = Vector3.TransformNormal(from - placed.WorldFromLocal.Translation, placed.LocalFromWorldAxes) - box.Center;
        Vector3 step = Vector3.TransformNormal(direction, placed.LocalFromWorldAxes);

        // The margin lets a direction run along the side that it starts on.
        Vector3 room = box.Size / 2 + new Vector3(1e-4f * box.Size.Length()) - start * Vector3.CopySign(Vector3.One, step);
        Vector3 meters = room / Vector3.Max(Vector3.Abs(step), new Vector3(1e-20f));
        return MathF.Max(MathF.Min(meters.X, MathF.Min(meters.Y, meters.Z)), 0);
    }

    /// <summary>The centre of the bounds, unless that is buried, as in a rock sunk into the ground. Then the freest point toward a side.</summary>
    private Vector3 FindAir()
    {
        ReadOnlySpan<Vector3> axes = [Vector3.UnitY, Vector3.UnitX, -Vector3.UnitX, Vector3.UnitZ, -Vector3.UnitZ, -Vector3.UnitY];
        Box bounds = placed.Bounds;
        float size = bounds.Size.Length();
        (Vector3 Position, int Blocked) best = (bounds.Center, int.MaxValue);
        for (int candidate = -1; candidate < 2 * axes.Length && best.Blocked > 0; candidate++)
        {
            Vector3 reach = Vector3.Max((candidate < axes.Length ? 0.4f : 0.5f) * bounds.Size, new Vector3(0.02f * size));
            Vector3 position = bounds.Center + (candidate < 0 ? Vector3.Zero : axes[candidate % axes.Length] * reach);
            int blocked = 0;
            foreach (Vector3 axis in axes)
            {
                bool isHit = level.Raycast(position, axis, size, out TriangleHit hit, slot) >= 0;
                blocked += isHit && (hit.IsBack || hit.Distance < 0.002f * size) ? 1 : 0;
            }

            best = blocked < best.Blocked ? (position, blocked) : best;
        }

        return best.Position;
    }
}
