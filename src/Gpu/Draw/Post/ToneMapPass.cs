using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Turns the HDR picture into the target's. At another render scale it does so at the drawn size, and stretches the result.</summary>
internal sealed class ToneMapPass(GpuDevice device, GpuBindGroupLayout frameLayout, GpuBuffer exposure) : IDisposable
{
    private (FrameTargets? Targets, TextureFormat Format, TextureFormat Mapped, bool Compresses, bool IsScaled) key;
    private (GpuRenderPipeline Pipeline, GpuBindGroup Group) toneMap, rescale;
    private Texture2D? unscaled;

    public void Record(GpuEncoder encoder, GpuBindGroup frame, FrameTargets targets, Texture2D target, bool compresses, GpuTimer timer)
    {
        bool isScaled = targets.Color.Width != target.Width || targets.Color.Height != target.Height;

        // Shrinking averages pixels, which must happen before sRGB and dithering. Enlarging is for slow adapters, where plain bytes filter fastest.
        TextureFormat mapped = targets.Color.Width > target.Width ? TextureFormat.Rgba16float
            : isScaled && TexelFormats.IsSrgb(target.Format) ? TextureFormat.Rgba8Unorm
            : target.Format;
        if (key != (targets, target.Format, mapped, compresses, isScaled))
        {
            Dispose();
            Create(targets, target.Format, mapped, compresses, isScaled);
            key = (targets, target.Format, mapped, compresses, isScaled);
        }

        var output = new ColorAttachment((unscaled ?? target).Texture.View(0), Vector4.Zero);
        using (GpuRenderPass pass = encoder.BeginRenderPass("tone map", output, timer: timer))
        {
            pass.SetPipeline(toneMap.Pipeline);
            pass.SetBindGroup(0, frame);
            pass.SetBindGroup(1, toneMap.Group);
            pass.Draw(3);
        }

        if (isScaled)
        {
            using GpuRenderPass pass = encoder.BeginRenderPass("rescale", new ColorAttachment(target.Texture.View(0), Vector4.Zero), timer: timer);
            pass.SetPipeline(rescale.Pipeline);
            pass.SetBindGroup(0, rescale.Group);
            pass.Draw(3);
        }
    }

    public void Dispose()
    {
        toneMap.Group?.Dispose();
        rescale.Group?.Dispose();
        unscaled?.Dispose();
        (key, unscaled) = (default, null);
    }

    private void Create(FrameTargets targets, TextureFormat format, TextureFormat mapped, bool compresses, bool isScaled)
    {
        GpuBindGroupLayout layout = device.Layout("tone map", ShaderStage.Fragment, targets.ColorBinding, Binding.Uniform);
        toneMap.Group = layout.Bind(targets.Color, exposure);
        toneMap.Pipeline = targets.Shader("draw/tone_map.wgsl").RenderPipeline(new RenderPipelineDescription
        {
            Layouts = [frameLayout, layout],
            Targets = [mapped],
            Constants = [("COMPRESSES", compresses ? 1 : 0), .. DisplayFormats.Constants(mapped)],
        });
        if (isScaled)
        {
            layout = device.Layout("rescale", ShaderStage.Fragment, Binding.Texture(), Binding.Sampler);
            unscaled = Texture2D.CreateRenderTarget(device, targets.Color.Width, targets.Color.Height, mapped, "unscaled picture");
            rescale.Group = layout.Bind(unscaled, device.Sampler(SamplerDescription.LinearClamp));
            rescale.Pipeline = device.Shader("draw/rescale.wgsl").RenderPipeline(new RenderPipelineDescription
            {
                Layouts = [layout],
                Targets = [format],
                Constants = [("IS_PICTURE_LINEAR", mapped == TextureFormat.Rgba16float ? 1 : 0), .. DisplayFormats.Constants(format)],
            });
        }
    }
}
