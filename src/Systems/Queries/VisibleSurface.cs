using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Finds the nearest triangle of a mesh that can be seen: rays pass through invisible materials and the holes of cut-outs.</summary>
internal struct VisibleSurface(MeshTree tree, Vector3 origin, Vector3 direction) : IRayVisitor
{
    private TriangleHit nearest;
    private bool isFound;

    public static float RankOf(in TriangleHit hit) => hit.Distance * (hit.IsBack ? MeshTree.BackFaceHandicap : 1);

    public static bool Raycast(in PlacedTree placed, Vector3 origin, Vector3 direction, float maxDistance, out TriangleHit hit)
    {
        Vector3 localOrigin = Vector3.TransformNormal(origin - placed.WorldFromLocal.Translation, placed.LocalFromWorldAxes);
        Vector3 localDirection = Vector3.TransformNormal(direction, placed.LocalFromWorldAxes);
        VisibleSurface visitor = new(placed.Tree, localOrigin, localDirection);
        placed.Tree?.Tree.Walk(localOrigin, localDirection, maxDistance, ref visitor);
        hit = visitor.nearest;
        return visitor.isFound;
    }

    public void Visit(int primitive, ref float maxDistance)
    {
        ReadOnlySpan<Vector3> positions = tree.Mesh.Positions.Span;
        ReadOnlySpan<int> corners = tree.Mesh.Indices.Span.Slice(3 * primitive, 3);
        Vector3 a = positions[corners[0]] - origin, b = positions[corners[1]] - origin, c = positions[corners[2]] - origin;
        if (MeshTree.Intersect(a, b, c, direction, primitive, out TriangleHit hit) && RankOf(hit) < maxDistance
            && tree.MaterialOf(primitive) is { Visible: true } material
            && (material.AlphaMode != AlphaMode.Mask || AlphaAt(tree.Mesh, material, corners, hit.Weights) >= material.AlphaCutoff))
        {
            (nearest, isFound, maxDistance) = (hit, true, RankOf(hit));
        }
    }

    private static float AlphaAt(Mesh mesh, Material material, ReadOnlySpan<int> corners, Vector3 weights)
    {
        MaterialTexture? texture = material.BaseColorTexture;
        ReadOnlySpan<Vector2> uvs = (texture?.UsesSecondUvs != true ? mesh.Uvs : mesh.MaterialSecondUvs.IsEmpty ? mesh.SecondUvs : mesh.MaterialSecondUvs).Span;
        (float alpha, Vector2 uv) = (0, Vector2.Zero);
        for (int corner = 0; corner < 3; corner++)
        {
            alpha += weights[corner] * material.BaseColor.W * (mesh.Colors.IsEmpty ? 1 : mesh.Colors.Span[corners[corner]].W);
            uv += uvs.IsEmpty ? Vector2.Zero : weights[corner] * uvs[corners[corner]];
        }

        if (texture is not { Image: var image })
        {
            return alpha;
        }

        uv = Vector2.Transform(uv, texture.ImageFromUv);
        return alpha * image.Pixels.Span[4 * (Wrap(uv.Y, image.Height, texture.WrapV) * image.Width + Wrap(uv.X, image.Width, texture.WrapU)) + 3] / 255;
    }

    private static int Wrap(float coordinate, int size, TextureWrap wrap)
    {
        float within = wrap switch
        {
            TextureWrap.Repeat => coordinate - MathF.Floor(coordinate),
            TextureWrap.Mirror => MathF.Abs(coordinate - 2 * MathF.Round(coordinate / 2)),
            _ => coordinate,
        };
        return Math.Clamp((int)(within * size), 0, size - 1);
    }
}
