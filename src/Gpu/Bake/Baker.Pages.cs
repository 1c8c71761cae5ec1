namespace Kiln.Gpu;

// Pages come and go. Each has a run of texels in the buffers that span them all, and a run that is given up goes to a later page.
internal sealed partial class Baker
{
    private const int ResolvedBytes = 8, JobsBytes = (StepPlan.MaxJobs + TileJob.MaxPerDispatch) * TileJob.Size;
    private bool hasRoomToGiveBack;

    /// <summary>Whether the pages' runs lie end to end in their order, as they will after loading. Saved links and seams count on that.</summary>
    public bool ArePagesInOrder => pages.Index().All(page => page.Item.FirstTexel == pages.Take(page.Index).Sum(static other => other.TexelCount));

    /// <param name="width">A multiple of <see cref="TileJob.Side"/>.</param>
    /// <param name="height">The same.</param>
    /// <param name="shown">See <see cref="BakePage"/>.</param>
    public BakePage AddPage(int width, int height, ShownTextures shown = default)
    {
        if (!Scene.IsOnGpu)
        {
            Scene.Upload();
            Commit();
        }

        int firstTexel = backdropTexels;
        foreach (BakePage other in pages.OrderBy(static other => other.FirstTexel))
        {
            firstTexel = other.FirstTexel - firstTexel >= width * height ? firstTexel : other.FirstTexel + other.TexelCount;
        }

        BakePage page = new(device, Scheduler, width, height, firstTexel, shown);
        pages.Add(page);
        ClearRun(firstTexel, Math.Min(page.TexelCount, texelCount - firstTexel));
        ResizeShared(Math.Max(texelCount, firstTexel + page.TexelCount));
        layers.ForEach(layer => AddSheet(page, layer));
        return page;
    }

    /// <summary>Frees a page without waiting for the GPU. With the last one the level leaves the GPU too.</summary>
    public void RemovePage(BakePage page)
    {
        Scheduler.RemoveGrid(page.Grid);
        pages.Remove(page);
        page.Dispose();
        hasRoomToGiveBack = true;
        if (pages.Count == 0)
        {
            ClearPages();
            Scene.Withdraw();
        }
    }

    /// <summary>Drops every page, for an atlas that is to be laid out anew.</summary>
    public void ClearPages()
    {
        Collect(waits: true);
        pages.ForEach(static page => page.Dispose());
        pages.Clear();
        Scheduler.ClearGrids();
        hasRoomToGiveBack = true;
        GiveRoomBack();
    }

    /// <summary>It waits for the light to settle, since until then links may still lead to where a page was.</summary>
    private void GiveRoomBack()
    {
        Scene.Heap.Trim();
        if (!hasRoomToGiveBack)
        {
            return;
        }

        hasRoomToGiveBack = false;
        ResizeShared(pages.Select(static page => page.FirstTexel + page.TexelCount).DefaultIfEmpty(backdropTexels).Max());

        // A step keeps the pages that it last worked on alive.
        while (idle.TryPop(out BakeStep? step))
        {
            step.Dispose();
        }
    }

    private void ResizeShared(int texels)
    {
        long scratchBytes = (long)SignalBytes * pages.Select(static page => page.TexelCount).DefaultIfEmpty().Max();
        texelCount = texels;
        shared = shared with
        {
            Jobs = Resize(shared.Jobs, pages.Count > 0 ? JobsBytes : 0, keptBytes: 0),
            Resolved = Resize(shared.Resolved, (long)ResolvedBytes * texels, shared.Resolved.Size),
            Scratch = Resize(shared.Scratch, scratchBytes, keptBytes: 0),
            OtherScratch = Resize(shared.OtherScratch, scratchBytes, keptBytes: 0),
        };
        foreach (BakeLayer layer in layers)
        {
            layer.Cache = Resize(layer.Cache, (long)BakeLayer.CacheBytes * texels, layer.Cache.Size);
            layer.CoarseLight = Resize(layer.CoarseLight, (long)BakeLayer.CoarseBytes * texels, layer.CoarseLight.Size);
        }

        Unbind();
    }

    private GpuBuffer Resize(GpuBuffer buffer, long bytes, long keptBytes)
    {
        if (buffer.Size == bytes)
        {
            return buffer;
        }

        using GpuBuffer old = buffer;
        GpuBuffer resized = Storage(old.Label, bytes);
        if (Math.Min(keptBytes, bytes) is > 0 and long copied)
        {
            using GpuEncoder encoder = device.BeginCommands(old.Label);
            encoder.Copy(old, 0, resized, 0, copied);
            encoder.Submit();
        }

        return resized;
    }

    /// <summary>Rays would take the light of the page that was there before for the new one's.</summary>
    private void ClearRun(long firstTexel, long count)
    {
        if (count > 0)
        {
            using GpuEncoder encoder = device.BeginCommands("new page");
            encoder.Clear(shared.Resolved, ResolvedBytes * firstTexel, ResolvedBytes * count);
            foreach (BakeLayer layer in layers)
            {
                encoder.Clear(layer.Cache, BakeLayer.CacheBytes * firstTexel, BakeLayer.CacheBytes * count);
                encoder.Clear(layer.CoarseLight, BakeLayer.CoarseBytes * firstTexel, BakeLayer.CoarseBytes * count);
            }

            encoder.Submit();
        }
    }
}
