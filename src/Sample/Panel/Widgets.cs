using System.Text.RegularExpressions;
using ImGuiNET;

namespace Kiln.Sample;

/// <summary>Widgets that take a value and return it, so that a property needs no local variable. Labels are ours, never a user's.</summary>
internal static partial class Widgets
{
    public static readonly Vector4 Accent = new(1, 0.68f, 0.3f, 1);

    /// <summary>"TexelDensity" as "Texel density".</summary>
    public static string Words<T>(T value)
        where T : struct, Enum => LaterCapital().Replace(value.ToString(), static capital => " " + capital.Value.ToLowerInvariant());

    public static bool Check(string label, bool value)
    {
        ImGui.Checkbox(label, ref value);
        return value;
    }

    /// <summary>Control and a click lets the user type a value, which is kept in the range too.</summary>
    public static float Slider(string label, float value, float least, float most, string format = "%.2f", bool isLogarithmic = false)
    {
        float edited = value;
        ImGuiSliderFlags flags = ImGuiSliderFlags.AlwaysClamp | (isLogarithmic ? ImGuiSliderFlags.Logarithmic : 0);
        return ImGui.SliderFloat(label, ref edited, least, most, format, flags) && float.IsFinite(edited) ? edited : value;
    }

    /// <summary>A value from 0 with no natural top, which moves in proportion to its size.</summary>
    public static float Amount(string label, float value, string format = "%.3g")
    {
        float edited = value;
        const ImGuiSliderFlags Flags = ImGuiSliderFlags.AlwaysClamp | ImGuiSliderFlags.NoRoundToFormat;
        return ImGui.DragFloat(label, ref edited, MathF.Max(value * 0.01f, 0.001f), 0, 1e9f, format, Flags) && float.IsFinite(edited)
            ? edited : value;
    }

    public static float Degrees(string label, float radians, float least, float most)
    {
        float degrees = float.RadiansToDegrees(radians), edited = Slider(label, degrees, least, most, "%.1f deg");
        return edited == degrees ? radians : float.DegreesToRadians(edited);
    }

    public static Vector3 Vector(string label, Vector3 value, float least = -1e6f, float most = 1e6f)
    {
        Vector3 edited = value;
        return ImGui.DragFloat3(label, ref edited, 0.01f, least, most, "%.2f", ImGuiSliderFlags.AlwaysClamp) && float.IsFinite(Vector3.Sum(edited))
            ? edited
            : value;
    }

    public static Vector3 Color(string label, Vector3 value, bool isCompact = false)
    {
        Vector3 edited = value;
        return ImGui.ColorEdit3(label, ref edited, ImGuiColorEditFlags.Float | (isCompact ? ImGuiColorEditFlags.NoInputs : 0))
            ? Vector3.Clamp(edited, Vector3.Zero, Vector3.One)
            : value;
    }

    /// <summary>A colour that may exceed 1, as a swatch and a strength.</summary>
    public static Vector3 Radiance(string label, Vector3 value, string format = "%.3g")
    {
        float peak = MathF.Max(value.X, MathF.Max(value.Y, value.Z));
        Vector3 hue = peak > 0 ? value / peak : Vector3.One;
        ImGui.PushID(label);
        Vector3 editedHue = Color("##hue", hue, isCompact: true);
        ImGui.PopID();
        ImGui.SameLine();
        ImGui.SetNextItemWidth(ImGui.CalcItemWidth() - ImGui.GetFrameHeight() - ImGui.GetStyle().ItemSpacing.X);
        float editedPeak = Amount(label, peak, format);
        return (editedHue, editedPeak) == (hue, peak) ? value : editedHue * editedPeak;
    }

    public static T Choice<T>(string label, T value, Func<T, bool>? isOffered = null)
        where T : struct, Enum
    {
        if (ImGui.BeginCombo(label, Words(value)))
        {
            foreach (T option in Enum.GetValues<T>().Where(isOffered ?? (static _ => true)))
            {
                value = ImGui.Selectable(Words(option), option.Equals(value)) ? option : value;
            }

            ImGui.EndCombo();
        }

        return value;
    }

    /// <summary>Chooses among a user's names, and returns the index.</summary>
    public static int Choice(string label, int index, IReadOnlyList<string> names)
    {
        // A preview is no format, but it does end at "##".
        if (ImGui.BeginCombo(label, index >= 0 && index < names.Count ? UserText.Label(names[index]) : ""))
        {
            for (int option = 0; option < names.Count; option++)
            {
                index = UserText.Selectable(option, names[option], option == index) ? option : index;
            }

            ImGui.EndCombo();
        }

        return index;
    }

    /// <summary>Runs an edit only if its widget changed the value.</summary>
    public static void Edit<T>(T value, Func<T, T> widget, Action<T> apply)
    {
        T edited = widget(value);
        if (!EqualityComparer<T>.Default.Equals(edited, value))
        {
            apply(edited);
        }
    }

    /// <summary>For an edit that is too costly to run on every frame of a drag. It waits for the slider to be let go.</summary>
    public static void EditOnRelease(float value, ref float? dragged, Func<float, float> widget, Action<float> apply)
    {
        float edited = widget(dragged ?? value);
        dragged = ImGui.IsItemActive() ? edited : null;
        if (dragged is null && edited != value)
        {
            apply(edited);
        }
    }

    public static void Button(string label, Action press, bool isEnabled = true)
    {
        ImGui.BeginDisabled(!isEnabled);
        bool isPressed = ImGui.Button(label);
        ImGui.EndDisabled();
        if (isPressed)
        {
            press();
        }
    }

    public static void Note(string text)
    {
        ImGui.PushStyleColor(ImGuiCol.Text, ImGui.GetColorU32(ImGuiCol.TextDisabled));
        UserText.ShowWrapped(text);
        ImGui.PopStyleColor();
    }

    [GeneratedRegex("(?<!^)[A-Z]")]
    private static partial Regex LaterCapital();
}
