namespace Kiln.Gpu;

/// <summary>Every page's tiles in every layer.</summary>
internal sealed class TileRoster
{
    public List<TileGrid> Grids { get; } = [];

    public List<LayerState> Layers { get; } = [];

    /// <summary>The tiles that are not empty.</summary>
    public int Count =>
        CountOf(TileStage.Loaded) + CountOf(TileStage.Waiting) + CountOf(TileStage.Arriving)
        + CountOf(TileStage.Refining) + CountOf(TileStage.Settled) + CountOf(TileStage.Exhausted);

    public int CountOf(TileStage stage)
    {
        int count = 0;
        foreach (LayerState layer in Layers)
        {
            count += layer.CountOf(stage);
        }

        return count;
    }

    public IEnumerable<TileId> All() =>
        Grids.SelectMany(static grid => grid.Sheets).SelectMany(static sheet => sheet.Grid.Order.Select(tile => new TileId(sheet, tile)));

    /// <summary>
    /// The tiles that have samples, in some layers of the pages that are not paused. Each is looked up as its turn comes, so a pass over
    /// a large level costs an update only the tiles that fit its budget.
    /// </summary>
    public IEnumerable<RoundTile> WithSamples(List<LayerState> layers)
    {
        foreach (LayerState layer in layers)
        {
            // Pages may be added and removed meanwhile, and so may the layer.
            for (TileGrid? grid = After(-1); grid is not null; grid = After(grid.Serial))
            {
                for (int turn = 0; turn < grid.Order.Length && !grid.IsPaused && layer.Index >= 0 && grid.Index >= 0; turn++)
                {
                    TileId tile = new(grid.Sheets[layer.Index], grid.Order[turn]);
                    if (tile.State.HasSamples)
                    {
                        yield return new RoundTile(tile);
                    }
                }
            }
        }
    }

    private TileGrid? After(long serial) => Grids.Find(grid => grid.Serial > serial);
}
