using ImGuiNET;
using Kiln.Ecs;

namespace Kiln.Sample;

/// <summary>Plots the three falloff curves for one light's range and size, on a logarithmic scale.</summary>
internal static class FalloffPlot
{
    private const int Steps = 64;
    private const float Height = 84, TopDecade = 1, BottomDecade = -3, UsualRangeMeters = 10;

    private static readonly uint[] Colors = [0xFF4DADFF, 0xFF90D870, 0xFFFFB070];

    /// <summary>What multiplies a light's candela into lux at a distance: the formulas of <see cref="LightFalloff"/>.</summary>
    public static float Evaluate(LightFalloff falloff, float meters, float rangeMeters, float sizeMeters)
    {
        float squared = meters * meters, share = rangeMeters > 0 ? squared / (rangeMeters * rangeMeters) : 0;
        float window = MathF.Max(1 - share * share, 0);
        return falloff switch
        {
            LightFalloff.InverseSquare => window * window / MathF.Max(squared, sizeMeters * sizeMeters),
            LightFalloff.Bakery => window / (squared + sizeMeters * sizeMeters),
            _ => Math.Clamp((1 - share) / 0.36f, 0, 1) / (1 + 25 * share),
        };
    }

    public static void Show(in Light light)
    {
        Vector2 corner = ImGui.GetCursorScreenPos(), size = new(ImGui.GetContentRegionAvail().X, Height);
        float reach = light.RangeMeters is > 0 and < float.PositiveInfinity ? light.RangeMeters : UsualRangeMeters;
        ImDrawListPtr list = ImGui.GetWindowDrawList();
        ImGui.Dummy(size);
        list.AddRectFilled(corner, corner + size, ImGui.GetColorU32(ImGuiCol.FrameBg), 3);
        foreach (LightFalloff falloff in Enum.GetValues<LightFalloff>())
        {
            for (int step = 0; step <= Steps; step++)
            {
                float range = falloff == LightFalloff.Unity ? reach : light.RangeMeters;
                float value = Evaluate(falloff, reach * step / Steps, range, light.FalloffSizeMeters);
                float down = (TopDecade - MathF.Log10(MathF.Max(value, 1e-9f))) / (TopDecade - BottomDecade);
                list.PathLineTo(corner + size * new Vector2((float)step / Steps, Math.Clamp(down, 0, 1)));
            }

            string name = Widgets.Words(falloff);
            list.PathStroke(Colors[(int)falloff], ImDrawFlags.None, falloff == light.Falloff ? 2.5f : 1);
            list.AddText(corner + new Vector2(size.X - ImGui.CalcTextSize(name).X - 4, 2 + 13 * (int)falloff), Colors[(int)falloff], name);
        }

        list.AddText(corner + new Vector2(4, size.Y - 15), ImGui.GetColorU32(ImGuiCol.TextDisabled), $"0 to {reach:G3} m, 10 to 0.001 lux/cd");
    }
}
