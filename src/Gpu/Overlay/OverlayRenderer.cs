using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Draws textured, clipped 2D triangles over a picture: all that a user interface library needs of a renderer.
/// Add each frame's triangles, then render them. It reads only a texture's top level, and allocates nothing once its buffers have grown.
/// </summary>
public sealed class OverlayRenderer : IDisposable
{
    private static readonly VertexLayout[] VertexLayouts =
    [
        new(20, new(VertexFormat.Float32x2, 0, 0), new(VertexFormat.Float32x2, 8, 1), new(VertexFormat.Unorm8x4, 16, 2)),
        new(16, new(VertexFormat.Float32x2, 0, 3), new(VertexFormat.Float32, 8, 4), new(VertexFormat.Uint32, 12, 5)) { PerInstance = true },
    ];

    private readonly GpuDevice device;
    private readonly GpuBindGroupLayout filteredLayout, nearestLayout;
    private readonly List<OverlayVertex> vertices = [];
    private readonly List<ushort> indices = [];
    private readonly List<OverlayBatch> batches = [];
    private readonly List<BatchRecord> records = [];
    private readonly Dictionary<(TextureFormat, bool), GpuRenderPipeline> pipelines = [];
    private readonly Dictionary<Texture2D, (GpuBindGroup Group, long LastFrame)> groups = [];
    private GpuBuffer? vertexBuffer, indexBuffer, recordBuffer;
    private long frame;
    private bool isDisposed;

    /// <summary>Makes a renderer for targets and textures on this device.</summary>
    public OverlayRenderer(GpuDevice device)
    {
        this.device = device;
        filteredLayout = device.Layout("overlay", ShaderStage.Fragment, Binding.Texture(), Binding.Sampler);
        nearestLayout = device.Layout("overlay", ShaderStage.Fragment, Binding.Texture(TextureSampleType.UnfilterableFloat), Binding.NearestSampler);
    }

    private enum TexelKind : uint
    {
        Display,
        Linear,
        Light,
    }

    /// <summary>Copies a list of triangles, to be drawn over those added before it. A batch whose texture is disposed by then is left out.</summary>
    public void Add(ReadOnlySpan<OverlayVertex> vertices, ReadOnlySpan<ushort> indices, params ReadOnlySpan<OverlayBatch> batches)
    {
        foreach (OverlayBatch batch in batches)
        {
            if (batch.Texture is null || batch.FirstIndex < 0 || batch.IndexCount < 0 || batch.IndexCount > indices.Length - batch.FirstIndex)
            {
                throw new ArgumentException($"Each batch needs a texture, and a range within the {indices.Length} indices.", nameof(batches));
            }
        }

        foreach (OverlayBatch batch in batches)
        {
            this.batches.Add(batch with { FirstIndex = batch.FirstIndex + this.indices.Count, BaseVertex = batch.BaseVertex + this.vertices.Count });
        }

        this.vertices.AddRange(vertices);
        this.indices.AddRange(indices);
    }

