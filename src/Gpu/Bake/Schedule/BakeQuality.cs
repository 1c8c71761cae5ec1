namespace Kiln.Gpu;

/// <summary>When a tile has had enough samples.</summary>
/// <param name="Tolerance">The relative error to stop at, as estimated after denoising. At 0, every tile takes the most samples.</param>
/// <param name="MaxSamples">For each texel, of the direct and of the indirect light.</param>
/// <param name="Denoise">Whether the filter runs.</param>
internal readonly record struct BakeQuality(float Tolerance, int MaxSamples, bool Denoise)
{
    /// <summary>The fewest that can show an error, and that look clean in place of older light.</summary>
    public const int FirstSamples = 4;

    /// <summary>A tile that has traced fewer rays may not have met its window yet, however steady it looks.</summary>
    private const int LeastRaysPerTile = 256, LeastSamplesForAnyTile = 32;

    /// <summary>Raw texels are about this much noisier than denoised ones.</summary>
    private const float DenoiserGain = 4;

    public bool IsDirectSettled(in TileState tile, float error, float meanLux) =>
        tile.DirectSamples >= SampleLimit(tile, meanLux) || error < Tolerance;

    public bool IsIndirectSettled(in TileState tile, int litCount, float error, float meanLux) =>
        tile.IndirectSamples >= SampleLimit(tile, meanLux)
        || (tile.IndirectSamples >= FirstSamples
            && (tile.IndirectSamples * litCount >= LeastRaysPerTile || tile.IndirectSamples >= LeastSamplesForAnyTile || litCount == 0)
            && error * (Denoise ? 1 : DenoiserGain) < Tolerance);

    /// <summary>
    /// Errors are relative, so the inside of a cupboard would take the most samples of all. Tiles far darker than the
    /// level get a lower limit, though never one so low that a lamplit room under a midday sun stays noisy.
    /// </summary>
    private int SampleLimit(in TileState tile, float meanLux)
    {
        float brightness = Tolerance > 0 && meanLux > 0 ? (tile.DirectLux + tile.IndirectLux) / (0.05f * meanLux) : 1;
        return (int)(MaxSamples * Math.Clamp(MathF.Sqrt(brightness), MathF.Min(MathF.Max(0.125f, 64f / MaxSamples), 1), 1));
    }
}
