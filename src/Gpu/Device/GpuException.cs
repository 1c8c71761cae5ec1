namespace Kiln.Gpu;

/// <summary>Why the GPU could not do what was asked.</summary>
public enum GpuErrorKind
{
    /// <summary>A call broke a rule of WebGPU or a limit of the device. The device still works.</summary>
    Validation,

    /// <summary>WGSL did not compile. The device still works.</summary>
    Shader,

    /// <summary>There was no room for a resource. The device still works.</summary>
    OutOfMemory,

    /// <summary>The device stopped working. Dispose it and create another.</summary>
    DeviceLost,

    /// <summary>The machine has no usable adapter. The message says what to install.</summary>
    NoAdapter,
}

/// <summary>A failure on the GPU. The message names the resource, or the WGSL file and line.</summary>
public sealed class GpuException : Exception
{
    internal GpuException(GpuErrorKind kind, string message)
        : base(message) => Kind = kind;

    /// <summary>What went wrong.</summary>
    public GpuErrorKind Kind { get; }
}
