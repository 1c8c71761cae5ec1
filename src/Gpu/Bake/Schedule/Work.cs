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

    /// <summary>Tiles differ, so a step filled by the mean cost overruns every other frame. This many mean errors cover 19 in 20.</summary>
    private const double Caution = 2.5;

    private readonly Estimate[] estimates = new Estimate[Kinds];

    /// <summary>Starts from a guess that is on the slow side for the kind of adapter, and stays there on one with no timestamps.</summary>
    public CostModel(bool isSoftware)
    {
        for (int kind = 0; kind < Kinds; kind++)
        {
            double raysPerTexel = (Work)kind switch { Work.FirstGather or Work.Show or Work.Filter or Work.Cache => 4, _ => 1 };
            estimates[kind] = new Estimate { Milliseconds = raysPerTexel * (isSoftware ? 0.05 : 0.002), Units = 1 };
        }
    }

    public double MeanMillisecondsPerUnit(Work work) => estimates[(int)work].Milliseconds / estimates[(int)work].Units;

    /// <summary>What a unit will seldom exceed.</summary>
    public double MillisecondsPerUnit(Work work) => MeanMillisecondsPerUnit(work) * (1 + Caution * estimates[(int)work].RelativeError);

    public void Learn(Work work, double units, double milliseconds)
    {
        // A driver may compile a kernel inside its first dispatch.
        ref Estimate estimate = ref estimates[(int)work];
        if (!estimate.IsWarm)
        {
            estimate.IsWarm = true;
            return;
        }

        // The error is capped, so that one stall does not make the next dozens of steps timid.
        double expected = units * MeanMillisecondsPerUnit(work);
        estimate.Expected = 0.9 * estimate.Expected + expected;
        estimate.Error = 0.9 * estimate.Error + Math.Min(Math.Abs(milliseconds - expected), expected);
        estimate.Milliseconds = 0.7 * estimate.Milliseconds + Math.Max(milliseconds, 0.01);
        estimate.Units = 0.7 * estimate.Units + units;
    }

    /// <summary>Sums over the recent steps, in which older ones count for less.</summary>
    private struct Estimate
    {
        public double Milliseconds, Units, Expected, Error;
        public bool IsWarm;

        public readonly double RelativeError => Expected > 0 ? Error / Expected : 0;
    }
}
