using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The native surface behind a <see cref="WindowSurface"/>. One texture object stands for every frame's, so frames make no garbage.
/// </summary>
internal sealed unsafe class SwapChain : GpuResource
{
    private readonly NativeWindow window;
    private Surface* surface;
    private Texture2D? frame;
    private (int Width, int Height) size;
    private bool isConfigured, isStale = true, isAcquired;

    public SwapChain(GpuDevice device, NativeWindow window)
        : base(device, "window surface")
    {
        ObjectDisposedException.ThrowIf(device.IsDisposed, device);
        if (device.Adapter == null)
        {
            throw new ArgumentException("A surface needs the device's adapter. Pass it to GpuDevice.FromHost.", nameof(device));
        }

        this.window = window;
        surface = window.CreateSurface(device);
        Format = ChooseFormat();
        if (Format == TextureFormat.Undefined)
        {
            Api.SurfaceRelease(surface);
            throw new GpuException(GpuErrorKind.Validation, $"{device.AdapterName} cannot draw to this window.");
        }

        device.Track(this, shared: false);
    }

    public TextureFormat Format { get; }

    public void Resize(int width, int height)
    {
        int limit = (int)Device.Limits.MaxTextureDimension2D;
        (int, int) wanted = (Math.Clamp(width, 0, limit), Math.Clamp(height, 0, limit));
        isStale |= wanted != size;
        size = wanted;
    }

    public Texture2D? Acquire()
    {
        ObjectDisposedException.ThrowIf(IsDisposed, typeof(WindowSurface));
        if (isAcquired && frame is { IsDisposed: false })
        {
            return frame;
        }

        // The second try follows a failure that the first has repaired.
        for (int attempt = 0; attempt < 2 && size.Width > 0 && size.Height > 0; attempt++)
        {
            if (isStale)
            {
                Configure();
            }

            SurfaceTexture current = default;
            Device.BeginCheck();
            Api.SurfaceGetCurrentTexture(surface, &current);
            GpuException? error = Device.EndCheck(Label);
            isAcquired = error is null && current.Status == SurfaceGetCurrentTextureStatus.Success;
            Adopt(current.Texture);
            isStale = current.Suboptimal || (!isAcquired && current.Status != SurfaceGetCurrentTextureStatus.Timeout);
            if (isAcquired)
            {
                return frame;
            }

            if (error is { Kind: not GpuErrorKind.Validation })
            {
                throw error;
            }

            if (current.Status == SurfaceGetCurrentTextureStatus.Lost)
            {
                ReleaseSurface();
                surface = window.CreateSurface(Device);
            }
        }

        return null;
    }

    public void Present()
    {
        ObjectDisposedException.ThrowIf(IsDisposed, typeof(WindowSurface));
        if (!isAcquired)
        {
            throw new InvalidOperationException("No frame has been acquired.");
        }

        isAcquired = false;
        Device.BeginCheck();
        Api.SurfacePresent(surface);
        Device.EndCheckOrThrow(Label);
    }

    protected override void Release()
    {
        frame?.Dispose();
        ReleaseSurface();
    }

    private void Adopt(Texture* texture)
    {
        if (texture == null)
        {
            return;
        }

        if (isAcquired && frame is { IsDisposed: false })
        {
            frame.Texture.Borrow(texture);
        }
        else if (isAcquired)
        {
            frame = Texture2D.FromHost(Device, texture, Label);
        }

        Api.TextureRelease(texture);
    }

    private TextureFormat ChooseFormat()
    {
        SurfaceCapabilities capabilities = default;
        Api.SurfaceGetCapabilities(surface, Device.Adapter, &capabilities);
        TextureFormat best = TextureFormat.Undefined;
        foreach (TextureFormat format in new ReadOnlySpan<TextureFormat>(capabilities.Formats, (int)capabilities.FormatCount))
        {
            if (TexelFormats.IsFourBytes(format) && (best == TextureFormat.Undefined || TexelFormats.IsSrgb(best)))
            {
                best = format;
            }
        }

        Api.SurfaceCapabilitiesFreeMembers(capabilities);
        return best;
    }

    // Silk.NET cannot ask which usages a surface has, so try for the copies that screenshots need, and do without if refused.
    private void Configure()
    {
        if (TryConfigure(TextureUsage.CopySrc | TextureUsage.CopyDst) is not null && TryConfigure(TextureUsage.None) is { } error)
        {
            throw error;
        }

        (isConfigured, isStale) = (true, false);
    }

    private GpuException? TryConfigure(TextureUsage usage)
    {
        var configuration = new SurfaceConfiguration
        {
            Device = Device.Handle,
            Format = Format,
            Usage = TextureUsage.RenderAttachment | usage,
            Width = (uint)size.Width,
            Height = (uint)size.Height,
            PresentMode = PresentMode.Fifo,
        };
        Device.BeginCheck();
        Api.SurfaceConfigure(surface, &configuration);
        return Device.EndCheck(Label);
    }

    private void ReleaseSurface()
    {
        if (isConfigured)
        {
            Api.SurfaceUnconfigure(surface);
        }

        Api.SurfaceRelease(surface);
        isConfigured = false;

        // The window may close as soon as this returns, but the driver's hold on it is dropped lazily:
        // one submission has to finish, and the next one then collects what that freed.
        for (int i = 0; i < 2; i++)
        {
            Api.QueueSubmit(Device.Queue, 0, (CommandBuffer**)null);
            Device.Drain();
        }
    }
}
