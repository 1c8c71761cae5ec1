using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>An array with a copy on the GPU. Only elements that were given a new value are uploaded, and both shrink with their use.</summary>
internal sealed unsafe class MirroredBuffer<T>(GpuDevice device, string label, BufferUsage usage) : IDisposable where T : unmanaged
{
    private const int LeastCapacity = 64;

    // One more upload costs about as much as copying this many clean bytes between two changes.
    private const int BridgedBytes = 2048;

    private T[] values = new T[LeastCapacity];
    private bool[] isStale = new bool[LeastCapacity];
    private bool isAnyStale, isResized;

    /// <summary><see cref="Upload"/> may replace it.</summary>
    public GpuBuffer Buffer { get; private set; } = new(device, label, LeastCapacity * sizeof(T), usage);

    public int Count { get; private set; }

    public ref readonly T this[int index] => ref values[index];

    /// <summary>A uniform buffer for a WGSL array of a fixed length. It is never replaced.</summary>
    public static MirroredBuffer<T> Uniform(GpuDevice device, string label, int length)
    {
        var buffer = new MirroredBuffer<T>(device, label, BufferUsage.Uniform);
        buffer.Resize(length);
        buffer.Upload();
        return buffer;
    }

    public void Resize(int count)
    {
        if (count > values.Length || (count < values.Length / 4 && values.Length > LeastCapacity))
        {
            long most = (long)(usage == BufferUsage.Storage ? device.Limits.MaxStorageBufferBindingSize : device.Limits.MaxBufferSize) / sizeof(T);
            if (count > most)
            {
                throw new InvalidOperationException($"The level needs {count} {label}, and this device can bind {most}.");
            }

            int capacity = (int)Math.Clamp(count * 3L / 2, LeastCapacity, most);
            Array.Resize(ref values, capacity);
            Array.Resize(ref isStale, capacity);
            isResized = true;
        }

        Count = count;
    }

    public void Set(int index, in T value) => Set(index, new ReadOnlySpan<T>(in value));

    public void Set(int start, ReadOnlySpan<T> source)
    {
        Span<T> target = values.AsSpan(start, source.Length);
        int same = MemoryMarshal.AsBytes(source).CommonPrefixLength(MemoryMarshal.AsBytes(target)) / sizeof(T);
        if (same < source.Length)
        {
            source[same..].CopyTo(target[same..]);
            isStale.AsSpan(start + same, source.Length - same).Fill(true);
            isAnyStale = true;
        }
    }

    public void Upload()
    {
        if (isResized)
        {
            var resized = new GpuBuffer(device, label, (long)values.Length * sizeof(T), usage);
            Buffer.Dispose();
            (Buffer, isResized) = (resized, false);

            // Past the count, the array must match the new buffer's zeros, or a later Set could be taken for no change.
            values.AsSpan(Count).Clear();
            isStale.AsSpan().Clear();
            Buffer.Write<T>(values.AsSpan(0, Count));
        }

        for (int start = isAnyStale ? Array.IndexOf(isStale, true) : -1; start >= 0; start = Array.IndexOf(isStale, true, start))
        {
            int end = EndOfRun(start);
            Buffer.Write<T>(values.AsSpan(start..end), (long)start * sizeof(T));
            isStale.AsSpan(start..end).Clear();
            start = end;
        }

        isAnyStale = false;
    }

    public void Dispose() => Buffer.Dispose();

    private int EndOfRun(int start)
    {
        int end = start + 1;
        while (isStale.AsSpan(end, Math.Min(BridgedBytes / sizeof(T), isStale.Length - end)).LastIndexOf(true) is >= 0 and int last)
        {
            end += last + 1;
        }

        return end;
    }
}
