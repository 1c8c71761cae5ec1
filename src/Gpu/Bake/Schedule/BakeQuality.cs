using static Kiln.Gpu.BakeConstants;

namespace Kiln.Gpu;

/// <summary>When a tile has had enough samples.</summary>
/// <param name="Tolerance">The relative error to aim for, as estimated after denoising. At 0, every tile takes the most samples.</param>
/// <param name="MaxSamples">For each texel, of the direct and of the indirect light.</param>
/// <param name="Denoise">Whether the filter runs.</param>
internal readonly record struct BakeQuality(float Tolerance, int MaxSamples, bool Denoise)
{
    /// <summary>See <see cref="TileState.Resting"/>.</summary>
    public float RestingError => LeastLeniency * Tolerance / (Denoise ? 1 : DenoiserGain);

    /// <summary>Samples double, since that is where their stratification is whole and their error can be told.</summary>
    public int GoalAfter(int samples) =>
        Math.Max(Math.Min(Math.Max((int)BitOperations.RoundUpToPowerOf2((uint)samples + 1), FirstSamples), MaxSamples), samples);

    /// <summary>The fewest from which the error of direct light can be told.</summary>
    public int LeastDirectSamples(LayerState layer) => Math.Min(layer.IsSharp ? FirstSharpSamples : FirstSamples, MaxSamples);

    public int DirectGoal(in TileState tile, LayerState layer)
    {
        int samples = tile.DirectSamples, least = LeastDirectSamples(layer);
        bool isClean = BitOperations.IsPow2(samples) && tile.DirectError < DirectLeniency * Tolerance;
        return samples < least ? least : isClean || samples >= SampleLimit(tile, DarkNookShare * layer.MeanLux) ? samples : GoalAfter(samples);
    }

    public int BounceGoal(in TileState tile, int litCount, LayerState layer)
    {
        int worth = tile.BounceWorth;
        bool hasLookedAround = tile.BounceSamples >= FirstSamples && worth >= tile.LeastBounceSamples
            && (worth * litCount >= LeastRaysPerTile || worth >= LeastSamplesForAnyTile || litCount == 0);

        // A room can be a thousand times darker than the yard outside, and still be where the player is.
        int limit = IsInRoom(tile, litCount) || Tolerance == 0
            ? SampleLimit(tile, DarkRoomShare * layer.MeanLux)
            : Math.Min(SampleLimit(tile, DarkNookShare * layer.MeanLux), Math.Max((int)(NookSampleShare * MaxSamples), MostNookSamples));
        return hasLookedAround && (IsClean(tile) || worth >= limit) ? tile.BounceSamples : GoalAfter(tile.BounceSamples);
    }

    /// <summary>Whether a tile that has stopped should be reported. A nook or a dark corner is allowed to be noisy.</summary>
    /// <remarks>Probes, which have no depth, are left out: their estimate takes too little credit for stratification to be worth a warning.</remarks>
    public bool IsShortOfTolerance(in TileState tile, int litCount, LayerState layer) =>
        Tolerance > 0 && IsInRoom(tile, litCount) && tile.DepthMeters > 0 && tile.DirectLux + tile.BounceLux > DarkRoomShare * layer.MeanLux
        && ErrorOf(tile) > Tolerance * WidestLeniency(tile);

    /// <summary>The estimated relative error, as it compares with the tolerance.</summary>
    public float ErrorOf(in TileState tile) => MathF.Max(DenoisedError(tile), tile.DirectError / DirectLeniency);

    /// <summary>A tile samples again only if the correction is less sure than its own samples, and that matters.</summary>
    public bool Distrusts(in TileState tile, float correctionError) => correctionError > MathF.Max(tile.BounceError, CorrectionLeniency * Tolerance);

    /// <summary>At least a row's worth of its texels, or all of a few, look into a room.</summary>
    private static bool IsInRoom(in TileState tile, int litCount) => litCount > 0 && tile.Exposure * TileJob.Side >= 1;

    private static float WidestLeniency(in TileState tile) => float.Lerp(MostLeniency, OpenLeniency, tile.Exposure);

    private float DenoisedError(in TileState tile) => tile.BounceError * (Denoise ? 1 : DenoiserGain);

    /// <summary>
    /// The next doubling costs as much as all the samples so far. Stopping where a ray buys the same everywhere gives the
    /// least error for the time, and means a tolerance that grows with the root of the samples, within bounds.
    /// </summary>
    private bool IsClean(in TileState tile) =>
        DenoisedError(tile) < Tolerance * Math.Clamp(MathF.Sqrt(tile.BounceWorth / EvenSamples), LeastLeniency, WidestLeniency(tile));

    /// <summary>Errors are relative, so the darkest places would take the most samples of all. They get a lower limit.</summary>
    private int SampleLimit(in TileState tile, float darkLux)
    {
        float brightness = Tolerance > 0 && darkLux > 0 ? (tile.DirectLux + tile.BounceLux) / darkLux : 1;
        float limit = MaxSamples * MathF.Max(MathF.Sqrt(MathF.Min(brightness, 1)), 1f / 8);
        return (int)Math.Min(BitOperations.RoundUpToPowerOf2((uint)MathF.Max(limit, FirstSamples)), MaxSamples);
    }
}
