using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>A page's colour and direction, bound for compute shaders. See <c>edit/source.wgsl</c>.</summary>
internal sealed class PageSource : IDisposable
{
    private readonly GpuBuffer uniform;

    public PageSource(GpuBindGroupLayout layout, in PageBinding binding, int page = 0)
    {
        Binding = binding;
        bool isSrgb = binding.Encoding != LightmapEncoding.Linear && TexelFormats.IsSrgb(binding.Color.Format);
        Record record = new(
            binding.LuxPerUnit, binding.Encoding, isSrgb ? 1 : 0, binding.Direction is null ? 0 : 1, binding.AlphaAllowsBicubic ? 1 : 0, page);
        uniform = GpuBuffer.From(layout.Device, "lightmap source", [record], BufferUsage.Uniform);
        Group = layout.Bind(uniform, binding.Color, binding.Direction ?? binding.Color, layout.Device.Sampler(SamplerDescription.LinearClamp));
    }

    public PageBinding Binding { get; }

    public GpuBindGroup Group { get; }

    public static GpuBindGroupLayout LayoutOn(GpuDevice device) =>
        device.Layout("lightmap source", ShaderStage.Compute, Gpu.Binding.Uniform, Gpu.Binding.Texture(), Gpu.Binding.Texture(), Gpu.Binding.Sampler);

    public void Dispose()
    {
        Group.Dispose();
        uniform.Dispose();
    }

    private readonly record struct Record(
        float LuxPerUnit, LightmapEncoding Encoding, int IsSrgb, int HasDirection, int AlphaAllowsBicubic, int Page);
}
