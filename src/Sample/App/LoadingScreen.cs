using System.Diagnostics;
using ImGuiNET;
using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Sample;

/// <summary>What is being done to get a level ready, and the share of the work that lies before it.</summary>
internal sealed record LoadingStep(string Name, float Fraction);

/// <summary>
/// Keeps the window alive, and shows progress, while another thread gets a level ready. It draws on a device of its own, since a device
/// serves one thread at a time.
/// </summary>
internal static class LoadingScreen
{
    /// <summary>The work needs the processor more than the bar does.</summary>
    private const int MillisecondsPerFrame = 100;

    private static readonly Vector4 Background = new(0.11f, 0.125f, 0.16f, 1);

    /// <summary>Returns when the work is done. Closing the window cancels it.</summary>
    /// <param name="window">One that has not been shown yet.</param>
    /// <param name="title">What is being loaded.</param>
    /// <param name="work">It reports each step as it begins it.</param>
    public static void Run(Window window, string title, Action<Action<LoadingStep>, CancellationToken> work)
    {
        using GpuDevice device = GpuDevice.Create();
        using Gui gui = new(device);
        using CancellationTokenSource closed = new();
        LoadingStep step = new("Starting", 0);
        var clock = Stopwatch.StartNew();

        // A first picture compiles the shader, so that the window has one to show as soon as it appears.
        using (var unseen = Texture2D.CreateRenderTarget(device, 64, 64, TextureFormat.Bgra8Unorm))
        {
            Draw(gui, unseen, 1, title, step, 0);
            device.WaitIdle();
        }

        window.Show();
        using WindowSurface surface = new(device, window.Native, window.Width, window.Height);
        ShowFrame();
        Task task = Task.Run(() => work(next => Volatile.Write(ref step, next), closed.Token));
        try
        {
            while (Task.WaitAny([task], MillisecondsPerFrame) < 0)
            {
                ShowFrame();
            }
        }
        finally
        {
            // The work must not outlive a failure here, since the caller then disposes what it has made.
            closed.Cancel();
            Task.WaitAny(task);
        }

        task.GetAwaiter().GetResult();

        void ShowFrame()
        {
            window.PollEvents();
            if (window.ShouldClose)
            {
                closed.Cancel();
            }

            surface.Resize(window.Width, window.Height);
            if (!window.IsMinimized && surface.TryAcquire(out Texture2D? target))
            {
                LoadingStep now = window.ShouldClose ? new LoadingStep("Closing", 1) : Volatile.Read(ref step);
                Draw(gui, target, MathF.Round(window.DisplayScale), title, now, (float)clock.Elapsed.TotalSeconds);
                surface.Present();
            }
        }
    }

    /// <summary>Some steps take seconds, so a glint runs along the bar to show that nothing hangs.</summary>
    private static void Draw(Gui gui, Texture2D target, float pixelsPerUnit, string title, LoadingStep step, float seconds)
    {
        gui.BeginFrame(target.Width, target.Height, MillisecondsPerFrame / 1000f, pixelsPerUnit);
        ImDrawListPtr list = ImGui.GetBackgroundDrawList();
        Vector2 screen = ImGui.GetIO().DisplaySize, size = new(MathF.Min(420, 0.8f * screen.X), 8), corner = Vector2.Round((screen - size) / 2);
        Vector2 glint = corner + new Vector2(seconds / 2 % 1 * (size.X - 24), 0);
        list.AddRectFilled(corner, corner + size, 0xFF4A3E38);
        list.AddRectFilled(corner, corner + size * new Vector2(step.Fraction, 1), 0xFF3C96F0);
        list.AddRectFilled(glint, glint + new Vector2(24, size.Y), 0x50FFFFFF);
        list.AddText(corner - new Vector2(0, 24), 0xFFFFFFFF, $"Loading {Log.Printable(title)}");
        list.AddText(corner + new Vector2(0, 18), 0xFFC0B4AC, $"{step.Name}... {seconds:F0} s");
        gui.Render(target, Background);
    }
}
