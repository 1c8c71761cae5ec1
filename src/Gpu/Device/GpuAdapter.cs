namespace Kiln.Gpu;

/// <summary>The graphics interface through which WebGPU drives an adapter.</summary>
public enum GpuBackend
{
    /// <summary>One that Kiln never chooses, or that of a host who gave no adapter.</summary>
    Other,

    /// <summary>The first choice on Linux and Windows.</summary>
    Vulkan,

    /// <summary>The only one on macOS.</summary>
    Metal,

    /// <summary>It needs <c>dxcompiler.dll</c> and <c>dxil.dll</c> beside the program, and Kiln does not ship them.</summary>
    Direct3D12,

    /// <summary>The last resort on Windows. Its compiler is very slow.</summary>
    Direct3D11,
}

/// <summary>A graphics card or a software driver, as one backend offers it.</summary>
public sealed record GpuAdapter
{
    internal GpuAdapter(string name, GpuBackend backend, bool isSoftware) => (Name, Backend, IsSoftware) = (name, backend, isSoftware);

    /// <summary>As its driver gives it.</summary>
    public string Name { get; }

    /// <summary>What drives it.</summary>
    public GpuBackend Backend { get; }

    /// <summary>Whether the work runs on the processor.</summary>
    public bool IsSoftware { get; }

    /// <summary>Its name and its backend.</summary>
    public override string ToString() => $"{Name} on {Backend}";
}