    /// <summary>Draws what has been added, and forgets it.</summary>
    /// <param name="target">A render target.</param>
    /// <param name="pixelsPerUnit">More than 1 on a dense display.</param>
    /// <param name="clear">A colour to fill the target with first, in place of the picture in it.</param>
    public void Render(Texture2D target, float pixelsPerUnit = 1, Vector4? clear = null)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        frame++;
        try
        {
            Draw(target, pixelsPerUnit, clear);
        }
        finally
        {
            vertices.Clear();
            indices.Clear();
            batches.Clear();
            records.Clear();
            DropUnusedGroups();
        }
    }

    /// <summary>Frees its buffers. The textures stay their owners'.</summary>
    public void Dispose()
    {
        isDisposed = true;
        frame++;
        DropUnusedGroups();
        vertexBuffer?.Dispose();
        indexBuffer?.Dispose();
        recordBuffer?.Dispose();
    }

    private static TexelKind KindOf(TextureFormat format) =>
        TexelFormats.IsSrgb(format) ? TexelKind.Linear : TexelFormats.IsFloat(format) ? TexelKind.Light : TexelKind.Display;

    private void Draw(Texture2D target, float pixelsPerUnit, Vector4? clear)
    {
        var size = new Vector2(target.Width, target.Height);
        foreach (OverlayBatch batch in batches)
        {
            records.Add(new BatchRecord(new Vector2(2, -2) * pixelsPerUnit / size, batch.Brightness, KindOf(batch.Texture.Format)));
        }

        using GpuEncoder encoder = device.BeginCommands("overlay");
        using GpuRenderPass pass = encoder.BeginRenderPass("overlay", new ColorAttachment(target, clear));
        pass.SetVertexBuffer(0, Upload(ref vertexBuffer, vertices, BufferUsage.Vertex));
        pass.SetVertexBuffer(1, Upload(ref recordBuffer, records, BufferUsage.Vertex));
        pass.SetIndexBuffer(Upload(ref indexBuffer, indices, BufferUsage.Index), IndexFormat.Uint16);
        for (int i = 0; i < batches.Count; i++)
        {
            OverlayBatch batch = batches[i];
            var clip = Vector4.Round(Vector4.Clamp(batch.Clip * pixelsPerUnit, Vector4.Zero, new Vector4(size, size.X, size.Y)));
            if (clip.Z > clip.X && clip.W > clip.Y && !batch.Texture.IsDisposed)
            {
                bool filtered = device.HasFloat32Filtering
                    || batch.Texture.Format is not (TextureFormat.R32float or TextureFormat.RG32float or TextureFormat.Rgba32float);
                pass.SetPipeline(PipelineFor(target.Format, filtered));
                pass.SetBindGroup(0, GroupFor(batch.Texture, filtered));
                pass.SetScissor((int)clip.X, (int)clip.Y, (int)(clip.Z - clip.X), (int)(clip.W - clip.Y));
                pass.DrawIndexed(batch.IndexCount, 1, batch.FirstIndex, batch.BaseVertex, firstInstance: i);
            }
        }

        encoder.Submit();
    }

    private GpuBuffer Upload<T>(ref GpuBuffer? buffer, List<T> items, BufferUsage usage)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(items));
        if (buffer is null || buffer.Size < bytes.Length)
        {
            buffer?.Dispose();
            buffer = new GpuBuffer(device, "overlay", 2L * bytes.Length, usage);
        }

        buffer.Write(bytes);
        return buffer;
    }

    private GpuRenderPipeline PipelineFor(TextureFormat format, bool filtered) =>
        CollectionsMarshal.GetValueRefOrAddDefault(pipelines, (format, filtered), out _) ??= device.Shader("overlay/overlay.wgsl")
            .RenderPipeline(new()
            {
                Layouts = [filtered ? filteredLayout : nearestLayout],
                VertexBuffers = VertexLayouts,
                Targets = [new(format, Blends.Alpha)],
                Constants = [("target_is_linear", KindOf(format) == TexelKind.Display ? 0 : 1)],
            });

    private GpuBindGroup GroupFor(Texture2D texture, bool filtered)
    {
        GpuBindGroup group = groups.GetValueOrDefault(texture).Group ?? (filtered
            ? filteredLayout.Bind(texture, device.Sampler(SamplerDescription.LinearClamp))
            : nearestLayout.Bind(texture, device.Sampler(SamplerDescription.NearestClamp)));
        groups[texture] = (group, frame);
        return group;
    }

    // A bind group keeps its texture's memory alive.
    private void DropUnusedGroups()
    {
        foreach ((Texture2D texture, (GpuBindGroup group, long lastFrame)) in groups)
        {
            if (lastFrame != frame)
            {
                group.Dispose();
                groups.Remove(texture);
            }
        }
    }

    private readonly record struct BatchRecord(Vector2 ClipFromPosition, float Brightness, TexelKind Kind);
}
