using System.Runtime.InteropServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary><c>Share</c> in <c>probes/blend.wgsl</c>.</summary>
internal readonly record struct BlendShare(int Probe, float Weight);

/// <summary>A page of probes, in square slots that are numbered in reading order.</summary>
/// <param name="Binding">What the page shows, at any size.</param>
/// <param name="FirstSlot">The number of its first slot.</param>
/// <param name="Width">Of its layout, in texels.</param>
/// <param name="Height">Of the same.</param>
internal readonly record struct ProbeSource(PageBinding Binding, int FirstSlot, int Width, int Height);

/// <summary>
/// Blends probes into a page with one probe for each object. The probes are first collected in one buffer, since a blend may span pages.
/// </summary>
internal sealed class ProbeBlender : IDisposable
{
    public const int SlotSide = 4;

    private const int SharesPerObject = 12, ObjectsPerRow = 256, WorkgroupSize = 64, TexelBytes = 16;

    private readonly GpuDevice device;
    private readonly GpuBindGroupLayout collectLayout, blendLayout;
    private readonly GpuComputePipeline collect, blend;
    private readonly MirroredBuffer<BlendShare> shares;
    private readonly MirroredBuffer<int> jobs;
    private readonly GpuBuffer work;
    private readonly List<int> staleObjects = [];
    private readonly List<(ProbeSource Source, GpuBuffer Uniform, GpuBindGroup Group)> bound = [];
    private (Texture2D Color, Texture2D Shadowmask) targets;
    private (GpuBuffer Shares, GpuBuffer Jobs, GpuBuffer Probes, Texture2D Color) blendInputs;
    private GpuBuffer probes;
    private GpuBindGroup? blendGroup;

    public ProbeBlender(GpuDevice device)
    {
        this.device = device;
        collectLayout =
            device.Layout("collect probes", ShaderStage.Compute, Binding.Uniform, Binding.Texture(), Binding.Texture(), Binding.ReadWrite);
        blendLayout = device.Layout(
            "blend probes", ShaderStage.Compute, Binding.Uniform, Binding.Read, Binding.Read, Binding.Read,
            Binding.StorageTexture(TextureFormat.Rgba16float), Binding.StorageTexture(TextureFormat.Rgba8Unorm));
        collect = device.Shader("probes/collect.wgsl").ComputePipeline("main", [collectLayout]);
        blend = device.Shader("probes/blend.wgsl").ComputePipeline("main", [blendLayout]);
        shares = new(device, "probe shares", BufferUsage.Storage);
        jobs = new(device, "objects to blend", BufferUsage.Storage);
        work = new GpuBuffer(device, "blend work", 16, BufferUsage.Uniform);
        probes = new GpuBuffer(device, "probes", TexelBytes, BufferUsage.Storage);
    }

    /// <summary>The objects that the targets have room for.</summary>
    public int Capacity { get; private set; }

    public static (int X, int Y) CornerOf(int slot) => (slot % ObjectsPerRow * ProbeBasis.Columns, slot / ObjectsPerRow * ProbeBasis.Rows);

    /// <summary>Makes the textures that it writes from now on, with room to grow. The caller owns them.</summary>
    public (Texture2D Color, Texture2D Shadowmask) CreateTargets(int objects)
    {
        int most = (int)device.Limits.MaxTextureDimension2D / ProbeBasis.Rows;
        int rows = objects <= most * ObjectsPerRow
            ? Math.Min((2 * objects + ObjectsPerRow - 1) / ObjectsPerRow, most)
            : throw new GpuException(GpuErrorKind.OutOfMemory, $"This device can light at most {most * ObjectsPerRow:N0} dynamic instances.");
        (int width, int height, Capacity) = (ObjectsPerRow * ProbeBasis.Columns, rows * ProbeBasis.Rows, rows * ObjectsPerRow);
        return targets = (
            Texture2D.CreateComputeTarget(device, width, height, TextureFormat.Rgba16float, "blended probes"),
            Texture2D.CreateComputeTarget(device, width, height, TextureFormat.Rgba8Unorm, "blended shadowmask"));
    }

    public void Set(int slot, ReadOnlySpan<BlendShare> blend)
    {
        shares.Resize(Math.Max(shares.Count, (slot + 1) * SharesPerObject));
        shares.Set(slot * SharesPerObject, blend);
        staleObjects.Add(slot);
    }

