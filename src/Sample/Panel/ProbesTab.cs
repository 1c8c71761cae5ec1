using ImGuiNET;
using Kiln.Ecs;
using Kiln.Systems;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>The probes that light dynamic instances, and those that glossy surfaces mirror.</summary>
internal sealed class ProbesTab(Session session)
{
    private static readonly string[] Lattices = ["When needed", "None", "At a spacing"], Sizes = ["64", "128", "256", "512"];

    private readonly Engine engine = session.Engine;
    private readonly World world = session.Engine.World;
    private readonly ProbeEditor editor = session.Probes;
    private float? draggedSpacing;
    private Entity chosen;

    public void Show()
    {
        if (ImGui.CollapsingHeader("Light probes", ImGuiTreeNodeFlags.DefaultOpen))
        {
            ShowLightProbes();
        }

        if (ImGui.CollapsingHeader("Reflection probes", ImGuiTreeNodeFlags.DefaultOpen))
        {
            ShowReflectionProbes();
        }
    }

    private void ShowLightProbes()
    {
        LightProbes probes = engine.LightProbes;
        List<Entity> byHand = world.Placed<LightProbe>();
        Note($"{probes.Count:N0} baked and {probes.BuriedCount:N0} buried; {byHand.Count:N0} placed by hand");
        ViewTab.OverlayCheck(engine, "Show them", DebugOverlays.Probes);
        Edit(probes.SpacingMeters switch { null => 0, 0 => 1, _ => 2 }, static index => Choice("Automatic", index, Lattices),
            index => editor.SetSpacing(index switch { 0 => null, 1 => 0, _ => 1 }));
        if (probes.SpacingMeters is > 0 and float spacing)
        {
            EditOnRelease(spacing, ref draggedSpacing, static meters => Slider("Spacing", meters, 0.25f, 50, "%.2f m", isLogarithmic: true),
                meters => editor.SetSpacing(meters));
        }

        Button("Add one here", () => editor.AddLightProbe(session.Player.Eye));
        ImGui.SameLine();
        Button("Remove the nearest", () => editor.Remove(byHand.MinBy(DistanceTo)), isEnabled: byHand.Count > 0);
    }

    private void ShowReflectionProbes()
    {
        Edit(BitOperations.Log2((uint)engine.RenderSettings.ReflectionSize / 64), static index => Choice("Face size", index, Sizes),
            index => engine.RenderSettings.ReflectionSize = 64 << index);
        Button("Add one around here", () => chosen = editor.AddReflectionProbe(session.Player.Eye));
        ImGui.SameLine();
        Button("Capture again", engine.RefreshReflections);
        List<Entity> all = world.Placed<ReflectionProbe>();
        if (all.Count == 0)
        {
            return;
        }

        int index = all.IndexOf(all.Contains(chosen) ? chosen : all.MinBy(DistanceTo));
        chosen = all[Choice("Probe", index, [.. all.Select((probe, number) => $"{number + 1}: {DistanceTo(probe):F1} m away")])];
        Edit((world.Read<Transform>(chosen).Position, Probe: world.Read<ReflectionProbe>(chosen)),
            static now => (Vector("Position", now.Position), new ReflectionProbe(
                Vector("Box from", now.Probe.BoxMin), Vector("Box to", now.Probe.BoxMax), Slider("Blend", now.Probe.BlendMeters, 0, 5, "%.2f m"))),
            edited => editor.SetReflectionProbe(chosen, edited.Position, edited.Probe));
        Button("Remove", () => editor.Remove(chosen));
    }

    private float DistanceTo(Entity probe) => Vector3.Distance(world.Read<Transform>(probe).Position, session.Player.Eye);
}
