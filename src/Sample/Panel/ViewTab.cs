using ImGuiNET;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Gpu;
using Kiln.Systems;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>How the picture is drawn, and from where.</summary>
internal sealed class ViewTab(Session session, FramePacer pacer)
{
    private static readonly string[] ShadowSizes = ["64", "128", "256", "512", "1024", "2048", "4096"];

    private readonly Engine engine = session.Engine;
    private readonly RenderSettings settings = session.Engine.RenderSettings;
    private float lastEv100 = 6;

    public void Show()
    {
        settings.View = Choice("View", settings.View);
        OverlayCheck(engine, "Probes", DebugOverlays.Probes);
        ImGui.SameLine();
        OverlayCheck(engine, "Bounds and fade", DebugOverlays.Bounds);
        ImGui.SameLine();
        OverlayCheck(engine, "Markers", DebugOverlays.Markers);
        ShowExposure();
        ImGui.Separator();
        pacer.ChoosesScale = Check("Automatic render scale", pacer.ChoosesScale);
        Edit(settings.RenderScale, static scale => Slider("Render scale", scale, 0.1f, 2),
            scale => (settings.RenderScale, pacer.ChoosesScale) = (scale, false));
        settings.Multisampling = Check("4x multisampling", settings.Multisampling);
        settings.BicubicLightmaps = Check("Bicubic lightmaps", settings.BicubicLightmaps);
        settings.DynamicShadows = Check("Dynamic shadows", settings.DynamicShadows);
        Edit(BitOperations.Log2((uint)settings.ShadowMapSize / 64), static index => Choice("Shadow maps", index, ShadowSizes),
            index => settings.ShadowMapSize = 64 << index);
        Edit(engine.LevelFade.Or(Fade.Default), FadeSliders, SetLevelFade);
        ImGui.Separator();
        ShowCamera();
        ShowAnimations();
        foreach ((int index, Region region) in engine.Regions.Values.Index())
        {
            ImGui.PushID(index);
            PermutationChoice(session, region);
            ImGui.PopID();
        }

        Note(engine.Device.AdapterName);
    }

    public static void OverlayCheck(Engine engine, string label, DebugOverlays overlay) =>
        Edit(engine.DebugOverlays.HasFlag(overlay), isShown => Check(label, isShown), _ => engine.DebugOverlays ^= overlay);

    public static Fade FadeSliders(Fade fade)
    {
        float start = Slider("Fade start", fade.StartPixels, 1, 500, "%.0f px", isLogarithmic: true);
        return new Fade(start, MathF.Min(start, Slider("Fade end", fade.EndPixels, 1, 500, "%.0f px", isLogarithmic: true)));
    }

    public static void PermutationChoice(Session session, Region region)
    {
        Edit(region.Permutations.ToList().IndexOf(region.Active), index => Choice("##permutation", index, region.Permutations),
            index => session.Editor.SetPermutation(region, region.Permutations[index]));
        ImGui.SameLine();
        UserText.Show(region.Name);
    }

    private void ShowExposure()
    {
        lastEv100 = settings.ExposureEv100 ?? lastEv100;
        Edit(settings.ExposureEv100,
            ev100 => Check("Automatic exposure", ev100 is null) ? null : Slider("Exposure", lastEv100, -8, 18, "EV %.1f"),
            ev100 => session.Editor.Edit().ExposureEv100 = settings.ExposureEv100 = ev100);
        if (settings.ExposureEv100 is null)
        {
            settings.ExposureCompensationStops = Slider("Compensation", settings.ExposureCompensationStops, -5, 5, "%+.1f stops");
            settings.AdaptationSeconds = Slider("Adaptation", settings.AdaptationSeconds, 0, 5, "%.1f s");
        }

        settings.ToneMapping = Check("Tone mapping", settings.ToneMapping);
    }

    private void SetLevelFade(Fade fade)
    {
        LevelSettings saved = session.Editor.Edit();
        (saved.FadeStartPixels, saved.FadeEndPixels) = engine.LevelFade = fade;
    }

    private void ShowAnimations()
    {
        IList<LevelAnimation> animations = session.Level.Level.Animations;
        if (animations.Count > 0)
        {
            Edit(session.Animator.Playing is { } playing ? animations.IndexOf(playing) + 1 : 0,
                index => Choice("Animation", index, ["None", .. animations.Select(static each => each.Name)]),
                index => session.Animator.Play(index == 0 ? null : animations[index - 1]));
        }
    }

    private void ShowCamera()
    {
        Player player = session.Player;
        player.IsFlying = Check("Fly", player.IsFlying);
        player.FlyMetersPerSecond = Slider("Flying speed", player.FlyMetersPerSecond, 0.1f, 500, "%.1f m/s", isLogarithmic: true);
        Edit(player.Camera, static camera => camera.OrthographicHeightMeters > 0
                ? camera with { OrthographicHeightMeters = Slider("Height", camera.OrthographicHeightMeters, 0.1f, 1000, "%.1f m", true) }
                : camera with { VerticalFieldOfViewRadians = Degrees("Field of view", camera.VerticalFieldOfViewRadians, 10, 120) },
            camera => player.Camera = camera);
        if (session.Cameras.Count > 0 && Choice("Go to camera", -1, [.. session.Cameras.Select(static node => node.Name)]) is >= 0 and int index)
        {
            player.MoveTo(session.Cameras[index].ComputeWorldFromLocal(), session.Cameras[index].Camera!.Value);
        }
    }
}
