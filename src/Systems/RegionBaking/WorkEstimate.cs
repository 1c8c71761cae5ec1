using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Foretells what a place will cost at the full density, by putting its backdrop's noise to the baker's rules for stopping.</summary>
internal static class WorkEstimate
{
    /// <summary>About what a texel takes to find its walls and judge its space.</summary>
    private const float PlacingRays = 5;

    /// <summary>
    /// A fine tile's error beside a coarse one's, after as many samples. More of its texels share one view of a room, and fewer of them
    /// lie on a shadow's edge. They were chosen by trial, and decide only how even the parts are.
    /// </summary>
    private const float BounceErrorShare = 0.35f, DirectErrorShare = 0.3f;

    /// <summary>The rays for each of the texels that one of the backdrop's stands for, or null if that is not lit.</summary>
    public static float? RaysAt(BakePage page, int x, int y, BakeQuality quality)
    {
        (int tile, ulong bit) = (page.Grid.TileAt(x, y), 1ul << y % TileJob.Side * TileJob.Side + x % TileJob.Side);
        float rays = PlacingRays;
        foreach (TileSheet sheet in page.Grid.Sheets)
        {
            TileState coarse = sheet.States[tile];
            rays += (coarse.Resting & bit) != 0 ? BakeConstants.FirstSamples : RaysToSettle(coarse, sheet.Layer, quality);
        }

        return (page.Tiles[tile].Lit & bit) != 0 ? rays : null;
    }

    private static float RaysToSettle(in TileState coarse, LayerState layer, BakeQuality quality)
    {
        TileState fine = coarse with { DirectSamples = 0, BounceSamples = 0, InheritedSamples = 0, LeastBounceSamples = 0 };
        while (quality.DirectGoal(fine, layer) is var goal && goal > fine.DirectSamples)
        {
            (fine.DirectSamples, fine.DirectError) = (goal, DirectErrorShare * coarse.DirectError * MathF.Sqrt((float)coarse.DirectSamples / goal));
        }

        while (quality.BounceGoal(fine, TileJob.Side * TileJob.Side, layer) is var goal && goal > fine.BounceSamples)
        {
            (fine.BounceSamples, fine.BounceError) = (goal, BounceErrorShare * coarse.BounceError * MathF.Sqrt((float)coarse.BounceWorth / goal));
        }

        return fine.DirectSamples * layer.RaysPerSample + fine.BounceSamples;
    }
}
