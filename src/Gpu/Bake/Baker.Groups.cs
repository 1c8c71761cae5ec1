namespace Kiln.Gpu;

// Light groups. Each is a layer that is baked by itself, so a new tint only sums the layers again.
internal sealed partial class Baker
{
    /// <summary>The layer of a light group, which is made on first use and then kept.</summary>
    public BakeLayer LayerOf(int group)
    {
        foreach (BakeLayer known in layers)
        {
            if (known.Group == group)
            {
                return known;
            }
        }

        BakeLayer layer = new(device, Scene, group, texelCount);
        layers.Add(layer);
        pages.ForEach(page => AddSheet(page, layer));
        Unbind();
        Scheduler.NoteChange(isLocal: true);
        areTintsStale = true;
        return layer;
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
        foreach (Work work in (ReadOnlySpan<Work>)[Work.Filter, Work.Resolve, Work.Publish])
        {
            foreach (BakePage page in pages)
            {
                for (int next = 0; next < page.Tiles.Length;)
                {
                    BakeStep step = TakeStep();
                    step.Clear();
                    for (; next < page.Tiles.Length && step.RoomForJobs > 0; next++)
                    {
                        step.Add(StepPlanner.JobAt(page, next));
                    }

                    if (work == Work.Filter)
                    {
                        StepPlanner.Compose(step, page, work, step.EndRun(0));
                    }
                    else
                    {
                        step.Run(work, work == Work.Resolve ? Kernel.Resolve : Kernel.Publish, page.Sheets[0], step.EndRun(0));
                    }

                    Submit(step, awaitsReport: false);
                }
            }
        }
    }

    private void ApplyTints()
    {
        if (areTintsStale)
        {
            areTintsStale = false;
            Republish();
        }
    }
}
