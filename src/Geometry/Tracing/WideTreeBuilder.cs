using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kiln.Geometry;

/// <summary>
/// Builds a <see cref="WideTree"/> from the top, on all cores. A node splits its largest child by the binned surface
/// area heuristic until it has eight, so no binary tree is ever stored.
/// </summary>
internal sealed class WideTreeBuilder
{
    private const int Bins = 12;
    private const int ParallelPrimitives = 8192;

    private readonly Item[] items;
    private readonly WideNode[] nodes;
    private readonly int[] order;
    private int nodeCount = 1, leafCount;

    private WideTreeBuilder(ReadOnlySpan<Box> boxes)
    {
        items = GC.AllocateUninitializedArray<Item>(boxes.Length);
        order = new int[boxes.Length];
        nodes = GC.AllocateUninitializedArray<WideNode>(boxes.Length);
        for (int index = 0; index < boxes.Length; index++)
        {
            items[index] = new Item(new Extent(boxes[index].Min.AsVector128(), boxes[index].Max.AsVector128()), index);
        }
    }

    /// <summary>Gives each box a leaf.</summary>
    public static WideTree Build(ReadOnlySpan<Box> boxes)
    {
        if (boxes.IsEmpty)
        {
            return new WideTree(new WideNode[1], [], Box.Empty);
        }

        WideTreeBuilder builder = new(boxes);
        Run all = builder.Measure(0, boxes.Length);
        builder.BuildNode(0, all, 1);
        return new WideTree(builder.nodes[..builder.nodeCount], builder.order, all.Extent.Box);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BuildNode(int index, Run run, int depth)
    {
        Span<Run> slots = stackalloc Run[WideNode.Width];
        slots = slots[..Divide(run, depth, slots)];
        int childCount = 0;
        foreach (ref Run slot in slots)
        {
            if (slot.Count > 1)
            {
                (slots[childCount], slot) = (slot, slots[childCount]);
                childCount++;
            }
        }

        int firstChild = Interlocked.Add(ref nodeCount, childCount) - childCount, leaves = slots.Length - childCount;
        ref WideNode node = ref nodes[index];
        node = new WideNode
        {
            FirstChild = firstChild,
            FirstLeaf = Interlocked.Add(ref leafCount, leaves) - leaves,
            ChildCount = (ushort)childCount,
            SlotCount = (ushort)slots.Length,
        };
        node.SetBounds(run.Extent.Box);
        for (int slot = 0; slot < slots.Length; slot++)
        {
            node.SetSlotBounds(slot, slots[slot].Extent.Box);
            if (slot >= childCount)
            {
                order[node.LeafAt(slot)] = items[slots[slot].Start].Index;
            }
        }

        if (run.Count >= ParallelPrimitives)
        {
            BuildInParallel(firstChild, slots[..childCount].ToArray(), depth + 1);
            return;
        }

        for (int child = 0; child < childCount; child++)
        {
            BuildNode(firstChild + child, slots[child], depth + 1);
        }
    }

    private void BuildInParallel(int firstChild, Run[] children, int depth) =>
        Parallel.For(0, children.Length, child => BuildNode(firstChild + child, children[child], depth));

    /// <summary>Returns the number of parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Divide(Run run, int depth, Span<Run> parts)
    {
        if (run.Count <= WideNode.Width)
        {
            for (int item = 0; item < run.Count; item++)
            {
                parts[item] = new Run(items[run.Start + item].Extent, default, run.Start + item, 1);
            }

            return run.Count;
        }

        // The heuristic may peel off one primitive at a time. Near the depth limit, even splits take over.
        bool even = run.Count > 1L << 3 * (WideTree.MaxDepth - depth);
        parts[0] = run;
        int count = 1;
        for (; count < WideNode.Width; count++)
        {
            int chosen = -1;
            float greatest = -1;
            for (int part = 0; part < count; part++)
            {
                // Of two parts with one area, the fuller has more levels under it for a split to spare.
                float size = even ? parts[part].Count : parts[part].Extent.HalfArea * MathF.Sqrt(MathF.Sqrt(parts[part].Count));
                if (parts[part].Count > 1 && size > greatest)
                {
                    (chosen, greatest) = (part, size);
                }
            }

            if (chosen < 0)
            {
                break;
            }

            Run whole = parts[chosen];
            int leftCount = even || whole.Count == 2 ? whole.Count / 2 : Partition(whole);
            parts[chosen] = Measure(whole.Start, leftCount);
            parts[count] = Measure(whole.Start + leftCount, whole.Count - leftCount);
        }

        return count;
    }

    /// <summary>Moves the items left of the cheapest plane to the front, and counts them.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Partition(in Run run)
    {
        Span<Item> span = items.AsSpan(run.Start, run.Count);
        int binCount = Math.Min(Bins, run.Count);
        Span<Extent> extents = stackalloc Extent[3 * Bins];
        Span<int> counts = stackalloc int[3 * Bins];
        extents[..(3 * binCount)].Fill(Extent.Empty);
        counts.Clear();

        Vector128<float> least = run.Centers.Min;
        Vector128<float> scale = Vector128.Create(binCount * 0.9999f) / Vector128.MaxNative(run.Centers.Max - least, Vector128.Create(1e-30f));
        foreach (ref readonly Item item in span)
        {
            Vector128<int> bin = Vector128.ConvertToInt32Native((item.Extent.DoubleCenter - least) * scale);
            int x = bin[0], y = binCount + bin[1], z = 2 * binCount + bin[2];
            (extents[x], extents[y], extents[z]) = (extents[x].Union(item.Extent), extents[y].Union(item.Extent), extents[z].Union(item.Extent));
            counts[x]++;
            counts[y]++;
            counts[z]++;
        }

        (int axis, int bin, float cost) best = (-1, 0, float.PositiveInfinity);
        Span<float> rightAreas = stackalloc float[Bins];
        for (int axis = 0; axis < 3; axis++)
        {
            Extent side = Extent.Empty;
            for (int bin = binCount - 1; bin > 0; bin--)
            {
                side = side.Union(extents[axis * binCount + bin]);
                rightAreas[bin] = side.HalfArea;
            }

            side = Extent.Empty;
            for (int bin = 1, onLeft = 0; bin < binCount; bin++)
            {
                side = side.Union(extents[axis * binCount + bin - 1]);
                onLeft += counts[axis * binCount + bin - 1];

                // A side will be a tree and not a list, so it costs far less than its count. Rays take up to a tenth fewer steps for the root.
                float cost = side.HalfArea * MathF.Sqrt(onLeft) + rightAreas[bin] * MathF.Sqrt(run.Count - onLeft);
                if (onLeft > 0 && onLeft < run.Count && cost < best.cost)
                {
                    best = (axis, bin, cost);
                }
            }
        }

        if (best.axis < 0)
        {
            return run.Count / 2;
        }

        int left = 0, axisBit = 1 << best.axis;
        Vector128<float> plane = Vector128.Create((float)best.bin);
        foreach (ref Item item in span)
        {
            uint below = Vector128.LessThan((item.Extent.DoubleCenter - least) * scale, plane).ExtractMostSignificantBits();
            item.Swap(ref span[left]);
            left += (below & axisBit) != 0 ? 1 : 0;
        }

        return left;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Run Measure(int start, int count)
    {
        Extent extent = Extent.Empty, centers = Extent.Empty;
        foreach (ref readonly Item item in items.AsSpan(start, count))
        {
            extent = extent.Union(item.Extent);
            centers = centers.Union(new Extent(item.Extent.DoubleCenter, item.Extent.DoubleCenter));
        }

        return new Run(extent, centers, start, count);
    }

    private struct Item(Extent extent, int index)
    {
        private Vector128<float> min = extent.Min, max = extent.Max;

        public readonly Extent Extent => new(min, max);

        public int Index { get; private set; } = index;

        /// <summary>Field by field. A copy of the whole is read in wider pieces than it was just written in, which stalls the processor.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Swap(ref Item other) => (min, max, Index, other.min, other.max, other.Index) = (other.min, other.max, other.Index, min, max, Index);
    }

    private readonly record struct Run(Extent Extent, Extent Centers, int Start, int Count);

    /// <summary>A box in two registers.</summary>
    private readonly record struct Extent(Vector128<float> Min, Vector128<float> Max)
    {
        public static Extent Empty => new(Vector128.Create(float.MaxValue), Vector128.Create(float.MinValue));

        public Box Box => new(Min.AsVector3(), Max.AsVector3());

        public Vector128<float> DoubleCenter => Min + Max;

        public float HalfArea
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get
            {
                Vector128<float> size = Max - Min;
                return size[0] * (size[1] + size[2]) + size[1] * size[2];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Extent Union(in Extent other) => new(Vector128.MinNative(Min, other.Min), Vector128.MaxNative(Max, other.Max));
    }
}
