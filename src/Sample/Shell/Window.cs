using System.Diagnostics.CodeAnalysis;
using Kiln.Gpu;
using SDL;
using static SDL.SDL3;

namespace Kiln.Sample;

/// <summary>A resizable SDL window and its input. Sizes and positions are in pixels, whatever the display's density.</summary>
internal sealed unsafe class Window : IDisposable
{
    private SDL_Window* handle;
    private nint metalView;

    private Window(SDL_Window* handle)
    {
        this.handle = handle;
        Measure();
    }

    public InputState Input { get; } = new();

    public NativeWindow Native { get; private set; }

    public int Width { get; private set; }

    public int Height { get; private set; }

    /// <summary>How much larger than usual the user wants text: 2 on a typical dense display.</summary>
    public float DisplayScale { get; private set; }

    public bool IsMinimized => (SDL_GetWindowFlags(handle) & SDL_WindowFlags.SDL_WINDOW_MINIMIZED) != 0;

    /// <summary>Set when the user closes the window, or the process is asked to stop.</summary>
    public bool ShouldClose { get; set; }

    /// <summary>Hides the pointer and keeps it in the window, so that <see cref="InputState.MouseDelta"/> never meets an edge.</summary>
    public bool RelativeMouse
    {
        get => SDL_GetWindowRelativeMouseMode(handle);
        set => SDL_SetWindowRelativeMouseMode(handle, value);
    }

    /// <summary>Whether keys also arrive as text. On some systems this brings up an input method or a keyboard.</summary>
    public bool TextInput
    {
        get => SDL_TextInputActive(handle);
        set => _ = value == TextInput || (value ? SDL_StartTextInput(handle) : SDL_StopTextInput(handle));
    }

    /// <summary>Opens a window that stays unseen until <see cref="Show"/>, or says why not, as when there is no display.</summary>
    public static bool TryOpen(string title, int width, int height, [NotNullWhen(true)] out Window? window, out string reason)
    {
        window = null;
        // The click that focuses the window also counts as a click.
        SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1"u8);
        if (OperatingSystem.IsLinux() && !HasVariable("WAYLAND_DISPLAY"))
        {
            if (!HasVariable("DISPLAY"))
            {
                reason = "there is no display";
                return false;
            }

            // Trying Wayland first would print an error.
            SDL_SetHint(SDL_HINT_VIDEO_DRIVER, "x11"u8);
        }

        const SDL_WindowFlags Flags =
            SDL_WindowFlags.SDL_WINDOW_RESIZABLE | SDL_WindowFlags.SDL_WINDOW_HIGH_PIXEL_DENSITY | SDL_WindowFlags.SDL_WINDOW_HIDDEN;
        SDL_Window* handle = SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO) && SDL_GetCurrentVideoDriver() is "x11" or "wayland" or "windows" or "cocoa"
            ? SDL_CreateWindow(title, width, height, Flags)
            : null;
        if (handle == null)
        {
            reason = $"no window could be opened on the display. {SDL_GetError()}".TrimEnd();
            SDL_Quit();
            return false;
        }

        window = new Window(handle);
        window.Native = window.FindNativeWindow();
        reason = "";
        return true;
    }

    public void Show()
    {
        SDL_ShowWindow(handle);
        Measure();
    }

    /// <summary>Takes in everything that has happened since the last call. Call it once a frame.</summary>
    public void PollEvents()
    {
        Input.BeginFrame();
        float pixelsPerPoint = SDL_GetWindowPixelDensity(handle);
        SDL_Event next;
        while (SDL_PollEvent(&next))
        {
            ShouldClose |= next.Type is SDL_EventType.SDL_EVENT_QUIT or SDL_EventType.SDL_EVENT_WINDOW_CLOSE_REQUESTED;
            Input.Apply(next, pixelsPerPoint);
        }

        Measure();
    }

    public void Dispose()
    {
        if (handle == null)
        {
            return;
        }

        if (metalView != 0)
        {
            SDL_Metal_DestroyView(metalView);
        }

        SDL_DestroyWindow(handle);
        SDL_Quit();
        handle = null;
    }

    private static bool HasVariable(string name) => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name));

    private void Measure()
    {
        int width, height;
        SDL_GetWindowSizeInPixels(handle, &width, &height);
        (Width, Height, DisplayScale) = (width, height, Math.Max(1, SDL_GetWindowDisplayScale(handle)));
    }

    private NativeWindow FindNativeWindow()
    {
        SDL_PropertiesID properties = SDL_GetWindowProperties(handle);
        nint Pointer(ReadOnlySpan<byte> name) => SDL_GetPointerProperty(properties, name, 0);

        return SDL_GetCurrentVideoDriver() switch
        {
            "x11" => NativeWindow.Xlib(
                Pointer(SDL_PROP_WINDOW_X11_DISPLAY_POINTER), (ulong)SDL_GetNumberProperty(properties, SDL_PROP_WINDOW_X11_WINDOW_NUMBER, 0)),
            "wayland" => NativeWindow.Wayland(Pointer(SDL_PROP_WINDOW_WAYLAND_DISPLAY_POINTER), Pointer(SDL_PROP_WINDOW_WAYLAND_SURFACE_POINTER)),
            "windows" => NativeWindow.Win32(Pointer(SDL_PROP_WINDOW_WIN32_INSTANCE_POINTER), Pointer(SDL_PROP_WINDOW_WIN32_HWND_POINTER)),
            _ => NativeWindow.Metal(SDL_Metal_GetLayer(metalView = SDL_Metal_CreateView(handle))),
        };
    }
}
