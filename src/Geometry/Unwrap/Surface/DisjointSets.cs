namespace Kiln.Geometry;

/// <summary>Union-find over indices. A set's root is its least member, so the result does not depend on the order of joins.</summary>
internal readonly struct DisjointSets(int count)
{
    private readonly int[] parents = [.. Enumerable.Range(0, count)];

    public int Find(int item)
    {
        while (parents[item] != item)
        {
            item = parents[item] = parents[parents[item]];
        }

        return item;
    }

    public void Join(int first, int second)
    {
        (first, second) = (Find(first), Find(second));
        parents[Math.Max(first, second)] = Math.Min(first, second);
    }

    /// <summary>Numbers the sets from 0, and gives each item its set's number.</summary>
    public int[] Label(out int setCount)
    {
        int[] labels = new int[parents.Length];
        setCount = 0;
        for (int item = 0; item < labels.Length; item++)
        {
            labels[item] = parents[item] == item ? setCount++ : labels[parents[item]];
        }

        return labels;
    }
}
