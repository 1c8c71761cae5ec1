using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The light of one light group, baked by itself so that its tint can change without a ray. Group 0 has all the rest.</summary>
internal sealed class BakeLayer(GpuDevice device, TraceScene scene, int group, int texelCount) : IDisposable
{
    public int Group => group;

    public LightSources Sources { get; } = new(scene, hasEmitters: group == 0);

    public Vector3 Tint { get; set; } = Vector3.One;

    public LayerLight Light { get; set; }

    /// <summary>The light that gather rays read, over all pages.</summary>
    public GpuBuffer Cache { get; set; } = new(device, "light cache", 8L * Math.Max(texelCount, 1), BufferUsage.Storage);

    public void Dispose()
    {
        Sources.Dispose();
        Cache.Dispose();
    }
}

/// <summary>The buffers that all sheets share.</summary>
/// <param name="Jobs">The tasks of the step being recorded.</param>
/// <param name="Resolved">Each chart's finished light, over all pages.</param>
/// <param name="Scratch">For the denoiser, as large as the largest page.</param>
/// <param name="OtherScratch">The same again.</param>
internal readonly record struct SharedBuffers(GpuBuffer Jobs, GpuBuffer Resolved, GpuBuffer Scratch, GpuBuffer OtherScratch);

/// <summary>One page as lit by one layer: its running means (see <c>bake/texels/records.wgsl</c>) and how far each tile has come.</summary>
internal sealed class Sheet(GpuDevice device, BakePage page, BakeLayer layer) : IDisposable
{
    private readonly GpuBuffer uniform = new(device, "sheet", 64, BufferUsage.Uniform);
    private readonly GpuBindGroup?[] groups = new GpuBindGroup?[BakeKernels.Count + 1];
    private SheetUniform uploaded;

    public BakePage Page => page;

    public BakeLayer Layer => layer;

    public TileState[] Tiles { get; } = new TileState[page.Tiles.Length];

    public GpuBuffer Directs { get; } = page.CreateBuffer(device, "direct light", 32);

    public GpuBuffer Indirects { get; } = page.CreateBuffer(device, "indirect light", 32);

    public GpuBuffer Filtered { get; } = page.CreateBuffer(device, "denoised light", 16);

    /// <summary>One <c>Guide</c> of <c>bake/texels/guide.wgsl</c> for each tile.</summary>
    public GpuBuffer Guides { get; } = new(device, "ray guides", 328L * page.Tiles.Length, BufferUsage.Storage);

    public bool IsAllLit =>
        Enumerable.Range(0, Tiles.Length)
            .All(tile => page.Tiles[tile].Bounds.IsEmpty || Tiles[tile] is { IsLoaded: true } or { DirectSamples: > 0, HasIndirect: true });

    public void UploadUniform()
    {
        // What a group spills into other rooms is drowned there by their own lamps, or is dark beside its own room.
        float spillLux = layer.Group == 0 ? 0 : 0.25f * layer.Light.MeanLux;
        SheetUniform current = new(
            page.Width, page.Height, page.FirstTexel, layer.Group == 0 ? 1 : 0, layer.Sources.Uniform, layer.Tint, layer.Light.FaintLux, spillLux);
        if (current != uploaded)
        {
            uniform.WriteValue(uploaded = current);
        }
    }

    public GpuBindGroup TileGroup(BakeKernels kernels, in SharedBuffers shared) =>
        groups[^1] ??= kernels.TileLayout.Bind(uniform, shared.Jobs, page.Surfaces, page.Placements);

    public GpuBindGroup KernelGroup(BakeKernels kernels, in SharedBuffers shared, Kernel kernel)
    {
        GpuBindGroupLayout layout = kernels.LayoutOf(kernel);
        return groups[(int)kernel] ??= kernel switch
        {
            Kernel.Place => layout.Bind(),
            Kernel.Direct => layout.Bind(Directs),
            Kernel.Gather => layout.Bind(Indirects, layer.Cache, Directs, Guides),
            Kernel.Cache => layout.Bind(Directs, Indirects, layer.Cache),
            Kernel.Measure => layout.Bind(Directs, Indirects),
            Kernel.Steer => layout.Bind(Guides),
            Kernel.Load or Kernel.BlurBack or Kernel.Store => layout.Bind(Directs, Indirects, shared.OtherScratch, shared.Scratch, Filtered),
            Kernel.LoadRaw or Kernel.Blur => layout.Bind(Directs, Indirects, shared.Scratch, shared.OtherScratch, Filtered),
            Kernel.Compose => layout.Bind(Filtered, page.Composed!),
            Kernel.Resolve => layout.Bind(page.Composed ?? Filtered, shared.Resolved, page.Shadowmask),
            _ => layout.Bind(page.Composed ?? Filtered, shared.Resolved, page.Color, page.Direction),
        };
    }

    /// <summary>Call when a buffer that it binds has been replaced.</summary>
    public void Unbind()
    {
        foreach (ref GpuBindGroup? group in groups.AsSpan())
        {
            group?.Dispose();
            group = null;
        }
    }

    public void Dispose()
    {
        Unbind();
        uniform.Dispose();
        Directs.Dispose();
        Indirects.Dispose();
        Filtered.Dispose();
        Guides.Dispose();
    }

    private readonly record struct SheetUniform(
        int Width, int Height, int FirstTexel, int IsBaseLayer, SourcesUniform Sources, Vector3 Tint, float FaintLux, float SpillLux);
}
