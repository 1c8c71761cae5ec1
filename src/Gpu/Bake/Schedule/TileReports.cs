namespace Kiln.Gpu;

/// <summary>Moves a tile's state on: when work is issued for it, and when the GPU's report of that work arrives.</summary>
internal static class TileReports
{
    /// <summary>A texel's direct light, or a tile's bounce light, starts over when it has moved by this share of all its light.</summary>
    private const float DirectChange = 0.03f, IndirectChange = 0.025f;

    /// <summary>So does the bounce light, when a ray that brought this share has gone dark, or one that was dark now brings it.</summary>
    private const float SingleRayChange = 0.4f;

    /// <summary>New light replaces old once its error is below this, or it has had this many samples.</summary>
    private const float VisibleError = 0.02f, MostSamplesUnshown = 16;

    /// <summary>No change takes this many rounds to spread. Past it, noisy tiles are only starting each other over.</summary>
    private const int MostAuditRestarts = 12;

    /// <summary>Makes the job, and counts its samples as taken.</summary>
    public static TileJob Issue(TileTask task, int samples, Scheduler scheduler)
    {
        int version = scheduler.Version;
        ref TileState tile = ref task.Sheet.Tiles[task.Tile];
        TileJob job = new() { SampleCount = samples, IndirectLux = tile.IndirectLux };
        (job.X, job.Y) = task.Sheet.Page.CornerOf(task.Tile);
        switch (task.Work)
        {
            case Work.Begin or Work.Direct:
                (job.FirstSample, tile.DirectVersion) = (tile.DirectSamples, task.Work == Work.Begin ? version : tile.DirectVersion);
                tile.AuditRestarts = task.Work == Work.Begin ? 0 : tile.AuditRestarts;
                tile.DirectSamples += samples;
                break;
            case Work.FirstGather or Work.Gather:
                (job.FirstSample, tile.IndirectVersion) = (tile.IndirectSamples, task.Work == Work.FirstGather ? version : tile.IndirectVersion);
                tile.IsWorseThanBefore |= task.Work == Work.FirstGather && (tile.HasIndirect || tile.IsLoaded);
                (tile.IndirectSamples, tile.HasIndirect, tile.IsLoaded) = (tile.IndirectSamples + samples, true, false);
                tile.HasWitness = false;
                break;
            case Work.AuditDirect:
                tile.AuditRestarts = 0;
                job.Options = JobOptions.Audit | (tile.DirectVersion >= scheduler.LocalSinceVersion ? JobOptions.ChangesAreLocal : 0);
                (tile.AuditedVersion, tile.IsAwaitingReport) = (version, true);
                return job;
            case Work.AuditIndirect:
                job.Options = JobOptions.Audit | (tile.HasWitness ? 0 : JobOptions.TakeWitness);
                (tile.NeedsAudit, tile.IsAwaitingReport) = (false, true);
                return job;
            case Work.Cache:
                break;
            default:
                return job;
        }

        job.Options = JobOptions.HasDirect | (tile.IndirectSamples > 0 ? JobOptions.HasIndirect : 0);
        tile.NeedsCache = false;
        if (task.Work != Work.Cache)
        {
            bool isCheckpoint = BitOperations.IsPow2(job.FirstSample + samples);
            job.Options |= isCheckpoint ? JobOptions.Checkpoint : 0;
            tile.IsAwaitingReport = true;
            tile.NeedsShow |= isCheckpoint;
            foreach (int neighbor in task.Sheet.Page.Neighborhood(task.Tile, stackalloc int[9]))
            {
                task.Sheet.Tiles[neighbor].NeedsFinalFilter = true;
            }
        }

        return job;
    }

    public static void Apply(TileTask task, int epoch, in TileJob report, BakeQuality quality)
    {
        ref TileState tile = ref task.Sheet.Tiles[task.Tile];
        if (tile.Epoch != epoch || task.Work >= Work.Cache)
        {
            return;
        }

        tile.IsAwaitingReport = false;
        LayerLight layer = task.Sheet.Layer.Light;
        int litCount = task.Sheet.Page.Tiles[task.Tile].LitCount;
        bool isCheckpoint = (report.Options & JobOptions.Checkpoint) != 0;
        switch (task.Work)
        {
            case Work.AuditDirect when report.GreatestChange > DirectChange:
                tile.RestartDirect();
                break;
            case Work.AuditDirect:
                tile.DirectVersion = tile.AuditedVersion;
                break;
            case Work.AuditIndirect when !tile.HasWitness:
                tile.HasWitness = true;
                break;
            case Work.AuditIndirect when tile.AuditRestarts == MostAuditRestarts:
                break;
            case Work.AuditIndirect when report.GreatestChange > SingleRayChange
                || Math.Abs(report.Drift) > IndirectChange * TileJob.DriftScale * litCount:
                tile.RestartIndirect();
                tile.AuditRestarts++;
                break;
            case Work.Begin or Work.Direct:
                tile.DirectLux = report.MeanDirectLux;
                tile.IsDirectSettled = quality.IsDirectSettled(tile, isCheckpoint ? report.DirectError : float.PositiveInfinity, layer.MeanLux);
                break;
            case Work.FirstGather or Work.Gather:
                tile.IndirectLux = report.MeanIndirectLux;
                float error = isCheckpoint ? report.IndirectError : float.PositiveInfinity;
                tile.IsIndirectSettled = quality.IsIndirectSettled(tile, litCount, error, report, layer);
                tile.MeanError = report.IsInRoom ? report.MeanError : 0;
                tile.IsWorseThanBefore &= !tile.IsIndirectSettled && error > VisibleError && tile.IndirectSamples < MostSamplesUnshown;
                if (isCheckpoint && !tile.IsIndirectSettled)
                {
                    UnsettleNeighbors(task, tile.IndirectSamples / 2);
                }

                break;
        }
    }

    /// <summary>A tile whose rays have all missed the window looks steady, and too dark. Its neighbours know better.</summary>
    private static void UnsettleNeighbors(TileTask task, int leastSamples)
    {
        for (uint sides = task.Sheet.Page.Tiles[task.Tile].Joins; sides != 0; sides &= sides - 1)
        {
            ref TileState neighbor = ref task.Sheet.Tiles[task.Sheet.Page.Beside(task.Tile, BitOperations.TrailingZeroCount(sides))];
            neighbor.LeastIndirectSamples = Math.Max(neighbor.LeastIndirectSamples, leastSamples);
            neighbor.IsIndirectSettled &= neighbor.IsLoaded || neighbor.IndirectSamples >= leastSamples;
        }
    }
}
