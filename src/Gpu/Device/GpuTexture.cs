using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The shape of a texture. A cube has six layers, and a cube array six for each cube.</summary>
internal readonly record struct TextureDescription(int Width, int Height, TextureFormat Format, TextureUsage Usage)
{
    public int Layers { get; init; } = 1;

    public int MipLevels { get; init; } = 1;

    public int Samples { get; init; } = 1;

    /// <summary>How shaders see the whole texture.</summary>
    public TextureViewDimension Dimension { get; init; } = TextureViewDimension.Dimension2D;

    public static int FullMipCount(int width, int height) => BitOperations.Log2((uint)Math.Max(width, height)) + 1;
}

/// <summary>Some levels and layers of a texture, which owns the view.</summary>
internal readonly unsafe struct GpuTextureView(GpuTexture texture, TextureView* handle)
{
    /// <summary>Null in the default value, which stands for no view.</summary>
    public GpuTexture? Texture { get; } = texture;

    public TextureView* Handle => Texture is { IsDisposed: true } ? throw new ObjectDisposedException(Texture.Label) : handle;

    public static implicit operator GpuTextureView(GpuTexture? texture) => texture?.WholeView ?? default;

    public static implicit operator GpuTextureView(Texture2D? texture) => texture?.Texture.WholeView ?? default;
}

/// <summary>A place in a texture, where a copy starts.</summary>
internal readonly record struct TexelOrigin(GpuTexture Texture, int X = 0, int Y = 0, int Layer = 0, int MipLevel = 0)
{
    public static implicit operator TexelOrigin(GpuTexture texture) => new(texture);

    public static implicit operator TexelOrigin(Texture2D texture) => new(texture.Texture);

    public unsafe ImageCopyTexture ToNative() =>
        new() { Texture = Texture.Handle, MipLevel = (uint)MipLevel, Origin = new Origin3D((uint)X, (uint)Y, (uint)Layer) };
}

/// <summary>Any texture: 2D, array, cube, depth or multisampled. <see cref="Texture2D"/> is the public face of the plain 2D ones.</summary>
internal sealed unsafe class GpuTexture : GpuResource
{
    private readonly Dictionary<(TextureViewDimension, int, int, int, int), nint> views = [];
    private readonly bool isOwned;
    private Texture* handle;

