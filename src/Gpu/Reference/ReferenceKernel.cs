using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The mean of some samples of irradiance, and the standard error of that mean.</summary>
internal readonly record struct TracedLux(Vector3 Mean, Vector3 StandardError);

/// <summary>Runs <c>reference/paths.wgsl</c> over the baker's copy of the level and its lights, and waits for the answers.</summary>
internal sealed class ReferenceKernel(GpuDevice device, Baker baker)
{
    /// <summary>
    /// A site's samples are shared among this many independent estimates. Each is stratified, so the variance of single samples would
    /// overstate the error, but the spread of the estimates gives it truly.
    /// </summary>
    private const int EstimatesPerSite = 16;

    private const int PathBytes = 80, WorkgroupSize = 64;

    /// <summary>With the kernel's 64 rays a thread, a submission takes about a tenth of a second on a CPU or on a slow card.</summary>
    private int SitesPerBatch => (device.IsSoftware ? 2048 : 65536) / EstimatesPerSite;

    /// <summary>The static level as of the last update. Its instances are entity ids.</summary>
    public Geometry.SceneTree CommitLevel()
    {
        baker.Scene.Upload();
        baker.Commit();
        baker.CommitLamps();
        return baker.Scene.Tree;
    }

    /// <summary>Call <see cref="CommitLevel"/> first. A site and a number of samples always give the same answer, in any company.</summary>
    public TracedLux[] Trace(ReadOnlySpan<ReferenceSite> sites, int samples, CancellationToken stop)
    {
        TracedLux[] results = new TracedLux[sites.Length];
        if (sites.IsEmpty)
        {
            return results;
        }

        int estimatesPerSite = Math.Min(EstimatesPerSite, samples);
        Estimate[] batch = new Estimate[Math.Min(sites.Length, SitesPerBatch) * estimatesPerSite];
        using Buffers buffers = new(device, baker, batch.Length);
        for (int first = 0; first < sites.Length; first += SitesPerBatch)
        {
            int count = Math.Min(SitesPerBatch, sites.Length - first);
            Array.Clear(batch);
            for (int index = 0; index < count * estimatesPerSite; index++)
            {
                (int site, int estimate) = Math.DivRem(index, estimatesPerSite);
                batch[index] = new Estimate(
                    sites[first + site], default, SamplesOf(estimate, samples), SeedOf(sites[first + site], estimate, samples), default);
            }

            buffers.Finish(batch, stop);
            for (int site = 0; site < count; site++)
            {
                results[first + site] = Combine(batch.AsSpan(site * estimatesPerSite, estimatesPerSite), samples);
            }
        }

        return results;
    }

    private static int SamplesOf(int estimate, int samples) => samples / EstimatesPerSite + (estimate < samples % EstimatesPerSite ? 1 : 0);

    /// <summary>FNV-1a over words, which the kernel mixes further. Tracing again with more samples gives an independent answer.</summary>
    private static uint SeedOf(in ReferenceSite site, int estimate, int samples)
    {
        uint seed = 2166136261;
        foreach (uint word in MemoryMarshal.Cast<float, uint>([site.Position.X, site.Position.Y, site.Position.Z, estimate, samples]))
        {
            seed = BitOperations.RotateLeft((seed ^ word) * 16777619, 13);
        }

        return seed;
    }

    private static TracedLux Combine(ReadOnlySpan<Estimate> estimates, int samples)
    {
        Vector3 mean = Vector3.Zero, squares = Vector3.Zero;
        foreach (ref readonly Estimate estimate in estimates)
        {
            mean += estimate.Irradiance / samples;
        }

        for (int index = 0; index < estimates.Length; index++)
        {
            Vector3 deviation = estimates[index].Irradiance / SamplesOf(index, samples) - mean;
            squares += deviation * deviation * SamplesOf(index, samples) / samples;
        }

        return new TracedLux(mean, samples > 1 ? Vector3.SquareRoot(squares / (estimates.Length - 1)) : Vector3.PositiveInfinity);
    }

    private readonly record struct Estimate(ReferenceSite Site, Vector3 Irradiance, int SamplesLeft, uint Seed, Vector3 Padding);

    private readonly record struct Layer(SourcesUniform Sources, Vector3 Tint, int HasSky);

    /// <summary>What one call holds on the GPU.</summary>
    private sealed class Buffers : IDisposable
    {
        private readonly GpuDevice device;
        private readonly TraceScene scene;
        private readonly GpuComputePipeline pipeline;
        private readonly GpuBuffer layers, estimates, paths, unfinishedCount;
        private readonly GpuReadback readback;
        private readonly GpuBindGroup group, emptyGroup;

        public Buffers(GpuDevice device, Baker baker, int estimateCount)
        {
            (this.device, scene) = (device, baker.Scene);
            GpuBindGroupLayout layout =
                device.Layout("reference", ShaderStage.Compute, Binding.Read, Binding.ReadWrite, Binding.ReadWrite, Binding.ReadWrite);

            // The scene's shaders expect it in group 2.
            GpuBindGroupLayout emptyLayout = device.Layout("reference", ShaderStage.Compute);
            pipeline = device.Shader("reference/paths.wgsl", scene.Heap.Sources).ComputePipeline("main", [layout, emptyLayout, scene.Layout]);
            Layer[] records = [.. baker.Layers.Select(static layer => new Layer(layer.Sources.Uniform, layer.Tint, layer.Group == 0 ? 1 : 0))];
            layers = GpuBuffer.From<Layer>(device, "reference lights", records, BufferUsage.Storage);
            estimates = GpuBuffer.From<Estimate>(device, "reference estimates", new Estimate[estimateCount], BufferUsage.Storage);
            paths = new GpuBuffer(device, "reference paths", (long)estimateCount * PathBytes, BufferUsage.Storage);
            unfinishedCount = new GpuBuffer(device, "unfinished estimates", sizeof(uint), BufferUsage.Storage);
            readback = new GpuReadback(device, unfinishedCount.Label, sizeof(uint));
            (group, emptyGroup) = (layout.Bind(layers, estimates, paths, unfinishedCount), emptyLayout.Bind());
        }

        /// <summary>Dispatches until no estimate has samples left. That leaves every path ready to begin again.</summary>
        public void Finish(Span<Estimate> batch, CancellationToken stop)
        {
            estimates.Write<Estimate>(batch);
            Span<uint> unfinished = [1];
            while (unfinished[0] > 0)
            {
                stop.ThrowIfCancellationRequested();
                using GpuEncoder encoder = device.BeginCommands("reference");
                encoder.Clear(unfinishedCount);
                using (GpuComputePass pass = encoder.BeginComputePass("reference"))
                {
                    pass.SetPipeline(pipeline);
                    pass.SetBindGroup(0, group);
                    pass.SetBindGroup(1, emptyGroup);
                    pass.SetBindGroup(2, scene.BindGroup);
                    pass.Dispatch((batch.Length + WorkgroupSize - 1) / WorkgroupSize);
                }

                readback.Request(encoder, unfinishedCount, 0, sizeof(uint));
                encoder.Submit();
                readback.Read(unfinished);
            }

            estimates.Read(batch);
        }

        public void Dispose() =>
            Array.ForEach<IDisposable>([group, emptyGroup, readback, layers, estimates, paths, unfinishedCount], static part => part.Dispose());
    }
}
