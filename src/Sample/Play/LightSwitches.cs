using Kiln.Assets;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>A mesh named <c>switch kitchen</c> turns the light group of that name off and on, bounce light and all, with no rays traced.</summary>
internal sealed class LightSwitches(Engine engine, LoadedLevel level)
{
    private readonly IList<LightGroupEntry> groups = level.Level.Settings.LightGroups;

    /// <summary>The group that a node switches, or 0.</summary>
    public int GroupOf(LevelNode node) => Roles.After("switch", node) is { } name
        ? groups.ToList().FindIndex(group => group.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) + 1
        : 0;

    public string NameOf(int group) => group <= groups.Count ? groups[group - 1].Name : $"group {group}";

    public bool IsOn(int group) => engine.GetLightGroupTint(group) != Vector3.Zero;

    /// <summary>A group comes on again with the tint that the settings give it.</summary>
    public void Flick(int group)
    {
        Vector3 tint = group <= groups.Count && groups[group - 1].Tint != Vector3.Zero ? groups[group - 1].Tint : Vector3.One;
        engine.SetLightGroupTint(group, IsOn(group) ? Vector3.Zero : tint);
    }
}
