using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The kernels of <c>shaders/wgsl/bake</c>, in the order that light flows through them.</summary>
internal enum Kernel
{
    Place,
    Direct,
    Gather,
    Cache,
    Measure,
    Steer,
    Load,

    /// <summary>The same pipeline as <see cref="Load"/>, straight into the scratch buffer that <see cref="Store"/> reads.</summary>
    LoadRaw,
    Blur,

    /// <summary>The same pipeline as <see cref="Blur"/>, from the second scratch buffer to the first.</summary>
    BlurBack,
    Store,
    Compose,
    Resolve,
    Publish,
}

/// <summary>
/// Each kernel's pipeline, compiled when first needed. Group 0 is a sheet's tiles, group 1 the kernel's own buffers, and
/// group 2 the scene, for kernels that trace.
/// </summary>
internal sealed class BakeKernels
{
    public const int Count = (int)Kernel.Publish + 1;

    private readonly GpuDevice device;
    private readonly TraceScene scene;
    private readonly (string File, string Entry, GpuBindGroupLayout Layout)[] kernels;
    private readonly GpuComputePipeline?[] pipelines = new GpuComputePipeline?[Count];

    public BakeKernels(GpuDevice device, TraceScene scene)
    {
        (this.device, this.scene) = (device, scene);
        Binding read = Binding.Read, write = Binding.ReadWrite;
        Binding bytes = Binding.StorageTexture(TextureFormat.Rgba8Unorm), halves = Binding.StorageTexture(TextureFormat.Rgba16float);
        TileLayout = Layout(Binding.Uniform, Binding.DynamicReadWrite(TileJob.MaxPerDispatch * TileJob.Size), read, write);
        GpuBindGroupLayout denoise = Layout(read, read, write, write, write);
        kernels =
        [
            ("place", "main", Layout()),
            ("direct", "main", Layout(write)),
            ("gather", "main", Layout(write, read, read, write)),
            ("cache", "main", Layout(read, read, write)),
            ("measure", "main", Layout(read, read)),
            ("steer", "main", Layout(write)),
            ("denoise", "load", denoise),
            ("denoise", "load", denoise),
            ("denoise", "blur", denoise),
            ("denoise", "blur", denoise),
            ("denoise", "store", denoise),
            ("compose", "main", Layout(read, write)),
            ("resolve", "main", Layout(read, write, bytes)),
            ("publish", "main", Layout(read, read, halves, bytes)),
        ];

        GpuBindGroupLayout Layout(params ReadOnlySpan<Binding> bindings) => device.Layout("bake", ShaderStage.Compute, bindings);
    }

    public GpuBindGroupLayout TileLayout { get; }

    public static bool Traces(Kernel kernel) => kernel <= Kernel.Gather;

    public GpuBindGroupLayout LayoutOf(Kernel kernel) => kernels[(int)kernel].Layout;

    public GpuComputePipeline PipelineOf(Kernel kernel) => pipelines[(int)kernel] ??= device
        .Shader($"bake/{kernels[(int)kernel].File}.wgsl", Traces(kernel) ? scene.Heap.Sources : [])
        .ComputePipeline(kernels[(int)kernel].Entry, Traces(kernel) ? [TileLayout, LayoutOf(kernel), scene.Layout] : [TileLayout, LayoutOf(kernel)]);
}
