using System.Runtime.InteropServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>A mesh on the GPU: each attribute as the mesh holds it, one after another in a single buffer, and then the indices.</summary>
internal sealed class DrawMesh : IDisposable
{
    /// <summary>Slot 0 is the visible list. Then come position, normal, UV, second UV, colour and tangent.</summary>
    private const int AttributeCount = 6;

    private readonly GpuBuffer buffer;
    private readonly long[] offsets = new long[AttributeCount + 1];
    private GpuBuffer? mirroredIndices;
    private int poseVersion;

    /// <summary>Its buffer is empty until <see cref="Fill"/> has run to its end.</summary>
    public DrawMesh(GpuDevice device, Mesh mesh, SharedCache<Material, DrawMaterial> materials)
    {
        Source = mesh;
        Features = (mesh.Uvs.IsEmpty ? 0 : SurfaceFeatures.Uvs) | (SecondUvs.IsEmpty ? 0 : SurfaceFeatures.SecondUvs)
            | (mesh.Colors.IsEmpty ? 0 : SurfaceFeatures.Colors) | (mesh.Tangents.IsEmpty ? 0 : SurfaceFeatures.Tangents);
        for (int i = 0; i < AttributeCount; i++)
        {
            offsets[i + 1] = offsets[i] + Attribute(i).Length;
        }

        buffer = new GpuBuffer(device, $"mesh {mesh.Name}", offsets[^1] + 4L * mesh.Indices.Length, BufferUsage.Vertex | BufferUsage.Index);

        Parts = [.. mesh.Parts.Where(part => part.TriangleCount > 0).Select(part => (part, materials.Acquire(part.Material)))];
    }

    public Mesh Source { get; }

    /// <summary>The optional attributes that it has.</summary>
    public SurfaceFeatures Features { get; }

    public (MeshPart Run, DrawMaterial Material)[] Parts { get; }

    private ReadOnlyMemory<Vector2> SecondUvs => Source.MaterialSecondUvs.IsEmpty ? Source.SecondUvs : Source.MaterialSecondUvs;

    /// <summary>An attribute that is absent or unused has a stride of zero, so every vertex reads the same value.</summary>
    public static VertexLayout[] Layouts(SurfaceFeatures features) =>
    [
        new(sizeof(uint), new VertexAttribute(VertexFormat.Uint32, 0, 0)) { PerInstance = true },
        new(12, new VertexAttribute(VertexFormat.Float32x3, 0, 1)),
        new(12, new VertexAttribute(VertexFormat.Float32x3, 0, 2)),
        new(features.HasFlag(SurfaceFeatures.Uvs) ? 8 : 0, new VertexAttribute(VertexFormat.Float32x2, 0, 3)),
        new(features.HasFlag(SurfaceFeatures.SecondUvs) ? 8 : 0, new VertexAttribute(VertexFormat.Float32x2, 0, 4)),
        new(features.HasFlag(SurfaceFeatures.Colors) ? 16 : 0, new VertexAttribute(VertexFormat.Float32x4, 0, 5)),
        new(features.HasFlag(SurfaceFeatures.Tangents) ? 16 : 0, new VertexAttribute(VertexFormat.Float32x4, 0, 6)),
    ];

    /// <summary>Uploads up to a number of bytes each time that it is advanced, and gives how many it did.</summary>
    public IEnumerable<int> Fill(int mostBytes)
    {
        for (int run = 0; run <= AttributeCount; run++)
        {
            for (int first = 0, count; (count = Math.Min(mostBytes, BytesOf(run).Length - first)) > 0; first += count)
            {
                buffer.Write(BytesOf(run).Slice(first, count), offsets[run] + first);
                yield return count;
            }
        }

        ReadOnlySpan<byte> BytesOf(int run) => run < AttributeCount ? Attribute(run) : MemoryMarshal.AsBytes(Source.Indices.Span);
    }

    /// <summary>
    /// A mirror turns triangles over. Indices in the other order turn them back, where a front-face state would double the pipelines.
    /// </summary>
    public void PrepareMirrored()
    {
        if (mirroredIndices is null)
        {
            int[] indices = Source.Indices.ToArray();
            for (int i = 0; i + 2 < indices.Length; i += 3)
            {
                (indices[i + 1], indices[i + 2]) = (indices[i + 2], indices[i + 1]);
            }

            mirroredIndices = GpuBuffer.From<int>(buffer.Device, buffer.Label, indices, BufferUsage.Index);
        }
    }

    /// <summary>Uploads a skinned mesh's positions, normals and tangents if it has a new pose.</summary>
    public void FollowPose()
    {
        if (poseVersion != Source.PoseVersion)
        {
            poseVersion = Source.PoseVersion;
            buffer.Write(Attribute(0), offsets[0]);
            buffer.Write(Attribute(1), offsets[1]);
            buffer.Write(Attribute(5), offsets[5]);
        }
    }

    public void Bind(GpuRenderPass pass, bool isMirrored)
    {
        for (int i = 0; i < AttributeCount; i++)
        {
            pass.SetVertexBuffer(i + 1, buffer, offsets[i]);
        }

        pass.SetIndexBuffer(isMirrored ? mirroredIndices! : buffer, IndexFormat.Uint32, isMirrored ? 0 : offsets[^1]);
    }

    public void Dispose()
    {
        buffer.Dispose();
        mirroredIndices?.Dispose();
    }

    private ReadOnlySpan<byte> Attribute(int index) => index switch
    {
        0 => MemoryMarshal.AsBytes(Source.Positions.Span),
        1 => MemoryMarshal.AsBytes(Source.Normals.Span),
        2 => OrConstant(Source.Uvs.Span, [0, 0]),
        3 => OrConstant(SecondUvs.Span, [0, 0]),
        4 => OrConstant(Source.Colors.Span, [1, 1, 1, 1]),
        _ => OrConstant(Source.Tangents.Span, [0, 0, 0, 0]),
    };

    private static ReadOnlySpan<byte> OrConstant<T>(ReadOnlySpan<T> values, ReadOnlySpan<float> constant) where T : unmanaged =>
        values.IsEmpty ? MemoryMarshal.AsBytes(constant) : MemoryMarshal.AsBytes(values);
}
