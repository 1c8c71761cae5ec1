using System.Diagnostics.CodeAnalysis;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Shows frames in a window, in step with the display: acquire a texture, draw into it, present it.
/// A surface that is outdated or lost is made again. Dispose it, or its device, before closing the window.
/// </summary>
public sealed class WindowSurface : IDisposable
{
    private readonly SwapChain chain;

    /// <summary>Attaches to a window whose size is given in pixels.</summary>
    /// <exception cref="GpuException">The adapter cannot draw to this window.</exception>
    /// <exception cref="ArgumentException">The device is a host's, given without its adapter.</exception>
    public WindowSurface(GpuDevice device, NativeWindow window, int width, int height)
    {
        chain = new SwapChain(device, window);
        Resize(width, height);
    }

    /// <summary>The format of its textures: 8-bit, and without automatic sRGB encoding wherever there is a choice.</summary>
    public TextureFormat Format => chain.Format;

    /// <summary>Sets the size of the next frame, in pixels. The same size again costs nothing.</summary>
    public void Resize(int width, int height) => chain.Resize(width, height);

    /// <summary>
    /// Gives the texture for this frame, which is the surface's and valid until <see cref="Present"/>. Read it back before then for
    /// a screenshot of exactly what is shown. False means to skip the frame, as when the window has no area.
    /// </summary>
    public bool TryAcquire([NotNullWhen(true)] out Texture2D? frame) => (frame = chain.Acquire()) is not null;

    /// <summary>Shows the acquired frame once the work submitted for it is done.</summary>
    public void Present() => chain.Present();

    /// <summary>Lets go of the window.</summary>
    public void Dispose() => chain.Dispose();
}
