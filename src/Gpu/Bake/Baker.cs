using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The progressive lightmapper. Fill <see cref="Scene"/>, the pages' surfaces and the lamps; then <see cref="Commit"/>
/// and <see cref="Refine"/> each frame. It never waits for the GPU unless told to: reports come back through a short
/// ring of steps, and a tile does nothing more until its report is in.
/// </summary>
internal sealed partial class Baker : IDisposable
{
    /// <summary>Half floats end at 65,504 and sunlight is 100,000 lux. In these units they reach a million.</summary>
    public const float LuxPerUnit = 16;

    private const int StepsInFlight = 3;

    private readonly GpuDevice device;
    private readonly BakeKernels kernels;
    private readonly List<BakePage> pages = [];
    private readonly List<BakeLayer> layers = [];
    private readonly Queue<BakeStep> inFlight = [];
    private readonly Stack<BakeStep> idle = [];
    private readonly CostModel costs;
    private readonly StepPlanner planner;
    private SharedBuffers shared;
    private BakeStatistics statistics;
    private int sceneVersion, globalVersion, texelCount;
    private bool areTintsStale;

    public Baker(GpuDevice device)
    {
        this.device = device;
        Scene = new TraceScene(device);
        Scheduler = new Scheduler(pages);
        kernels = new BakeKernels(device, Scene);
        planner = new StepPlanner(costs = new CostModel(device.IsSoftware));
        shared = new SharedBuffers(
            Storage("bake jobs", (BakeStep.MaxJobs + TileJob.MaxPerDispatch) * TileJob.Size), Storage("resolved light", 8), Scratch(1), Scratch(1));
        layers.Add(new BakeLayer(device, Scene, 0, 0));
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

    public int TexelCount => texelCount;

    public BakeStatistics Statistics => statistics;

    public bool IsSettled => Scheduler.IsSettled && inFlight.Count == 0 && !areTintsStale;

    /// <summary>Grows whenever the light that the pages show changes.</summary>
    public int OutputVersion { get; private set; }

    public BakeQuality Quality
    {
        get;
        set
        {
            if (value != field)
            {
                field = value;
                Reconsider();
            }
        }
    }

    public BakePage AddPage(int width, int height)
    {
        BakePage page = new(device, width, height, texelCount);
        pages.Add(page);
        texelCount += page.TexelCount;
        shared = shared with { Resolved = Grow(shared.Resolved, 8L * texelCount) };
        if (shared.Scratch.Size < 32L * page.TexelCount)
        {
            shared.Scratch.Dispose();
            shared.OtherScratch.Dispose();
            shared = shared with { Scratch = Scratch(page.TexelCount), OtherScratch = Scratch(page.TexelCount) };
        }

        foreach (BakeLayer layer in layers)
        {
            layer.Cache = Grow(layer.Cache, 8L * texelCount);
            AddSheet(page, layer);
        }

        Unbind();
        return page;
    }

    /// <summary>Drops every page, for an atlas that is to be laid out anew.</summary>
    public void ClearPages()
    {
        Collect(waits: true);
        pages.ForEach(static page => page.Dispose());
        pages.Clear();
        texelCount = 0;
        shared.Resolved.Dispose();
        shared = shared with { Resolved = Storage("resolved light", 8) };
        foreach (BakeLayer layer in layers)
        {
            layer.Cache.Dispose();
            layer.Cache = Storage("light cache", 8);
        }
    }

    /// <summary>Something other than the bake, such as an edit, has changed what a page shows.</summary>
    public void NoteOutputChange() => OutputVersion++;

    public void SetTint(BakeLayer layer, Vector3 tint)
    {
        areTintsStale |= layer.Tint != tint;
        layer.Tint = tint;
    }

    /// <summary>Starts over the texels that lie against something that has come or gone.</summary>
    public void Disturb(Box box)
    {
        foreach (BakePage page in pages)
        {
            page.Disturb(box);
        }
    }

    /// <summary>Uploads every change since the last commit. The light that they reach will converge again.</summary>
    public void Commit()
    {
        Scene.Commit();
        bool hasChanged = sceneVersion != Scene.Version, isGlobal = globalVersion != Scene.GlobalVersion;
        (sceneVersion, globalVersion) = (Scene.Version, Scene.GlobalVersion);
        foreach (BakeLayer layer in layers)
        {
            isGlobal |= layer.Sources.Commit();
        }

        foreach (BakePage page in pages)
        {
            hasChanged |= page.Commit();
        }

        if (hasChanged || isGlobal)
        {
            Scheduler.NoteChange(isLocal: !isGlobal);
        }
    }

    /// <summary>Submits about a budget's worth of the most urgent work, unless earlier steps have not come back.</summary>
    /// <param name="budgetMilliseconds">Of GPU time. At 0, only tints are applied.</param>
    /// <param name="waits">Whether to wait for the work and its report.</param>
    public void Refine(double budgetMilliseconds, bool waits)
    {
        Collect(waits);
        ApplyTints();
        if (budgetMilliseconds > 0 && pages.Exists(static page => page.NewTiles.Count > 0))
        {
            MeasureLayers();
            BakeStep step = TakeStep();
            planner.PlanFirstLight(step, pages, Scheduler, Quality, budgetMilliseconds);
            Submit(step, awaitsReport: true);
        }

        if (budgetMilliseconds > 0 && inFlight.Count < StepsInFlight && !Scheduler.IsSettled)
        {
            MeasureLayers();
            Scheduler.Survey();
            Step(budgetMilliseconds);
            Collect(waits);
            if (Scheduler.IsSettled && sceneVersion == Scene.Version && !Scene.HasUncommittedChanges)
            {
                Scene.Changes.Clear();
                Scheduler.ForgetLocalChanges();
            }
        }
    }

    /// <summary>Brings the textures up to date with every sample so far, and waits for that.</summary>
    public void Flush()
    {
        const double StepMilliseconds = 250;
        ApplyTints();
        for (Work work = Work.Filter; work <= Work.Publish; work++)
        {
            for (Collect(waits: true); Scheduler.SurveyForShow(work); Collect(waits: true))
            {
                Step(StepMilliseconds);
            }
        }
    }

    public void Dispose()
    {
        foreach (IDisposable resource in (IDisposable[])[.. inFlight, .. idle, .. pages, .. layers, Scene])
        {
            resource.Dispose();
        }

        Array.ForEach([shared.Jobs, shared.Resolved, shared.Scratch, shared.OtherScratch], static buffer => buffer.Dispose());
    }

    private GpuBuffer Grow(GpuBuffer buffer, long bytes)
    {
        using GpuBuffer old = buffer;
        using GpuEncoder encoder = device.BeginCommands(old.Label);
        GpuBuffer larger = Storage(old.Label, bytes);
        encoder.Copy(old, 0, larger, 0, old.Size);
        encoder.Submit();
        return larger;
    }

    private GpuBuffer Storage(string label, long bytes) => new(device, label, bytes, BufferUsage.Storage);

    private GpuBuffer Scratch(int texels) => Storage("denoiser scratch", 32L * texels);

    private BakeStep TakeStep() => idle.Count > 0 ? idle.Pop() : new BakeStep(device);

    private void AddSheet(BakePage page, BakeLayer layer)
    {
        page.Sheets.Add(new Sheet(device, page, layer));
        page.Composed ??= page.Sheets.Count > 1 ? page.CreateBuffer(device, "summed light", 16) : null;
    }

    private void Unbind() => pages.ForEach(static page => page.Sheets.ForEach(static sheet => sheet.Unbind()));

    private void Step(double budgetMilliseconds)
    {
        BakeStep step = TakeStep();
        planner.Plan(step, Scheduler, Quality, budgetMilliseconds);
        Submit(step, awaitsReport: true);
    }

    private void Submit(BakeStep step, bool awaitsReport)
    {
        if (!step.IsEmpty)
        {
            pages.ForEach(static page => page.Sheets.ForEach(static sheet => sheet.UploadUniform()));
            step.Submit(kernels, shared, Scene, awaitsReport);
            OutputVersion += step.Publishes ? 1 : 0;
        }

        if (step.IsInFlight)
        {
            inFlight.Enqueue(step);
        }
        else
        {
            idle.Push(step);
        }
    }

    private void Collect(bool waits)
    {
        while (inFlight.TryPeek(out BakeStep? step) && step.TryCollect(waits, Quality, costs, ref statistics))
        {
            idle.Push(inFlight.Dequeue());
        }
    }

    private void MeasureLayers()
    {
        for (int layer = 0; layer < layers.Count; layer++)
        {
            layers[layer].Light = LayerLight.Measure(pages, layer);
        }
    }

    /// <summary>Lets every tile below the new limit take samples until a report finds it settled again.</summary>
    private void Reconsider()
    {
        foreach (Sheet sheet in pages.SelectMany(static page => page.Sheets))
        {
            foreach (ref TileState tile in sheet.Tiles.AsSpan())
            {
                tile.IsDirectSettled &= tile.IsLoaded || tile.DirectSamples >= Quality.MaxSamples;
                tile.IsIndirectSettled &= tile.IsLoaded || tile.IndirectSamples >= Quality.MaxSamples;
                tile.NeedsFinalFilter |= tile.DirectSamples > 0;
            }
        }

        Scheduler.Wake();
    }
}
