using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>Fills a step with the most urgent tasks that fit a budget, and turns each kind of work into its kernels.</summary>
internal sealed class StepPlanner(CostModel costs)
{
    /// <summary>Keeps any one thread short, whatever the budget: drivers give up on long loops.</summary>
    private const int MaxSamplesPerJob = 16, MaxRaysPerJob = 128;

    /// <summary>
    /// The error that the first paths leave in the cache as a whole feeds on itself and fades only slowly, and no tile can see
    /// it. A large level has enough paths with one for each texel. A small one takes more.
    /// </summary>
    private const int LeastColdPaths = 1 << 16;

    /// <summary><c>GUIDE_FIRST_SAMPLE</c> in <c>bake/texels/guide.wgsl</c>.</summary>
    private const int FirstGuidedSample = 8;

    /// <summary>The most jobs that one task can add, as a shown tile does with its halo.</summary>
    private const int MaxJobsPerTask = 10;

    private readonly List<(TileTask Task, int Samples)>[] chosen =
        [.. Enumerable.Range(0, CostModel.Kinds).Select(static _ => new List<(TileTask, int)>())];
    private readonly HashSet<int> halo = [];

    public void Plan(BakeStep step, Scheduler scheduler, BakeQuality quality, double budgetMilliseconds)
    {
        step.Clear();
        double leftMilliseconds = budgetMilliseconds;
        foreach (List<TileTask> rank in scheduler.Ranks)
        {
            // A rank lists one sheet after another.
            for (ReadOnlySpan<TileTask> tasks = CollectionsMarshal.AsSpan(rank); !tasks.IsEmpty;)
            {
                Sheet sheet = tasks[0].Sheet;
                int room = step.RoomForJobs - 16 * CostModel.Kinds;
                for (; !tasks.IsEmpty && tasks[0].Sheet == sheet && leftMilliseconds > 0 && room > MaxJobsPerTask; tasks = tasks[1..])
                {
                    TileTask task = tasks[0];
                    double sampleMilliseconds = UnitsPerSample(task) * costs.MillisecondsPerUnit(task.Work);
                    int samples = SamplesFor(task, quality, (int)Math.Clamp(budgetMilliseconds / 8 / sampleMilliseconds, 1, MaxSamplesPerJob));
                    chosen[(int)task.Work].Add((task, samples));
                    step.Charge(task.Work, samples * UnitsPerSample(task));
                    leftMilliseconds -= samples * sampleMilliseconds;
                    room -= task.Work is Work.Show or Work.Filter ? MaxJobsPerTask : 2;
                }

                for (Work work = 0; work < Work.None; work++)
                {
                    Emit(step, sheet, work, scheduler, quality.Denoise);
                }

                if (leftMilliseconds <= 0 || room <= MaxJobsPerTask)
                {
                    return;
                }
            }
        }
    }

