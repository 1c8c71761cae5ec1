using ImGuiNET;

namespace Kiln.Sample;

/// <summary>
/// Widgets for text that comes from a user's files. ImGui reads <c>%</c> in text as a format, and hides what follows <c>##</c> in a label,
/// so these give the widget an id of ours and draw the text beside it, untouched.
/// </summary>
internal static class UserText
{
    public static void Show(string text) => ImGui.TextUnformatted(text.Length == 0 ? " " : text.Replace('\0', ' '));

    /// <summary>For the few places that must be given a label: a space parts each "##", so that what follows it still shows.</summary>
    public static string Label(string text) => text.Replace('\0', ' ').Replace("##", "# #").Replace("##", "# #");

    public static void ShowWrapped(string text)
    {
        ImGui.PushTextWrapPos(0);
        Show(text);
        ImGui.PopTextWrapPos();
    }

    /// <summary>Shows the text while the pointer is over the last widget.</summary>
    public static void Tooltip(string text)
    {
        if (ImGui.IsItemHovered())
        {
            ImGui.BeginTooltip();
            Show(text);
            ImGui.EndTooltip();
        }
    }

    public static bool Selectable(int id, string text, bool isSelected)
    {
        float left = ImGui.GetCursorPosX();
        ImGui.PushID(id);
        bool clicked = ImGui.Selectable("##row", isSelected);
        ImGui.PopID();
        ImGui.SameLine();
        ImGui.SetCursorPosX(left);
        Show(text);
        return clicked;
    }

    public static bool Checkbox(int id, string text, ref bool value)
    {
        ImGui.PushID(id);
        bool changed = ImGui.Checkbox("##box", ref value);
        ImGui.PopID();
        ImGui.SameLine();
        Show(text);
        return changed;
    }

    /// <summary>When it returns true, end the node's contents with <see cref="ImGui.TreePop"/>.</summary>
    public static bool TreeNode(int id, string text)
    {
        bool isOpen = ImGui.TreeNodeEx(id, ImGuiTreeNodeFlags.SpanAvailWidth, " ");
        ImGui.SameLine(0, 0);
        Show(text);
        return isOpen;
    }
}
