using ImGuiNET;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>The tuning panel: the bake's progress and the save button, over a tab for each subject.</summary>
internal sealed class Panel
{
    private const float Width = 412, InspectorWidth = 300, Margin = 8, LabelWidth = 118;

    private readonly Session session;
    private readonly TimingTab timings;
    private readonly Inspector inspector;
    private readonly (string Name, Action Show)[] tabs;
    private readonly List<(Vector2 Min, Vector2 Max)> covered = [];

    public Panel(Session session, Gui gui, FramePacer pacer)
    {
        this.session = session;
        timings = new TimingTab(session.Engine);
        inspector = new Inspector(session);
        tabs =
        [
            ("Bake", new BakeTab(session, gui, pacer).Show),
            ("Lights", new LightsTab(session).Show),
            ("Tools", new ToolsTab(session).Show),
            ("Decals", new DecalsTab(session).Show),
            ("Probes", new ProbesTab(session).Show),
            ("View", new ViewTab(session, pacer).Show),
            ("Time", timings.Show),
            ("Keys", ShowKeys),
        ];
        Theme.Apply();
    }

    public bool IsVisible { get; set; } = true;

    public bool SavesOnExit { get; private set; } = true;

    /// <summary>Whether one of its windows lay over a point in the last frame. ImGui's own answer lags while it works through quick clicks.</summary>
    public bool Covers(Vector2 point) => covered.Exists(area => Vector2.Clamp(point, area.Min, area.Max) == point);

    public void Show(float elapsedSeconds, bool isSteering)
    {
        covered.Clear();
        timings.Record(elapsedSeconds);
        Hud.Show(session, isSteering, IsVisible);
        if (!IsVisible)
        {
            return;
        }

        if (Begin("Kiln", atRight: false))
        {
            ShowProgress();
            ShowTabs();
        }

        ImGui.End();
        if (inspector.Follow())
        {
            if (Begin("Inspector", atRight: true))
            {
                inspector.Show();
            }

            ImGui.End();
        }
    }

    /// <summary>A window in a top corner that is as tall as its contents, and scrolls when the screen is shorter.</summary>
    private bool Begin(string title, bool atRight)
    {
        Vector2 screen = ImGui.GetIO().DisplaySize;
        float width = atRight ? InspectorWidth : Width;
        ImGui.SetNextWindowPos(new Vector2(atRight ? screen.X - width - Margin : Margin, Margin));
        ImGui.SetNextWindowSizeConstraints(new Vector2(width, 0), new Vector2(width, MathF.Max(screen.Y - 2 * Margin, 40)));
        bool isOpen = ImGui.Begin(title, ImGuiWindowFlags.AlwaysAutoResize | ImGuiWindowFlags.NoMove | ImGuiWindowFlags.NoFocusOnAppearing);
        covered.Add((ImGui.GetWindowPos(), ImGui.GetWindowPos() + ImGui.GetWindowSize()));
        ImGui.PushItemWidth(-LabelWidth);
        return isOpen;
    }

    private static void ShowKeys()
    {
        foreach ((string keys, string action) in KeyBindings.List)
        {
            ImGui.TextColored(Widgets.Accent, keys);
            ImGui.SameLine(90);
            UserText.ShowWrapped(action);
        }

        Widgets.Note("Ctrl and a click on a slider lets you type its value.");
    }

    private void ShowProgress()
    {
        BakeProgress progress = session.Engine.Progress;
        string state = progress.IsConverged ? "Converged" : $"Refining: {progress.Fraction:P0}";
        ImGui.ProgressBar(progress.Fraction, new Vector2(-1, 0), $"{state}, {progress.Rays / 1e6:F1} M rays");
        LevelEditor editor = session.Editor;
        if (ImGui.Button(editor.HasUnsavedEdits ? "Save *###save" : "Save###save"))
        {
            editor.Save();
        }

        UserText.Tooltip($"Saves the {(editor.SavesSettings ? "edits" : "level and its light")} in {editor.Destination}");
        if (editor.SavesSettings)
        {
            ImGui.SameLine();
            SavesOnExit = Widgets.Check("On exit", SavesOnExit);
        }

        ImGui.SameLine();
        Widgets.Note($"{timings.FrameMilliseconds:F0} ms a frame");
    }

    private void ShowTabs()
    {
        if (!ImGui.BeginTabBar("tabs"))
        {
            return;
        }

        foreach ((string name, Action show) in tabs)
        {
            if (ImGui.BeginTabItem(name))
            {
                show();
                ImGui.EndTabItem();
            }
        }

        ImGui.EndTabBar();
    }
}
