using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>A bilinear read of a page, and its weight in each colour. Under every lighting policy, the light at a point is a sum of these.</summary>
internal readonly record struct LightmapTap(Vector2 Uv, Vector3 Weight)
{
    public const int MaxCount = ProbeBasis.Count;

    /// <summary>The reads that give the irradiance at a hit.</summary>
    /// <param name="placed">What was hit.</param>
    /// <param name="hit">Where.</param>
    /// <param name="placement">Where its light is.</param>
    /// <param name="splitIndices">For the pixel policy, the corners of the mesh's triangles in <paramref name="lightmapUvs"/>.</param>
    /// <param name="lightmapUvs">For the pixel policy, the instance's layout.</param>
    /// <param name="pageSize">In texels.</param>
    /// <param name="taps">Room for <see cref="MaxCount"/>.</param>
    public static Span<LightmapTap> At(
        in PlacedTree placed, TriangleHit hit, in LightmapPlacement placement, ReadOnlySpan<int> splitIndices, ReadOnlySpan<Vector2> lightmapUvs,
        Vector2 pageSize, Span<LightmapTap> taps)
    {
        Mesh mesh = placed.Tree.Mesh;
        if (hit.IsBack && (placement.IsSolid || !placed.Tree.MaterialOf(hit.Triangle).TwoSided))
        {
            return [];
        }

        Vector2 side = hit.IsBack ? placement.BackOffset : Vector2.Zero;
        switch (placement.Policy)
        {
            case LightingPolicy.Pixel:
                ReadOnlySpan<int> corners = splitIndices.Slice(3 * hit.Triangle, 3);
                Vector2 uv =
                    lightmapUvs[corners[0]] * hit.Weights.X + lightmapUvs[corners[1]] * hit.Weights.Y + lightmapUvs[corners[2]] * hit.Weights.Z;
                taps[0] = new LightmapTap(
                    uv * placement.ScaleOffset.AsVector2() + new Vector2(placement.ScaleOffset.Z, placement.ScaleOffset.W) + side, Vector3.One);
                return taps[..1];
            case LightingPolicy.Vertex:
                for (int corner = 0; corner < 3; corner++)
                {
                    taps[corner] = new LightmapTap(
                        CenterOf(mesh.Indices.Span[3 * hit.Triangle + corner], placement) / pageSize + side, new Vector3(hit.Weights[corner]));
                }

                return taps[..3];
            default:
                Vector3 normal = placed.ShadingNormal(hit);
                for (int texel = 0; texel < ProbeBasis.Count; texel++)
                {
                    taps[texel] = new LightmapTap(CenterOf(texel, placement) / pageSize, ProbeWeight(placed, hit, normal, ProbeBasis.Normals[texel]));
                }

                return taps[..ProbeBasis.Count];
        }
    }

    /// <summary>The weight of one of a probe's texels: that for an unshadowed surface, plus the mesh's own shadows and bounce light.</summary>
    /// <remarks>
    /// Projecting 12 evenly spread samples onto L2 spherical harmonics and evaluating them gives each sample the sum of (2l + 1) P_l(c) / 12
    /// for l up to 2, where P_l is a Legendre polynomial and c the cosine between the normals. That is (-1.5 + 3c + 7.5c²) / 12.
    /// </remarks>
    private static Vector3 ProbeWeight(in PlacedTree placed, TriangleHit hit, Vector3 normal, Vector3 texelNormal)
    {
        float Along(Vector4 axis) => Vector3.Dot(Vector3.Normalize(axis.AsVector3()), texelNormal);

        float cosine = Vector3.Dot(texelNormal, normal);
        Vector3 weight = new((-1.5f + cosine * (3 + 7.5f * cosine)) / ProbeBasis.Count);
        Vector3 local = new(Along(placed.WorldFromLocal.X), Along(placed.WorldFromLocal.Y), Along(placed.WorldFromLocal.Z));
        for (int corner = 0; corner < 3; corner++)
        {
            int vertex = placed.Tree.Mesh.Indices.Span[3 * hit.Triangle + corner];
            weight += hit.Weights[corner] * placed.Tree.Transfer.At(vertex, hit.IsBack).WeightOf(local);
        }

        return weight;
    }

    public static Vector2 CenterOf(int texel, in LightmapPlacement placement) =>
        new(placement.Rectangle.X + texel % placement.Rectangle.Width + 0.5f, placement.Rectangle.Y + texel / placement.Rectangle.Width + 0.5f);
}
