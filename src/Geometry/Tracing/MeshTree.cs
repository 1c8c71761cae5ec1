namespace Kiln.Geometry;

/// <summary>Where a ray met a triangle.</summary>
/// <param name="Triangle">The triangle's index in its mesh.</param>
/// <param name="Distance">In lengths of the ray's direction.</param>
/// <param name="Weights">The share of each of the triangle's corners in the point.</param>
/// <param name="IsBack">Whether the ray came from behind.</param>
internal readonly record struct TriangleHit(int Triangle, float Distance, Vector3 Weights, bool IsBack);

/// <summary>The bottom-level BVH: the one over a mesh's triangles, in its own space. Every instance of the mesh shares it.</summary>
internal sealed class MeshTree
{
    /// <summary>A back face counts as this much farther, so that a front face in the same plane wins.</summary>
    public const float BackFaceHandicap = 1.0001f;

    private readonly Lazy<RadianceTransfer> transfer;

    public MeshTree(Mesh mesh)
        : this(mesh, Build(mesh))
    {
    }

    /// <summary>Takes a tree that has been built over the same triangles.</summary>
    public MeshTree(Mesh mesh, WideTree tree) => (Mesh, Tree, transfer) = (mesh, tree, new(() => TransferBuilder.Build(this)));

    public Mesh Mesh { get; }

    public WideTree Tree { get; }

    /// <summary>What the mesh does to a probe's light. It is worked out when first needed, on any thread.</summary>
    public RadianceTransfer Transfer => transfer.Value;

    public bool HasTransfer => transfer.IsValueCreated;

    /// <summary>Follows the vertices of a <see cref="PosedMesh"/>.</summary>
    public void Refit() => Tree.Bounds = MeshBvhRefitter.Refit(Tree, Mesh);

    public Material MaterialOf(int triangle)
    {
        int part = 0;
        while (triangle >= Mesh.Parts[part].FirstTriangle + Mesh.Parts[part].TriangleCount)
        {
            part++;
        }

        return Mesh.Parts[part].Material;
    }

    /// <summary>Finds the nearest triangle that is not intangible, from either side.</summary>
    public bool Raycast(Vector3 origin, Vector3 direction, float maxDistance, out TriangleHit hit)
    {
        Nearest nearest = new(this, origin, direction);
        Tree.Walk(origin, direction, maxDistance, ref nearest);
        hit = nearest.Hit;
        return nearest.Found;
    }

    /// <summary>
    /// Plücker's test on corners relative to the ray's origin. Two triangles get exactly opposite values on the edge
    /// that they share, so no ray slips between them.
    /// </summary>
    public static bool Intersect(Vector3 a, Vector3 b, Vector3 c, Vector3 direction, int triangle, out TriangleHit hit)
    {
        Vector3 sides = new(
            Vector3.Dot(Vector3.Cross(c - b, c + b), direction),
            Vector3.Dot(Vector3.Cross(a - c, a + c), direction),
            Vector3.Dot(Vector3.Cross(b - a, b + a), direction));
        Vector3 shares = sides / Vector3.Sum(sides);
        hit = default;

        // Fused multiplications round the two copies of an edge differently, which this slack covers. A NaN fails it.
        if (!Vector3.GreaterThanOrEqualAll(shares, new Vector3(-1e-6f)))
        {
            return false;
        }

        Vector3 normal = Vector3.Cross(b - a, c - a);
        float facing = Vector3.Dot(normal, direction);
        hit = new TriangleHit(triangle, Vector3.Dot(normal, a) / facing, shares, facing > 0);
        return facing != 0 && hit.Distance >= 0;
    }

    private static WideTree Build(Mesh mesh)
    {
        (List<(int First, int Second)> pairs, ArraySegment<Box> boxes) = TrianglePairs.Find(mesh);
        WideTree tree = WideTreeBuilder.Build(boxes);
        int[] order = GC.AllocateUninitializedArray<int>(2 * pairs.Count);
        for (int leaf = 0; leaf < pairs.Count; leaf++)
        {
            (order[2 * leaf], order[2 * leaf + 1]) = pairs[tree.Order[leaf]];
        }

        return tree with { Order = order, LeafSize = 2 };
    }

    private ref struct Nearest(MeshTree tree, Vector3 origin, Vector3 direction) : IRayVisitor
    {
        public TriangleHit Hit;
        public bool Found;
        private readonly ReadOnlySpan<Vector3> positions = tree.Mesh.Positions.Span;
        private readonly ReadOnlySpan<int> indices = tree.Mesh.Indices.Span;

        public void Visit(int primitive, ref float maxDistance)
        {
            ReadOnlySpan<int> corners = indices.Slice(3 * primitive, 3);
            Vector3 a = positions[corners[0]] - origin, b = positions[corners[1]] - origin, c = positions[corners[2]] - origin;
            if (Intersect(a, b, c, direction, primitive, out TriangleHit hit)
                && hit.Distance * (hit.IsBack ? BackFaceHandicap : 1) is float biasedDistance && biasedDistance < maxDistance
                && !tree.MaterialOf(primitive).IsIntangible)
            {
                (Hit, Found, maxDistance) = (hit, true, biasedDistance);
            }
        }
    }
}
