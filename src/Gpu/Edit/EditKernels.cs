using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The layouts and pipelines of <c>shaders/wgsl/edit</c>. Each pipeline is compiled on first use.</summary>
internal sealed class EditKernels(GpuDevice device)
{
    private const ShaderStage Compute = ShaderStage.Compute;

    public GpuDevice Device => device;

    public GpuBindGroupLayout JobLayout { get; } =
        device.Layout("edit jobs", Compute, Binding.DynamicUniform(32), Binding.Read, Binding.Read, Binding.Read);

    public GpuBindGroupLayout CanvasLayout { get; } = device.Layout("edit canvas", Compute, Binding.Read, Binding.ReadWrite);

    public GpuBindGroupLayout SourceLayout { get; } = PageSource.LayoutOn(device);

    /// <summary>For a snapshot, or the parameters of a game's functions.</summary>
    public GpuBindGroupLayout InputLayout { get; } = device.Layout("edit input", Compute, Binding.Read);

    public GpuBindGroupLayout OutputLayout { get; } =
        device.Layout("edit output", Compute, Binding.StorageTexture(TextureFormat.Rgba16float), Binding.StorageTexture(TextureFormat.Rgba8Unorm));

    public GpuComputePipeline Load => field ??= Compile("transfer", "load", SourceLayout);

    public GpuComputePipeline Snapshot => field ??= Compile("transfer", "snapshot", SourceLayout);

    public GpuComputePipeline Store => field ??= Compile("transfer", "store", SourceLayout, OutputLayout);

    public GpuComputePipeline Paint => field ??= Compile("paint", "main");

    public GpuComputePipeline Fade => field ??= Compile("fade", "main", InputLayout);

    private GpuComputePipeline Compile(string file, string entryPoint, params ReadOnlySpan<GpuBindGroupLayout> more) =>
        device.Shader($"edit/{file}.wgsl").ComputePipeline(entryPoint, [JobLayout, CanvasLayout, .. more]);
}
