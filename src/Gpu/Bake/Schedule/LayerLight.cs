namespace Kiln.Gpu;

/// <summary>What the reports so far say of one layer as a whole.</summary>
/// <param name="MeanLux">Over all its lit texels.</param>
/// <param name="LitTexels">The texels that take samples.</param>
/// <param name="SharedError">The relative standard error of the mean light in its rooms. Every tile inherits it through the cache.</param>
internal readonly record struct LayerLight(float MeanLux, int LitTexels, float SharedError)
{
    /// <summary>Light too faint beside the mean to tell from none.</summary>
    public float FaintLux => 1e-4f * MeanLux;

    public static LayerLight Measure(List<BakePage> pages, int layer)
    {
        (double lux, double begunTexels, int litTexels, double variance, int roomTiles) = (0, 0, 0, 0, 0);
        foreach (BakePage page in pages)
        {
            TileState[] tiles = page.Sheets[layer].Tiles;
            for (int index = 0; index < tiles.Length; index++)
            {
                ref readonly TileState tile = ref tiles[index];
                int begun = tile.DirectSamples > 0 ? page.Tiles[index].LitCount : 0;
                lux += (tile.DirectLux + tile.IndirectLux) * begun;
                begunTexels += begun;
                litTexels += page.Tiles[index].LitCount;
                variance += tile.MeanError * tile.MeanError;
                roomTiles += tile.MeanError > 0 ? 1 : 0;
            }
        }

        return new LayerLight((float)(lux / Math.Max(begunTexels, 1)), litTexels, (float)(Math.Sqrt(variance) / Math.Max(roomTiles, 1)));
    }
}
