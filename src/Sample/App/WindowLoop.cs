using System.Diagnostics;
using Kiln.Assets;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>The frames of a window: input, the panel, the engine's update and picture, and the panel over that.</summary>
internal sealed class WindowLoop : IDisposable
{
    private readonly Window window;
    private readonly Session session;
    private readonly Engine engine;
    private readonly WindowSurface surface;
    private readonly Gui gui;
    private readonly FramePacer pacer;
    private readonly Panel panel;
    private readonly KeyBindings keys;

    public WindowLoop(Window window, Session session, bool hasFixedBudget)
    {
        (this.window, this.session, engine) = (window, session, session.Engine);
        surface = new WindowSurface(engine.Device, window.Native, window.Width, window.Height);
        gui = new Gui(engine.Device);
        pacer = new FramePacer(engine.Device.IsSoftware);
        pacer.ChoosesBudget &= !hasFixedBudget;
        panel = new Panel(session, gui, pacer);
        keys = new KeyBindings(window, gui, session, panel);
    }

    public void Run(long frameLimit, string? screenshot)
    {
        var clock = Stopwatch.StartNew();
        try
        {
            for (long frame = 1; !window.ShouldClose;)
            {
                window.PollEvents();
                surface.Resize(window.Width, window.Height);
                if (window.IsMinimized || !surface.TryAcquire(out Texture2D? target))
                {
                    Thread.Sleep(20);
                    continue;
                }

                float elapsedSeconds = (float)clock.Elapsed.TotalSeconds;
                clock.Restart();
                window.ShouldClose |= frame++ >= frameLimit;
                RunFrame(target, elapsedSeconds, screenshot);
                surface.Present();
            }
        }
        finally
        {
            // Settings need no GPU, so they outlive a lost device too.
            if (session.Editor is { HasUnsavedEdits: true, SavesSettings: true } && panel.SavesOnExit)
            {
                session.Editor.Save();
            }
        }
    }

    public void Dispose()
    {
        gui.Dispose();
        surface.Dispose();
    }

    private void RunFrame(Texture2D target, float elapsedSeconds, string? screenshot)
    {
        gui.BeginFrame(window, elapsedSeconds);
        Controls controls = keys.Read();
        pacer.Update(engine, elapsedSeconds, isUserActive: !window.Input.Events.IsEmpty || controls.Move != default || controls.Turn != default);
        bool isCaptured = window.ShouldClose && screenshot is not null;
        if (isCaptured && pacer.ChoosesScale)
        {
            (engine.RenderSettings.RenderScale, engine.RenderSettings.Multisampling) = (1, true);
        }

        session.Update(controls, elapsedSeconds);
        engine.Draw(target);
        panel.Show(elapsedSeconds, window.RelativeMouse);
        gui.Render(target);
        if (isCaptured)
        {
            ImageFile.SavePng(screenshot!, target.ReadBytes());
            session.Log.Say($"Wrote {Path.GetFullPath(screenshot!)}");
        }
    }
}
