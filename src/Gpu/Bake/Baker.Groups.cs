namespace Kiln.Gpu;

// Light groups. Each is a layer that is baked by itself, so a new tint only sums the layers again.
internal sealed partial class Baker
{
    /// <summary>The layer of a light group, which is made on first use.</summary>
    public BakeLayer LayerOf(int group)
    {
        foreach (BakeLayer known in layers)
        {
            if (known.Group == group)
            {
                return known;
            }
        }

        BakeLayer layer = new(device, Scene, Scheduler.AddLayer(), group, texelCount);
        layers.Add(layer);
        pages.ForEach(page => AddSheet(page, layer));
        Unbind();
        Scheduler.NoteChange();
        areTintsStale = true;
        return layer;
    }

    /// <summary>Frees any layer but the base layer. Its light goes with the next refinement.</summary>
    public void RemoveLayer(BakeLayer layer)
    {
        foreach (BakePage page in pages)
        {
            page.Sheets[layer.State.Index].Dispose();
            page.Sheets.RemoveAt(layer.State.Index);
            if (page.Sheets.Count == 1)
            {
                page.Composed?.Dispose();
                page.Composed = null;
            }
        }

        Scheduler.RemoveLayer(layer.State);
        layers.Remove(layer);
        layer.Dispose();
        Unbind();
        (areTintsStale, hasRoomToGiveBack) = (true, true);
    }

    /// <summary>Publishes one layer by itself and untinted, for saving, or with null all of them again.</summary>
    public void ShowAlone(BakeLayer? alone)
    {
        if (layers.Count > 1)
        {
            Vector3[] tints = [.. layers.Select(static layer => layer.Tint)];
            layers.ForEach(layer => layer.Tint = alone is null ? layer.Tint : layer == alone ? Vector3.One : Vector3.Zero);
            Republish();
            layers.ForEach(layer => layer.Tint = tints[layers.IndexOf(layer)]);
        }
    }

    /// <summary>Sums and publishes every page again, from the denoised light that each layer already has.</summary>
    public void Republish()
    {
        areTintsStale = false;
        if (pages.Count == 0)
        {
            return;
        }

        IEnumerable<RoundTile> tiles = pages.SelectMany(static page =>
            Enumerable.Range(0, page.Tiles.Length).Select(tile => new RoundTile(new TileId(page.Grid.Sheets[0], tile))));
        if (layers.Count > 1)
        {
            RunNow(Pass.Of(Work.Compose, tiles));
        }

        RunNow(Pass.Of(Work.Resolve, tiles));
        RunNow(Pass.Of(Work.Publish, tiles));
    }

    private void ApplyTints()
    {
        if (areTintsStale)
        {
            Republish();
        }
    }
}
