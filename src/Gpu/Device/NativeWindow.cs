using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The operating system's handles for a window, from whichever library opened it.</summary>
public readonly struct NativeWindow
{
    private readonly SType kind;
    private readonly nint owner, window;

    private NativeWindow(SType kind, nint owner, nint window)
    {
        ArgumentOutOfRangeException.ThrowIfZero(window);
        (this.kind, this.owner, this.window) = (kind, owner, window);
    }

    /// <summary>An X11 <c>Display*</c> and <c>Window</c>.</summary>
    public static NativeWindow Xlib(nint display, ulong window) => new(SType.SurfaceDescriptorFromXlibWindow, display, (nint)window);

    /// <summary>A <c>wl_display*</c> and <c>wl_surface*</c>.</summary>
    public static NativeWindow Wayland(nint display, nint surface) => new(SType.SurfaceDescriptorFromWaylandSurface, display, surface);

    /// <summary>An <c>HINSTANCE</c> and <c>HWND</c>.</summary>
    public static NativeWindow Win32(nint instance, nint window) => new(SType.SurfaceDescriptorFromWindowsHwnd, instance, window);

    /// <summary>A <c>CAMetalLayer*</c>.</summary>
    public static NativeWindow Metal(nint layer) => new(SType.SurfaceDescriptorFromMetalLayer, 0, layer);

    internal unsafe Surface* CreateSurface(GpuDevice device)
    {
        var chain = new ChainedStruct { SType = kind };
        var xlib = new SurfaceDescriptorFromXlibWindow(chain, (void*)owner, (ulong)window);
        var wayland = new SurfaceDescriptorFromWaylandSurface(chain, (void*)owner, (void*)window);
        var win32 = new SurfaceDescriptorFromWindowsHWND(chain, (void*)owner, (void*)window);
        var metal = new SurfaceDescriptorFromMetalLayer(chain, (void*)window);
        var descriptor = new SurfaceDescriptor
        {
            NextInChain = kind switch
            {
                SType.SurfaceDescriptorFromXlibWindow => &xlib.Chain,
                SType.SurfaceDescriptorFromWaylandSurface => &wayland.Chain,
                SType.SurfaceDescriptorFromWindowsHwnd => &win32.Chain,
                SType.SurfaceDescriptorFromMetalLayer => &metal.Chain,
                _ => throw new ArgumentException("The window has no handles."),
            },
        };
        return device.Api.InstanceCreateSurface(device.Instance, &descriptor);
    }
}
