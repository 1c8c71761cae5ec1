namespace Kiln.Gpu;

/// <summary>One submission of bake work: it turns a plan into jobs and dispatches, and brings back their reports some frames later.</summary>
internal sealed class BakeStep(GpuDevice device) : IDisposable
{
    private readonly TileJob[] jobs = new TileJob[StepPlan.MaxJobs];
    private readonly List<int> jobOfTask = [];
    private readonly List<Dispatch> dispatches = [];
    private readonly HashSet<int> ring = [];
    private readonly GpuReadback readback = new(device, "bake reports", StepPlan.MaxJobs * TileJob.Size);
    private readonly GpuTimer timer = new(device, "bake");
    private readonly int hands = device.IsSoftware ? Environment.ProcessorCount : 1;
    private int jobCount;

    public StepPlan Plan { get; } = new();

    public bool Publishes => dispatches.Exists(static dispatch => dispatch.Kernel == Kernel.Publish);

    /// <summary>Lists the jobs and dispatches of the plan.</summary>
    public void Record(List<BakePage> pages, bool denoises)
    {
        dispatches.Clear();
        jobOfTask.Clear();
        jobCount = 0;
        for (int pass = 0; pass < Plan.PassStarts.Count; pass++)
        {
            for (ReadOnlySpan<TileTask> tasks = Plan.TasksOf(pass); !tasks.IsEmpty;)
            {
                TileSheet tiles = tasks[0].Tile.Sheet;
                int count = 1;
                while (count < tasks.Length && tasks[count].Tile.Sheet == tiles)
                {
                    count++;
                }

                Record(pass, pages[tiles.Grid.Index].Sheets[tiles.Layer.Index], tasks[..count], denoises);
                tasks = tasks[count..];
            }
        }
    }

    public void Submit(BakeKernels kernels, in SharedBuffers shared, TraceScene scene, bool awaitsReport)
    {
        shared.Jobs.Write<TileJob>(jobs.AsSpan(0, jobCount));
        using GpuEncoder encoder = device.BeginCommands("bake");
        for (int next = 0; next < dispatches.Count;)
        {
            using GpuComputePass pass = encoder.BeginComputePass("bake", awaitsReport ? timer : null);
            for (int number = dispatches[next].Pass; next < dispatches.Count && dispatches[next].Pass == number; next++)
            {
                (_, Kernel kernel, Sheet sheet, int firstJob, int count) = dispatches[next];
                pass.SetPipeline(kernels.PipelineOf(kernel));
                pass.SetBindGroup(0, sheet.TileGroup(kernels, shared), (uint)(firstJob * TileJob.Size));
                pass.SetBindGroup(1, sheet.KernelGroup(kernels, shared, kernel));
                if (BakeKernels.Traces(kernel))
                {
                    pass.SetBindGroup(2, scene.BindGroup);
                }

                pass.Dispatch(BakeKernels.WorkgroupsFor(kernel, count));
                if (kernel == Kernel.Publish)
                {
                    sheet.Page.NotePublished(jobs.AsSpan(firstJob, count));
                }
            }
        }

        if (awaitsReport)
        {
            readback.Request(encoder, shared.Jobs, 0, jobCount * TileJob.Size);
        }

        encoder.Submit();
    }

    /// <summary>
    /// Hands the reports to the scheduler if they have arrived, or with <paramref name="waits"/> when they do, and adds up the rays and
    /// the GPU time.
    /// </summary>
    public bool TryCollect(bool waits, Scheduler scheduler, CostModel costs, BakeStatistics statistics)
    {
        if (waits)
        {
            device.WaitIdle();
            readback.Read<TileJob>(jobs);
        }
        else if (!readback.TryRead<TileJob>(jobs))
        {
            return false;
        }

        for (int index = 0; index < Plan.Tasks.Count; index++)
        {
            CheckReport(Plan.Tasks[index], jobs[jobOfTask[index]]);
            statistics.AddRays(Plan.Tasks[index].Work, jobs[jobOfTask[index]].Rays);
            scheduler.Life.Report(Plan.Tasks[index], jobs[jobOfTask[index]]);
        }

        scheduler.NoteReported(Plan);
        if (timer.TryRead(out double milliseconds))
        {
            statistics.StepMilliseconds = milliseconds;
            costs.Learn(Plan, timer.PassMilliseconds);
            for (int pass = 0; pass < Plan.PassStarts.Count; pass++)
            {
                statistics.AddMilliseconds(Plan.TasksOf(pass)[0].Work, timer.PassMilliseconds[pass]);
            }
        }

        return true;
    }

    public void Dispose()
    {
        readback.Dispose();
        timer.Dispose();
    }

    private static TileJob JobAt(TileGrid grid, int tile) => new() { Corner = grid.CornerOf(tile).X | grid.CornerOf(tile).Y << 16 };

    private static Kernel KernelOf(Work work) => work switch
    {
        Work.Place => Kernel.Place,
        Work.Join => Kernel.Join,
        Work.Audit => Kernel.Audit,
        Work.Direct => Kernel.Direct,
        Work.FirstGather or Work.Gather or Work.Relink => Kernel.Gather,
        Work.Steer => Kernel.Steer,
        Work.Cache => Kernel.Cache,
        Work.Measure => Kernel.Measure,
        Work.Receive => Kernel.Receive,
        Work.Spread => Kernel.Spread,
        Work.Rebase => Kernel.Rebase,
        Work.Resolve => Kernel.Resolve,
        Work.Publish => Kernel.Publish,
        _ => throw new ArgumentOutOfRangeException(nameof(work)),
    };

