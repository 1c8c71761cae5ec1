using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Some elements of a <see cref="GpuHeap"/>. The default value is none.</summary>
internal readonly record struct HeapRange(int Start, int Count);

/// <summary>
/// Hands out ranges of 16-byte elements, takes them back and grows. Element 0 is never given out, so that 0 can mean none.
/// </summary>
/// <remarks>
/// It is a texture and not a storage buffer. That holds a gibibyte under WebGPU's default limits, where a binding holds an
/// eighth. And lavapipe compiles each buffer read to a branch for every word of every thread, but a texture read to one call.
/// </remarks>
internal sealed class GpuHeap(GpuDevice device) : IDisposable
{
    public const int Width = 1 << 13, ElementBytes = 16;

    private readonly List<HeapRange> gaps = [];
    private int end = 1;

    /// <summary>Replaced when the heap grows.</summary>
    public GpuTexture Texture { get; private set; } = Create(device, rows: 1);

    /// <summary>How shaders bind it.</summary>
    public Binding Binding =>
        IsReadAsStorage ? Binding.StorageTexture(TextureFormat.Rgba32Uint, StorageTextureAccess.ReadOnly) : Binding.Texture(TextureSampleType.Uint);

    /// <summary>What a module that includes <c>bake/scene/heap.wgsl</c> must be compiled with.</summary>
    public ShaderSource[] Sources => IsReadAsStorage ? [new ShaderSource("bake/scene/heap.wgsl", "#include \"bake/scene/heap_storage.wgsl\"")] : [];

    /// <summary>Read-only storage textures are a language extension, which Dawn has.</summary>
    private bool IsReadAsStorage => device.IsSoftware && device.Api.Context is Dawn.DawnContext;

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

        long rows = ((long)end + count + Width - 1) / Width, maxRows = device.Limits.MaxTextureDimension2D;
        if (rows > maxRows)
        {
            throw new GpuException(
                GpuErrorKind.OutOfMemory,
                $"The level is too large to trace: its triangles, materials and lights pass {maxRows * Width * ElementBytes >> 20} MiB.");
        }

        if (rows > Texture.Height)
        {
            Resize((int)Math.Min(rows + rows / 2, maxRows));
        }

        end += count;
        return new HeapRange(end - count, count);
    }

    /// <summary>Allocates room for data of any type, and uploads it.</summary>
    public HeapRange Add<T>(ReadOnlySpan<T> data)
        where T : unmanaged
    {
        HeapRange range = Allocate((MemoryMarshal.AsBytes(data).Length + ElementBytes - 1) / ElementBytes);
        Write(range.Start, data);
        return range;
    }

    /// <summary>Frees a range and puts new data in its stead.</summary>
    public void Replace<T>(ref HeapRange range, ReadOnlySpan<T> data)
        where T : unmanaged
    {
        Free(range);
        range = default;
        range = Add(data);
    }

    public void Write<T>(int start, ReadOnlySpan<T> data)
        where T : unmanaged
    {
        // The rest of a row, then whole rows, then the start of one, then what is short of an element.
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(data);
        while (bytes.Length >= ElementBytes)
        {
            int columns = Math.Min(bytes.Length / ElementBytes, Width - start % Width);
            int rows = columns == Width ? bytes.Length / ElementBytes / Width : 1;
            Texture.Write(bytes[..(columns * rows * ElementBytes)], start % Width, start / Width, columns, rows);
            bytes = bytes[(columns * rows * ElementBytes)..];
            start += columns * rows;
        }

        if (!bytes.IsEmpty)
        {
            Span<byte> last = stackalloc byte[ElementBytes];
            bytes.CopyTo(last);
            Texture.Write<byte>(last, start % Width, start / Width, 1, 1);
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

    /// <summary>Gives back the room after the last range, if that is most of it.</summary>
    public void Trim()
    {
        if ((end + Width - 1) / Width is var rows && 2 * rows < Texture.Height)
        {
            Resize(rows);
        }
    }

    public void Dispose() => Texture.Dispose();

    private void Resize(int rows)
    {
        using GpuTexture old = Texture;
        using GpuEncoder encoder = device.BeginCommands(old.Label);
        Texture = Create(device, rows);
        encoder.Copy(old, Texture, Width, Math.Min(old.Height, rows));
        encoder.Submit();
    }

    private static GpuTexture Create(GpuDevice device, int rows) =>
        new(device, "traced level",
            new TextureDescription(Width, rows, TextureFormat.Rgba32Uint, TextureUsage.TextureBinding | TextureUsage.StorageBinding));
}
