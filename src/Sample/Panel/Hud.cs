using ImGuiNET;

namespace Kiln.Sample;

/// <summary>Text over the picture: what the keys would do here, and the latest message.</summary>
internal static class Hud
{
    public static void Show(Session session, bool isSteering, bool showsHints)
    {
        Vector2 screen = ImGui.GetIO().DisplaySize;
        if (isSteering)
        {
            ImGui.GetBackgroundDrawList().AddCircleFilled(screen / 2, 2, 0xC0FFFFFF);
        }

        Vector2 line = new(screen.X / 2, screen.Y - 28);
        Label(ref line, session.Log.Recent);
        if (showsHints)
        {
            Label(ref line, session.Tool == Tool.Inspect ? null : $"Click: {Widgets.Words(session.Tool).ToLowerInvariant()}");
            Label(ref line, session.Hands.Hint is { } grab ? $"G: {grab}" : null);
            Label(ref line, session.UseHint is { } use ? $"E: {use}" : null);
        }
    }

    /// <summary>Draws a line centred on a point, and moves the point up for the next. A draw list takes text as it is.</summary>
    private static void Label(ref Vector2 center, string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return;
        }

        Vector2 size = ImGui.CalcTextSize(text), corner = Vector2.Round(center - size / 2), padding = new(6, 3);
        ImDrawListPtr list = ImGui.GetBackgroundDrawList();
        list.AddRectFilled(corner - padding, corner + size + padding, 0xB0000000, 4);
        list.AddText(corner, 0xFFFFFFFF, text);
        center.Y -= size.Y + 10;
    }
}