    /// <summary>A broken driver can accept all work and do none, and would otherwise converge at once on a black lightmap.</summary>
    private void CheckReport(in TileTask task, in TileJob report)
    {
        if (task.Work is Work.FirstGather or Work.Gather && report.Rays < BitOperations.PopCount(task.Texels) * task.SampleCount)
        {
            throw new GpuException(
                GpuErrorKind.DeviceLost,
                $"The GPU ({device.AdapterName}) accepted the bake's work and did not do it. Update its driver, or choose another adapter.");
        }
    }

    private void Record(int pass, Sheet sheet, ReadOnlySpan<TileTask> tasks, bool denoises)
    {
        int start = BeginRun();
        jobCount += tasks.Length;
        for (int index = 0; index < tasks.Length; index++)
        {
            // A link is always the first path of the first sequence.
            ref readonly TileTask task = ref tasks[index];
            ref readonly TileState state = ref task.Tile.State;
            jobOfTask.Add(start + DealtPlace(index, tasks.Length));
            jobs[jobOfTask[^1]] = JobAt(sheet.Page.Grid, task.Tile.Index) with
            {
                Awake = task.Texels,
                FirstSample = task.FirstSample,
                SampleCount = task.SampleCount,
                Options = task.Options,
                Seed = task.Work == Work.Gather ? (uint)state.Restarts * 0x3c6ef372u : 0,
                BounceLux = state.BounceLux,
            };
        }

        (Range run, Work work) = (start..jobCount, tasks[0].Work);
        if (work == Work.Sound)
        {
            Sound(pass, sheet, run);
            return;
        }

        if (work is not (Work.Show or Work.Filter or Work.Compose))
        {
            Run(pass, KernelOf(work), sheet, run);
            return;
        }

        if (work != Work.Compose)
        {
            Filter(pass, sheet, tasks, run, denoises);
        }

        for (int layer = 0; sheet.Page.Composed is not null && layer < sheet.Page.Sheets.Count; layer++)
        {
            Run(pass, Kernel.Compose, sheet.Page.Sheets[layer], run);
        }

        if (work == Work.Show)
        {
            Run(pass, Kernel.Resolve, sheet.Page.Sheets[0], run);
            Run(pass, Kernel.Publish, sheet.Page.Sheets[0], run);
        }
    }

    /// <summary>Most polls close in the first round, and the later rounds then find little to do.</summary>
    private void Sound(int pass, Sheet sheet, Range run)
    {
        Run(pass, Kernel.Cut, sheet, run);
        for (int soundings = 0; soundings < BakeConstants.MostSoundings; soundings += BakeConstants.SoundingsPerRound)
        {
            Run(pass, Kernel.Sound, sheet, run);
            Run(pass, Kernel.Count, sheet, run);
        }
    }

    /// <summary>The filter reaches seven texels, so it also runs on the ring of tiles around those that it stores.</summary>
    private void Filter(int pass, Sheet sheet, ReadOnlySpan<TileTask> tasks, Range run, bool denoises)
    {
        ring.Clear();
        Span<int> nine = stackalloc int[9];
        int start = BeginRun();
        foreach (ref readonly TileTask task in tasks)
        {
            foreach (int tile in sheet.Page.Grid.Neighborhood(task.Tile.Index, nine))
            {
                if (ring.Add(tile))
                {
                    jobs[jobCount++] = JobAt(sheet.Page.Grid, tile);
                }
            }
        }

        Range wide = start..jobCount;
        Run(pass, denoises ? Kernel.Load : Kernel.LoadRaw, sheet, wide);
        if (denoises)
        {
            Run(pass, Kernel.Blur, sheet, wide);
            Run(pass, Kernel.BlurBack, sheet, wide);
            Run(pass, Kernel.Blur, sheet, run);
        }

        Run(pass, Kernel.Store, sheet, run);
    }

    /// <summary>
    /// A software adapter gives each core one stretch of a dispatch. Neighbouring tiles cost alike, so one core would often wait for
    /// another. Dealing the tasks out like cards gives every stretch the same mix.
    /// </summary>
    private int DealtPlace(int index, int count)
    {
        (int turn, int hand) = Math.DivRem(index, hands);
        return hand * (count / hands) + Math.Min(hand, count % hands) + turn;
    }

    private int BeginRun() => jobCount = (jobCount + TileJob.Alignment - 1) / TileJob.Alignment * TileJob.Alignment;

    private void Run(int pass, Kernel kernel, Sheet sheet, Range run)
    {
        for (int first = run.Start.Value; first < run.End.Value; first += TileJob.MaxPerDispatch)
        {
            int count = Math.Min(run.End.Value - first, TileJob.MaxPerDispatch);
            jobs[first].Options |= (JobOptions)(count << TileJob.CountShift);
            dispatches.Add(new Dispatch(pass, kernel, sheet, first, count));
        }
    }

    private readonly record struct Dispatch(int Pass, Kernel Kernel, Sheet Sheet, int FirstJob, int Count);
}
