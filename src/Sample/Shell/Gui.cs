using ImGuiNET;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Sample;

/// <summary>
/// Runs ImGui over Kiln's overlay: begin a frame, call ImGui, then render over the picture.
/// ImGui works in units that are a whole number of pixels, which keeps its bitmap font sharp on a dense display.
/// </summary>
internal sealed unsafe class Gui : IDisposable
{
    private const nint FontId = 1;

    private readonly nint context = ImGui.CreateContext();
    private readonly GuiInput input = new();
    private readonly GpuDevice device;
    private readonly OverlayRenderer overlay;

    // This frame's images. A texture's id is its place here, counted from 1.
    private readonly List<(Texture2D Texture, float Brightness)> images = [];
    private OverlayBatch[] batches = [];
    private Texture2D? font;

    public Gui(GpuDevice device)
    {
        this.device = device;
        overlay = new OverlayRenderer(device);
        ImGui.SetCurrentContext(context);
        ImGuiIOPtr io = ImGui.GetIO();
        io.NativePtr->IniFilename = null;
        io.NativePtr->LogFilename = null;
        io.BackendFlags |= ImGuiBackendFlags.RendererHasVtxOffset;
        ImGui.StyleColorsDark();
    }

    /// <summary>Whether the mouse is over a panel, so that the game should ignore it.</summary>
    public bool WantsMouse { get; private set; }

    /// <summary>Whether a widget is taking text, so that the game should ignore them.</summary>
    public bool WantsKeyboard { get; private set; }

    public float PixelsPerUnit { get; private set; }

    /// <summary>Begins a frame with the window's size and events.</summary>
    public void BeginFrame(Window window, float elapsedSeconds)
    {
        float scale = MathF.Round(window.DisplayScale);
        ImGui.SetCurrentContext(context);
        input.Forward(ImGui.GetIO(), window, scale);
        BeginFrame(window.Width, window.Height, elapsedSeconds, scale);
        window.TextInput = ImGui.GetIO().WantTextInput;
    }

    /// <summary>Begins a frame with no input, for a target of this many pixels.</summary>
    public void BeginFrame(int width, int height, float elapsedSeconds, float pixelsPerUnit = 1)
    {
        ImGui.SetCurrentContext(context);
        ImGuiIOPtr io = ImGui.GetIO();
        if (font is null || pixelsPerUnit != PixelsPerUnit)
        {
            font?.Dispose();
            font = BuildFont(io, pixelsPerUnit);
            PixelsPerUnit = pixelsPerUnit;
        }

        images.Clear();
        images.Add((font, 1));
        io.DisplaySize = new Vector2(width, height) / pixelsPerUnit;
        io.DeltaTime = Math.Max(elapsedSeconds, 1e-4f);
        ImGui.NewFrame();
        (WantsMouse, WantsKeyboard) = (io.WantCaptureMouse, io.WantTextInput);
    }

    /// <summary>The id by which ImGui can show a texture in this frame. Its colour is multiplied by <paramref name="brightness"/>.</summary>
    public nint TextureId(Texture2D texture, float brightness = 1)
    {
        images.Add((texture, brightness));
        return images.Count;
    }

    /// <summary>Ends the frame and draws it over what is in the target, or over a colour.</summary>
    public void Render(Texture2D target, Vector4? clear = null)
    {
        ImGui.Render();
        ImDrawDataPtr data = ImGui.GetDrawData();
        for (int i = 0; i < data.CmdListsCount; i++)
        {
            Add(data.NativePtr->CmdLists[i]);
        }

        overlay.Render(target, PixelsPerUnit, clear);
    }

    public void Dispose()
    {
        overlay.Dispose();
        font?.Dispose();
        ImGui.DestroyContext(context);
    }

    private void Add(ImDrawList* list)
    {
        var commands = new ReadOnlySpan<ImDrawCmd>((void*)list->CmdBuffer.Data, list->CmdBuffer.Size);
        if (batches.Length < commands.Length)
        {
            batches = new OverlayBatch[2 * commands.Length];
        }

        for (int i = 0; i < commands.Length; i++)
        {
            ImDrawCmd command = commands[i];
            (Texture2D texture, float brightness) = images[(int)command.TextureId - 1];
            batches[i] = new OverlayBatch(texture, (int)command.IdxOffset, (int)command.ElemCount)
            {
                BaseVertex = (int)command.VtxOffset,
                Clip = command.ClipRect,
                Brightness = brightness,
            };
        }

        overlay.Add(
            new ReadOnlySpan<OverlayVertex>((void*)list->VtxBuffer.Data, list->VtxBuffer.Size),
            new ReadOnlySpan<ushort>((void*)list->IdxBuffer.Data, list->IdxBuffer.Size),
            batches.AsSpan(0, commands.Length));
    }

    private Texture2D BuildFont(ImGuiIOPtr io, float pixelsPerUnit)
    {
        var settings = new ImFontConfigPtr(ImGuiNative.ImFontConfig_ImFontConfig());
        settings.SizePixels = 13 * pixelsPerUnit;
        settings.OversampleH = settings.OversampleV = 1;
        settings.PixelSnapH = true;
        io.Fonts.Clear();
        io.Fonts.AddFontDefault(settings);
        settings.Destroy();
        io.FontGlobalScale = 1 / pixelsPerUnit;
        io.Fonts.GetTexDataAsRGBA32(out byte* pixels, out int width, out int height);
        io.Fonts.SetTexID(FontId);
        return Texture2D.FromImage(device, new ByteImage(width, height, new Span<byte>(pixels, 4 * width * height).ToArray()), srgb: false, "font");
    }
}
