namespace Kiln.Geometry;

/// <summary>Finds rectangles in a large concave chart's box that none of its reads touch, on a coarse grid.</summary>
internal sealed class ChartHoles
{
    private const int MinSide = 16;
    private const int MaxCells = 64;
    private const int MaxHoles = 24;

    // A bilinear read touches the texels that come within half a texel of it.
    private const float Reach = 0.51f;

    private readonly PackedBox box;
    private readonly int cellWidth, cellHeight;

    // A bit for each free cell. Cells that the box cuts short are never free.
    private readonly ulong[] rows;

    public ChartHoles(PackedBox box)
    {
        this.box = box;
        (cellWidth, cellHeight) = (box.Width / MaxCells + 1, box.Height / MaxCells + 1);
        rows = new ulong[box.Height / cellHeight];
        Array.Fill(rows, Bits(0, box.Width / cellWidth - 1));
    }

    public static bool AreWorthFinding(PackedBox box, float fill) => box.Height >= MinSide && fill < 0.8f;

    /// <summary>Takes out the cells that reads of a triangle touch. It is in texels from the box's corner.</summary>
    public void Cover(in FlatTriangle triangle)
    {
        int last = Math.Min(rows.Length - 1, (int)((triangle.Max.Y + Reach) / cellHeight));
        for (int row = (int)((triangle.Min.Y - Reach) / cellHeight); row <= last; row++)
        {
            (float left, float right) = triangle.SpanBetween(row * cellHeight - Reach, (row + 1) * cellHeight + Reach);
            if (left <= right)
            {
                rows[row] &= ~Bits((int)((left - Reach) / cellWidth), Math.Min(MaxCells - 1, (int)((right + Reach) / cellWidth)));
            }
        }
    }

    /// <summary>Hands over the largest holes.</summary>
    public void OfferTo(RectanglePacker page)
    {
        for (int count = 0; count < MaxHoles; count++)
        {
            PackedBox hole = FindLargest();
            if (hole.Width * cellWidth * hole.Height * cellHeight < MinSide * MinSide / 4)
            {
                return;
            }

            page.AddHole(new PackedBox(box.X + hole.X * cellWidth, box.Y + hole.Y * cellHeight, hole.Width * cellWidth, hole.Height * cellHeight));
            foreach (ref ulong row in rows.AsSpan(hole.Y, hole.Height))
            {
                row &= ~Bits(hole.X, hole.Right - 1);
            }
        }
    }

    private static ulong Bits(int first, int last) => (ulong.MaxValue << first) & (ulong.MaxValue >> (MaxCells - 1 - last));

    private PackedBox FindLargest()
    {
        PackedBox best = default;
        for (int top = 0; top < rows.Length; top++)
        {
            ulong shared = ulong.MaxValue;
            for (int bottom = top; bottom < rows.Length; bottom++)
            {
                shared &= rows[bottom];
                if (BitOperations.PopCount(shared) * (rows.Length - top) <= best.Width * best.Height)
                {
                    break;
                }

                for (ulong runs = shared; runs != 0;)
                {
                    int left = BitOperations.TrailingZeroCount(runs), width = BitOperations.TrailingZeroCount(~(runs >> left));
                    best = width * (bottom - top + 1) > best.Width * best.Height ? new PackedBox(left, top, width, bottom - top + 1) : best;
                    runs &= ~Bits(left, left + width - 1);
                }
            }
        }

        return best;
    }
}
