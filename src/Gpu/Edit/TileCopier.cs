using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Brings rectangles of the pages back from the GPU, in any format and encoding, without waiting. It holds one batch at a time.</summary>
internal sealed class TileCopier : IDisposable
{
    private const int Side = TileJob.Side, RunStride = 256;
    private readonly GpuDevice device;
    private readonly GpuBindGroupLayout sourceLayout;
    private readonly GpuComputePipeline pipeline;
    private readonly GpuBuffer runBuffer, tileBuffer, words;
    private readonly GpuBindGroup group;
    private readonly GpuReadback readback;
    private readonly List<Tile> tiles = [];
    private readonly List<(PageSource Source, int FirstTile)> runs = [];
    private readonly Dictionary<int, PageSource> sources = [];
    private readonly float luxPerUnit;
    private int texels;

    /// <param name="device">Where the pages are.</param>
    /// <param name="mostTiles">In one batch.</param>
    /// <param name="luxPerUnit">What a colour is given in, as four halves. With 0 the texels are given as four bytes.</param>
    public TileCopier(GpuDevice device, int mostTiles, float luxPerUnit)
    {
        (this.device, this.luxPerUnit, MostTiles) = (device, luxPerUnit, mostTiles);
        GpuBindGroupLayout layout =
            device.Layout("copy tiles", ShaderStage.Compute, Binding.DynamicUniform(RunStride), Binding.Read, Binding.ReadWrite);
        sourceLayout = PageSource.LayoutOn(device);
        pipeline = device.Shader("edit/copy_tiles.wgsl").ComputePipeline("main", [layout, sourceLayout]);
        runBuffer = new GpuBuffer(device, "runs of changed tiles", MostRuns * RunStride, BufferUsage.Uniform);
        tileBuffer = new GpuBuffer(device, "changed tiles", 16L * mostTiles, BufferUsage.Storage);
        words = new GpuBuffer(device, "changed texels", Bytes, BufferUsage.Storage);
        readback = new GpuReadback(device, words.Label, Bytes);
        group = layout.Bind(runBuffer, tileBuffer, words);
    }

    /// <summary>The most pages that one batch reads.</summary>
    public static int MostRuns => 64;

    public int MostTiles { get; }

    public int BytesPerTexel => luxPerUnit == 0 ? 4 : 8;

    /// <summary>The most that a batch brings back.</summary>
    public int Bytes => MostTiles * Side * Side * BytesPerTexel;

    public bool IsBusy => readback.IsBusy;

    /// <summary>How many more tiles the batch has room for, in the page that it has begun.</summary>
    public int RoomForTiles => MostTiles - tiles.Count;

    public bool HasRoomForPage => RoomForTiles > 0 && runs.Count < MostRuns;

    /// <summary>Lets go of a page's textures, which its bind group would keep alive.</summary>
    public void Forget(int page)
    {
        if (sources.Remove(page, out PageSource? source))
        {
            source.Dispose();
        }
    }

    /// <param name="page">Its index.</param>
    /// <param name="binding">Its colour is the texture to read.</param>
    public void BeginPage(int page, in PageBinding binding)
    {
        if (sources.GetValueOrDefault(page)?.Binding != binding)
        {
            Forget(page);
            sources[page] = new PageSource(sourceLayout, binding);
        }

        runBuffer.WriteValue(new Run(tiles.Count, luxPerUnit), runs.Count * RunStride);
        runs.Add((sources[page], tiles.Count));
    }

    /// <summary>Adds a rectangle whose corner is a tile's, and returns where its bytes will start.</summary>
    public int Add(int left, int top, int width, int height, int pageWidth, int pageHeight)
    {
        for (int y = 0; y < height; y += Side)
        {
            for (int x = 0; x < width; x += Side)
            {
                tiles.Add(new Tile((left + x) | ((top + y) << 16), pageWidth | (pageHeight << 16), texels + y * width + x, width));
            }
        }

        texels += width * height;
        return (texels - width * height) * BytesPerTexel;
    }

    /// <summary>Sends the batch off, if it has anything.</summary>
    public void Submit()
    {
        if (tiles.Count > 0)
        {
            tileBuffer.Write<Tile>(CollectionsMarshal.AsSpan(tiles));
            using GpuEncoder encoder = device.BeginCommands("copy tiles");
            using (GpuComputePass pass = encoder.BeginComputePass("copy tiles"))
            {
                pass.SetPipeline(pipeline);
                for (int run = 0; run < runs.Count; run++)
                {
                    pass.SetBindGroup(0, group, (uint)(run * RunStride));
                    pass.SetBindGroup(1, runs[run].Source.Group);
                    pass.Dispatch((run + 1 < runs.Count ? runs[run + 1].FirstTile : tiles.Count) - runs[run].FirstTile);
                }
            }

            readback.Request(encoder, words, 0, (long)texels * BytesPerTexel);
            encoder.Submit();
        }

        tiles.Clear();
        runs.Clear();
        texels = 0;
    }

    /// <summary>Copies out the batch if it has arrived, and says whether it has.</summary>
    public bool TryRead(Span<byte> bytes) => readback.TryRead(bytes);

    public void Dispose()
    {
        foreach (IDisposable resource in (IDisposable[])[.. sources.Values, group, runBuffer, tileBuffer, words, readback])
        {
            resource.Dispose();
        }
    }

    /// <summary><c>Tile</c> in <c>edit/copy_tiles.wgsl</c>.</summary>
    private readonly record struct Tile(int Corner, int PageSize, int First, int Stride);

    /// <summary><c>Run</c> in the same.</summary>
    private readonly record struct Run(int FirstTile, float LuxPerUnit);
}