    /// <summary>Submits the work, and says whether there was any.</summary>
    public bool Blend(ReadOnlySpan<ProbeSource> sources, bool hasNewLight)
    {
        hasNewLight |= BindSources(sources);
        bool blendsAll = hasNewLight || blendInputs.Color != targets.Color;
        int count = blendsAll ? shares.Count / SharesPerObject : staleObjects.Count;
        if (count == 0 || targets.Color.IsDisposed || targets.Shadowmask.IsDisposed)
        {
            staleObjects.Clear();
            return false;
        }

        if (!blendsAll)
        {
            jobs.Resize(Math.Max(jobs.Count, count));
            jobs.Set(0, CollectionsMarshal.AsSpan(staleObjects));
        }

        staleObjects.Clear();
        shares.Upload();
        jobs.Upload();
        work.WriteValue(new Work(count, blendsAll ? 1 : 0));
        if (blendInputs != (shares.Buffer, jobs.Buffer, probes, targets.Color))
        {
            blendGroup?.Dispose();
            blendGroup = blendLayout.Bind(work, jobs.Buffer, shares.Buffer, probes, targets.Color, targets.Shadowmask);
            blendInputs = (shares.Buffer, jobs.Buffer, probes, targets.Color);
        }

        using GpuEncoder encoder = device.BeginCommands("blend probes");
        Record(encoder, blendsAll, count);
        encoder.Submit();
        return true;
    }

    public void Dispose()
    {
        Unbind();
        foreach (IDisposable? resource in (IDisposable?[])[blendGroup, shares, jobs, work, probes])
        {
            resource?.Dispose();
        }
    }

    private static bool IsUsable(in ProbeSource source) => !source.Binding.Color.IsDisposed && source.Binding.Shadowmask?.IsDisposed != true;

    private void Record(GpuEncoder encoder, bool collects, int count)
    {
        using GpuComputePass pass = encoder.BeginComputePass("blend probes");
        for (int index = 0; collects && index < bound.Count; index++)
        {
            if (IsUsable(bound[index].Source))
            {
                pass.SetPipeline(collect);
                pass.SetBindGroup(0, bound[index].Group);
                pass.Dispatch(bound[index].Source.Width / TileJob.Side, bound[index].Source.Height / TileJob.Side);
            }
        }

        pass.SetPipeline(blend);
        pass.SetBindGroup(0, blendGroup!);
        pass.Dispatch((count + WorkgroupSize - 1) / WorkgroupSize);
    }

    /// <summary>Says whether they have changed. While one has a disposed texture, the last light stays.</summary>
    private bool BindSources(ReadOnlySpan<ProbeSource> sources)
    {
        bool isSame = sources.Length == bound.Count;
        for (int index = 0; index < sources.Length; index++)
        {
            if (!IsUsable(sources[index]))
            {
                return false;
            }

            isSame = isSame && sources[index] == bound[index].Source;
        }

        if (isSame)
        {
            return false;
        }

        Unbind();
        probes.Dispose();
        int slots = sources is [.., var last] ? last.FirstSlot + last.Width * last.Height / (SlotSide * SlotSide) : 1;
        probes = new GpuBuffer(device, "probes", (long)slots * ProbeBasis.Count * TexelBytes, BufferUsage.Storage);
        foreach (ProbeSource source in sources)
        {
            PageBinding page = source.Binding;
            bool isSrgb = page.Encoding != LightmapEncoding.Linear && TexelFormats.IsSrgb(page.Color.Format);
            SourceRecord record =
                new(source.Width, source.Height, source.FirstSlot, (int)page.Encoding, page.LuxPerUnit / Baker.LuxPerUnit, isSrgb ? 1 : 0);
            GpuBuffer uniform = GpuBuffer.From(device, "probe page", [record], BufferUsage.Uniform);
            bound.Add((source, uniform, collectLayout.Bind(uniform, page.Color, page.Shadowmask ?? page.Color, probes)));
        }

        return true;
    }

    private void Unbind()
    {
        foreach ((_, GpuBuffer uniform, GpuBindGroup group) in bound)
        {
            group.Dispose();
            uniform.Dispose();
        }

        bound.Clear();
    }

    private readonly record struct Work(int Count, int BlendsAll);

    private readonly record struct SourceRecord(int Width, int Height, int FirstSlot, int Encoding, float Scale, int IsSrgb);
}