    /// <summary>Makes a zeroed texture. Unless it is multisampled, it can also be copied to and from.</summary>
    public GpuTexture(GpuDevice device, string label, TextureDescription description)
        : base(device, label)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(description.Width);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(description.Height);
        Description =
            description.Samples > 1 ? description : description with { Usage = description.Usage | TextureUsage.CopySrc | TextureUsage.CopyDst };
        isOwned = true;
        using var name = new NativeText(label);
        var descriptor = new TextureDescriptor
        {
            Label = name,
            Usage = Description.Usage,
            Dimension = TextureDimension.Dimension2D,
            Size = new Extent3D((uint)Width, (uint)Height, (uint)description.Layers),
            Format = Format,
            MipLevelCount = (uint)description.MipLevels,
            SampleCount = (uint)description.Samples,
        };
        device.BeginCheck();
        handle = Api.DeviceCreateTexture(device.Handle, &descriptor);
        EndCreation();
    }

    /// <summary>Refers to a 2D texture that someone else made.</summary>
    public GpuTexture(GpuDevice device, Texture* borrowed, string label)
        : base(device, label)
    {
        Borrow(borrowed);
        device.Track(this, shared: false);
    }

    public TextureDescription Description { get; private set; }

    public int Width => Description.Width;

    public int Height => Description.Height;

    public TextureFormat Format => Description.Format;

    public Texture* Handle => Live(handle);

    public override long OwnedBytes => !isOwned ? 0
        : (long)TexelFormats.BytesPerRow(Format, Width) * TexelFormats.RowsIn(Format, Height) * Description.Layers * Description.Samples
            * (Description.MipLevels > 1 ? 4 : 3) / 3;

    public GpuTextureView WholeView => View(Description.Dimension, 0, Description.MipLevels, 0, Description.Layers);

    /// <summary>One level of one layer or cube face, as a 2D view to draw or store into.</summary>
    public GpuTextureView View(int mipLevel, int layer = 0) => View(TextureViewDimension.Dimension2D, mipLevel, 1, layer, 1);

    public GpuTextureView View(TextureViewDimension dimension, int firstMipLevel, int mipLevels, int firstLayer, int layers)
    {
        Texture* texture = Handle;
        var key = (dimension, firstMipLevel, mipLevels, firstLayer, layers);
        if (!views.TryGetValue(key, out nint view))
        {
            var descriptor = new TextureViewDescriptor
            {
                Format = Format,
                Dimension = dimension,
                BaseMipLevel = (uint)firstMipLevel,
                MipLevelCount = (uint)mipLevels,
                BaseArrayLayer = (uint)firstLayer,
                ArrayLayerCount = (uint)layers,
            };
            Device.BeginCheck();
            view = (nint)Api.TextureCreateView(texture, &descriptor);
            if (Device.EndCheck(Label) is { } error)
            {
                Api.TextureViewRelease((TextureView*)view);
                throw error;
            }

            views.Add(key, view);
        }

        return new GpuTextureView(this, (TextureView*)view);
    }

    /// <summary>Fills one level of one layer from tightly packed rows.</summary>
    public void Write<T>(ReadOnlySpan<T> texels, int mipLevel = 0, int layer = 0)
        where T : unmanaged => Write(texels, 0, 0, Math.Max(1, Width >> mipLevel), Math.Max(1, Height >> mipLevel), mipLevel, layer);

    /// <summary>Fills a rectangle from tightly packed rows, before the next submission.</summary>
    public void Write<T>(ReadOnlySpan<T> texels, int x, int y, int width, int height, int mipLevel = 0, int layer = 0)
        where T : unmanaged
    {
        ImageCopyTexture destination = new TexelOrigin(this, x, y, layer, mipLevel).ToNative();
        int rows = TexelFormats.RowsIn(Format, height);
        var layout = new TextureDataLayout { BytesPerRow = (uint)TexelFormats.BytesPerRow(Format, width), RowsPerImage = (uint)rows };
        var size = new Extent3D((uint)width, (uint)height, 1);
        Device.BeginCheck();
        fixed (T* source = texels)
        {
            Api.QueueWriteTexture(Device.Queue, &destination, source, (nuint)texels.Length * (nuint)sizeof(T), &layout, &size);
        }

        Device.EndCheckOrThrow(Label);
        Device.BytesUploaded += (long)layout.BytesPerRow * rows;
    }

    /// <summary>Fills one level from tightly packed rows, a band each time that it is advanced, and gives the band's bytes.</summary>
    public IEnumerable<int> WriteInBands(ReadOnlyMemory<byte> bytes, int mipLevel = 0)
    {
        // About a fifth of a millisecond's copying. Bands are whole blocks tall.
        const int BandBytes = 256 << 10, BlockSide = 4;
        int width = Math.Max(1, Width >> mipLevel), height = Math.Max(1, Height >> mipLevel), rowBytes = TexelFormats.BytesPerRow(Format, width);
        int bandHeight = Math.Max(BandBytes / (rowBytes * TexelFormats.RowsIn(Format, BlockSide)), 1) * BlockSide;
        for (int top = 0; top < height; top += bandHeight)
        {
            int rows = Math.Min(bandHeight, height - top), length = rowBytes * TexelFormats.RowsIn(Format, rows);
            Write(bytes.Span.Slice(rowBytes * TexelFormats.RowsIn(Format, top), length), 0, top, width, rows, mipLevel);
            yield return length;
        }
    }

    /// <summary>Waits for the GPU and reads one level of one layer, as tightly packed rows.</summary>
    public T[] Read<T>(int mipLevel = 0, int layer = 0)
        where T : unmanaged
    {
        const int MaxBandBytes = 32 << 20;
        int width = Math.Max(1, Width >> mipLevel), height = Math.Max(1, Height >> mipLevel);
        int rowBytes = width * TexelFormats.BytesPerTexel(Format), stride = (rowBytes + 255) & ~255;
        int bandRows = Math.Min(height, MaxBandBytes / stride);
        T[] result = new T[(long)rowBytes * height / sizeof(T)];
        Span<byte> bytes = MemoryMarshal.AsBytes(result.AsSpan());
        byte[] padded = stride == rowBytes ? [] : new byte[stride * bandRows];
        using var readback = new GpuReadback(Device, Label, stride * bandRows);
        for (int top = 0; top < height; top += bandRows)
        {
            int rows = Math.Min(bandRows, height - top);
            using GpuEncoder encoder = Device.BeginCommands(Label);
            encoder.Copy(new TexelOrigin(this, 0, top, layer, mipLevel), readback.Reserve(encoder, stride * rows), 0, stride, width, rows);
            encoder.Submit();
            readback.Read(stride == rowBytes ? bytes[(top * rowBytes)..] : padded);
            for (int row = 0; stride != rowBytes && row < rows; row++)
            {
                padded.AsSpan(row * stride, rowBytes).CopyTo(bytes[((top + row) * rowBytes)..]);
            }
        }

        return result;
    }

    /// <summary>Refers to another texture from now on, which is how a surface shows a new one each frame without garbage.</summary>
    public void Borrow(Texture* texture)
    {
        Api.TextureReference(texture);
        Release();
        handle = texture;
        int width = (int)Api.TextureGetWidth(texture), height = (int)Api.TextureGetHeight(texture);
        Description = new(width, height, Api.TextureGetFormat(texture), Api.TextureGetUsage(texture))
        {
            MipLevels = (int)Api.TextureGetMipLevelCount(texture),
        };
    }

    protected override void Release()
    {
        foreach (nint view in views.Values)
        {
            Api.TextureViewRelease((TextureView*)view);
        }

        views.Clear();
        if (handle != null)
        {
            Api.TextureRelease(handle);
        }
    }
}
