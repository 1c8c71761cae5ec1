using System.Runtime.InteropServices;

namespace Kiln.Gpu;

[Flags]
internal enum JobOptions : uint
{
    None = 0,

    /// <summary>The job brings the sample count to a power of two, where the error can be estimated.</summary>
    Checkpoint = 1,

    /// <summary>Repeat the first sample to see whether the light has changed, and keep the means as they are.</summary>
    Audit = 2,

    /// <summary>The tile's direct light is fit for the cache.</summary>
    HasDirect = 4,

    /// <summary>So is its indirect light.</summary>
    HasIndirect = 8,
}

/// <summary>One workgroup's task, and its report. See <c>Job</c> in <c>bake/texels/tile.wgsl</c>.</summary>
[StructLayout(LayoutKind.Sequential, Size = Size)]
internal struct TileJob
{
    public const int Size = 64, MaxPerDispatch = 4096;

    /// <summary>A tile is this many texels on a side.</summary>
    public const int Side = 8;

    public int X, Y;
    public int FirstSample, SampleCount;
    public JobOptions Options;
    public float IndirectLux;

    public uint Rays;
    public float DirectChange;
    public float MeanDirectLux, MeanIndirectLux, Witness, BackShare;
    public float DirectError, IndirectError;
}
