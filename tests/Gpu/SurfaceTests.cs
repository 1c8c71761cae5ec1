using System.Runtime.InteropServices;
using Kiln.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed partial class SurfaceTests(GpuFixture gpu)
{
    private const string X11 = "libX11.so.6";

    private readonly GpuDevice device = gpu.Device;

    [DisplayFact]
    public void FramesReachTheWindowThroughResizesWithoutAllocating()
    {
        using var server = new VirtualDisplay(64, 64);
        nint display = XOpenDisplay(server.Name), window = XCreateSimpleWindow(display, XDefaultRootWindow(display), 0, 0, 16, 16, 0, 0, 0);
        XMapWindow(display, window);
        XSync(display, 0);
        int liveBefore = device.LiveResources;
        using (var surface = new WindowSurface(device, NativeWindow.Xlib(display, (ulong)window), 16, 16))
        {
            long before = 0;
            for (int frame = 0; frame < 12; frame++)
            {
                before = frame == 4 ? GC.GetAllocatedBytesForCurrentThread() : before;
                Fill(surface, Vector4.One);
                surface.Present();
            }

            Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);

            surface.Resize(0, 0);
            Assert.False(surface.TryAcquire(out _));

            // The window changes twice: once with the surface told, and once behind its back.
            foreach (uint size in (uint[])[32, 48])
            {
                XResizeWindow(display, window, size, size);
                XSync(display, 0);
                surface.Resize(32, 32);
                Fill(surface, Vector4.One);
                surface.Present();
            }

            surface.Resize(48, 48);
            Texture2D last = Fill(surface, new Vector4(1, 0.2f, 0, 1));
            Assert.Equal([255, 51, 0, 255], last.ReadBytes().Pixels[^4..].ToArray());
            surface.Present();
            Assert.True(SpinWait.SpinUntil(() => PixelAt(display, window, 47, 47) == 0xFF3300, TimeSpan.FromMinutes(1)));

            // Disposal has more to do when the GPU is still busy.
            using var large = Texture2D.CreateRenderTarget(device, 4096, 4096);
            using GpuEncoder encoder = device.BeginCommands("busy");
            encoder.BeginRenderPass("busy", new ColorAttachment(large, Vector4.One));
            encoder.Submit();
        }

        Assert.Equal(liveBefore, device.LiveResources);

        // The display may close now, so later work on the device must send it nothing. Each count costs one request itself.
        long requests = CountRequests(display);
        using var target = Texture2D.CreateRenderTarget(device, 1, 1);
        target.ReadBytes();
        target.ReadBytes();
        Assert.Equal(requests + 1, CountRequests(display));
        XCloseDisplay(display);
    }

    private static long CountRequests(nint display)
    {
        XSync(display, 0);
        return XNextRequest(display);
    }

    private static long PixelAt(nint display, nint window, int x, int y)
    {
        const int ZPixmap = 2;
        nint image = XGetImage(display, window, x, y, 1, 1, -1, ZPixmap);
        long pixel = XGetPixel(image, 0, 0) & 0xFFFFFF;
        XDestroyImage(image);
        return pixel;
    }

    private Texture2D Fill(WindowSurface surface, Vector4 color)
    {
        Assert.True(surface.TryAcquire(out Texture2D? frame));
        using GpuEncoder encoder = device.BeginCommands("fill");
        encoder.BeginRenderPass("fill", new ColorAttachment(frame, color));
        encoder.Submit();
        return frame;
    }

    [LibraryImport(X11, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint XOpenDisplay(string name);

    [LibraryImport(X11)]
    private static partial void XCloseDisplay(nint display);

    [LibraryImport(X11)]
    private static partial nint XDefaultRootWindow(nint display);

    [LibraryImport(X11)]
    private static partial nint XCreateSimpleWindow(
        nint display, nint parent, int x, int y, uint width, uint height, uint border, nint edge, nint fill);

    [LibraryImport(X11)]
    private static partial void XMapWindow(nint display, nint window);

    [LibraryImport(X11)]
    private static partial void XResizeWindow(nint display, nint window, uint width, uint height);

    [LibraryImport(X11)]
    private static partial void XSync(nint display, int discard);

    [LibraryImport(X11)]
    private static partial nint XNextRequest(nint display);

    [LibraryImport(X11)]
    private static partial nint XGetImage(nint display, nint window, int x, int y, uint width, uint height, nint planes, int format);

    [LibraryImport(X11)]
    private static partial nint XGetPixel(nint image, int x, int y);

    [LibraryImport(X11)]
    private static partial void XDestroyImage(nint image);
}
