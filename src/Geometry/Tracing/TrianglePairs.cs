using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

/// <summary>
/// Joins triangles in twos across a shared edge, which mostly finds the quads that a mesh was modelled in. A pair has four corners where two
/// triangles have six, and a tree over pairs takes half as long to build.
/// </summary>
internal static class TrianglePairs
{
    /// <summary>Triangles after one in which its partner is looked for. Exporters keep the halves of a quad this close.</summary>
    private const int Reach = 6;

    /// <summary>The most area that a pair's box may have, over that of the two apart. For the halves of a rectangle it is a half.</summary>
    private const float MostAreaShare = 0.9f;

    /// <summary>Returns the pairs, and the box around each. A triangle with no partner is paired with itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (List<(int First, int Second)> Pairs, ArraySegment<Box> Boxes) Find(Mesh mesh)
    {
        Corners corners = new(mesh);
        Box[] boxes = GC.AllocateUninitializedArray<Box>(mesh.TriangleCount);
        for (int triangle = 0; triangle < boxes.Length; triangle++)
        {
            boxes[triangle] = corners.BoxOf(triangle);
        }

        (List<(int, int)> pairs, bool[] isTaken) = (new(boxes.Length), new bool[boxes.Length]);
        for (int first = 0; first < boxes.Length; first++)
        {
            if (isTaken[first])
            {
                continue;
            }

            (int second, float leastShare) = (first, MostAreaShare);
            for (int other = first + 1; other <= first + Reach && other < boxes.Length; other++)
            {
                float share = HalfArea(boxes[first].Union(boxes[other])) / (HalfArea(boxes[first]) + HalfArea(boxes[other]));
                if (share < leastShare && !isTaken[other] && corners.SharedEdge(first, other).InFirst >= 0)
                {
                    (second, leastShare) = (other, share);
                }
            }

            // The pair's box takes the place of one that is done with.
            (isTaken[second], boxes[pairs.Count]) = (true, boxes[first].Union(boxes[second]));
            pairs.Add((first, second));
        }

        return (pairs, new ArraySegment<Box>(boxes, 0, pairs.Count));
    }

    /// <summary>
    /// Lists the corners of each leaf of a mesh's tree, as places in its indices. They are turned so that the triangles read abc and acd.
    /// The second of a lone triangle is aaa, which no ray meets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] CornersOfLeaves(MeshTree tree)
    {
        Corners corners = new(tree.Mesh);
        int[] order = tree.Tree.Order, places = GC.AllocateUninitializedArray<int>(3 * order.Length);
        for (int place = 0; place < order.Length; place += 2)
        {
            (int first, int second) = (order[place], order[place + 1]);
            (int inFirst, int inSecond) = first == second ? (2, 0) : corners.SharedEdge(first, second);
            for (int corner = 0; corner < 3; corner++)
            {
                places[3 * place + corner] = 3 * first + (inFirst + 1 + corner) % 3;
                places[3 * place + 3 + corner] = 3 * second + (first == second ? 0 : (inSecond + corner) % 3);
            }
        }

        return places;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float HalfArea(Box box) => box.Size.X * (box.Size.Y + box.Size.Z) + box.Size.Y * box.Size.Z;

    private readonly ref struct Corners(Mesh mesh)
    {
        private readonly ReadOnlySpan<Vector3> positions = (mesh.Rest ?? mesh).Positions.Span, posed = mesh.Positions.Span;
        private readonly ReadOnlySpan<JointWeights> joints = mesh.Joints.Span;
        private readonly ReadOnlySpan<int> indices = mesh.Indices.Span;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Box BoxOf(int triangle)
        {
            Vector3 first = posed[indices[3 * triangle]];
            return new Box(first, first).Union(posed[indices[3 * triangle + 1]]).Union(posed[indices[3 * triangle + 2]]);
        }

        /// <summary>The corner of each triangle at which an edge starts that the other runs along backward, or -1.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (int InFirst, int InSecond) SharedEdge(int first, int second)
        {
            ReadOnlySpan<int> own = indices.Slice(3 * first, 3), other = indices.Slice(3 * second, 3);
            for (int start = 2, end = 0; end < 3; start = end++)
            {
                for (int otherStart = 2, otherEnd = 0; otherEnd < 3; otherStart = otherEnd++)
                {
                    if (AreJoined(own[start], other[otherEnd]) && AreJoined(own[end], other[otherStart]))
                    {
                        return (start, otherStart);
                    }
                }
            }

            return (-1, -1);
        }

        /// <summary>Whether two vertices lie together in every pose.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private bool AreJoined(int one, int other) => positions[one] == positions[other] && (joints.IsEmpty || joints[one] == joints[other]);
    }
}
