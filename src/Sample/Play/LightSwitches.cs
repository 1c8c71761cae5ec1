using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>
/// A mesh named <c>switch kitchen</c> turns the light group of that name off and on, bounce light and all, with no rays traced.
/// With no such group it hides and shows the lights whose names start with <c>kitchen</c>, and the bake follows.
/// </summary>
internal sealed class LightSwitches(Engine engine, LoadedLevel level)
{
    private readonly IList<LightGroupEntry> groups = level.Level.Settings.LightGroups;
    private readonly (Entity Glow, Entity Lamp)[] glows = [.. level.Level.Nodes.Where(Roles.IsGlow).Join(
        level.Level.Nodes.Where(static node => node.Light is not null),
        static glow => glow.Parent,
        static lamp => lamp.Parent,
        (glow, lamp) => (level.EntityOf(glow), level.EntityOf(lamp))).DistinctBy(static pair => pair.Item1)];

    /// <summary>The name of what a node switches, or null.</summary>
    public string? CircuitOf(LevelNode node) =>
        Roles.After("switch", node) is { Length: > 0 } name && (GroupNamed(name) > 0 || LampsOf(name).Any()) ? name : null;

    public bool IsOn(string circuit) =>
        GroupNamed(circuit) is > 0 and int group ? IsOn(group) : !LampsOf(circuit).All(engine.World.Has<Hidden>);

    public void Flick(string circuit)
    {
        if (GroupNamed(circuit) is > 0 and int group)
        {
            Flick(group);
            return;
        }

        bool wasOn = IsOn(circuit);
        foreach (Entity lamp in LampsOf(circuit))
        {
            engine.World.Tag<Hidden>(lamp, wasOn);
        }
    }

    public string NameOf(int group) => group <= groups.Count ? groups[group - 1].Name : $"group {group}";

    public bool IsOn(int group) => engine.GetLightGroupTint(group) != Vector3.Zero;

    /// <summary>A group comes on again with the tint that the settings give it.</summary>
    public void Flick(int group)
    {
        Vector3 tint = group <= groups.Count && groups[group - 1].Tint != Vector3.Zero ? groups[group - 1].Tint : Vector3.One;
        engine.SetLightGroupTint(group, IsOn(group) ? Vector3.Zero : tint);
    }

    /// <summary>Dims each lampshade with its lamp.</summary>
    public void Update()
    {
        World world = engine.World;
        foreach ((Entity glow, Entity lamp) in glows)
        {
            float scale = world.Has<Hidden>(lamp) ? 0 : MathF.Round(LightMeter.Luminance(engine.GetLightGroupTint(world.Read<Light>(lamp).Group)), 3);
            MaterialOverride look = world.TryGet(glow, out MaterialOverride own) ? own : new();
            if (look.EmissionScale != scale)
            {
                world.Add(glow, look with { EmissionScale = scale });
            }
        }
    }

    private int GroupNamed(string name) => groups.ToList().FindIndex(group => group.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) + 1;

    private IEnumerable<Entity> LampsOf(string circuit) => level.Level.Nodes
        .Where(node => node.Light is not null && node.Name.StartsWith(circuit, StringComparison.OrdinalIgnoreCase)).Select(level.EntityOf);
}
