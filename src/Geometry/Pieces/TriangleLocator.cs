namespace Kiln.Geometry;

/// <summary>Finds the parts of a mesh's triangles among those of a cut copy of it. For the mesh itself, each is its own only part.</summary>
/// <param name="tree">Of the copy.</param>
/// <param name="sourceTriangles">For each of its triangles the one that it is a part of, or null if it is not cut.</param>
internal readonly struct TriangleLocator(MeshTree tree, int[]? sourceTriangles)
{
    public MeshTree Tree => tree;

    public int SourceOf(int triangle) => sourceTriangles?[triangle] ?? triangle;

    /// <summary>The shares of a triangle's corners in a point of its plane.</summary>
    public Vector3 SharesOf(int triangle, Vector3 point)
    {
        (Vector3 a, Vector3 b, Vector3 c) = PlacedTriangle.Of(tree.Mesh, triangle, Matrix4x4.Identity);
        Vector3 normal = Vector3.Cross(b - a, c - a);
        Vector2 weights = new Vector2(Vector3.Dot(Vector3.Cross(point - a, c - a), normal), Vector3.Dot(Vector3.Cross(b - a, point - a), normal))
            / normal.LengthSquared();
        return new Vector3(1 - weights.X - weights.Y, weights.X, weights.Y);
    }

    /// <summary>The part of a source triangle that holds a point of it, or -1 if the triangle has none.</summary>
    public int Find(int source, Vector3 point, out Vector3 shares)
    {
        Holder holder = new(this, source, point, default);
        Search(source, new Box(point, point), ref holder);
        return holder.Finish(out shares);
    }

    /// <summary>The same where sources are not known: the triangle that holds a point and faces about one way.</summary>
    public int Find(Vector3 point, Vector3 facing, out Vector3 shares)
    {
        Holder holder = new(this, -1, point, Vector3.Normalize(facing));
        Search(-1, new Box(point, point), ref holder);
        return holder.Finish(out shares);
    }

    /// <summary>Adds the parts of a source triangle that may reach into a box.</summary>
    public void Find(int source, Box box, List<int> parts)
    {
        Collector collector = new(this, source, parts);
        Search(source, box, ref collector);
    }

    private void Search<TVisitor>(int source, Box box, ref TVisitor visitor)
        where TVisitor : struct, IOverlapVisitor
    {
        if (sourceTriangles is null && source >= 0)
        {
            visitor.Visit(source);
            return;
        }

        // A point that was worked out on a large triangle is rounded as its corners are.
        Vector3 rounding = 2e-6f * Vector3.Max(Vector3.Abs(tree.Tree.Bounds.Min), Vector3.Abs(tree.Tree.Bounds.Max));
        tree.Tree.Overlap(new Box(box.Min - rounding, box.Max + rounding), ref visitor);
    }

    private struct Holder(TriangleLocator locator, int source, Vector3 point, Vector3 facing) : IOverlapVisitor
    {
        /// <summary>Any two triangles of one source agree far better, and the faces at a crease do not.</summary>
        private const float LeastCosine = 0.99f;

        private int triangle = -1;
        private Vector3 best = new(float.MinValue);

        public void Visit(int primitive)
        {
            bool isCandidate = source >= 0 ? locator.SourceOf(primitive) == source : Vector3.Dot(NormalOf(primitive), facing) > LeastCosine;
            if (isCandidate && locator.SharesOf(primitive, point) is var shares && Least(shares) > Least(best))
            {
                (triangle, best) = (primitive, shares);
            }
        }

        public readonly int Finish(out Vector3 shares)
        {
            shares = Vector3.Max(best, Vector3.Zero) / Vector3.Sum(Vector3.Max(best, Vector3.Zero));
            return triangle;
        }

        private readonly Vector3 NormalOf(int primitive) =>
            Vector3.Normalize(PlacedTriangle.Of(locator.Tree.Mesh, primitive, Matrix4x4.Identity).AreaNormal);

        private static float Least(Vector3 shares) => MathF.Min(shares.X, MathF.Min(shares.Y, shares.Z));
    }

    private readonly struct Collector(TriangleLocator locator, int source, List<int> parts) : IOverlapVisitor
    {
        public void Visit(int primitive) => parts.AddRange(locator.SourceOf(primitive) == source ? [primitive] : []);
    }
}
