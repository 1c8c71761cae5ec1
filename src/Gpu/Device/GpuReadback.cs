using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Brings bytes back from the GPU without stalling or allocating: request them in one frame, and try to read them in later ones.
/// It holds one request at a time; keep several to have more in flight.
/// </summary>
internal sealed unsafe class GpuReadback : GpuResource
{
    private readonly GpuBuffer staging;

    // Native, because the callback of a pending map outlives a disposed read-back, and then frees it.
    private readonly State* state;

    public GpuReadback(GpuDevice device, string label, long capacityBytes)
        : base(device, label)
    {
        staging = new GpuBuffer(device, label, capacityBytes, BufferUsage.MapRead);
        state = (State*)NativeMemory.AllocZeroed(sizeof(State));
        device.Track(this, shared: false);
    }

    private enum State
    {
        Idle,
        Recorded,
        Mapping,
        Mapped,
        Failed,
        Abandoned,
    }

    public long Capacity => staging.Size;

    /// <summary>Whether a request has been made and not yet read.</summary>
    public bool IsBusy => *Live(state) != State.Idle;

    /// <summary>The size of the last request.</summary>
    public long RequestedBytes { get; private set; }

    /// <summary>Records a copy of the buffer as it is at this point of the commands.</summary>
    public void Request(GpuEncoder encoder, GpuBuffer source, long byteOffset, long bytes) =>
        encoder.Copy(source, byteOffset, Reserve(encoder, bytes), 0, bytes);

    /// <summary>Starts a request whose copies the caller records, into the buffer returned.</summary>
    public GpuBuffer Reserve(GpuEncoder encoder, long bytes)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(bytes, Capacity);
        if (IsBusy)
        {
            throw new InvalidOperationException($"{Label}: the last read-back has not been read.");
        }

        encoder.Recording.Readbacks.Add(this);
        (*state, RequestedBytes) = (State.Recorded, bytes);
        return staging;
    }

    /// <summary>Copies out as much as fits and ends the request, if the bytes have arrived.</summary>
    public bool TryRead<T>(Span<T> destination)
        where T : unmanaged
    {
        if (*Live(state) == State.Mapping)
        {
            Device.Poll();
        }

        if (*state == State.Failed)
        {
            *state = State.Idle;
            throw new GpuException(GpuErrorKind.DeviceLost, $"{Label}: the GPU device was lost during a read-back.");
        }

        if (*state != State.Mapped)
        {
            return false;
        }

        void* source = Api.BufferGetConstMappedRange(staging.Handle, 0, (nuint)RequestedBytes);
        new ReadOnlySpan<T>(source, (int)Math.Min(RequestedBytes / sizeof(T), destination.Length)).CopyTo(destination);
        Api.BufferUnmap(staging.Handle);
        *state = State.Idle;
        return true;
    }

    /// <summary>Waits for a submitted request.</summary>
    public void Read<T>(Span<T> destination)
        where T : unmanaged
    {
        while (!TryRead(destination))
        {
            if (*state != State.Mapping)
            {
                throw new InvalidOperationException($"{Label}: no read-back has been submitted.");
            }

            Device.WaitIdle();
        }
    }

    /// <summary>Told by the encoder whether the copy went to the GPU.</summary>
    public void EndRecording(bool submitted)
    {
        if (IsDisposed)
        {
            return;
        }

        *state = submitted ? State.Mapping : State.Idle;
        if (submitted)
        {
            Api.BufferMapAsync(staging.Handle, MapMode.Read, 0, (nuint)RequestedBytes, new PfnBufferMapCallback(&OnMapped), state);
        }
    }

    protected override void Release()
    {
        if (*state == State.Mapping)
        {
            *state = State.Abandoned;
        }
        else
        {
            NativeMemory.Free(state);
        }

        staging.Dispose();
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnMapped(BufferMapAsyncStatus status, void* state)
    {
        if (*(State*)state == State.Abandoned)
        {
            NativeMemory.Free(state);
        }
        else
        {
            *(State*)state = status == BufferMapAsyncStatus.Success ? State.Mapped : State.Failed;
        }
    }
}
