namespace Kiln.Gpu;

/// <summary>The things that can be done to a tile. Each has its own measured cost. <see cref="BakeStep"/> knows their kernels.</summary>
internal enum Work
{
    /// <summary>Look around its texels.</summary>
    Place,

    /// <summary>Link its texels to their neighbours.</summary>
    Join,

    /// <summary>Cut it into patches, and judge their spaces.</summary>
    Sound,

    /// <summary>Find out how much of its direct light a change has altered.</summary>
    Audit,
    Direct,

    /// <summary>The first gather, which makes the links, and whose paths are long while the cache is cold.</summary>
    FirstGather,
    Gather,

    /// <summary>Trace again the links that a change has touched.</summary>
    Relink,
    Steer,
    Cache,
    Measure,

    /// <summary>The two halves of a sweep of the coarse layer.</summary>
    Receive,
    Spread,

    /// <summary>Write the coarse layer's correction into its samples.</summary>
    Rebase,

    /// <summary>Filter, resolve and publish it at once, for the preview.</summary>
    Show,
    Filter,

    /// <summary>Sum its light groups with new tints. Filtering does that too.</summary>
    Compose,
    Resolve,
    Publish,
}

/// <summary>What to do to one tile.</summary>
/// <param name="Tile">Which.</param>
/// <param name="Work">What.</param>
/// <param name="Options">How.</param>
/// <param name="FirstSample">For work that samples.</param>
/// <param name="SampleCount">The same.</param>
internal readonly record struct TileTask(TileId Tile, Work Work, JobOptions Options = JobOptions.None, int FirstSample = 0, int SampleCount = 1)
{
    /// <summary>If the tile's has moved on, the task and its report are for surfaces that it no longer has.</summary>
    public int Epoch { get; } = Tile.State.Epoch;

    /// <summary>Those that take its samples. Any texel may have light again after a change, so none rests when the samples begin.</summary>
    public ulong Texels { get; } = Tile.Place.Lit & ~(Work is Work.Direct or Work.Gather && FirstSample > 0 ? Tile.State.Resting : 0);

    public bool IsCurrent => Epoch == Tile.State.Epoch;

    /// <summary>Of its kind of work, for the <see cref="CostModel"/>.</summary>
    public int Units => SampleCount * (Work is Work.Direct or Work.Audit ? Tile.Sheet.Layer.RaysPerSample : 1);
}
