using Kiln.Gpu;
using SDL;
using static SDL.SDL3;

namespace Examples;

/// <summary>Stands for a game's window. Any library will do that gives the operating system's handles.</summary>
internal sealed unsafe class SdlWindow : IDisposable
{
    private readonly SDL_Window* handle;

    public SdlWindow(string title, int width, int height)
    {
        handle = SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO) ? SDL_CreateWindow(title, width, height, SDL_WindowFlags.SDL_WINDOW_RESIZABLE) : null;
        if (handle == null)
        {
            throw new InvalidOperationException($"No window could be opened: {SDL_GetError()}");
        }

        SDL_PropertiesID properties = SDL_GetWindowProperties(handle);
        nint Pointer(ReadOnlySpan<byte> name) => SDL_GetPointerProperty(properties, name, 0);
        Native = SDL_GetCurrentVideoDriver() switch
        {
            "x11" => NativeWindow.Xlib(
                Pointer(SDL_PROP_WINDOW_X11_DISPLAY_POINTER), (ulong)SDL_GetNumberProperty(properties, SDL_PROP_WINDOW_X11_WINDOW_NUMBER, 0)),
            "wayland" => NativeWindow.Wayland(Pointer(SDL_PROP_WINDOW_WAYLAND_DISPLAY_POINTER), Pointer(SDL_PROP_WINDOW_WAYLAND_SURFACE_POINTER)),
            "windows" => NativeWindow.Win32(Pointer(SDL_PROP_WINDOW_WIN32_INSTANCE_POINTER), Pointer(SDL_PROP_WINDOW_WIN32_HWND_POINTER)),
            "cocoa" => NativeWindow.Metal(SDL_Metal_GetLayer(SDL_Metal_CreateView(handle))),
            _ => throw new InvalidOperationException("There is no display to open a window on."),
        };
        (Width, Height) = (width, height);
    }

    public NativeWindow Native { get; }

    /// <summary>In pixels.</summary>
    public int Width { get; private set; }

    /// <summary>In pixels.</summary>
    public int Height { get; private set; }

    /// <summary>Takes in the events since the last call, and returns false once the user has closed the window.</summary>
    public bool PollEvents()
    {
        bool isOpen = true;
        SDL_Event next;
        while (SDL_PollEvent(&next))
        {
            isOpen &= next.Type != SDL_EventType.SDL_EVENT_QUIT;
        }

        int width, height;
        SDL_GetWindowSizeInPixels(handle, &width, &height);
        (Width, Height) = (width, height);
        return isOpen;
    }

    public void Dispose()
    {
        SDL_DestroyWindow(handle);
        SDL_Quit();
    }
}
