using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>The points for which the dot product with a unit normal is at most an offset.</summary>
internal readonly record struct HalfSpace(Vector3 Normal, float Offset)
{
    public float MetersInside(Vector3 point) => Offset - Vector3.Dot(Normal, point);
}

/// <summary>The share of a level that a region or a part has: a convex piece of space, whichever meshes and charts pass through it.</summary>
/// <remarks>
/// Two cells that meet both bake the texels near the plane between them, and are cross-faded there. Each also bakes an apron beyond that,
/// so that the denoiser and the stitching of seams have the neighbours that they would have in a whole bake.
/// </remarks>
/// <param name="Sides">It is where they all hold.</param>
/// <param name="Plots">The range of plots that it has. It is all of them, unless cutting space could not make the region small enough.</param>
internal sealed record Cell(HalfSpace[] Sides, (int First, int End) Plots)
{
    /// <summary>In texels, each way from a plane. The apron is wider by the reach of a seam's or a wall's neighbours.</summary>
    public const float FadeTexels = 1, ApronTexels = 2.5f;

    /// <summary>A surface that is flatter to a plane than this counts as this steep, so that a curved one still has a fade.</summary>
    private const float LeastSlope = 0.25f;

    /// <summary>A probe has no size, and falls to one side.</summary>
    private const float LeastTexelMeters = 1e-9f;

    public Cell Cut(HalfSpace side) => this with { Sides = [.. Sides, side] };

    /// <summary>Whether a texel of some size may be baked, if only as a part of the apron.</summary>
    public bool Holds(Vector3 position, float texelMeters)
    {
        foreach (HalfSpace side in Sides)
        {
            if (side.MetersInside(position) < -ApronTexels * MathF.Max(texelMeters, LeastTexelMeters))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether any texel in a box may be.</summary>
    public bool Reaches(Box box, float texelMeters) => !box.IsEmpty && Array.TrueForAll(Sides, side =>
        side.MetersInside(Vector3.ConditionalSelect(Vector3.GreaterThan(side.Normal, Vector3.Zero), box.Min, box.Max))
            >= -2 * ApronTexels * texelMeters);

    /// <summary>
    /// From 0 to 1: how much its light counts at a texel. It is null if the texel is not even in the apron. The weights of all cells come to
    /// at least 1 everywhere.
    /// </summary>
    public float? WeightAt(in TexelSurface surface)
    {
        (Vector3 column, Vector3 row) = surface.Steps;
        float weight = 1, leastMeters = MathF.Max(LeastSlope * MathF.Max(column.Length(), row.Length()), LeastTexelMeters);
        foreach (HalfSpace side in Sides)
        {
            // Texels are counted along the surface, or one that the plane meets at a slant would have a far wider apron.
            float metersPerTexel = new Vector2(Vector3.Dot(side.Normal, column), Vector3.Dot(side.Normal, row)).Length();
            float texelsInside = side.MetersInside(surface.Position) / MathF.Max(metersPerTexel, leastMeters);
            if (texelsInside < -ApronTexels)
            {
                return null;
            }

            weight *= Math.Clamp(0.5f + texelsInside / (2 * FadeTexels), 0, 1);
        }

        return weight;
    }
}
