using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The progressive lightmapper. Fill <see cref="Scene"/>, the pages' surfaces and the lamps; then <see cref="Commit"/>
/// and <see cref="Refine"/> each frame. It never waits for the GPU unless told to: reports come back through a short
/// ring of steps. The <see cref="Scheduler"/> decides what is done, and this class owns what it is done to.
/// </summary>
internal sealed partial class Baker : IDisposable
{
    /// <summary>Half floats end at 65,504 and sunlight is 100,000 lux. In these units they reach a million.</summary>
    public const float LuxPerUnit = 16;

    private const int StepsInFlight = 3, SignalBytes = 32;

    private readonly GpuDevice device;
    private readonly BakeKernels kernels;
    private readonly List<BakePage> pages = [];
    private readonly List<BakeLayer> layers = [];
    private readonly Queue<BakeStep> inFlight = [];
    private readonly Stack<BakeStep> idle = [];
    private readonly StepPlan emptyPlan = new();
    private readonly CostModel costs;
    private readonly VacatedBoxes vacated;
    private SharedBuffers shared;
    private (int Scene, int Global, int DirectLight) seenVersions;
    private int texelCount;
    private bool areTintsStale;

    public Baker(GpuDevice device)
    {
        this.device = device;
        Scene = new TraceScene(device);
        Scheduler = new Scheduler(costs = new CostModel(device.IsSoftware), AdoptChanges);
        vacated = new VacatedBoxes(Scheduler, pages, layers);
        kernels = new BakeKernels(device, Scene);
        shared = new SharedBuffers(
            Storage("bake jobs", 0),
            new GpuBuffer(device, "changed boxes", ChangedBoxes.Bytes, BufferUsage.Uniform),
            Storage("resolved light", 8),
            Scratch(1),
            Scratch(1));
        layers.Add(new BakeLayer(device, Scene, Scheduler.AddLayer(), 0, 0));
    }

    public TraceScene Scene { get; }

    public Scheduler Scheduler { get; }

    public BakeKernels Kernels => kernels;

    public CostModel Costs => costs;

    public IReadOnlyList<BakePage> Pages => pages;

    /// <summary>The base layer comes first.</summary>
    public IReadOnlyList<BakeLayer> Layers => layers;

    /// <summary>The most texels that all pages together may have on this device.</summary>
    public int MaxTexels => (int)Math.Min(device.Limits.MaxStorageBufferBindingSize / 8, 1 << 24);

    /// <summary>Where the last page ends, in the buffers that span all pages.</summary>
    public int TexelCount => texelCount;

    public BakeStatistics Statistics { get; } = new();

    /// <summary>Whether a level that is streaming in has surfaces still to come.</summary>
    public bool AwaitsSurfaces { get; set; }

    /// <summary>Whether a large surface has finer pieces still to come.</summary>
    public bool AwaitsPieces { get; set; }

    /// <summary>Whether it has done all that it has been given.</summary>
    public bool IsIdle => Scheduler.IsSettled && inFlight.Count == 0 && !areTintsStale;

    public bool IsSettled => IsIdle && !AwaitsSurfaces && !AwaitsPieces;

    /// <summary>Grows whenever the light that the pages show changes.</summary>
    public int OutputVersion { get; private set; }

    public BakeQuality Quality
    {
        get => Scheduler.Life.Quality;
        set
        {
            if (value != Quality)
            {
                Scheduler.SetQuality(value);
            }
        }
    }

    /// <summary>Something other than the bake, such as an edit, has changed what a page shows.</summary>
    public void NoteOutputChange() => OutputVersion++;

    public void SetTint(BakeLayer layer, Vector3 tint)
    {
        areTintsStale |= layer.Tint != tint;
        layer.Tint = tint;
    }

    /// <summary>See <see cref="BakePage.Disturb"/>.</summary>
    public void Disturb(Box box, bool uncovers)
    {
        if (uncovers)
        {
            vacated.Add(box);
        }

        foreach (BakePage page in pages)
        {
            page.Disturb(box, uncovers);
        }
    }

    /// <summary>Has the next round follow a change in every layer.</summary>
    public void NoteChange(LevelChange change)
    {
        foreach (BakeLayer layer in layers)
        {
            layer.PendingChange |= change;
        }

        Scheduler.NoteChange();
    }

    /// <summary>Uploads every change to instances, materials and the sky since the last commit. New lamps wait for the next round.</summary>
    public void Commit()
    {
        Scene.Commit();
        if (seenVersions.Scene != Scene.Version)
        {
            NoteChange((Scene.Changes.IsEmpty ? 0 : LevelChange.Boxes)
                | (seenVersions.Global == Scene.GlobalVersion ? 0 : LevelChange.AllLinks)
                | (seenVersions.DirectLight == Scene.DirectLightVersion ? 0 : LevelChange.AllDirectLight));
            seenVersions = (Scene.Version, Scene.GlobalVersion, Scene.DirectLightVersion);
        }

        foreach (BakeLayer layer in layers)
        {
            layer.PendingChange |= layer.Sources.CommitEmitters() ? LevelChange.AllDirectLight : 0;
            layer.DescribeSources();
            if (layer.Sources.HasNewLamps)
            {
                Scheduler.NoteChange();
            }
        }

        foreach (BakePage page in pages)
        {
            page.Commit();
        }

        vacated.Commit();
    }

