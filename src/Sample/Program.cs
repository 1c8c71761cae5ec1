using System.Diagnostics;
using System.Globalization;
using ImGuiNET;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Sample;
using SDL;

string? Option(string name) => args.SkipWhile(argument => argument != name).ElementAtOrDefault(1);
long frameLimit = long.TryParse(Option("--frames"), CultureInfo.InvariantCulture, out long limit) ? limit : long.MaxValue;
string? screenshot = Option("--screenshot");

if (!Window.TryOpen("Kiln", 1280, 720, out Window? opened, out string reason))
{
    Console.Error.WriteLine($"kiln: {reason}");
    return 1;
}

using Window window = opened;
using var device = GpuDevice.Create();
using var surface = new WindowSurface(device, window.Native, window.Width, window.Height);
using var gui = new Gui(device);
using var light = Texture2D.FromImage(device, new FloatImage(2, 1, [new(100, 40, 10, 1), new(5, 20, 100, 1)]));
string name = "100%s ##lamp";
float brightness = 0.01f;
var clock = Stopwatch.StartNew();
for (long frame = 1; !window.ShouldClose; frame++)
{
    window.PollEvents();
    surface.Resize(window.Width, window.Height);
    if (window.IsMinimized || !surface.TryAcquire(out Texture2D? target))
    {
        Thread.Sleep(20);
        continue;
    }

    gui.BeginFrame(window, (float)clock.Elapsed.TotalSeconds);
    clock.Restart();
    window.RelativeMouse = !gui.WantsMouse && window.Input.IsDown(MouseButton.Right);
    window.ShouldClose |= frame >= frameLimit || (!gui.WantsKeyboard && window.Input.WasPressed(SDL_Scancode.SDL_SCANCODE_ESCAPE));

    ImGui.Begin("Kiln", ImGuiWindowFlags.AlwaysAutoResize);
    ImGui.InputText("Name", ref name, 64);
    UserText.Selectable(0, name, isSelected: true);
    UserText.Show(device.AdapterName);
    ImGui.SliderFloat("Brightness", ref brightness, 0, 0.02f);
    ImGui.Image(gui.TextureId(light, brightness), new Vector2(256, 64));
    ImGui.End();
    gui.Render(target, clear: new Vector4(0.2f, 0.25f, 0.3f, 1));

    if (window.ShouldClose && screenshot is not null)
    {
        ImageFile.SavePng(screenshot, target.ReadBytes());
    }

    surface.Present();
}

return 0;
