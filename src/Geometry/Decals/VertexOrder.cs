namespace Kiln.Geometry;

/// <summary>Orders a mesh's triangles and vertices for the GPU's caches.</summary>
internal static class VertexOrder
{
    private const int CacheSize = 16;

    /// <summary>
    /// The same triangles, as fans around one vertex after another. The next vertex is the oldest that will still be in the cache when its
    /// fan is done, as in Sander, Nehab and Barczak's Tipsify.
    /// </summary>
    public static int[] ForCache(int[] indices, int vertexCount)
    {
        Buckets cornersOf = new(indices, vertexCount);
        int[] waiting = [.. Enumerable.Range(0, vertexCount).Select(vertex => cornersOf[vertex].Length)], cachedAt = new int[vertexCount];
        bool[] isDone = new bool[indices.Length / 3];
        List<int> ordered = new(indices.Length);
        Stack<int> fallbacks = new(indices.Reverse());
        int time = CacheSize + 1;
        for (int hub = -1; hub >= 0 || fallbacks.TryPop(out hub);)
        {
            int fanStart = ordered.Count;
            foreach (int corner in cornersOf[hub])
            {
                foreach (int vertex in isDone[corner / 3] ? [] : indices.AsSpan(corner / 3 * 3, 3))
                {
                    ordered.Add(vertex);
                    fallbacks.Push(vertex);
                    waiting[vertex]--;
                    cachedAt[vertex] = time - cachedAt[vertex] > CacheSize ? time++ : cachedAt[vertex];
                }

                isDone[corner / 3] = true;
            }

            hub = ordered.Skip(fanStart).Where(vertex => waiting[vertex] > 0 && time - cachedAt[vertex] + 2 * waiting[vertex] <= CacheSize)
                .OrderBy(vertex => cachedAt[vertex]).FirstOrDefault(-1);
        }

        return [.. ordered];
    }

    /// <summary>Renumbers the vertices in the order that they are first used, and returns the old number of each.</summary>
    public static int[] NumberByFirstUse(Span<int> indices, int vertexCount)
    {
        int[] newPlusOne = new int[vertexCount];
        List<int> old = [];
        foreach (ref int index in indices)
        {
            if (newPlusOne[index] == 0)
            {
                old.Add(index);
                newPlusOne[index] = old.Count;
            }

            index = newPlusOne[index] - 1;
        }

        return [.. old];
    }
}
