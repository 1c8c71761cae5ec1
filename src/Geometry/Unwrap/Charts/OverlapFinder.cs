using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>
/// Finds overlaps among flat triangles. It cuts the plane into strips and sweeps each, which unlike a grid or a tree of boxes
/// stays quick on long slanted slivers.
/// </summary>
internal sealed class OverlapFinder
{
    private readonly List<FlatTriangle> triangles = [];
    private readonly List<int> ranks = [];
    private readonly List<(int Index, float Right, float Bottom, float Top)> active = [];
    private readonly List<int> strip = [];
    private readonly List<float> lefts = [];
    private readonly List<(int Index, float Right)> spans = [];
    private readonly List<long> entries = [];

    public void Clear()
    {
        triangles.Clear();
        ranks.Clear();
    }

    /// <summary>Adds a triangle of either winding. Of two that overlap, the one with the higher rank is at fault.</summary>
    public void Add(in FlatTriangle triangle, int rank)
    {
        triangles.Add(triangle.DoubleArea >= 0 ? triangle : new FlatTriangle(triangle.A, triangle.C, triangle.B));
        ranks.Add(rank);
    }

    /// <summary>Sets <paramref name="faulty"/> at the rank of each triangle that overlaps one of a lower rank, and says if any does.</summary>
    public bool Mark(Span<bool> faulty, float tolerance)
    {
        ReadOnlySpan<FlatTriangle> all = CollectionsMarshal.AsSpan(triangles);
        float bottom = float.PositiveInfinity, top = float.NegativeInfinity, heights = 0;
        foreach (ref readonly FlatTriangle triangle in all)
        {
            (bottom, top) = (float.MinNative(bottom, triangle.Min.Y), float.MaxNative(top, triangle.Max.Y));
            heights += triangle.Max.Y - triangle.Min.Y;
        }

        if (!(top > bottom))
        {
            return false;
        }

        // Strips twice as high as the mean triangle, so that most triangles are in one or two.
        int stripCount = all.Length < 24 ? 1 : (int)Math.Clamp((top - bottom) * all.Length / (2 * heights), 1, all.Length / 8);
        float stripHeight = (top - bottom) / stripCount;
        entries.Clear();
        for (int index = 0; index < all.Length; index++)
        {
            entries.Add((long)Math.Min(stripCount - 1, (int)((all[index].Min.Y - bottom) / stripHeight)) << 32 | (uint)index);
        }

        entries.Sort();
        strip.Clear();
        bool found = false;
        for (int row = 0, entered = 0; row < stripCount; row++)
        {
            for (; entered < entries.Count && entries[entered] >> 32 == row; entered++)
            {
                strip.Add((int)entries[entered]);
            }

            ClipStrip(bottom + row * stripHeight, bottom + (row + 1) * stripHeight);
            found |= Sweep(faulty, tolerance);
        }

        return found;
    }

    // Lists the strip's spans from left to right, and drops the triangles that end in it.
    private void ClipStrip(float bottom, float top)
    {
        lefts.Clear();
        spans.Clear();
        int kept = 0;
        Span<int> members = CollectionsMarshal.AsSpan(strip);
        foreach (int index in members)
        {
            FlatTriangle triangle = triangles[index];
            (float left, float right) = triangle.SpanBetween(bottom, top);
            lefts.Add(left);
            spans.Add((index, right));
            if (triangle.Max.Y > top)
            {
                members[kept++] = index;
            }
        }

        CollectionsMarshal.SetCount(strip, kept);
        CollectionsMarshal.AsSpan(lefts).Sort(CollectionsMarshal.AsSpan(spans));
    }

    private bool Sweep(Span<bool> faulty, float tolerance)
    {
        ReadOnlySpan<FlatTriangle> all = CollectionsMarshal.AsSpan(triangles);
        bool found = false;
        active.Clear();
        for (int place = 0; place < spans.Count; place++)
        {
            (int index, float right) = spans[place];
            float left = lefts[place], bottom = all[index].Min.Y, top = all[index].Max.Y;
            int rank = ranks[index], kept = 0;
            var others = CollectionsMarshal.AsSpan(active);
            foreach (var other in others)
            {
                if (other.Right > left)
                {
                    others[kept++] = other;
                    int later = Math.Max(rank, ranks[other.Index]);
                    if (other.Bottom < top && other.Top > bottom && !faulty[later] && all[index].Overlaps(all[other.Index], tolerance))
                    {
                        found = faulty[later] = true;
                    }
                }
            }

            CollectionsMarshal.SetCount(active, kept);

            // A triangle at fault is as good as gone, so a pile of them costs linear time.
            if (!faulty[rank])
            {
                active.Add((index, right, bottom, top));
            }
        }

        return found;
    }
}
