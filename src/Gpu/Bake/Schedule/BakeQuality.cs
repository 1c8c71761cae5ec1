namespace Kiln.Gpu;

/// <summary>When a tile has had enough samples.</summary>
/// <param name="Tolerance">The relative error to aim for, as estimated after denoising. At 0, every tile takes the most samples.</param>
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

    /// <summary>The direct light's error is measured along shadow edges, where the eye forgives more.</summary>
    private const float DirectLeniency = 2;

    /// <summary>Bounces multiply an error that all tiles share by about this.</summary>
    private const float SharedErrorGain = 3;

    public bool IsDirectSettled(in TileState tile, float error, float meanLux) =>
        tile.DirectSamples >= SampleLimit(tile, 0, meanLux) || error < DirectLeniency * Tolerance;

    public bool IsIndirectSettled(in TileState tile, int litCount, float error, in TileJob report, in LayerLight layer)
    {
        int samples = tile.IndirectSamples;
        if (samples < MaxSamples && (samples < tile.LeastIndirectSamples || report.IsInDoubt))
        {
            return false;
        }

        // A room can be a thousand times darker than the yard outside, and still be where the player is.
        if (samples >= SampleLimit(tile, report.BackShare, report.IsInRoom ? 0.02f * layer.MeanLux : layer.MeanLux))
        {
            return true;
        }

        // A nook is seen at a slant, if at all.
        if (8 * report.RoomTexels < litCount && Tolerance > 0 && samples >= Math.Max(MaxSamples / 8, 64))
        {
            return true;
        }

        // The smooth light in a back room is only as right as that of the noisy room which it comes from.
        bool inheritsError = report.IsInRoom && error > 0.1f * Tolerance && tile.IndirectLux > 0.1f * tile.DirectLux;
        return samples >= FirstSamples
            && (samples * litCount >= LeastRaysPerTile || samples >= LeastSamplesForAnyTile || litCount == 0)
            && !(inheritsError && SharedErrorGain * layer.SharedError > Tolerance * Ambition(layer.LitTexels))
            && error * (Denoise ? 1 : DenoiserGain) < Tolerance * Leniency(samples) * Ambition(layer.LitTexels);
    }

    /// <summary>
    /// The next doubling costs as much as all the samples so far. Stopping where a ray buys the same everywhere gives the
    /// least error for the time, and means a tolerance that grows with the root of the samples. The bounds keep it honest.
    /// </summary>
    private static float Leniency(int samples) => Math.Clamp(MathF.Sqrt(samples / 16f), 0.5f, 2.5f);

    /// <summary>A small level is over before its shaders have compiled, and has few texels to share its noise among. It aims lower.</summary>
    private static float Ambition(int litTexels) => Math.Clamp(MathF.Sqrt(litTexels / 65536f), 0.5f, 1);

    /// <summary>
    /// Errors are relative, so the inside of a cupboard would take the most samples of all. Tiles far darker than the
    /// level get a lower limit, and lower still if they look mostly at back faces, as the inside of a wall does.
    /// </summary>
    private int SampleLimit(in TileState tile, float backShare, float meanLux)
    {
        float brightness = Tolerance > 0 && meanLux > 0 ? (tile.DirectLux + tile.IndirectLux) / (0.05f * meanLux) : 1;
        float limit = backShare > 0.5f ? MaxSamples * brightness / 16 : MathF.Max(MaxSamples * MathF.Sqrt(brightness), MaxSamples / 8f);
        return brightness >= 1 ? MaxSamples : (int)Math.Min(BitOperations.RoundUpToPowerOf2((uint)MathF.Max(limit, FirstSamples)), MaxSamples);
    }
}
