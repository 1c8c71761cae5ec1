using Kiln.Gpu.Dawn;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The kernels of <c>shaders/wgsl/bake</c>, in the order that a bake first needs them.</summary>
internal enum Kernel
{
    Place,
    Join,
    Cut,
    Sound,
    Count,
    Audit,
    Direct,
    Cache,
    Gather,
    Measure,
    Receive,
    Spread,
    Rebase,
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
    public static readonly int Count = Enum.GetValues<Kernel>().Length;

    /// <summary>The workgroup size of the kernels that give each job one thread.</summary>
    private const int JobsPerWorkgroup = 64;

    private readonly GpuDevice device;
    private readonly TraceScene scene;
    private readonly GpuComputePipeline?[] pipelines = new GpuComputePipeline?[Count];
    private readonly ShaderSource constants = BakeConstants.Source;
    private bool isWarm;

    public BakeKernels(GpuDevice device, TraceScene scene)
    {
        (this.device, this.scene) = (device, scene);
        TileLayout = device.Layout(
            "bake", ShaderStage.Compute,
            Binding.Uniform, Binding.DynamicReadWrite(TileJob.MaxPerDispatch * TileJob.Size), Binding.Read, Binding.ReadWrite, Binding.Uniform);
    }

    public static IEnumerable<Kernel> OfFirstBake => Enum.GetValues<Kernel>().Where(static kernel => kernel is not (Kernel.Audit or Kernel.Compose));

    public GpuBindGroupLayout TileLayout { get; }

    public static bool Traces(Kernel kernel) => kernel is Kernel.Place or Kernel.Sound or Kernel.Audit or Kernel.Direct or Kernel.Gather;

    public static int WorkgroupsFor(Kernel kernel, int jobs) =>
        kernel is Kernel.Cut or Kernel.Count or Kernel.Measure or Kernel.Receive or Kernel.Spread
            ? (jobs + JobsPerWorkgroup - 1) / JobsPerWorkgroup
            : jobs;

    public GpuBindGroupLayout LayoutOf(Kernel kernel) => device.Layout("bake", ShaderStage.Compute, Describe(kernel).Bindings);

    public GpuBindGroupLayout[] LayoutsOf(Kernel kernel) =>
        Traces(kernel) ? [TileLayout, LayoutOf(kernel), scene.Layout] : [TileLayout, LayoutOf(kernel)];

    public GpuComputePipeline PipelineOf(Kernel kernel) =>
        pipelines[(int)kernel] ??= ShaderOf(kernel).ComputePipeline(Describe(kernel).Entry, LayoutsOf(kernel));

    /// <summary>Starts to compile the kernels that every first bake needs.</summary>
    public void WarmUp()
    {
        if (isWarm)
        {
            return;
        }

        isWarm = true;
        foreach (Kernel kernel in OfFirstBake)
        {
            ShaderOf(kernel).WarmUp(Describe(kernel).Entry, LayoutsOf(kernel));
        }

        KernelRehearsal.StartIfNew(device, string.Join(' ', OfFirstBake.Select(kernel => ShaderOf(kernel).Checksum)), ShaderCache.Open());
    }

    private GpuShader ShaderOf(Kernel kernel) =>
        device.Shader($"bake/{Describe(kernel).File}.wgsl", Traces(kernel) ? [constants, .. scene.Heap.Sources] : [constants]);

    /// <summary><see cref="Sheet.KernelGroup"/> fills the bindings.</summary>
    private static (string File, string Entry, Binding[] Bindings) Describe(Kernel kernel)
    {
        Binding read = Binding.Read, write = Binding.ReadWrite;
        Binding bytes = Binding.StorageTexture(TextureFormat.Rgba8Unorm), halves = Binding.StorageTexture(TextureFormat.Rgba16float);
        return kernel switch
        {
            Kernel.Place => ("place", "main", []),
            Kernel.Join => ("join", "main", []),
            Kernel.Cut => ("spaces/cut", "main", [write, write]),
            Kernel.Sound => ("spaces/sound", "main", [write]),
            Kernel.Count => ("spaces/count", "main", [write]),
            Kernel.Audit => ("audit", "main", [read]),
            Kernel.Direct => ("direct", "main", [write]),
            Kernel.Gather => ("gather", "main", [write, read, read, write, write]),
            Kernel.Steer => ("steer", "main", [write]),
            Kernel.Cache => ("cache", "main", [read, read, write, read]),
            Kernel.Measure => ("measure", "main", [read, write, write, read, read]),
            Kernel.Receive => ("coarse/receive", "main", [read, write, read, read]),
            Kernel.Spread => ("coarse/spread", "main", [read, write, write]),
            Kernel.Rebase => ("coarse/rebase", "main", [write, write, read, write, write]),
            Kernel.Load or Kernel.LoadRaw => ("denoise", "load", [read, read, write, write, write]),
            Kernel.Blur or Kernel.BlurBack => ("denoise", "blur", [read, read, write, write, write]),
            Kernel.Store => ("denoise", "store", [read, read, write, write, write]),
            Kernel.Compose => ("compose", "main", [read, write]),
            Kernel.Resolve => ("resolve", "main", [read, write, bytes]),
            Kernel.Publish => ("publish", "main", [read, read, halves, bytes]),
            _ => throw new ArgumentOutOfRangeException(nameof(kernel)),
        };
    }
}
