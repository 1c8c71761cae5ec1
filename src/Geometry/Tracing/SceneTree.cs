namespace Kiln.Geometry;

/// <summary>A mesh's BVH, placed in the world.</summary>
internal readonly struct PlacedTree
{
    public readonly MeshTree Tree;
    public readonly Matrix4x4 WorldFromLocal;

    /// <summary>Without the translation, which is subtracted first: that keeps precision far from the origin.</summary>
    public readonly Matrix4x4 LocalFromWorldAxes;

    public PlacedTree(MeshTree tree, in Matrix4x4 worldFromLocal)
    {
        (Tree, WorldFromLocal) = (tree, worldFromLocal);
        Matrix4x4 axes = worldFromLocal with { Translation = Vector3.Zero };
        bool isSolid = Matrix4x4.Invert(axes, out LocalFromWorldAxes) && float.IsFinite(LocalFromWorldAxes.GetDeterminant());
        Bounds = isSolid ? tree.Tree.Bounds.Transform(worldFromLocal) : Box.Empty;
    }

    /// <summary>In the world. Empty for a mesh with no triangles or a scale of zero, which no ray meets.</summary>
    public Box Bounds { get; }

    public bool Raycast(Vector3 origin, Vector3 direction, float maxDistance, out TriangleHit hit) => Tree.Raycast(
        Vector3.TransformNormal(origin - WorldFromLocal.Translation, LocalFromWorldAxes),
        Vector3.TransformNormal(direction, LocalFromWorldAxes),
        maxDistance,
        out hit);

    /// <summary>The interpolated unit normal in the world, on the side that was hit.</summary>
    public Vector3 ShadingNormal(in TriangleHit hit)
    {
        ReadOnlySpan<int> corners = Tree.Mesh.Indices.Span.Slice(3 * hit.Triangle, 3);
        ReadOnlySpan<Vector3> normals = Tree.Mesh.Normals.Span;
        Vector3 local = normals[corners[0]] * hit.Weights.X + normals[corners[1]] * hit.Weights.Y + normals[corners[2]] * hit.Weights.Z;
        return Vector3.Normalize(Vector3.TransformNormal(hit.IsBack ? -local : local, Matrix4x4.Transpose(LocalFromWorldAxes)));
    }
}

/// <summary>The top-level BVH, over placed meshes. Moving or replacing one never touches that mesh's own BVH.</summary>
internal sealed class SceneTree
{
    private readonly PlacedTree[] instances;

    /// <param name="instances">Those with empty bounds, such as default values, keep their index and are never hit.</param>
    public SceneTree(PlacedTree[] instances)
    {
        this.instances = instances;
        List<Box> boxes = new(instances.Length);
        List<int> indices = new(instances.Length);
        for (int index = 0; index < instances.Length; index++)
        {
            if (instances[index].Tree is not null && !instances[index].Bounds.IsEmpty)
            {
                boxes.Add(instances[index].Bounds);
                indices.Add(index);
            }
        }

        Tree = WideTreeBuilder.Build(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(boxes));
        foreach (ref int primitive in Tree.Order.AsSpan())
        {
            primitive = indices[primitive];
        }
    }

    /// <summary>Its primitives are indices of <see cref="Instances"/>.</summary>
    public WideTree Tree { get; }

    /// <summary>Only a <see cref="SceneBvhRefitter"/> may write to it.</summary>
    public Span<PlacedTree> Instances => instances;

    /// <summary>Finds the nearest triangle, from either side, and returns its instance, or -1.</summary>
    public int Raycast(Vector3 origin, Vector3 direction, float maxDistance, out TriangleHit hit, int ignoredInstance = -1)
    {
        Nearest nearest = new(instances, origin, direction, ignoredInstance);
        Tree.Walk(origin, direction, maxDistance, ref nearest);
        hit = nearest.Hit;
        return nearest.Instance;
    }

    private struct Nearest(PlacedTree[] instances, Vector3 origin, Vector3 direction, int ignored) : IRayVisitor
    {
        public TriangleHit Hit;
        public int Instance = -1;

        public void Visit(int primitive, ref float maxDistance)
        {
            if (primitive != ignored && instances[primitive].Raycast(origin, direction, maxDistance, out TriangleHit hit))
            {
                (Hit, Instance, maxDistance) = (hit, primitive, hit.Distance * (hit.IsBack ? MeshTree.BackFaceHandicap : 1));
            }
        }
    }
}
