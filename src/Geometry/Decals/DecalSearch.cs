using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>Walks a receiver's tree for the triangles that a projector's face may cover, so that the rest of the receiver costs nothing.</summary>
internal sealed class DecalSearch
{
    /// <summary>A triangle's index times 2, plus 1 for its back.</summary>
    private readonly List<int> found = [];

    /// <summary>How many triangles all searches have looked at.</summary>
    public long Visits { get; private set; }

    public int Count => found.Count;

    public SourceTriangle SourceAt(Mesh mesh, int index) => new(mesh, found[index] >> 1, (found[index] & 1) != 0);

    /// <summary>Finds the visible triangles that are in reach and face the projector, in the mesh's order.</summary>
    public void Run(in ProjectorFace face, in DecalCut cut, in PlacedTree receiver)
    {
        found.Clear();
        Box box = face.Bounds.Transform(receiver.LocalFromWorldAxes with { Translation = cut.Origin });
        Collector collector = new(this, receiver.Tree, in cut, face.LeastCosine);
        receiver.Tree.Tree.Overlap(box, ref collector);
        CollectionsMarshal.AsSpan(found).Sort();
    }

    private readonly ref struct Collector(DecalSearch search, MeshTree tree, ref readonly DecalCut cut, float leastCosine) : IOverlapVisitor
    {
        private readonly ref readonly DecalCut cut = ref cut;
        private readonly ReadOnlySpan<Vector3> positions = tree.Mesh.Positions.Span;
        private readonly ReadOnlySpan<int> indices = tree.Mesh.Indices.Span;

        public void Visit(int primitive)
        {
            search.Visits++;
            Vector3 a = positions[indices[3 * primitive]], b = positions[indices[3 * primitive + 1]], c = positions[indices[3 * primitive + 2]];
            if (cut.Misses(a, b, c) || tree.MaterialOf(primitive) is not { Visible: true } material)
            {
                return;
            }

            float cosine = cut.CosineTo(Vector3.Cross(b - a, c - a));
            bool isBack = material.TwoSided && cosine < 0;
            if ((isBack ? -cosine : cosine) >= leastCosine)
            {
                search.found.Add(2 * primitive + (isBack ? 1 : 0));
            }
        }
    }
}
