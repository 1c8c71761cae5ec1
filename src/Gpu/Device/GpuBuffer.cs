using System.Runtime.InteropServices;
using Silk.NET.WebGPU;
using Buffer = Silk.NET.WebGPU.Buffer;

namespace Kiln.Gpu;

/// <summary>A buffer, zeroed at first, that can always be written, copied and read back. Offsets and sizes are bytes, in multiples of 4.</summary>
internal sealed unsafe class GpuBuffer : GpuResource
{
    private readonly Buffer* handle;

    public GpuBuffer(GpuDevice device, string label, long size, BufferUsage usage)
        : base(device, label)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(size);
        // An empty buffer cannot be bound, and an empty scene should need no special case.
        Size = size == 0 ? 256 : (size + 3) & ~3L;
        using var name = new NativeText(label);
        var descriptor = new BufferDescriptor
        {
            Label = name,
            Size = (ulong)Size,
            Usage = usage | BufferUsage.CopyDst | (usage == BufferUsage.MapRead ? 0 : BufferUsage.CopySrc),
        };
        device.BeginCheck();
        handle = Api.DeviceCreateBuffer(device.Handle, &descriptor);
        EndCreation();
    }

    public long Size { get; }

    public override long OwnedBytes => Size;

    public Buffer* Handle => Live(handle);

    public static GpuBuffer From<T>(GpuDevice device, string label, ReadOnlySpan<T> data, BufferUsage usage)
        where T : unmanaged
    {
        var buffer = new GpuBuffer(device, label, (long)data.Length * sizeof(T), usage);
        buffer.Write(data);
        return buffer;
    }

    /// <summary>Takes effect before the next submission, and so before every command in it, whenever that was recorded.</summary>
    public void Write<T>(ReadOnlySpan<T> data, long byteOffset = 0)
        where T : unmanaged
    {
        Buffer* buffer = Handle;
        long bytes = (long)data.Length * sizeof(T), whole = bytes & ~3L;
        if (bytes == 0)
        {
            return;
        }

        Device.BeginCheck();
        fixed (T* source = data)
        {
            Api.QueueWriteBuffer(Device.Queue, buffer, (ulong)byteOffset, source, (nuint)whole);
            if (whole < bytes)
            {
                // WebGPU writes whole words, so an odd count of 16-bit indices is padded with zeros.
                uint tail = 0;
                NativeMemory.Copy((byte*)source + whole, &tail, (nuint)(bytes - whole));
                Api.QueueWriteBuffer(Device.Queue, buffer, (ulong)(byteOffset + whole), &tail, sizeof(uint));
            }
        }

        Device.EndCheckOrThrow(Label);
        Device.BytesUploaded += bytes;
    }

    public void WriteValue<T>(in T value, long byteOffset = 0)
        where T : unmanaged => Write(new ReadOnlySpan<T>(in value), byteOffset);

    /// <summary>Waits for the GPU and reads the whole buffer. <see cref="GpuReadback"/> does not wait.</summary>
    public T[] Read<T>()
        where T : unmanaged
    {
        T[] result = GC.AllocateUninitializedArray<T>(checked((int)(Size / sizeof(T))));
        Read<T>(result);
        return result;
    }

    /// <summary>Waits for the GPU and fills <paramref name="destination"/>.</summary>
    public void Read<T>(Span<T> destination, long byteOffset = 0)
        where T : unmanaged
    {
        long bytes = ((long)destination.Length * sizeof(T) + 3) & ~3L;
        if (bytes == 0)
        {
            return;
        }

        using var readback = new GpuReadback(Device, Label, bytes);
        using GpuEncoder encoder = Device.BeginCommands(Label);
        readback.Request(encoder, this, byteOffset, bytes);
        encoder.Submit();
        readback.Read(destination);
    }

    /// <summary>A part of the buffer to bind. Its offset is a multiple of 256.</summary>
    public BindingResource Slice(long byteOffset, long bytes) => new(this, byteOffset, bytes);

    protected override void Release()
    {
        if (handle != null)
        {
            Api.BufferRelease(handle);
        }
    }
}
