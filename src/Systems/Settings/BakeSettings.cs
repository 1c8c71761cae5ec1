namespace Kiln.Systems;

/// <summary>How an engine bakes. Change any of it at any time.</summary>
public sealed class BakeSettings
{
    /// <summary>The lightmap's density. A change lays the atlas out again, and bakes it from nothing.</summary>
    public float TexelsPerMeter { get; set => field = Within(value, 1e-4f, 1e5f); } = 16;

    /// <summary>The GPU time that one update may spend on refining, and the CPU time on loading. At 0 the bake is paused.</summary>
    public float BudgetMilliseconds { get; set => field = Within(value, 0, 10_000); } = 4;

    /// <summary>The estimated relative error, after denoising, at which a tile of texels stops. At 0 all take <see cref="MaximumSamples"/>.</summary>
    public float Tolerance { get; set => field = Within(value, 0, 1); } = 0.01f;

    /// <summary>The most samples that a texel takes of its direct light, and of its bounce light.</summary>
    public int MaximumSamples { get; set => field = Within(value, 1, 1 << 20); } = 512;

    /// <summary>Whether to denoise, the preview too.</summary>
    public bool Denoise { get; set; } = true;

    /// <summary>A page holds at most the square of this many texels, and so does one instance. From 32 to 2,048.</summary>
    public int PageSize { get; set => field = Within(value, 32, Gpu.BakePage.MaxSize); } = Gpu.BakePage.MaxSize;

    /// <summary>
    /// Where the atlas would be larger, the least useful texels are left out and then the density is lowered, with a warning. A texel takes
    /// about 290 bytes while baking, and an engine bakes at most 16 million at once. <see cref="Engine.PlanRegions"/> bakes more, in less memory.
    /// </summary>
    public int MaximumTexels { get; set => field = Within(value, 1024, 1 << 28); } = 1 << 22;

    /// <summary>
    /// Whether a finished bake is saved with its samples, so that once it is loaded a change relights only what it reaches.
    /// Turn it off for a smaller folder, if the level will only be drawn.
    /// </summary>
    public bool PreparesForChanges { get; set; } = true;

    /// <summary>
    /// Whether the charts and BVHs of static meshes are kept in the user's cache folder, so that a later run works them out only for the
    /// meshes that have changed. It suits tools and editors. The <c>kiln</c> command turns it on.
    /// </summary>
    public bool CachesMeshes { get; set; }

    internal Gpu.BakeQuality Quality => new(Tolerance, MaximumSamples, Denoise);

    private static T Within<T>(T value, T least, T most, [System.Runtime.CompilerServices.CallerMemberName] string name = "")
        where T : INumber<T> =>
        value >= least && value <= most ? value : throw new ArgumentOutOfRangeException(name, value, $"{name} must be from {least} to {most}.");
}

/// <summary>How far a bake has come.</summary>
public readonly record struct BakeProgress
{
    internal BakeProgress(float fraction, bool isConverged, long rays, float noisyShare = 0) =>
        (Fraction, IsConverged, Rays, NoisyShare) = (fraction, isConverged, rays, noisyShare);

    /// <summary>From 0 to 1, by the tiles that have settled.</summary>
    public float Fraction { get; }

    /// <summary>Whether nothing is left to do. A still level then traces no more rays.</summary>
    public bool IsConverged { get; }

    /// <summary>All that the engine has traced.</summary>
    public long Rays { get; }

    /// <summary>
    /// The share of tiles that took <see cref="BakeSettings.MaximumSamples"/> without reaching the tolerance.
    /// <see cref="Engine.FindNoisyInstances"/> says where they are.
    /// </summary>
    public float NoisyShare { get; }
}