    /// <summary>Uploads new lamps without waiting for the next round, which then has to light everything again.</summary>
    public void CommitLamps()
    {
        foreach (BakeLayer layer in layers.Where(static layer => layer.Sources.HasNewLamps))
        {
            layer.Sources.AdoptLamps();
            layer.PendingChange |= LevelChange.AllDirectLight;
            Scheduler.NoteChange();
        }
    }

    /// <summary>Takes the level as it is for the one that the tiles, which a saved bake has filled, were lit in.</summary>
    public void AcceptLevel()
    {
        AdoptChanges();
        Scheduler.AcceptLevel();
    }

    /// <summary>Commits, and gives what the next round would follow, for <see cref="NoteChanges"/> to bring back after it was accepted.</summary>
    public (LevelChange Change, Box[] Boxes) CommitChanges()
    {
        Commit();
        return (layers[0].PendingChange, Scene.Changes.Boxes.ToArray());
    }

    public void NoteChanges(LevelChange change, Box[] boxes)
    {
        Array.ForEach(boxes, Scene.Changes.Add);
        if (change != LevelChange.None)
        {
            NoteChange(change);
        }
    }

    /// <summary>Submits about a budget's worth of the most urgent work, unless earlier steps have not come back.</summary>
    /// <param name="budgetMilliseconds">Of GPU time. At 0, only tints are applied.</param>
    /// <param name="waits">Whether to wait for the work and its report.</param>
    public void Refine(double budgetMilliseconds, bool waits)
    {
        Collect(waits);
        ApplyTints();
        if (IsSettled)
        {
            GiveRoomBack();
        }

        if (pages.Count == 0 && budgetMilliseconds > 0 && !Scheduler.IsSettled)
        {
            // The scheduler still has to take up the changes, but needs no step for that, and a step takes megabytes.
            Scheduler.Plan(emptyPlan, budgetMilliseconds);
            return;
        }

        // In a dark level that is streaming in, rays are better spent once all its surfaces are there to end on.
        if (budgetMilliseconds > 0 && !Scheduler.IsSettled && (waits || !AwaitsSurfaces || layers[0].State.TilesWithSamples > 0))
        {
            BakeStep step = TakeStep();
            Scheduler.Plan(step.Plan, budgetMilliseconds, onlyUrgent: inFlight.Count >= StepsInFlight);
            Submit(step, awaitsReport: true);
            Collect(waits);
        }
    }

    /// <summary>Brings the textures up to date with every sample so far, and waits for that.</summary>
    public void Flush()
    {
        const double StepMilliseconds = 250;
        ApplyTints();
        for (bool hasMore = pages.Count > 0; hasMore;)
        {
            Collect(waits: true);
            BakeStep step = TakeStep();
            Scheduler.PlanFlush(step.Plan, StepMilliseconds);
            hasMore = Submit(step, awaitsReport: true);
        }
    }

    /// <summary>Submits a pass that traces nothing at once, outside the schedule and the budget.</summary>
    public void RunNow(Pass pass)
    {
        PassCursor cursor = new([pass], costs, static _ => { });
        for (bool isDone = false; !isDone;)
        {
            BakeStep step = TakeStep();
            step.Plan.Reset(0);
            isDone = cursor.Fill(step.Plan, double.PositiveInfinity, 0);
            Submit(step, awaitsReport: false);
        }
    }

    public void Dispose()
    {
        foreach (IDisposable resource in (IDisposable[])[.. inFlight, .. idle, .. pages, .. layers, Scene])
        {
            resource.Dispose();
        }

        Array.ForEach([shared.Jobs, shared.Changes, shared.Resolved, shared.Scratch, shared.OtherScratch], static buffer => buffer.Dispose());
    }

    private GpuBuffer Storage(string label, long bytes) => new(device, label, bytes, BufferUsage.Storage);

    private GpuBuffer Scratch(int texels) => Storage("denoiser scratch", (long)SignalBytes * texels);

    private BakeStep TakeStep() => idle.Count > 0 ? idle.Pop() : new BakeStep(device);

    private void AddSheet(BakePage page, BakeLayer layer)
    {
        page.Sheets.Add(new Sheet(device, page, layer));
        page.Composed ??= page.Sheets.Count > 1 ? page.CreateBuffer(device, "summed light", Sheet.FilteredBytes) : null;
    }

    private void Unbind() => pages.ForEach(static page => page.Sheets.ForEach(static sheet => sheet.Unbind()));

    private void AdoptChanges()
    {
        Scene.Changes.Write(shared.Changes);
        Scene.Changes.Clear();
        layers.ForEach(static layer => layer.AdoptChanges());
    }

    /// <summary>Says whether there was anything to submit.</summary>
    private bool Submit(BakeStep step, bool awaitsReport)
    {
        bool hasTasks = step.Plan.Tasks.Count > 0;
        if (hasTasks)
        {
            foreach (BakePage page in pages)
            {
                foreach (Sheet sheet in page.Sheets)
                {
                    sheet.UploadUniform(Quality);
                }
            }

            step.Record(pages, Quality.Denoise);
            step.Submit(kernels, shared, Scene, awaitsReport);
            OutputVersion += step.Publishes ? 1 : 0;
        }

        if (hasTasks && awaitsReport)
        {
            inFlight.Enqueue(step);
        }
        else
        {
            idle.Push(step);
        }

        return hasTasks;
    }

    private void Collect(bool waits)
    {
        while (inFlight.TryPeek(out BakeStep? step) && step.TryCollect(waits, Scheduler, costs, Statistics))
        {
            idle.Push(inFlight.Dequeue());
        }
    }
}
