using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The buffers that all sheets share.</summary>
/// <param name="Jobs">The tasks of the step being recorded.</param>
/// <param name="Changes">The boxes that the current round follows.</param>
/// <param name="Resolved">Each chart's finished light, over all pages.</param>
/// <param name="Scratch">For the denoiser, as large as the largest page.</param>
/// <param name="OtherScratch">The same again.</param>
internal readonly record struct SharedBuffers(GpuBuffer Jobs, GpuBuffer Changes, GpuBuffer Resolved, GpuBuffer Scratch, GpuBuffer OtherScratch);

/// <summary>One page as lit by one layer: its running means (see <c>bake/texels/records.wgsl</c>) and its part of the coarse layer.</summary>
internal sealed class Sheet(GpuDevice device, BakePage page, BakeLayer layer) : IDisposable
{
    public const int FilteredBytes = 16;

    private const int DirectBytes = 32, IndirectBytes = 32, LinkBytes = 16, PatchBytes = 64, GuideBytes = 328;

    private readonly GpuBuffer uniform = new(device, "sheet", 80, BufferUsage.Uniform);
    private readonly GpuBindGroup?[] groups = new GpuBindGroup?[BakeKernels.Count + 1];
    private SheetUniform uploaded;

    public BakePage Page => page;

    public BakeLayer Layer => layer;

    public TileSheet Tiles { get; } = page.Grid.Sheets[layer.State.Index];

    public GpuBuffer Directs { get; } = page.CreateBuffer(device, "direct light", DirectBytes);

    public GpuBuffer Indirects { get; } = page.CreateBuffer(device, "indirect light", IndirectBytes);

    public GpuBuffer Filtered { get; } = page.CreateBuffer(device, "denoised light", FilteredBytes);

    /// <summary>One <c>Link</c> of <c>bake/coarse/link.wgsl</c> for each texel.</summary>
    public GpuBuffer Links { get; } = page.CreateBuffer(device, "links", LinkBytes);

    /// <summary>The <c>Patch</c> records of <c>bake/coarse/patch.wgsl</c>.</summary>
    public GpuBuffer Patches { get; } =
        new(device, "patches", (long)PatchBytes * BakeConstants.PatchSlots * page.Grid.Tiles.Length, BufferUsage.Storage);

    /// <summary>One <c>Guide</c> of <c>bake/texels/guide.wgsl</c> for each tile.</summary>
    public GpuBuffer Guides { get; } = new(device, "ray guides", (long)GuideBytes * page.Grid.Tiles.Length, BufferUsage.Storage);

    public void UploadUniform(BakeQuality quality)
    {
        // What a group spills into other rooms is drowned there by their own lamps, or is dark beside its own room.
        float meanLux = layer.State.MeanLux, spillLux = layer.Group == 0 ? 0 : BakeConstants.SpillShare * meanLux;
        HeapRange changed = (layer.State.Change & LevelChange.Lamps) != 0 ? layer.Sources.ChangedLamps : default;
        SheetUniform current = new(
            page.Width, page.Height, page.FirstTexel, layer.Group == 0 ? 1 : 0, layer.Sources.Uniform, layer.Tint,
            BakeConstants.FaintShare * meanLux, spillLux, layer.State.UsualDepthMeters, changed.Start, changed.Count / LightRecord.HeapSize,
            quality.RestingError, default);
        if (current != uploaded)
        {
            uniform.WriteValue(uploaded = current);
        }
    }

    public GpuBindGroup TileGroup(BakeKernels kernels, in SharedBuffers shared) =>
        groups[^1] ??= kernels.TileLayout.Bind(uniform, shared.Jobs, page.Surfaces, page.Placements, shared.Changes);

    public GpuBindGroup KernelGroup(BakeKernels kernels, in SharedBuffers shared, Kernel kernel) =>
        groups[(int)kernel] ??= kernels.LayoutOf(kernel).Bind(ResourcesOf(kernel, shared));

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
        Array.ForEach([uniform, Directs, Indirects, Filtered, Links, Patches, Guides], static buffer => buffer.Dispose());
    }

    private BindingResource[] ResourcesOf(Kernel kernel, in SharedBuffers shared) => kernel switch
    {
        Kernel.Place or Kernel.Join => [],
        Kernel.Cut => [shared.Scratch, page.PatchShapes],
        Kernel.Sound or Kernel.Count => [shared.Scratch],
        Kernel.Audit or Kernel.Direct => [Directs],
        Kernel.Gather => [Indirects, layer.Cache, Directs, Guides, Links],
        Kernel.Steer => [Guides],
        Kernel.Cache => [Directs, Indirects, layer.Cache, Patches],
        Kernel.Measure => [page.PatchShapes, Patches, layer.CoarseLight, Directs, Indirects],
        Kernel.Receive => [page.PatchShapes, Patches, layer.CoarseLight, Links],
        Kernel.Spread => [page.PatchShapes, Patches, layer.CoarseLight],
        Kernel.Rebase => [Indirects, Patches, layer.CoarseLight, Links, Guides],
        Kernel.Load => [Directs, Indirects, shared.OtherScratch, shared.Scratch, Patches],
        Kernel.LoadRaw => [Directs, Indirects, shared.Scratch, shared.OtherScratch, Patches],
        Kernel.Blur => [Directs, Indirects, shared.Scratch, shared.OtherScratch, Filtered],
        Kernel.BlurBack or Kernel.Store => [Directs, Indirects, shared.OtherScratch, shared.Scratch, Filtered],
        Kernel.Compose => [Filtered, page.Composed!],
        Kernel.Resolve => [page.Composed ?? Filtered, shared.Resolved, page.Shadowmask],
        Kernel.Publish => [page.Composed ?? Filtered, shared.Resolved, page.Color, page.Direction],
        _ => throw new ArgumentOutOfRangeException(nameof(kernel)),
    };

    private readonly record struct SheetUniform(
        int Width, int Height, int FirstTexel, int IsBaseLayer, SourcesUniform Sources, Vector3 Tint, float FaintLux, float SpillLux,
        float UsualDepthMeters, int ChangedLamps, int ChangedLampCount, float RestingError, Vector3 Padding);
}
