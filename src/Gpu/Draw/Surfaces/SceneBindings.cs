using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Group 0 of the surface shader: the frame, the instances, and what lights them at run time.</summary>
internal sealed class SceneBindings(GpuDevice device, GpuBuffer frame, DrawScene scene) : IDisposable
{
    private readonly GpuBindGroupLayout layout = LayoutOn(device);
    private readonly MirroredBuffer<Surroundings> surroundings = MirroredBuffer<Surroundings>.Uniform(device, "surroundings", 1);

    // A pass cannot draw into a texture that it has bound, even if it never reads it.
    private readonly ShadowMaps noShadows = new(device);
    private (GpuBuffer Records, GpuBuffer Uvs, GpuBuffer Profiles, GpuTexture Shadows, GpuTexture Cubes) bound;

    public LampList Lamps { get; } = new(device);

    public ShadowMaps Shadows { get; } = new(device);

    public SoftCasters SoftCasters { get; } = new(device);

    public ReflectionMaps Reflections { get; } = new(device);

    public GpuBindGroup Group { get; private set; } = null!;

    /// <summary>For drawing into <see cref="Shadows"/>.</summary>
    public GpuBindGroup ShadowGroup { get; private set; } = null!;

    public static GpuBindGroupLayout LayoutOn(GpuDevice device) => device.Layout(
        "scene",
        ShaderStage.Fragment,
        Binding.Uniform.In(ShaderStage.Vertex | ShaderStage.Fragment), Binding.Read.In(ShaderStage.Vertex), Binding.Read.In(ShaderStage.Vertex),
        Binding.Uniform,
        Binding.Uniform, Binding.Read,
        Binding.Uniform, Binding.Texture(TextureSampleType.Depth, TextureViewDimension.Dimension2DArray), Binding.ComparisonSampler,
        Binding.Uniform, Binding.Texture(dimension: TextureViewDimension.DimensionCubeArray), Binding.Sampler,
        Binding.Uniform, Binding.Uniform, Binding.Uniform);

    /// <summary>
    /// Uploads what lights a view. A capture reflects nothing, so that it never depends on the one before. It holds no dynamic instance,
    /// and so it does without the shadows that only those cast.
    /// </summary>
    public void Light(in DrawView view, bool isCapture)
    {
        int lampCount = Lamps.Upload(view, isCapture);
        surroundings.Set(0, isCapture
            ? new Surroundings(lampCount, 0, default, 0)
            : new Surroundings(lampCount, Reflections.ProbeCount, Reflections.SkyCover, SoftCasters.Count));
        surroundings.Upload();
    }

    /// <summary>Remakes the groups if something in them has been replaced.</summary>
    public void Refresh()
    {
        var wanted = (scene.Records, scene.LightmapUvs, Lamps.Profiles, Shadows.Texture, Reflections.Texture);
        if (bound != wanted)
        {
            Group?.Dispose();
            ShadowGroup?.Dispose();
            (Group, ShadowGroup, bound) = (Bind(Shadows), Bind(noShadows), wanted);
        }
    }

    public void Dispose()
    {
        foreach (IDisposable? part in (IDisposable?[])[Group, ShadowGroup, Lamps, Shadows, SoftCasters, Reflections, noShadows, surroundings])
        {
            part?.Dispose();
        }
    }

    private GpuBindGroup Bind(ShadowMaps shadows) => layout.Bind(
        frame, scene.Records, scene.LightmapUvs,
        surroundings.Buffer,
        Lamps.Records, Lamps.Profiles,
        shadows.Views, shadows.Texture, device.Sampler(new SamplerDescription(FilterMode.Linear, Compare: CompareFunction.GreaterEqual)),
        Reflections.Records, Reflections.Texture, device.Sampler(SamplerDescription.LinearClamp),
        SoftCasters.Casters, SoftCasters.Parts, SoftCasters.Strips);

    /// <summary><c>Surroundings</c> in <c>draw/surroundings.wgsl</c>.</summary>
    private readonly record struct Surroundings(int LampCount, int ProbeCount, ShadowRun SkyCover, int SoftCasterCount, int Padding = 0);
}
