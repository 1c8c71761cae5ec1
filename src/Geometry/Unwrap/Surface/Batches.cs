namespace Kiln.Geometry;

/// <summary>Runs a loop on all cores, unless it is too short to repay waking them.</summary>
internal static class Batches
{
    /// <summary>Calls <paramref name="body"/> with the start and end of each batch.</summary>
    public static void For(int count, int batchSize, Action<int, int> body)
    {
        if (count <= batchSize)
        {
            body(0, count);
            return;
        }

        Parallel.For(0, (count + batchSize - 1) / batchSize, batch => body(batch * batchSize, Math.Min(count, (batch + 1) * batchSize)));
    }
}
