using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Draws a sky's image behind the opaque surfaces. A uniform sky needs no pass: it is the colour that the picture is cleared to.</summary>
internal sealed class SkyPass(GpuDevice device, GpuBindGroupLayout frameLayout) : IDisposable
{
    private readonly GpuBindGroupLayout layout = device.Layout("sky", ShaderStage.Fragment, Binding.Texture(), Binding.Sampler);
    private (FloatImage? Image, Texture2D? Texture, GpuBindGroup? Group) sky;
    private (int Samples, GpuRenderPipeline? Value) pipeline;

    public void Prepare(FloatImage? image)
    {
        if (sky.Image != image)
        {
            Dispose();
            if (image is not null)
            {
                Texture2D texture = Texture2D.FromImage(device, FitDevice(image), label: "sky");
                sky = (image, texture, layout.Bind(texture, device.Sampler(new SamplerDescription(FilterMode.Linear, AddressMode.Repeat))));
            }
        }
    }

    public void Draw(GpuRenderPass pass, GpuBindGroup frame, int samples)
    {
        if (sky.Group is null)
        {
            return;
        }

        if (pipeline.Samples != samples)
        {
            pipeline = (samples, device.Shader("draw/sky.wgsl").RenderPipeline(new RenderPipelineDescription
            {
                Layouts = [frameLayout, layout],
                Targets = [FrameTargets.ColorFormat],
                DepthFormat = FrameTargets.DepthFormat,
                DepthCompare = CompareFunction.GreaterEqual,
                DepthWrite = false,
                Samples = samples,
            }));
        }

        pass.SetPipeline(pipeline.Value!);
        pass.SetBindGroup(0, frame);
        pass.SetBindGroup(1, sky.Group);
        pass.Draw(3);
    }

    public void Dispose()
    {
        sky.Group?.Dispose();
        sky.Texture?.Dispose();
        sky = default;
    }

    private FloatImage FitDevice(FloatImage image)
    {
        int most = (int)device.Limits.MaxTextureDimension2D, width = Math.Min(image.Width, most), height = Math.Min(image.Height, most);
        if (width == image.Width && height == image.Height)
        {
            return image;
        }

        var pixels = new Vector4[width * height];
        for (int i = 0; i < pixels.Length; i++)
        {
            pixels[i] = image.SampleBilinear(new Vector2((i % width + 0.5f) / width, (i / width + 0.5f) / height));
        }

        return new FloatImage(width, height, pixels);
    }
}