    /// <summary>
    /// Lights and shows the new tiles in view within one step, since waiting for reports would leave them black for some frames. They then
    /// start over like any others, with this for their old light. It may take several budgets, and past that leaves tiles to the scheduler.
    /// </summary>
    public void PlanFirstLight(BakeStep step, List<BakePage> pages, Scheduler scheduler, BakeQuality quality, double budgetMilliseconds)
    {
        const int Budgets = 8;
        step.Clear();
        int samples = Math.Min(BakeQuality.FirstSamples, quality.MaxSamples);
        double leftMilliseconds = scheduler.ShowsPreview ? Budgets * budgetMilliseconds : 0;
        foreach (BakePage page in pages)
        {
            int room = step.RoomForJobs / page.Sheets.Count - 16 * CostModel.Kinds;
            double tileMilliseconds = page.Sheets.Sum(sheet => costs.MillisecondsPerUnit(Work.Show)
                + samples * sheet.Layer.Sources.RaysPerSample * costs.MillisecondsPerUnit(Work.Begin)
                + samples * costs.MillisecondsPerUnit(Work.FirstGather));
            int[] tiles = [.. page.NewTiles
                .Where(tile => !page.IsPaused && page.Tiles[tile] is { IsVisible: true, NeedsPlace: true } && !page.Sheets[0].Tiles[tile].IsLoaded)
                .Take((int)Math.Min(leftMilliseconds / tileMilliseconds, room / (2 * MaxJobsPerTask)))];
            leftMilliseconds -= tiles.Length * tileMilliseconds;
            page.NewTiles.Clear();
            foreach (Sheet sheet in page.Sheets)
            {
                foreach (Work work in (ReadOnlySpan<Work>)[Work.Begin, Work.FirstGather, Work.Show])
                {
                    foreach (int tile in tiles)
                    {
                        TileTask task = new(sheet, tile, work);
                        chosen[(int)work].Add((task, samples));
                        step.Charge(work, work == Work.Show ? 1 : samples * UnitsPerSample(task));
                    }

                    Emit(step, sheet, work, scheduler, quality.Denoise);
                }

                foreach (int tile in tiles)
                {
                    sheet.Tiles[tile].RestartDirect();
                    sheet.Tiles[tile].RestartIndirect();
                }
            }
        }
    }

    private static int UnitsPerSample(TileTask task) => task.Work <= Work.AuditDirect ? task.Sheet.Layer.Sources.RaysPerSample : 1;

    private static int SamplesFor(TileTask task, BakeQuality quality, int affordable)
    {
        ref readonly TileState tile = ref task.Sheet.Tiles[task.Tile];
        int first = Math.Min(BakeQuality.FirstSamples, quality.MaxSamples);
        return task.Work switch
        {
            Work.Begin => first,
            Work.Direct => Math.Min(ToCheckpoint(tile.DirectSamples), Math.Clamp(MaxRaysPerJob / UnitsPerSample(task), 1, affordable)),
            Work.FirstGather =>
                Math.Min(Math.Max(tile.HasIndirect || tile.IsLoaded ? first : 1, ColdSamples(task.Sheet.Layer)), Math.Max(first, affordable)),
            Work.Gather => Math.Min(Math.Max(ToCheckpoint(tile.IndirectSamples), first - tile.IndirectSamples), affordable),
            _ => 1,
        };

        int ColdSamples(BakeLayer layer) =>
            Math.Min((int)BitOperations.RoundUpToPowerOf2((uint)(LeastColdPaths / (layer.Light.LitTexels + 1))), quality.MaxSamples);

        int ToCheckpoint(int taken) => Math.Max(Math.Min((int)BitOperations.RoundUpToPowerOf2((uint)taken + 1), quality.MaxSamples) - taken, 1);
    }

    private void Emit(BakeStep step, Sheet sheet, Work work, Scheduler scheduler, bool denoises)
    {
        List<(TileTask Task, int Samples)> tasks = chosen[(int)work];
        if (tasks.Count == 0)
        {
            return;
        }

        if (work is Work.Begin or Work.Cache)
        {
            Place(step, sheet, work);
        }

        int start = step.BeginRun();
        foreach ((TileTask task, int samples) in tasks)
        {
            step.Add(TileReports.Issue(task, samples, scheduler), task);
        }

        Range run = step.EndRun(start);
        if (work <= Work.Cache)
        {
            Sample(step, sheet, work, run);
            Steer(step, sheet, work);
        }
        else
        {
            Show(step, sheet, work, run, denoises);
        }

        tasks.Clear();
    }

    private void Place(BakeStep step, Sheet sheet, Work work)
    {
        int start = step.BeginRun();
        foreach ((TileTask task, _) in chosen[(int)work])
        {
            ref PageTile tile = ref sheet.Page.Tiles[task.Tile];
            if (tile.NeedsPlace)
            {
                tile.NeedsPlace = false;
                step.Add(JobAt(sheet.Page, task.Tile));
            }
        }

        step.Run(work, Kernel.Place, sheet, step.EndRun(start));
    }

