namespace Kiln.Gpu;

// A level that is baked in regions is first baked whole at a coarse density. That light then stays, for the rays that leave a region.
internal sealed partial class Baker
{
    /// <summary>The backdrop has the first texels of the buffers that span all pages, and no page of its own.</summary>
    private int backdropTexels;

    /// <summary>Has the coarse pages that come next tell rooms from nooks as texels of the level's usual size would.</summary>
    public void BeginBackdrop(float usualTexelMeters) =>
        layers.ForEach(layer => layer.State.MostDepthMeters = BakeConstants.UsualDepthTexels * usualTexelMeters);

    /// <summary>Drops every page, but keeps for good the light that rays and links read from them, and the level's means.</summary>
    public void KeepAsBackdrop()
    {
        RunNow(Pass.Cache(Scheduler.Tiles.WithSamples(Scheduler.Tiles.Layers)));
        foreach (LayerState layer in Scheduler.Tiles.Layers)
        {
            layer.MostDepthMeters = float.PositiveInfinity;
            layer.Freeze();
            layer.KeepsMeans = layer.TilesWithSamples > 0;
        }

        backdropTexels = texelCount;
        ClearPages();
    }

    /// <summary>Commits, and has pages that have no light yet begin as a dark level does, with no change to follow.</summary>
    public void BeginAfresh()
    {
        Commit();
        AcceptLevel();
        Scheduler.Life.ShowsDirectAlone = true;
    }
}
