using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// A cube that is drawn a face at a time, and then prefiltered into one of the cubes that surfaces read, so none is seen half done.
/// </summary>
internal sealed class CubeCapture : IDisposable
{
    private readonly GpuTexture cubes, source;
    private readonly GpuBindGroupLayout layout;
    private readonly GpuComputePipeline pipeline;
    private readonly GpuBuffer[] roughnesses;
    private readonly GpuBindGroup[] halvings;
    private readonly Dictionary<int, GpuBindGroup[]> filters = [];
    private FrameTargets? targets;

    public CubeCapture(GpuTexture cubes)
    {
        this.cubes = cubes;
        int levels = TextureDescription.FullMipCount(Size, Size);
        source = new GpuTexture(Device, "captured cube", cubes.Description with
        {
            Usage = cubes.Description.Usage | TextureUsage.RenderAttachment,
            Layers = 6,
            MipLevels = levels,
            Dimension = TextureViewDimension.DimensionCube,
        });
        layout = Device.Layout(
            "prefilter",
            ShaderStage.Compute,
            Binding.Uniform,
            Binding.Texture(dimension: TextureViewDimension.DimensionCube),
            Binding.Sampler,
            Binding.StorageTexture(source.Format, dimension: TextureViewDimension.Dimension2DArray));
        pipeline = Device.Shader("draw/prefilter.wgsl").ComputePipeline("main", [layout]);
        roughnesses = new GpuBuffer[cubes.Description.MipLevels];
        for (int level = 0; level < roughnesses.Length; level++)
        {
            float roughness = level == 0 ? 0 : ReflectionMaps.RoughnessAt(level / (roughnesses.Length - 1f));
            roughnesses[level] = GpuBuffer.From(Device, "roughness", [roughness], BufferUsage.Uniform);
        }

        halvings = [.. Enumerable.Range(1, levels - 1).Select(level =>
            Bind(0, source.View(TextureViewDimension.DimensionCube, level - 1, 1, 0, 6), source, level, cube: 0))];
    }

    public int Size => cubes.Width;

    private GpuDevice Device => cubes.Device;

    public GpuTextureView Face(int face) => source.View(0, face);

    /// <summary>With as many samples as the picture has, a capture needs no pipelines of its own.</summary>
    public FrameTargets TargetsWith(int samples)
    {
        if (targets?.Samples != samples)
        {
            targets?.Dispose();
            targets = new FrameTargets(Device, Size, Size, samples);
        }

        return targets;
    }

    /// <summary>Prefilters the six faces into a cube.</summary>
    public void Publish(int cube)
    {
        if (!filters.TryGetValue(cube, out GpuBindGroup[]? groups))
        {
            filters[cube] = groups = new GpuBindGroup[roughnesses.Length];
            for (int level = 0; level < groups.Length; level++)
            {
                groups[level] = Bind(level, source, cubes, level, cube);
            }
        }

        using GpuEncoder encoder = Device.BeginCommands("prefilter");
        using (GpuComputePass pass = encoder.BeginComputePass("prefilter"))
        {
            pass.SetPipeline(pipeline);
            Dispatch(pass, halvings, Size / 2);
            Dispatch(pass, groups, Size);
        }

        encoder.Submit();
    }

    public void Dispose()
    {
        foreach (IDisposable? part in
            (IDisposable?[])[.. halvings, .. filters.Values.SelectMany(static groups => groups), .. roughnesses, targets, source])
        {
            part?.Dispose();
        }
    }

    private static void Dispatch(GpuComputePass pass, GpuBindGroup[] levels, int firstSize)
    {
        for (int level = 0; level < levels.Length; level++)
        {
            int groups = ((firstSize >> level) + 7) / 8;
            pass.SetBindGroup(0, levels[level]);
            pass.Dispatch(groups, groups, 6);
        }
    }

    private GpuBindGroup Bind(int roughness, GpuTextureView from, GpuTexture to, int level, int cube) => layout.Bind(
        roughnesses[roughness], from, Device.Sampler(SamplerDescription.LinearClamp),
        to.View(TextureViewDimension.Dimension2DArray, level, 1, 6 * cube, 6));
}
