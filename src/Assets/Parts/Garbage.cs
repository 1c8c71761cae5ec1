namespace Kiln.Assets;

/// <summary>The collector knows nothing of the baker's memory, and would let one step's arrays lie beside the next one's.</summary>
internal static class Garbage
{
    /// <summary>Work on fewer leaves too little to repay a full collection.</summary>
    private const int LeastTexels = 1 << 18;

    public static void CollectAfter(long texels)
    {
        if (texels >= LeastTexels)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
