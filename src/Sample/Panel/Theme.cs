using ImGuiNET;

namespace Kiln.Sample;

/// <summary>Warm greys and one amber, so that the panel does not argue with the picture.</summary>
internal static class Theme
{
    public static void Apply()
    {
        ImGuiStylePtr style = ImGui.GetStyle();
        (style.WindowRounding, style.FrameRounding, style.GrabRounding, style.PopupRounding, style.WindowBorderSize) = (5, 3, 3, 3, 0);
        (style.FramePadding, style.ItemSpacing, style.ScrollbarSize) = (new Vector2(5, 3), new Vector2(6, 4), 10);
        style.ItemInnerSpacing = new Vector2(3, 4);
        Set(new(0.07f, 0.065f, 0.06f, 0.92f), ImGuiCol.WindowBg, ImGuiCol.TitleBg, ImGuiCol.TitleBgCollapsed);
        Set(new(0.17f, 0.16f, 0.15f, 1), ImGuiCol.FrameBg, ImGuiCol.TitleBgActive, ImGuiCol.Tab);
        Set(new(0.25f, 0.22f, 0.19f, 1), ImGuiCol.Header, ImGuiCol.Button, ImGuiCol.FrameBgHovered, ImGuiCol.ResizeGrip);
        Set(new(0.42f, 0.3f, 0.17f, 1), ImGuiCol.HeaderHovered, ImGuiCol.ButtonHovered, ImGuiCol.FrameBgActive, ImGuiCol.TabHovered,
            ImGuiCol.TabActive);
        Set(new(0.62f, 0.4f, 0.16f, 1), ImGuiCol.HeaderActive, ImGuiCol.ButtonActive, ImGuiCol.SliderGrab, ImGuiCol.PlotHistogram);
        Set(Widgets.Accent, ImGuiCol.CheckMark, ImGuiCol.SliderGrabActive, ImGuiCol.PlotLines, ImGuiCol.ResizeGripHovered, ImGuiCol.ResizeGripActive);
        Set(new(0.62f, 0.6f, 0.57f, 1), ImGuiCol.TextDisabled);
    }

    private static void Set(Vector4 color, params ReadOnlySpan<ImGuiCol> places)
    {
        foreach (ImGuiCol place in places)
        {
            ImGui.GetStyle().Colors[(int)place] = color;
        }
    }
}
