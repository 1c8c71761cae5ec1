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

    /// <summary>An image's mip levels, from the largest that the device can hold. Any thread may make them.</summary>
    public static IEnumerable<ByteImage> LevelsOf(ByteImage image, ImageKind kind, GpuDevice device)
    {
        for (; image.Width > 1 || image.Height > 1; image = Mipmaps.Halve(image, kind))
        {
            if (Math.Max(image.Width, image.Height) <= device.Limits.MaxTextureDimension2D)
            {
                yield return image;
            }
        }

        yield return image;
    }

    /// <summary>Makes the texture whose largest level an image is.</summary>
    public GpuTexture CreateTexture(ByteImage largest, ImageKind kind)
    {
        TextureFormat format = kind == ImageKind.Data ? TextureFormat.Rgba8Unorm : TextureFormat.Rgba8UnormSrgb;
        int levels = TextureDescription.FullMipCount(largest.Width, largest.Height);
        return new(device, "material image", new(largest.Width, largest.Height, format, TextureUsage.TextureBinding) { MipLevels = levels });
    }

    public GpuTexture Acquire((ByteImage, ImageKind) key) => textures.Acquire(key);

    /// <summary>The same with a texture that has been filled ahead. It is disposed if the image has one already.</summary>
    public void Acquire((ByteImage, ImageKind) key, GpuTexture filled) => textures.Acquire(key, filled);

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
        GpuTexture? texture = null;
        foreach ((int level, ByteImage pixels) in LevelsOf(image, kind, device).Index())
        {
            (texture ??= CreateTexture(pixels, kind)).Write<byte>(pixels.Pixels.Span, level);
        }

        return texture!;
    }
}
