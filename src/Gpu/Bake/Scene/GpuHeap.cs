using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Some elements of a <see cref="GpuHeap{T}"/>. The default value is none.</summary>
internal readonly record struct HeapRange(int Start, int Count);

/// <summary>A storage buffer that hands out ranges, takes them back and grows. Element 0 is never given out, so that 0 can mean none.</summary>
internal sealed class GpuHeap<T>(GpuDevice device, string label) : IDisposable
    where T : unmanaged
{
    private readonly List<HeapRange> gaps = [];
    private int end = 1;

    /// <summary>Replaced when the heap grows.</summary>
    public GpuBuffer Buffer { get; private set; } = new(device, label, 256 * Unsafe.SizeOf<T>(), BufferUsage.Storage);

    public HeapRange Allocate(int count)
    {
        for (int index = 0; index < gaps.Count; index++)
        {
            if (gaps[index] is var gap && gap.Count >= count)
            {
                gaps[index] = new HeapRange(gap.Start + count, gap.Count - count);
                gaps.RemoveAll(static left => left.Count == 0);
                return gap with { Count = count };
            }
        }

        long neededBytes = ((long)end + count) * Unsafe.SizeOf<T>(), limitBytes = (long)device.Limits.MaxStorageBufferBindingSize;
        if (neededBytes > limitBytes)
        {
            throw new GpuException(
                GpuErrorKind.OutOfMemory, $"The level is too large for this adapter: its {label} need {neededBytes >> 20} MiB, and the limit is {limitBytes >> 20} MiB.");
        }

        if (neededBytes > Buffer.Size)
        {
            Buffer = Buffer.GrowTo(Math.Min(neededBytes + neededBytes / 2 & ~255, limitBytes));
        }

        end += count;
        return new HeapRange(end - count, count);
    }

    /// <summary>Allocates room for data of any type, and uploads it.</summary>
    public HeapRange Add<TData>(ReadOnlySpan<TData> data)
        where TData : unmanaged
    {
        HeapRange range = Allocate((int)((MemoryMarshal.AsBytes(data).Length + (long)Unsafe.SizeOf<T>() - 1) / Unsafe.SizeOf<T>()));
        Write(range.Start, data);
        return range;
    }

    /// <summary>Frees a range and puts new data in its stead.</summary>
    public void Replace<TData>(ref HeapRange range, ReadOnlySpan<TData> data)
        where TData : unmanaged
    {
        Free(range);
        range = default;
        range = Add(data);
    }

    public void Write<TData>(int start, ReadOnlySpan<TData> data)
        where TData : unmanaged
    {
        if (!data.IsEmpty)
        {
            Buffer.Write(data, (long)start * Unsafe.SizeOf<T>());
        }
    }

    public void Free(HeapRange range)
    {
        for (int index = gaps.Count - 1; index >= 0 && range.Count > 0; index--)
        {
            if (gaps[index] is var gap && (gap.Start + gap.Count == range.Start || range.Start + range.Count == gap.Start))
            {
                range = new HeapRange(Math.Min(gap.Start, range.Start), gap.Count + range.Count);
                gaps.RemoveAt(index);
            }
        }

        if (range.Start + range.Count == end)
        {
            end = range.Start;
        }
        else if (range.Count > 0)
        {
            gaps.Add(range);
        }
    }

    public void Dispose() => Buffer.Dispose();
}

internal static class StorageGrowth
{
    /// <summary>Returns a larger storage buffer with the same contents, and disposes this one.</summary>
    public static GpuBuffer GrowTo(this GpuBuffer buffer, long bytes)
    {
        GpuBuffer larger = new(buffer.Device, buffer.Label, bytes, BufferUsage.Storage);
        using GpuEncoder encoder = buffer.Device.BeginCommands(buffer.Label);
        encoder.Copy(buffer, 0, larger, 0, buffer.Size);
        encoder.Submit();
        buffer.Dispose();
        return larger;
    }
}
