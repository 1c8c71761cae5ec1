namespace Kiln.Geometry;

/// <summary>
/// Finds the edges of one light's shadows on a cell: the silhouettes in the beam between the two, at any distance.
/// The inside of a shadow is as even as the light around it.
/// </summary>
internal struct ShadowSearch : ITriangleSearch
{
    private const float TexelsInPenumbra = 4;

    /// <summary>The ridge of a smooth surface stands for a curve, which its facets follow only to about this share of their length.</summary>
    private const float RidgeShare = 1f / 8;

    private readonly CellSide side;
    private readonly Surroundings surroundings;

    /// <summary>A lamp's position with 1 in W, or the direction to a sun with 0.</summary>
    private readonly Vector4 light;
    private readonly float lightSize, sharpestMeters;
    private Usefulness usefulness;
    private ConvexRegion beam;

    private ShadowSearch(in Usefulness usefulness, in CellSide side, in LightShapeHint hint, Surroundings surroundings)
    {
        (this.usefulness, this.side, this.surroundings, lightSize) = (usefulness, side, surroundings, hint.Size);
        light = Vector4.Transform(hint.IsSun ? new Vector4(-hint.Forward, 0) : new Vector4(hint.Position, 1), side.FromWorld);
        sharpestMeters = hint.IsSun ? Usefulness.AtShadowEdge * usefulness.Cell.Placed.TexelMeters : side.SharpestShadowOf(light.AsVector3());
    }

    public static Usefulness Run(in Usefulness soFar, in CellSide side, in LightShapeHint hint, Surroundings surroundings)
    {
        ShadowSearch search = new(soFar, side, hint, surroundings);
        if (soFar.CouldRise(search.sharpestMeters) && Vector3.Normalize(search.light.AsVector3()).Z > -soFar.Cell.Spread)
        {
            search.ShapeBeam();
            side.Search(surroundings, ref search);
        }

        return search.usefulness;
    }

    public readonly bool MayMatter(Box box) => usefulness.CouldRise(AllowedBy(box)) && beam.MayOverlap(box);

    public void Visit(in Obstacle obstacle, int triangle, in Matrix4x4 fromLocal)
    {
        Mesh mesh = obstacle.Placed.Tree.Mesh;
        PlacedTriangle corners = PlacedTriangle.Of(mesh, triangle, fromLocal);
        Box bounds = Box.Empty.Union(corners.A).Union(corners.B).Union(corners.C);
        if (!MayMatter(bounds) || obstacle.Placed.Tree.MaterialOf(triangle) is not { CastsShadows: true } material)
        {
            return;
        }

        // A picture of leaves or of stained glass has edges all over it.
        if (!material.IsSolid && (material.BaseColorTexture ?? material.TransmissionTexture) is not null)
        {
            usefulness.Note(beam.Clip(corners) is { IsEmpty: false } within ? AllowedBy(within) : float.MaxValue, bounds.Size.Length());
            return;
        }

        for (int corner = 0; corner < 3; corner++)
        {
            (Vector3 from, Vector3 to) = (corners[corner], corners[corner + 1]);
            (Vector3 start, Vector3 edge) = (from, to - from);
            if (!beam.Clip(ref from, ref to))
            {
                continue;
            }

            (float allowed, Vector3 toLight) = (AllowedBy(Box.Empty.Union(from).Union(to)), light.AsVector3() - (from + to) / 2 * light.W);
            if (obstacle.Edges.Value.VertexAcross(3 * triangle + corner) is not (>= 0 and int across))
            {
                bool casts = !CellSide.IsGentle(corners) || side.Overhangs(from, to, -toLight, surroundings);
                usefulness.Note(casts ? allowed : float.MaxValue, edge.Length());
                continue;
            }

            // At a silhouette, the light sees both faces on one side of the edge.
            Vector3 own = Vector3.Cross(edge, corners[corner + 2] - start);
            Vector3 other = Vector3.Cross(edge, Vector3.Transform(mesh.Positions.Span[across], fromLocal) - start);
            if (Vector3.Dot(own, toLight) * Vector3.Dot(other, toLight) >= 0)
            {
                bool isRidge = Vector3.Dot(Vector3.Normalize(own), Vector3.Normalize(other)) < -CellSide.GentleCosine;
                usefulness.Note(
                    isRidge ? MathF.Max(allowed, RidgeShare * MathF.Min(edge.Length(), MathF.Min(own.Length(), other.Length()) / edge.Length()))
                        : allowed,
                    (isRidge ? obstacle.Placed.Bounds.Size : edge).Length());
            }
        }
    }

    /// <summary>A caster that is far from the cell, or near a lamp with a size, has a soft shadow.</summary>
    private readonly float AllowedBy(Box caster)
    {
        Vector3 lamp = light.AsVector3();
        float toLight = light.W == 0 ? 1 : Vector3.Max(Vector3.Abs(caster.Min - lamp), Vector3.Abs(caster.Max - lamp)).Length();
        return MathF.Max(sharpestMeters, side.MetersTo(caster) * lightSize / MathF.Max(toLight, 1e-9f) / TexelsInPenumbra);
    }

    /// <summary>Bounds the cell's box as the light sees it, across each of its three axes.</summary>
    private void ShapeBeam()
    {
        Vector3 half = usefulness.Cell.Half + new Vector3(side.PaddingMeters, side.PaddingMeters, 0);
        Vector3 lamp = light.AsVector3(), toward = Vector3.Normalize(lamp);
        float depth = Vector3.Dot(Vector3.Abs(toward), half);
        beam.Add(Vector3.UnitZ, side.Floor);
        if (light.W > 0 && lamp.Length() < 1.01f * depth)
        {
            // The cell reaches past the lamp, so a box around both must do.
            (Vector3 least, Vector3 most) = new Box(-half, half).Union(lamp);
            beam.Add(Vector3.UnitX, least.X);
            beam.Add(Vector3.UnitY, least.Y);
            beam.Add(-Vector3.UnitX, -most.X);
            beam.Add(-Vector3.UnitY, -most.Y);
            beam.Add(-Vector3.UnitZ, -most.Z);
            return;
        }

        beam.Add(toward, -depth);
        foreach (Vector3 axis in (ReadOnlySpan<Vector3>)[Vector3.UnitX, Vector3.UnitY, Vector3.UnitZ])
        {
            if (Vector3.Cross(toward, axis) is var across && across.LengthSquared() > 1e-6f)
            {
                AddSide(across, half, toward);
                AddSide(-across, half, toward);
            }
        }
    }

    private void AddSide(Vector3 outward, Vector3 half, Vector3 toward)
    {
        if (light.W == 0)
        {
            beam.Add(-outward, -Vector3.Dot(Vector3.Abs(outward), half));
            return;
        }

        // The plane goes through the lamp and the box's outermost corner.
        (float meters, float slope) = (light.AsVector3().Length(), 0);
        for (int corner = 0; corner < 8; corner++)
        {
            Vector3 point = half * new Vector3(2 * (corner & 1) - 1, (corner & 2) - 1, (corner >> 2) * 2 - 1);
            slope = MathF.Max(slope, Vector3.Dot(point, outward) / (meters - Vector3.Dot(point, toward)));
        }

        beam.Add(-outward - toward * slope, -slope * meters);
    }
}
