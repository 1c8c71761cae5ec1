namespace Kiln.Gpu;

/// <summary>One submission of bake work: its jobs, the dispatches over them, and the reports that come back some frames later.</summary>
internal sealed class BakeStep(GpuDevice device) : IDisposable
{
    public const int MaxJobs = 32768;

    /// <summary>A dynamic offset is a multiple of 256 bytes.</summary>
    private const int JobAlignment = 256 / TileJob.Size;

    private readonly TileJob[] jobs = new TileJob[MaxJobs];
    private readonly (TileTask Task, int Epoch)[] tasks = new (TileTask, int)[MaxJobs];
    private readonly List<Dispatch> dispatches = [];
    private readonly GpuReadback readback = new(device, "bake reports", MaxJobs * TileJob.Size);
    private readonly GpuTimer[] timers = [.. Enumerable.Range(0, CostModel.Kinds).Select(kind => new GpuTimer(device, $"bake {(Work)kind}"))];
    private readonly double[] units = new double[CostModel.Kinds];
    private int jobCount;

    public bool IsInFlight => readback.IsBusy;

    public bool IsEmpty => dispatches.Count == 0;

    public bool Publishes => dispatches.Exists(static dispatch => dispatch.Kernel == Kernel.Publish);

    public int RoomForJobs => MaxJobs - jobCount - JobAlignment;

    public void Clear()
    {
        dispatches.Clear();
        Array.Clear(units);
        Array.Clear(tasks, 0, jobCount);
        jobCount = 0;
    }

    /// <summary>Starts a run of jobs that kernels can be dispatched over, and returns its start.</summary>
    public int BeginRun()
    {
        for (; jobCount % JobAlignment != 0; jobCount++)
        {
            jobs[jobCount] = default;
        }

        return jobCount;
    }

    /// <param name="job">What the workgroup does.</param>
    /// <param name="task">Whom the report goes to, or the default value for nobody.</param>
    public void Add(in TileJob job, TileTask task = default)
    {
        (jobs[jobCount], tasks[jobCount]) = (job, (task, task.Sheet?.Tiles[task.Tile].Epoch ?? 0));
        jobCount++;
    }

    /// <summary>The jobs added since a run began.</summary>
    public Range EndRun(int start) => start..jobCount;

    public void Run(Work work, Kernel kernel, Sheet sheet, Range run)
    {
        for (int first = run.Start.Value; first < run.End.Value; first += TileJob.MaxPerDispatch)
        {
            dispatches.Add(new Dispatch(work, kernel, sheet, first, Math.Min(run.End.Value - first, TileJob.MaxPerDispatch)));
        }
    }

    public void Charge(Work work, double amount) => units[(int)work] += amount;

    public void Submit(BakeKernels kernels, in SharedBuffers shared, TraceScene scene, bool awaitsReport)
    {
        shared.Jobs.Write<TileJob>(jobs.AsSpan(0, jobCount));
        using GpuEncoder encoder = device.BeginCommands("bake");
        for (int next = 0; next < dispatches.Count;)
        {
            Work work = dispatches[next].Work;
            using GpuComputePass pass = encoder.BeginComputePass("bake", awaitsReport ? timers[(int)work] : null);
            for (; next < dispatches.Count && dispatches[next].Work == work; next++)
            {
                (_, Kernel kernel, Sheet sheet, int firstJob, int count) = dispatches[next];
                pass.SetPipeline(kernels.PipelineOf(kernel));
                pass.SetBindGroup(0, sheet.TileGroup(kernels, shared), (uint)(firstJob * TileJob.Size));
                pass.SetBindGroup(1, sheet.KernelGroup(kernels, shared, kernel));
                if (BakeKernels.Traces(kernel))
                {
                    pass.SetBindGroup(2, scene.BindGroup);
                }

                pass.Dispatch(count);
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
    /// Applies the reports if they have arrived, or with <paramref name="waits"/> when they do, and adds up the rays and the GPU time.
    /// </summary>
    public bool TryCollect(bool waits, BakeQuality quality, CostModel costs, ref BakeStatistics statistics)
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

        for (int index = 0; index < jobCount; index++)
        {
            statistics.Rays += jobs[index].Rays;
            if (tasks[index].Task.Sheet is not null)
            {
                TileReports.Apply(tasks[index].Task, tasks[index].Epoch, jobs[index], quality);
            }
        }

        statistics.StepMilliseconds = 0;
        for (int kind = 0; kind < CostModel.Kinds; kind++)
        {
            if (timers[kind].TryRead(out double milliseconds) && units[kind] > 0)
            {
                costs.Learn((Work)kind, units[kind], milliseconds);
                statistics.StepMilliseconds += milliseconds;
            }
        }

        return true;
    }

    public void Dispose()
    {
        readback.Dispose();
        Array.ForEach(timers, static timer => timer.Dispose());
    }

    private readonly record struct Dispatch(Work Work, Kernel Kernel, Sheet Sheet, int FirstJob, int Count);
}

internal struct BakeStatistics
{
    public long Rays;

    /// <summary>The GPU time of the last step whose report has arrived.</summary>
    public double StepMilliseconds;
}
