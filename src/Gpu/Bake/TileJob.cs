namespace Kiln.Gpu;

/// <summary>The <c>JOB_</c> bits of <c>bake/texels/tile.wgsl</c>.</summary>
[Flags]
internal enum JobOptions : uint
{
    None = 0,

    /// <summary>The job brings the sample count to a power of two, where the error can be estimated.</summary>
    Checkpoint = 1,

    /// <summary>The tile has samples of bounce light, so a path can end on it.</summary>
    HasBounce = 2,

    /// <summary>The tile is arriving. It has no old bounce light to keep or to correct.</summary>
    IsNew = 4,

    /// <summary>Trace no sample, but only the links that may have changed.</summary>
    Relink = 8,

    /// <summary>Any link may have.</summary>
    RelinkAll = 16,

    /// <summary>The tile's sequence of samples starts again, with what it has for a first guess.</summary>
    Restart = 32,

    /// <summary>A lamp, the sky or a material has changed since the tile took its samples.</summary>
    FollowsWideChange = 64,

    /// <summary>The level has changed, so the tiles beside this one may have been cut into other patches.</summary>
    Follows = 128,

    /// <summary>No sweep has come since the tile was rebased, so its samples need no correction.</summary>
    IsRebased = 256,
}

/// <summary>What a kernel is to do to one tile, and its report. See <c>Job</c> in <c>bake/texels/tile.wgsl</c>.</summary>
internal struct TileJob
{
    public const int Size = 80, MaxPerDispatch = 4096;

    /// <summary>A dispatch starts at a multiple of this many jobs, since a dynamic offset is a multiple of 256 bytes.</summary>
    public const int Alignment = 16;

    /// <summary>A tile is this many texels on a side.</summary>
    public const int Side = 8;

    /// <summary><see cref="Change"/> counts in parts of this, since atomics are whole numbers.</summary>
    public const float ChangeScale = 65536;

    /// <summary>Where <see cref="Options"/> holds the tile's <see cref="PageTile.Joins"/>, and in a dispatch's first job how many it has.</summary>
    public const int JoinsShift = 12, CountShift = 16;

    /// <summary>The texels that are to take samples, as 64 bits in reading order.</summary>
    public ulong Awake;

    /// <summary>The texels that need no more. See <see cref="TileState.Resting"/>.</summary>
    public ulong Resting;

    /// <summary>The column in the low half and the row in the high one, in texels.</summary>
    public int Corner;
    public int FirstSample, SampleCount;
    public JobOptions Options;
    public uint Seed;

    public uint Rays;

    /// <summary>Summed over its texels: the share of their light that an audit found altered, or by which sweeps have moved it.</summary>
    public uint Change;

    /// <summary>The mean relative change of its light in one sweep.</summary>
    public float Drift;

    /// <summary>The mean luminances. Going in, the bounce light as last reported.</summary>
    public float DirectLux, BounceLux;

    /// <summary>The relative errors after denoising: of its samples, and of the coarse layer's correction to them.</summary>
    public float DirectError, BounceError, CorrectionError;

    /// <summary>The mean number of samples that its texels' bounce light is worth.</summary>
    public float EffectiveSamples;

    /// <summary>How far its texels can see, on average.</summary>
    public float DepthMeters;

    /// <summary>The share of its texels that look into a room.</summary>
    public float Exposure;
}
