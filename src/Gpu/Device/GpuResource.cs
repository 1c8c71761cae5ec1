using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Owns native handles on a device. Whichever of the two is disposed first frees them, so the order never matters.
/// Disposing releases and does not destroy: commands already recorded, and bind groups, keep the memory for as long as they need it.
/// </summary>
internal abstract class GpuResource(GpuDevice device, string label) : IDisposable
{
    public GpuDevice Device { get; } = device;

    /// <summary>Its name in error messages.</summary>
    public string Label { get; } = label;

    public bool IsDisposed { get; private set; }

    /// <summary>The GPU memory that it owns.</summary>
    public virtual long OwnedBytes => 0;

    protected WebGPU Api => Device.Api;

    public void Dispose()
    {
        if (!IsDisposed)
        {
            IsDisposed = true;
            Device.Untrack(this);
            Release();
        }
    }

    protected abstract void Release();

    protected unsafe T* Live<T>(T* handle)
        where T : unmanaged => IsDisposed ? throw new ObjectDisposedException(Label) : handle;

    /// <summary>Ends a constructor's <see cref="GpuDevice.BeginCheck"/>: hands the resource to the device, or frees it and throws.</summary>
    protected void EndCreation(bool shared = false)
    {
        if (Device.EndCheck(Label) is { } error)
        {
            Dispose();
            throw error;
        }

        Device.Track(this, shared);
    }
}
