using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The materials' images on the GPU, with their mip levels, and the samplers that read them.</summary>
internal sealed class MaterialImages : IDisposable
{
    private readonly GpuDevice device;
    private readonly SharedCache<(ByteImage Image, ImageKind Kind), GpuTexture> textures;

    public MaterialImages(GpuDevice device)
    {
        this.device = device;
        textures = new(key => Upload(key.Image, key.Kind), texture => texture.Dispose());
        Unused = new GpuTexture(device, "no image", new TextureDescription(1, 1, TextureFormat.Rgba8Unorm, TextureUsage.TextureBinding));
    }

    /// <summary>Fills a binding that the pipeline never reads.</summary>
    public GpuTexture Unused { get; }

    public GpuTexture Acquire((ByteImage, ImageKind) key) => textures.Acquire(key);

    public void Release((ByteImage, ImageKind) key) => textures.Release(key);

    /// <summary>Anisotropic, except on a software adapter, which pays for each extra read.</summary>
    public GpuSampler SamplerFor(MaterialTexture? texture) => device.Sampler(texture is null
        ? SamplerDescription.LinearRepeat
        : texture.Nearest ? new(FilterMode.Nearest, Wrap(texture.WrapU), Wrap(texture.WrapV))
        : new(FilterMode.Linear, Wrap(texture.WrapU), Wrap(texture.WrapV), Anisotropy: device.IsSoftware ? 1 : 8));

    public void Dispose() => Unused.Dispose();

    private static AddressMode Wrap(TextureWrap wrap) => wrap switch
    {
        TextureWrap.Clamp => AddressMode.ClampToEdge,
        TextureWrap.Mirror => AddressMode.MirrorRepeat,
        _ => AddressMode.Repeat,
    };

    private GpuTexture Upload(ByteImage image, ImageKind kind)
    {
        while (Math.Max(image.Width, image.Height) > device.Limits.MaxTextureDimension2D)
        {
            image = Mipmaps.Halve(image, kind);
        }

        int levels = TextureDescription.FullMipCount(image.Width, image.Height);
        TextureFormat format = kind == ImageKind.Data ? TextureFormat.Rgba8Unorm : TextureFormat.Rgba8UnormSrgb;
        var texture =
            new GpuTexture(device, "material image", new(image.Width, image.Height, format, TextureUsage.TextureBinding) { MipLevels = levels });
        for (int level = 0; level < levels; level++)
        {
            image = level == 0 ? image : Mipmaps.Halve(image, kind);
            texture.Write<byte>(image.Pixels.Span, level);
        }

        return texture;
    }
}
