using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The HDR colour and the depth that the level is drawn into. A pass remakes its bind groups when it is given other targets.</summary>
internal sealed class FrameTargets(GpuDevice device, int width, int height, int samples) : IDisposable
{
    public const TextureFormat ColorFormat = TextureFormat.Rgba16float, DepthFormat = TextureFormat.Depth32float;

    private const TextureUsage Usage = TextureUsage.RenderAttachment | TextureUsage.TextureBinding;

    public GpuTexture Color { get; } = new(device, "HDR colour", new TextureDescription(width, height, ColorFormat, Usage) { Samples = samples });

    public GpuTexture Depth { get; } = new(device, "depth", new TextureDescription(width, height, DepthFormat, Usage) { Samples = samples });

    public int Samples => samples;

    public Binding ColorBinding => Binding.Texture(TextureSampleType.UnfilterableFloat, multisampled: samples > 1);

    public Binding DepthBinding => Binding.Texture(TextureSampleType.Depth, multisampled: samples > 1);

    /// <summary>A module that reads the targets. WGSL types a texture by whether it has several samples, but loads both kinds alike.</summary>
    public GpuShader Shader(string path)
    {
        string kind = samples > 1 ? "multisampled_2d" : "2d";
        return device.Shader(path, new ShaderSource(
            "frame targets", $"alias HdrTexture = texture_{kind}<f32>; alias DepthTexture = texture_depth_{kind}; const SAMPLES = {samples};"));
    }

    public void Dispose()
    {
        Color.Dispose();
        Depth.Dispose();
    }
}
