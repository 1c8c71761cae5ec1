using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The bind group over one <see cref="PageBinding"/>. It reads the textures where they are, and is remade only when one is swapped.
/// </summary>
internal sealed class DrawPage : IDisposable
{
    private readonly GpuBuffer luxPerUnit;

    public DrawPage(GpuBindGroupLayout layout, in PageBinding binding)
    {
        Binding = binding;
        luxPerUnit = GpuBuffer.From(layout.Device, "lux per unit", [binding.LuxPerUnit], BufferUsage.Uniform);
        try
        {
            GpuSampler sampler = layout.Device.Sampler(SamplerDescription.LinearClamp);
            Group = layout.Bind(luxPerUnit, binding.Color, binding.Direction ?? binding.Color, sampler, binding.Shadowmask ?? binding.Color);
        }
        catch (GpuException)
        {
            luxPerUnit.Dispose();
            throw;
        }
    }

    public PageBinding Binding { get; }

    public GpuBindGroup Group { get; }

    /// <summary>What the shader can do with this page for an instance with this lighting.</summary>
    public SurfaceFeatures FeaturesFor(DrawLighting lighting, bool allowsBicubic)
    {
        bool isLinear = Binding.Encoding == LightmapEncoding.Linear;
        return (lighting == DrawLighting.Probe || (lighting != DrawLighting.None && Binding.Direction is not null) ? SurfaceFeatures.Directional : 0)
            | (lighting == DrawLighting.Pixel && allowsBicubic && isLinear && Binding.AlphaAllowsBicubic ? SurfaceFeatures.Bicubic : 0)
            | (Binding.Shadowmask is null ? 0 : SurfaceFeatures.Shadowmask)
            | (!isLinear && TexelFormats.IsSrgb(Binding.Color.Format) ? SurfaceFeatures.SrgbPage : 0);
    }

    public void Dispose()
    {
        Group.Dispose();
        luxPerUnit.Dispose();
    }
}
