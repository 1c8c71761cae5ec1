using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>A pool's ring on the GPU: <c>Pool</c> in <c>decals/pool.wgsl</c>. Compute fills it, or it mirrors a <see cref="DecalRing"/>.</summary>
internal sealed class PoolBuffer : IDisposable
{
    private const int HeaderBytes = 16;

    public PoolBuffer(GpuDevice device, int capacity)
    {
        Capacity = capacity;
        Buffer =
            new GpuBuffer(device, "decal triangles", HeaderBytes + (long)capacity * DecalTriangle.Bytes, BufferUsage.Storage | BufferUsage.Indirect);
        Buffer.WriteValue(new Header(0, 1, 0, 0));
    }

    public int Capacity { get; }

    public GpuBuffer Buffer { get; }

    /// <summary>Uploads what changed in a ring whose storage is no larger than this.</summary>
    public void Mirror(DecalRing ring)
    {
        for (int index = ring.Count - Math.Min(ring.StaleCount, ring.Count), run; index < ring.Count; index += run)
        {
            int start = (ring.Head + index) % Capacity;
            run = Math.Min(ring.Count - index, Capacity - start);
            Buffer.Write(ring.Storage.Slice(start, run), HeaderBytes + (long)start * DecalTriangle.Bytes);
        }

        Buffer.WriteValue(new Header(3 * ring.Count, 1, 3 * ring.Head, 0));
        ring.StaleCount = 0;
    }

    /// <summary>Waits for the GPU.</summary>
    public DecalRing ReadBack()
    {
        Span<Header> header = stackalloc Header[1];
        Buffer.Read(header);
        var stored = new DecalTriangle[Capacity];
        Buffer.Read<DecalTriangle>(stored, HeaderBytes);
        DecalRing ring = new(Capacity);
        for (int index = 0; index < header[0].VertexCount / 3; index++)
        {
            ring.Add(stored[(header[0].FirstVertex / 3 + index) % Capacity]);
        }

        return ring;
    }

    public void Dispose() => Buffer.Dispose();

    private readonly record struct Header(int VertexCount, int InstanceCount, int FirstVertex, int FirstInstance);
}
