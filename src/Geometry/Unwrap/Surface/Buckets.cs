namespace Kiln.Geometry;

/// <summary>Indices grouped by a small integer key, in two flat arrays. Each group keeps its indices in rising order.</summary>
internal readonly struct Buckets
{
    private readonly int[] starts;
    private readonly int[] items;

    /// <summary>Groups the indices of <paramref name="keys"/>, leaving out those whose key is negative.</summary>
    public Buckets(ReadOnlySpan<int> keys, int count)
    {
        starts = new int[count + 2];
        foreach (int key in keys)
        {
            if (key >= 0)
            {
                starts[key + 2]++;
            }
        }

        for (int key = 2; key < starts.Length; key++)
        {
            starts[key] += starts[key - 1];
        }

        items = new int[starts[^1]];
        for (int index = 0; index < keys.Length; index++)
        {
            if (keys[index] >= 0)
            {
                items[starts[keys[index] + 1]++] = index;
            }
        }
    }

    public int Count => starts.Length - 2;

    public Span<int> this[int key] => items.AsSpan(starts[key], starts[key + 1] - starts[key]);
}
