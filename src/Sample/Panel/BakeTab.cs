using ImGuiNET;
using Kiln.Gpu;
using Kiln.Systems;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>The budget, the quality, and the atlas as it converges.</summary>
internal sealed class BakeTab(Session session, Gui gui, FramePacer pacer)
{
    private static readonly string[] Slots = ["Colour", "Direction", "Shadowmask"];

    private readonly Engine engine = session.Engine;
    private readonly BakeSettings settings = session.Engine.BakeSettings;
    private float? draggedDensity;
    private float whiteLux = 150;
    private int page, slot, fittedThirds;

    public void Show()
    {
        pacer.ChoosesBudget = Check("Automatic budget", pacer.ChoosesBudget);
        Edit(settings.BudgetMilliseconds, static budget => Slider("Budget", budget, 0, 500, "%.1f ms a frame", isLogarithmic: true),
            budget => (settings.BudgetMilliseconds, pacer.ChoosesBudget) = (budget, false));
        EditOnRelease(settings.TexelsPerMeter, ref draggedDensity,
            static density => Slider("Density", density, 0.25f, 128, "%.2f texels/m", isLogarithmic: true),
            density => session.Editor.Edit().Bake.TexelsPerMeter = settings.TexelsPerMeter = density);
        Edit(settings.Tolerance * 100, static percent => Slider("Tolerance", percent, 0, 20, "%.2f %%", isLogarithmic: true),
            percent => session.Editor.Edit().Bake.Tolerance = settings.Tolerance = percent / 100);
        Edit<float>(settings.MaximumSamples, static samples => Slider("Most samples", samples, 1, 16384, "%.0f", isLogarithmic: true),
            samples => session.Editor.Edit().Bake.MaximumSamples = settings.MaximumSamples = (int)samples);
        Edit(settings.Denoise, static isOn => Check("Denoise", isOn), isOn => session.Editor.Edit().Bake.Denoise = settings.Denoise = isOn);
        ImGui.SameLine();
        Edit(engine.RenderSettings.View == RenderView.Refinement, static isShown => Check("Show what is refining", isShown),
            isShown => engine.RenderSettings.View = isShown ? RenderView.Refinement : RenderView.Lit);
        if (engine.RenderSettings.View == RenderView.Refinement)
        {
            Note("Orange: direct light. Green: bounce light. Grey: settled.");
        }

        if (engine.Pages.Count > 0 && ImGui.CollapsingHeader("Atlas", ImGuiTreeNodeFlags.DefaultOpen))
        {
            ShowAtlas();
        }

        if (engine.Warnings.Count > 0 && ImGui.CollapsingHeader($"Warnings ({engine.Warnings.Count})###warnings"))
        {
            foreach (string warning in engine.Warnings)
            {
                Note(warning);
            }
        }
    }

    // Reading a page back waits for the GPU, so it happens three times in the first bake and never again.
    private void FitWhite(LightmapPage shown)
    {
        if ((int)(3 * engine.Progress.Fraction) is var thirds && thirds > fittedThirds)
        {
            float[] lit = [.. shown.Color.ReadFloats().Pixels.ToArray().Where(static (texel, index) => index % 17 == 0 && texel.Y > 0)
                .Select(static texel => texel.Y).Order()];
            (whiteLux, fittedThirds) = (lit.Length > 0 ? 1.5f * lit[lit.Length * 9 / 10] * shown.LuxPerUnit : whiteLux, thirds);
        }
    }

    private void ShowAtlas()
    {
        page = Math.Min(page, engine.Pages.Count - 1);
        page = Choice("Page", page, [.. engine.Pages.Select(static (each, index) => $"{index}: {each.Color.Width} x {each.Color.Height}")]);
        slot = Choice("Slot", slot, Slots);
        LightmapPage shown = engine.Pages[page];
        if (slot == 0)
        {
            FitWhite(shown);
            Edit(whiteLux, static lux => Slider("White", lux, 0.1f, 200_000, "%.1f lux", isLogarithmic: true),
                lux => (whiteLux, fittedThirds) = (lux, 3));
        }

        if ((slot == 0 ? shown.EditedColor ?? shown.Color : slot == 1 ? shown.Direction : shown.Shadowmask) is not { } texture)
        {
            Note("This page has none.");
            return;
        }

        Vector2 texels = new(texture.Width, texture.Height), corner = ImGui.GetCursorScreenPos();
        Vector2 size = texels * (ImGui.GetContentRegionAvail().X / MathF.Max(texels.X, texels.Y));
        float luxPerUnit = shown.EditedColor is null ? shown.LuxPerUnit : shown.EditedLuxPerUnit;
        nint image = gui.TextureId(texture, slot == 0 ? luxPerUnit / whiteLux : 1);
        ImGui.Image(image, size);
        if (ImGui.IsItemHovered())
        {
            Vector2 center = (ImGui.GetMousePos() - corner) / size, reach = new Vector2(32) / texels;
            ImGui.BeginTooltip();
            ImGui.Image(image, new Vector2(256), center - reach, center + reach);
            ImGui.EndTooltip();
        }

        if (session.Pointed is { IsHit: true } hit && hit.Page == page)
        {
            ImGui.GetWindowDrawList().AddCircle(corner + hit.LightmapUv * size, 4, 0xFF40FF40);
        }
    }
}
