using ImGuiNET;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>What the left button does, and the settings of the light brush and of spawned decals.</summary>
internal sealed class ToolsTab(Session session)
{
    private readonly LightBrush brush = session.Brush;
    private readonly Marks marks = session.Marks;
    private string counted = "";

    public void Show()
    {
        foreach (Tool tool in Enum.GetValues<Tool>())
        {
            if ((int)tool % 2 == 1)
            {
                ImGui.SameLine(ImGui.GetWindowWidth() / 2);
            }

            session.Tool = ImGui.RadioButton($"{(int)tool + 1} {Words(tool)}", session.Tool == tool) ? tool : session.Tool;
        }

        if (ImGui.CollapsingHeader("Light brush", ImGuiTreeNodeFlags.DefaultOpen))
        {
            ShowBrush();
        }

        if (ImGui.CollapsingHeader("Holes and trails", ImGuiTreeNodeFlags.DefaultOpen))
        {
            ShowMarks();
        }
    }

    private void ShowBrush()
    {
        brush.Mode = Choice("Paints", brush.Mode);
        brush.Color = brush.Mode == BrushMode.Darkness ? brush.Color : Color("Colour", brush.Color);
        if (brush.Mode == BrushMode.Light)
        {
            brush.Lux = Slider("Brightness", brush.Lux, 0.1f, 200_000, "%.1f lux", isLogarithmic: true);
        }
        else
        {
            brush.Strength = Slider("Strength", brush.Strength, 0, 1);
        }

        brush.RadiusMeters = Slider("Radius", brush.RadiusMeters, 0.05f, 50, "%.2f m", isLogarithmic: true);
        brush.Softness = Slider("Softness", brush.Softness, 0, 1);
        brush.IsBox = Check("Box", brush.IsBox);
        ImGui.SameLine();
        Button("Undo", brush.Undo, isEnabled: brush.StrokeCount > 0);
        ImGui.SameLine();
        Button("Clear the paint", brush.Clear, isEnabled: brush.StrokeCount > 0);
    }

    private void ShowMarks()
    {
        marks.HoleMeters = Slider("Hole size", marks.HoleMeters, 0.01f, 10, "%.2f m", isLogarithmic: true);
        marks.TrailMeters = Slider("Trail width", marks.TrailMeters, 0.01f, 10, "%.2f m", isLogarithmic: true);
        Edit(marks.Pools,
            static pools => (Choice("Clipped on", pools.Mode),
                (int)Slider("Pool", pools.MaxTrisTotal, 64, 100_000, "%.0f triangles", isLogarithmic: true),
                (int)Slider("One decal", pools.MaxTrisInDecal, 8, 8192, "%.0f triangles", isLogarithmic: true)),
            pools => marks.Pools = pools);
        Button("Clear the marks", marks.Clear);
        ImGui.SameLine();

        // Counting waits for the GPU, so it is done only when asked.
        Button("Count", () => counted = string.Join('\n', session.Engine.Decals.Spawners.Select(static spawner =>
            spawner.ReadStatistics() is var held
                ? $"{spawner.Settings.Material.Name}: {held.Decals} in {held.Pools} pools, {held.Triangles} triangles, "
                    + $"{held.TruncatedDecals} cut short"
                : "").DefaultIfEmpty("There are none.")));
        Note(counted);
    }
}
