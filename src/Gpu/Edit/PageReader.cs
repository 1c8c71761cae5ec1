using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary><c>Tap</c> in <c>edit/read.wgsl</c>: a bilinear read of a page.</summary>
[StructLayout(LayoutKind.Sequential, Size = 16)]
internal readonly record struct PageTap(Vector2 Uv, int Page);

/// <summary>Reads single points of the pages where they are, in any format and encoding, and sends the irradiance to a read-back.</summary>
internal sealed class PageReader : IDisposable
{
    public const int ResultBytes = 16;

    private const int WorkgroupSize = 64, MaxGroupsInRow = 4096;

    private readonly GpuDevice device;
    private readonly GpuBindGroupLayout tapLayout, sourceLayout;
    private readonly GpuComputePipeline pipeline;
    private readonly MirroredBuffer<PageTap> taps;
    private readonly GpuBuffer count;
    private readonly List<PageSource?> sources = [];
    private GpuBuffer? results;
    private GpuBindGroup? group;

    public PageReader(GpuDevice device)
    {
        this.device = device;
        tapLayout = device.Layout("lightmap taps", ShaderStage.Compute, Binding.Uniform, Binding.Read, Binding.ReadWrite);
        sourceLayout = PageSource.LayoutOn(device);
        pipeline = device.Shader("edit/read.wgsl").ComputePipeline("main", [tapLayout, sourceLayout]);
        taps = new(device, "lightmap reads", BufferUsage.Storage);
        count = new GpuBuffer(device, "lightmap read count", 16, BufferUsage.Uniform);
    }

    /// <summary>Lets go of the textures that are no longer shown, which its bind groups would keep alive.</summary>
    public void Follow(ReadOnlySpan<PageBinding> pages)
    {
        for (int page = 0; page < sources.Count; page++)
        {
            if (sources[page] is { } source && (page >= pages.Length || source.Binding != pages[page]))
            {
                source.Dispose();
                sources[page] = null;
            }
        }
    }

    /// <summary>Submits the reads, without waiting. Each result is a <see cref="Vector4"/> that starts with lux.</summary>
    public void Request(ReadOnlySpan<PageTap> wanted, ReadOnlySpan<PageBinding> pages, GpuReadback readback)
    {
        Follow(pages);
        Upload(wanted);
        Span<bool> isRead = pages.Length <= 4096 ? stackalloc bool[pages.Length] : new bool[pages.Length];
        foreach (PageTap tap in wanted)
        {
            isRead[tap.Page] = true;
        }

        while (sources.Count < pages.Length)
        {
            sources.Add(null);
        }

        using GpuEncoder encoder = device.BeginCommands("lightmap reads");
        using (GpuComputePass pass = encoder.BeginComputePass("lightmap reads"))
        {
            int groups = (wanted.Length + WorkgroupSize - 1) / WorkgroupSize;
            pass.SetPipeline(pipeline);
            pass.SetBindGroup(0, group!);
            for (int page = 0; page < pages.Length; page++)
            {
                if (isRead[page])
                {
                    pass.SetBindGroup(1, (sources[page] ??= new PageSource(sourceLayout, pages[page], page)).Group);
                    pass.Dispatch(Math.Min(groups, MaxGroupsInRow), (groups + MaxGroupsInRow - 1) / MaxGroupsInRow);
                }
            }
        }

        readback.Request(encoder, results!, 0, (long)ResultBytes * wanted.Length);
        encoder.Submit();
    }

    public void Dispose()
    {
        foreach (IDisposable? resource in (IDisposable?[])[.. sources, group, results, taps, count])
        {
            resource?.Dispose();
        }
    }

    private void Upload(ReadOnlySpan<PageTap> wanted)
    {
        taps.Resize(Math.Max(taps.Count, wanted.Length));
        taps.Set(0, wanted);
        taps.Upload();
        count.WriteValue(wanted.Length);

        // A result is as large as a tap, and the taps' buffer is replaced only to grow.
        if (results?.Size != taps.Buffer.Size)
        {
            group?.Dispose();
            results?.Dispose();
            results = new GpuBuffer(device, "lightmap read results", taps.Buffer.Size, BufferUsage.Storage);
            group = tapLayout.Bind(count, taps.Buffer, results);
        }
    }
}
