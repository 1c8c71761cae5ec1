using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Any 2D texture: an image, a render target, a compute target, or one that the host made. A cube map, an array or a 3D texture
/// can never be one, so whatever takes this type needs to check only the format and the usage.
/// </summary>
public sealed unsafe class Texture2D : IDisposable
{
    internal Texture2D(GpuTexture texture, bool isLent = false) => (Texture, IsLent) = (texture, isLent);

    /// <summary>The device that it lives on.</summary>
    public GpuDevice Device => Texture.Device;

    /// <summary>Its name in error messages.</summary>
    public string Label => Texture.Label;

    /// <summary>The number of columns.</summary>
    public int Width => Texture.Width;

    /// <summary>The number of rows.</summary>
    public int Height => Texture.Height;

    /// <summary>What a texel holds.</summary>
    public TextureFormat Format => Texture.Format;

    /// <summary>What it can be used for.</summary>
    public TextureUsage Usage => Texture.Description.Usage;

    /// <summary>Whether it, or its device, has been disposed.</summary>
    public bool IsDisposed => Texture.IsDisposed;

    /// <summary>The native texture, for a host's own renderer. Add a reference to keep it past <see cref="Dispose"/>.</summary>
    public Texture* Handle => Texture.Handle;

    internal GpuTexture Texture { get; }

    /// <summary>Whether it is one of Kiln's own as a game sees it, which the game cannot dispose.</summary>
    internal bool IsLent { get; }

    /// <summary>Counts the calls of <see cref="Write"/>.</summary>
    internal int Writes { get; private set; }

    /// <summary>Makes a zeroed texture that can be sampled and copied, besides any other <paramref name="usage"/>.</summary>
    /// <exception cref="GpuException">The device does not allow this size, or this usage of the format.</exception>
    public static Texture2D Create(
        GpuDevice device, int width, int height, TextureFormat format, TextureUsage usage = TextureUsage.None, string label = "texture") =>
        new(new GpuTexture(device, label, new TextureDescription(width, height, format, usage | TextureUsage.TextureBinding)));

    /// <summary>Makes a texture to draw into.</summary>
    public static Texture2D CreateRenderTarget(
        GpuDevice device, int width, int height, TextureFormat format = TextureFormat.Rgba8Unorm, string label = "render target") =>
        Create(device, width, height, format, TextureUsage.RenderAttachment, label);

    /// <summary>Makes a texture for compute shaders to store into.</summary>
    public static Texture2D CreateComputeTarget(
        GpuDevice device, int width, int height, TextureFormat format = TextureFormat.Rgba16float, string label = "compute target") =>
        Create(device, width, height, format, TextureUsage.StorageBinding, label);

    /// <summary>Uploads an 8-bit image. With <paramref name="srgb"/>, shaders see its colours decoded to linear.</summary>
    public static Texture2D FromImage(GpuDevice device, ByteImage image, bool srgb = true, string label = "image")
    {
        Texture2D texture = Create(device, image.Width, image.Height, srgb ? TextureFormat.Rgba8UnormSrgb : TextureFormat.Rgba8Unorm, label: label);
        texture.Write<byte>(image.Pixels.Span);
        return texture;
    }

    /// <summary>Uploads a linear image as <c>Rgba16float</c>, clamped to 65,504, or as <c>Rgba32float</c>.</summary>
    public static Texture2D FromImage(GpuDevice device, FloatImage image, TextureFormat format = TextureFormat.Rgba16float, string label = "image")
    {
        if (format is not (TextureFormat.Rgba16float or TextureFormat.Rgba32float))
        {
            throw new ArgumentException($"A float image becomes Rgba16float or Rgba32float, not {format}.", nameof(format));
        }

        Texture2D texture = Create(device, image.Width, image.Height, format, label: label);
        if (format == TextureFormat.Rgba16float)
        {
            texture.Write<Half>(TexelFormats.ToHalves(image.Pixels.Span));
        }
        else
        {
            texture.Write<Vector4>(image.Pixels.Span);
        }

        return texture;
    }

    /// <summary>Refers to a texture that the host made on the same device. Disposing drops that reference and never destroys it.</summary>
    /// <exception cref="ArgumentException">It is not a 2D texture with one layer and one sample.</exception>
    public static Texture2D FromHost(GpuDevice device, Texture* texture, string label = "host texture")
    {
        ArgumentNullException.ThrowIfNull(texture);
        ObjectDisposedException.ThrowIf(device.IsDisposed, device);
        TextureDimension dimension = device.Api.TextureGetDimension(texture);
        uint layers = device.Api.TextureGetDepthOrArrayLayers(texture), samples = device.Api.TextureGetSampleCount(texture);
        string? reason = dimension != TextureDimension.Dimension2D ? $"it is {(dimension == TextureDimension.Dimension3D ? "3D" : "1D")}"
            : layers != 1 ? $"it has {layers} layers, as a cube map or an array does"
            : samples != 1 ? $"it has {samples} samples a texel, and must be resolved first"
            : null;
        return reason is null
            ? new Texture2D(new GpuTexture(device, texture, label))
            : throw new ArgumentException($"{label} is not a plain 2D texture: {reason}.", nameof(texture));
    }

    /// <summary>Replaces every texel with tightly packed rows in the texture's own format, top row first.</summary>
    public void Write<T>(ReadOnlySpan<T> texels)
        where T : unmanaged
    {
        Texture.Write(texels);
        Writes++;
    }

    /// <summary>Waits for the GPU and reads the texels as a shader would see them: linear, if the format is sRGB.</summary>
    /// <exception cref="NotSupportedException">The format holds integers or compressed blocks.</exception>
    public FloatImage ReadFloats() => TexelFormats.BytesPerTexel(Format) == 0
        ? throw new NotSupportedException($"{Label} is compressed ({Format}), and cannot be read back.")
        : Format == TextureFormat.Rgba32float ? new(Width, Height, Texture.Read<Vector4>())
        : new(Width, Height, TexelFormats.Decode(Format, Texture.Read<byte>(), Width * Height));

    /// <summary>Waits for the GPU and reads the stored bytes of an 8-bit RGBA or BGRA texture, in RGBA order.</summary>
    /// <exception cref="NotSupportedException">It has another format.</exception>
    public ByteImage ReadBytes()
    {
        if (!TexelFormats.IsFourBytes(Format))
        {
            throw new NotSupportedException($"{Label} is {Format}, not 8-bit RGBA. Use {nameof(ReadFloats)}.");
        }

        byte[] pixels = Texture.Read<byte>();
        for (int i = 0; TexelFormats.IsBgra(Format) && i < pixels.Length; i += 4)
        {
            (pixels[i], pixels[i + 2]) = (pixels[i + 2], pixels[i]);
        }

        return new ByteImage(Width, Height, pixels);
    }

    /// <summary>Lets go of the texture. Work already submitted still finishes. It does nothing to a texture that a lightmap page owns.</summary>
    public void Dispose()
    {
        if (!IsLent)
        {
            Texture.Dispose();
        }
    }

    internal Texture2D Lend() => new(Texture, isLent: true);
}
