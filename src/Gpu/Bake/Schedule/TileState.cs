namespace Kiln.Gpu;

/// <summary>Where a tile is in its life. <see cref="TileLife"/> makes every transition.</summary>
internal enum TileStage
{
    /// <summary>No surface lies under it.</summary>
    Empty,

    /// <summary>It shows a saved bake's light, and no samples stand behind that.</summary>
    Loaded,

    /// <summary>Its surfaces are new, or something beside them has come or gone. It waits for its turn to arrive.</summary>
    Waiting,

    /// <summary>It is being placed and given its first samples.</summary>
    Arriving,

    /// <summary>It has fewer samples than its goals.</summary>
    Refining,

    /// <summary>Its error is within the tolerance.</summary>
    Settled,

    /// <summary>It has the most samples that it may take, and its error is still over the tolerance.</summary>
    Exhausted,
}

/// <summary>How far one tile of one sheet has come. <see cref="BakeStateTile"/> is what a saved bake keeps of it.</summary>
internal struct TileState
{
    public TileStage Stage;

    /// <summary>Grows when its surfaces are replaced, so that tasks and reports from before are dropped.</summary>
    public int Epoch;

    /// <summary>The samples taken since each sequence last began, and how many it is to have before it is measured again.</summary>
    public int DirectSamples, DirectGoal, BounceSamples, BounceGoal;

    /// <summary>What the samples from before the bounce sequence last began are still worth.</summary>
    public int InheritedSamples;

    /// <summary>The bounce samples that it must be worth because its neighbours needed many.</summary>
    public int LeastBounceSamples;

    /// <summary>How often the bounce sequence has begun again. Each time it takes other random numbers.</summary>
    public int Restarts;

    /// <summary>The version of the level in which its direct light was begun.</summary>
    public int DirectVersion;

    /// <summary>The share of its light that audits have found altered since then. Changes too small to follow add up here.</summary>
    public float AlteredShare;

    /// <summary>The share by which sweeps have moved its light since it was last put up for a preview.</summary>
    public float UnshownShare;

    /// <summary>As last reported. See <see cref="TileJob"/>.</summary>
    public float DirectLux, BounceLux, DirectError, BounceError, DepthMeters, Exposure;

    /// <summary>
    /// The texels that take no more samples, as 64 bits. They lie in the dark inside a solid, and their light is known well enough.
    /// In a level of two-sided meshes that is half of all texels.
    /// </summary>
    public ulong Resting;

    /// <summary>Whether it has samples of both kinds, and a place in the coarse layer.</summary>
    public readonly bool HasSamples => Stage is TileStage.Refining or TileStage.Settled or TileStage.Exhausted;

    public readonly int BounceWorth => BounceSamples + InheritedSamples;

    public readonly bool NeedsDirect => DirectSamples < DirectGoal;

    public readonly bool NeedsBounce => BounceSamples < BounceGoal;
}