    private static void Sample(BakeStep step, Sheet sheet, Work work, Range run)
    {
        if (work != Work.Cache)
        {
            step.Run(work, work <= Work.AuditDirect ? Kernel.Direct : Kernel.Gather, sheet, run);
        }

        if (work is not (Work.AuditDirect or Work.AuditIndirect))
        {
            step.Run(work, Kernel.Cache, sheet, run);
        }

        if (work is not (Work.AuditDirect or Work.Cache))
        {
            step.Run(work, Kernel.Measure, sheet, run);
        }
    }

    private void Steer(BakeStep step, Sheet sheet, Work work)
    {
        int start = step.BeginRun();
        foreach ((TileTask task, _) in chosen[(int)work])
        {
            int samples = sheet.Tiles[task.Tile].IndirectSamples;
            if (work is Work.FirstGather or Work.Gather && samples >= FirstGuidedSample && BitOperations.IsPow2(samples))
            {
                step.Add(JobAt(sheet.Page, task.Tile) with { Options = (JobOptions)(sheet.Page.Tiles[task.Tile].Joins << TileJob.JoinsShift) });
            }
        }

        step.Run(work, Kernel.Steer, sheet, step.EndRun(start));
    }

    private void Show(BakeStep step, Sheet sheet, Work work, Range run, bool denoises)
    {
        BakePage page = sheet.Page;
        if (work is Work.Show or Work.Filter)
        {
            Filter(step, sheet, work, run, denoises);
            Compose(step, page, work, run);
        }

        if (work is Work.Show or Work.Resolve)
        {
            step.Run(work, Kernel.Resolve, page.Sheets[0], run);
        }

        if (work is Work.Show or Work.Publish)
        {
            step.Run(work, Kernel.Publish, page.Sheets[0], run);
        }

        foreach ((TileTask task, _) in chosen[(int)work])
        {
            sheet.Tiles[task.Tile].NeedsShow &= work > Work.Filter;
            sheet.Tiles[task.Tile].NeedsFinalFilter &= work != Work.Filter;
            page.Tiles[task.Tile].NeedsResolve &= work != Work.Resolve;
            page.Tiles[task.Tile].NeedsPublish = work == Work.Resolve || (page.Tiles[task.Tile].NeedsPublish && work != Work.Publish);
        }
    }

    /// <summary>The filter reaches seven texels, so it also runs on the ring of tiles around those that it stores.</summary>
    private void Filter(BakeStep step, Sheet sheet, Work work, Range run, bool denoises)
    {
        halo.Clear();
        Span<int> nine = stackalloc int[9];
        int start = step.BeginRun();
        foreach ((TileTask task, _) in chosen[(int)work])
        {
            foreach (int tile in sheet.Page.Neighborhood(task.Tile, nine))
            {
                if (halo.Add(tile))
                {
                    step.Add(JobAt(sheet.Page, tile));
                    sheet.Page.Tiles[tile].NeedsResolve = true;
                }
            }
        }

        Range wide = step.EndRun(start);
        step.Run(work, denoises ? Kernel.Load : Kernel.LoadRaw, sheet, wide);
        if (denoises)
        {
            step.Run(work, Kernel.Blur, sheet, wide);
            step.Run(work, Kernel.BlurBack, sheet, wide);
            step.Run(work, Kernel.Blur, sheet, run);
        }

        step.Run(work, Kernel.Store, sheet, run);
    }

    public static void Compose(BakeStep step, BakePage page, Work work, Range run)
    {
        for (int layer = 0; page.Composed is not null && layer < page.Sheets.Count; layer++)
        {
            step.Run(work, Kernel.Compose, page.Sheets[layer], run);
        }
    }

    public static TileJob JobAt(BakePage page, int tile) => new() { X = page.CornerOf(tile).X, Y = page.CornerOf(tile).Y };
}
