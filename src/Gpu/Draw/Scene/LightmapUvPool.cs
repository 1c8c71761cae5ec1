using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Every lightmap UV stream in use, end to end in one storage buffer. They are not vertex attributes because instances of one mesh
/// at different sizes have different streams, and must still share a draw call. A probe-lit mesh keeps its radiance transfer here too.
/// </summary>
internal sealed class LightmapUvPool : IDisposable
{
    private readonly MirroredBuffer<Vector2> uvs;
    private readonly SharedCache<ReadOnlyMemory<Vector2>, LightmapUvStream> streams;
    private int liveCount;

    public LightmapUvPool(GpuDevice device)
    {
        uvs = new(device, "lightmap UVs", BufferUsage.Storage);
        streams = new(Create, stream => liveCount -= stream.Uvs.Length);
    }

    public GpuBuffer Buffer => uvs.Buffer;

    public LightmapUvStream Acquire(ReadOnlyMemory<Vector2> stream) => streams.Acquire(stream);

    public void Release(LightmapUvStream stream) => streams.Release(stream.Uvs);

    /// <summary>Closes the gaps once they take half the buffer. Returns whether streams moved.</summary>
    public bool Upload()
    {
        bool compacts = liveCount < uvs.Count / 2;
        if (compacts)
        {
            uvs.Resize(liveCount);
            int start = 0;
            foreach ((LightmapUvStream stream, _) in streams.Entries)
            {
                uvs.Set(stream.Start = start, stream.Uvs.Span);
                start += stream.Uvs.Length;
            }
        }

        uvs.Upload();
        return compacts;
    }

    public void Dispose() => uvs.Dispose();

    private LightmapUvStream Create(ReadOnlyMemory<Vector2> source)
    {
        var stream = new LightmapUvStream(source) { Start = uvs.Count };
        uvs.Resize(stream.Start + source.Length);
        uvs.Set(stream.Start, source.Span);
        liveCount += source.Length;
        return stream;
    }
}

internal sealed class LightmapUvStream(ReadOnlyMemory<Vector2> uvs)
{
    public ReadOnlyMemory<Vector2> Uvs => uvs;

    public int Start { get; set; }
}
