namespace Kiln.Geometry;

/// <summary>Refits a mesh's BVH to vertices that have moved, in place. It stays right for any pose, and tight for those near the first.</summary>
internal static class MeshBvhRefitter
{
    /// <summary>Returns the box around a node.</summary>
    public static Box Refit(WideTree tree, Mesh mesh, int index = 0)
    {
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        ref WideNode node = ref tree.Nodes[index];
        Span<Box> slots = stackalloc Box[WideNode.Width];
        Box all = Box.Empty;
        for (int slot = 0; slot < WideNode.Width; slot++)
        {
            Box box = node.ChildAt(slot) is >= 0 and int child ? Refit(tree, mesh, child) : Box.Empty;
            foreach (int triangle in tree.PrimitivesOf(node.LeafAt(slot)))
            {
                foreach (int vertex in mesh.Indices.Span.Slice(3 * triangle, 3))
                {
                    box = box.Union(positions[vertex]);
                }
            }

            all = all.Union(slots[slot] = box);
        }

        node.Fit(all, slots);
        return all;
    }
}
