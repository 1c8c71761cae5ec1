namespace Kiln.Geometry;

/// <summary>A rectangle of whole texels.</summary>
internal readonly record struct PackedBox(int X, int Y, int Width, int Height)
{
    public int Right => X + Width;

    public int Bottom => Y + Height;
}

/// <summary>Disjoint free rectangles, listed by size class so that a snug one is found in about constant time.</summary>
internal sealed class FreeRectangles
{
    // Four classes for each power of two, so that sizes up to 8 have one each.
    private const int Classes = 64;

    private readonly List<PackedBox>?[]?[] lists = new List<PackedBox>?[Classes][];

    // For each height class, a bit for each width class whose list is not empty.
    private readonly ulong[] occupied = new ulong[Classes];

    // Corners, for joining neighbours. They are kept only once something has been freed.
    private Dictionary<long, (PackedBox Rectangle, int Index)>? byFirstCorner;
    private Dictionary<long, PackedBox>? byLastCorner;

    public void Add(PackedBox rectangle)
    {
        if (rectangle.Width > 0 && rectangle.Height > 0)
        {
            int row = Class(rectangle.Height), column = Class(rectangle.Width);
            List<PackedBox> list = (lists[row] ??= new List<PackedBox>?[Classes])[column] ??= [];
            occupied[row] |= 1ul << column;
            Index(rectangle, list.Count);
            list.Add(rectangle);
        }
    }

    /// <summary>Adds a rectangle, joined with each neighbour that shares a whole side with it.</summary>
    public void AddJoined(PackedBox free)
    {
        if (byFirstCorner is null || byLastCorner is null)
        {
            (byFirstCorner, byLastCorner) = ([], []);
            foreach (List<PackedBox>? list in lists.SelectMany(row => row ?? []))
            {
                for (int index = 0; index < list?.Count; index++)
                {
                    Index(list[index], index);
                }
            }
        }

        while (true)
        {
            PackedBox other;
            if (!((other = byFirstCorner.GetValueOrDefault(Key(free.Right, free.Y)).Rectangle).Height == free.Height
                || (other = byLastCorner.GetValueOrDefault(Key(free.X, free.Bottom))).Height == free.Height
                || (other = byFirstCorner.GetValueOrDefault(Key(free.X, free.Bottom)).Rectangle).Width == free.Width
                || (other = byLastCorner.GetValueOrDefault(Key(free.Right, free.Y))).Width == free.Width))
            {
                Add(free);
                return;
            }

            Remove(other);
            int x = Math.Min(free.X, other.X), y = Math.Min(free.Y, other.Y);
            free = new PackedBox(x, y, Math.Max(free.Right, other.Right) - x, Math.Max(free.Bottom, other.Bottom) - y);
        }
    }

    public void Remove(PackedBox rectangle)
    {
        int row = Class(rectangle.Height), column = Class(rectangle.Width);
        RemoveAt(row, column, byFirstCorner?[Key(rectangle.X, rectangle.Y)].Index ?? lists[row]![column]!.LastIndexOf(rectangle));
    }

    /// <summary>Takes out a rectangle that holds a size: one of the lowest, and of those one of the narrowest.</summary>
    /// <param name="width">The least width.</param>
    /// <param name="height">The least height.</param>
    /// <param name="maxTries">How many to look at in a class whose members may be too small.</param>
    /// <param name="found">The rectangle.</param>
    public bool TryTake(int width, int height, int maxTries, out PackedBox found)
    {
        for (int row = Class(height); row < Classes; row++)
        {
            for (ulong columns = occupied[row] & (ulong.MaxValue << Class(width)); columns != 0; columns &= columns - 1)
            {
                int column = BitOperations.TrailingZeroCount(columns);
                List<PackedBox> list = lists[row]![column]!;
                for (int index = list.Count - 1; index >= 0 && list.Count - index <= maxTries; index--)
                {
                    found = list[index];
                    if (found.Width >= width && found.Height >= height)
                    {
                        RemoveAt(row, column, index);
                        return true;
                    }
                }
            }
        }

        found = default;
        return false;
    }

    /// <summary>Lists the rectangles whose size class is not below a size's.</summary>
    public void Collect(int width, int height, List<PackedBox> found)
    {
        for (int row = Class(height); row < Classes; row++)
        {
            for (ulong columns = occupied[row] & (ulong.MaxValue << Class(width)); columns != 0; columns &= columns - 1)
            {
                found.AddRange(lists[row]![BitOperations.TrailingZeroCount(columns)]!);
            }
        }
    }

    private static int Class(int size)
    {
        int power = BitOperations.Log2((uint)size);
        return power < 2 ? size : Math.Min(Classes - 1, (power - 1) * 4 + ((size >> (power - 2)) & 3));
    }

    // Mixed, since a long's hash is the exclusive or of its halves.
    private static long Key(int x, int y) => ((long)x << 32 | (uint)y) * 0x2545F4914F6CDD1D;

    private void Index(PackedBox rectangle, int index)
    {
        byFirstCorner?[Key(rectangle.X, rectangle.Y)] = (rectangle, index);
        byLastCorner?[Key(rectangle.Right, rectangle.Bottom)] = rectangle;
    }

    private void RemoveAt(int row, int column, int index)
    {
        List<PackedBox> list = lists[row]![column]!;
        PackedBox removed = list[index];
        Index(list[index] = list[^1], index);
        list.RemoveAt(list.Count - 1);
        byFirstCorner?.Remove(Key(removed.X, removed.Y));
        byLastCorner?.Remove(Key(removed.Right, removed.Bottom));
        occupied[row] &= list.Count == 0 ? ~(1ul << column) : ulong.MaxValue;
    }
}
