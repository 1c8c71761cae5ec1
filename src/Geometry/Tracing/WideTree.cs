using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kiln.Geometry;

/// <summary>What a ray does at each primitive whose box it meets.</summary>
internal interface IRayVisitor
{
    /// <summary>Shorten <paramref name="maxDistance"/> on a hit, to spare what lies behind it.</summary>
    void Visit(int primitive, ref float maxDistance);
}

/// <summary>What to do with each primitive whose box may overlap another box.</summary>
internal interface IOverlapVisitor
{
    void Visit(int primitive);
}

/// <summary>An eight-wide bounding volume hierarchy (BVH) over boxes. The CPU and the GPU walk the same nodes.</summary>
/// <param name="Nodes">The root is first.</param>
/// <param name="Order">The primitives of each leaf in turn. A leaf that has room for two and holds one names it twice.</param>
/// <param name="Bounds">Around all of them.</param>
/// <param name="LeafSize">The room in a leaf: 2 in a mesh's tree, whose leaves are <see cref="TrianglePairs"/>, and otherwise 1.</param>
internal sealed record WideTree(WideNode[] Nodes, int[] Order, Box Bounds, int LeafSize = 1)
{
    /// <summary>No tree is deeper, which sizes the stack of every walk.</summary>
    public const int MaxDepth = 12;

    public Box Bounds { get; set; } = Bounds;

    public int LeafCount => Order.Length / LeafSize;

    /// <summary>A mask of the low bits that it takes to name any node or leaf, with one to tell which it is.</summary>
    public int NameBits => (int)(2 * BitOperations.RoundUpToPowerOf2((uint)Math.Max(Nodes.Length, LeafCount)) - 1);

    /// <summary>There are none for a leaf of -1.</summary>
    public ReadOnlySpan<int> PrimitivesOf(int leaf) =>
        leaf < 0 ? [] : Order.AsSpan(leaf * LeafSize, Order[leaf * LeafSize] == Order[(leaf + 1) * LeafSize - 1] ? 1 : LeafSize);

    [SkipLocalsInit]
    public void Walk<TVisitor>(Vector3 origin, Vector3 direction, float maxDistance, ref TVisitor visitor)
        where TVisitor : struct, IRayVisitor, allows ref struct
    {
        Vector3 inverseDirection = Vector3.One / Vector3.CopySign(Vector3.MaxNative(Vector3.Abs(direction), new Vector3(1e-18f)), direction);

        // A name is a node's index, or the complement of a leaf's.
        Span<(int Name, float Distance)> stack = stackalloc (int, float)[MaxDepth * WideNode.Width];
        stack[0] = (0, 0);
        for (int depth = 1; depth > 0;)
        {
            (int name, float distance) = stack[--depth];
            if (distance > maxDistance * WideNode.RoundingSlack)
            {
                continue;
            }

            if (name < 0)
            {
                foreach (int primitive in PrimitivesOf(~name))
                {
                    visitor.Visit(primitive, ref maxDistance);
                }

                continue;
            }

            // The slots are sorted as they are pushed, so that the nearest is on top.
            ref readonly WideNode node = ref Nodes[name];
            int bottom = depth;
            for (uint slots = node.SlotsHit(origin, inverseDirection, maxDistance, out Vector256<float> near); slots != 0; slots &= slots - 1)
            {
                int slot = BitOperations.TrailingZeroCount(slots), place = depth++;
                for (; place > bottom && stack[place - 1].Distance < near[slot]; place--)
                {
                    stack[place] = stack[place - 1];
                }

                stack[place] = (slot < node.ChildCount ? node.ChildAt(slot) : ~node.LeafAt(slot), near[slot]);
            }
        }
    }

    [SkipLocalsInit]
    public void Overlap<TVisitor>(Box box, ref TVisitor visitor)
        where TVisitor : struct, IOverlapVisitor, allows ref struct
    {
        Span<int> stack = stackalloc int[MaxDepth * WideNode.Width];
        stack[0] = 0;
        for (int depth = 1; depth > 0;)
        {
            ref readonly WideNode node = ref Nodes[stack[--depth]];
            for (uint slots = node.SlotsOverlapping(box); slots != 0; slots &= slots - 1)
            {
                int slot = BitOperations.TrailingZeroCount(slots);
                if (node.ChildAt(slot) is >= 0 and int child)
                {
                    stack[depth++] = child;
                }

                foreach (int primitive in PrimitivesOf(node.LeafAt(slot)))
                {
                    visitor.Visit(primitive);
                }
            }
        }
    }
}
