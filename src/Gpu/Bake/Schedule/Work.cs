namespace Kiln.Gpu;

/// <summary>The things that can be done to a tile. Each has its own measured cost.</summary>
internal enum Work
{
    /// <summary>Place it, take its first direct samples, and cache them.</summary>
    Begin,
    Direct,
    AuditDirect,

    /// <summary>The first gather, whose paths are long because the cache is still cold.</summary>
    FirstGather,
    Gather,
    AuditIndirect,

    /// <summary>Bring its placement and its cache entries up to date, with no samples.</summary>
    Cache,

    /// <summary>Filter, resolve and publish it at once, for the preview.</summary>
    Show,
    Filter,
    Resolve,
    Publish,
    None,
}

/// <summary>One tile of one sheet, and what to do to it.</summary>
internal readonly record struct TileTask(Sheet Sheet, int Tile, Work Work);

/// <summary>
/// Learns the GPU time of a unit of each kind of work from timestamps. Fixed sizes would trip a slow adapter's watchdog
/// and starve a fast one.
/// </summary>
internal sealed class CostModel
{
    public const int Kinds = (int)Work.None;

    private readonly (double Milliseconds, double Units, bool IsWarm)[] sums = new (double, double, bool)[Kinds];

    /// <summary>Starts from a guess that is on the slow side for the kind of adapter, and stays there on one with no timestamps.</summary>
    public CostModel(bool isSoftware)
    {
        for (int kind = 0; kind < Kinds; kind++)
        {
            double raysPerTexel = (Work)kind switch { Work.FirstGather or Work.Show or Work.Filter or Work.Cache => 4, _ => 1 };
            sums[kind] = (raysPerTexel * (isSoftware ? 0.05 : 0.002), 1, false);
        }
    }

    public double MillisecondsPerUnit(Work work) => sums[(int)work].Milliseconds / sums[(int)work].Units;

    public void Learn(Work work, double units, double milliseconds)
    {
        // A driver may compile a kernel inside its first dispatch.
        ref (double Milliseconds, double Units, bool IsWarm) sum = ref sums[(int)work];
        sum = sum.IsWarm ? (0.7 * sum.Milliseconds + Math.Max(milliseconds, 0.01), 0.7 * sum.Units + units, true) : sum with { IsWarm = true };
    }
}
