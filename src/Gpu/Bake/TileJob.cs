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

    /// <summary>The audit stores what it finds, for later ones to compare with.</summary>
    TakeWitness = 16,

    /// <summary>All that has changed since the tile's last audit is within the scene's changed boxes.</summary>
    ChangesAreLocal = 32,
}

/// <summary>One workgroup's task, and its report. See <c>Job</c> in <c>bake/texels/tile.wgsl</c>.</summary>
[StructLayout(LayoutKind.Sequential, Size = Size)]
internal struct TileJob
{
    public const int Size = 64, MaxPerDispatch = 4096;

    /// <summary>A tile is this many texels on a side.</summary>
    public const int Side = 8;

    /// <summary><see cref="Drift"/> counts in parts of this, since atomics are whole numbers.</summary>
    public const float DriftScale = 4096;

    /// <summary>Where <see cref="Options"/> holds the tile's <see cref="PageTile.Joins"/>, for the kernel that steers.</summary>
    public const int JoinsShift = 8;

    public int X, Y;
    public int FirstSample, SampleCount;
    public JobOptions Options;
    public float IndirectLux;

    public uint Rays;
    public float GreatestChange;
    public int Drift;
    public float BackShare;
    public float MeanDirectLux, MeanIndirectLux;
    public float DirectError, IndirectError;
    public float MeanError, RoomTexels;

    /// <summary>Whether some texel has too few rays to tell if it is inside a solid, which the kernel reports as a vast error.</summary>
    public readonly bool IsInDoubt => IndirectError > 1e20f;

    /// <summary>Whether at least a row's worth of its texels look into open space.</summary>
    public readonly bool IsInRoom => RoomTexels >= Side;
}
