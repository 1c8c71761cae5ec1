using ImGuiNET;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>Every setting of one light. It offers only what applies, and keeps the light one that the engine can use.</summary>
internal sealed class LightForm(Session session)
{
    private readonly Engine engine = session.Engine;
    private readonly List<IesProfile> profiles = [.. session.Level.Level.Nodes.Select(static node => node.Profile).OfType<IesProfile>().Distinct()];
    private string profilePath = "";

    /// <summary>Fills in what a change of type, unit or falloff leaves missing.</summary>
    public static Light Repair(Light light)
    {
        light.RadiusMeters = light is { Type: LightType.Disc, RadiusMeters: 0 } ? 0.1f : light.RadiusMeters;
        light.SizeMeters = light.Type == LightType.Rectangle && Vector2.EqualsAny(light.SizeMeters, Vector2.Zero) ? new(0.5f) : light.SizeMeters;
        light.RangeMeters = light is { Falloff: LightFalloff.Unity, RangeMeters: 0 } ? 10 : light.RangeMeters;
        light.InnerConeRadians = MathF.Min(light.InnerConeRadians, light.OuterConeRadians);
        light.Unit = Suits(light, light.Unit) ? light.Unit : light.Type == LightType.Sun ? LightUnit.Lux : LightUnit.Candela;
        return light;
    }

    public void Show(Entity entity, int groupCount)
    {
        Light before = engine.World.Read<Light>(entity), light = before;
        Transform placed = engine.World.Read<Transform>(entity), transform = placed;
        Edit(!engine.World.Has<Hidden>(entity), static isOn => Check("On", isOn), isOn => session.Editor.SetLightOn(entity, isOn));
        light.Mode = Choice("Mode", light.Mode);
        light.Type = Choice("Shape", light.Type);
        light.Intensity = Amount("Intensity", light.Intensity, "%.5g");
        light.Unit = Choice("Unit", light.Unit, unit => Suits(before, unit));
        light.Color = Color("Colour", light.Color, isCompact: true);
        ImGui.SameLine();
        light.TemperatureKelvin = !Check("Black body", light.TemperatureKelvin > 0) ? 0
            : Slider("Temperature", light.TemperatureKelvin > 0 ? light.TemperatureKelvin : 6500, 1000, 20_000, "%.0f K", isLogarithmic: true);
        ShowSize(ref light);
        light.Group = Choice("Group", light.Group, ["None", .. Enumerable.Range(1, Math.Min(groupCount + 1, 255)).Select(session.Switches.NameOf)]);
        if (light.Type != LightType.Sun)
        {
            light.Falloff = Choice("Falloff", light.Falloff);
            light.RangeMeters = Slider("Range", light.RangeMeters, 0, 200, light.RangeMeters > 0 ? "%.1f m" : "none", isLogarithmic: true);
            light.FalloffSizeMeters = Slider("Falloff size", light.FalloffSizeMeters, 0.001f, 2, "%.3f m", isLogarithmic: true);
            FalloffPlot.Show(light);
            light.Profile = ShowProfile(light.Profile);
            transform.Position = Vector("Position", transform.Position);
        }

        transform.Rotation = TransformForm.Rotation(transform.Rotation);
        if (light != before || transform != placed)
        {
            session.Editor.SetLight(entity, Repair(light), transform);
        }
    }

    private static bool Suits(in Light light, LightUnit unit) => (unit, light.Type) switch
    {
        (LightUnit.Lux, _) => true,
        (LightUnit.Nits, LightType.Sun) => light.AngularDiameterRadians > 0,
        (_, LightType.Sun) => false,
        (LightUnit.Nits, not LightType.Rectangle) => light.RadiusMeters > 0,
        (LightUnit.ProfileMultiplier, _) => light.Profile != default,
        _ => true,
    };

    private static void ShowSize(ref Light light)
    {
        if (light.Type == LightType.Sun)
        {
            light.AngularDiameterRadians = Degrees("Angular size", light.AngularDiameterRadians, 0, 30);
        }
        else if (light.Type == LightType.Rectangle)
        {
            light.SizeMeters.X = Slider("Width", light.SizeMeters.X, 0.01f, 10, "%.2f m", isLogarithmic: true);
            light.SizeMeters.Y = Slider("Height", light.SizeMeters.Y, 0.01f, 10, "%.2f m", isLogarithmic: true);
        }
        else
        {
            light.RadiusMeters = Slider("Radius", light.RadiusMeters, 0, 2, "%.3f m", isLogarithmic: true);
        }

        if (light.Type == LightType.Spot)
        {
            light.InnerConeRadians = Degrees("Inner cone", light.InnerConeRadians, 0, 90);
            light.OuterConeRadians = Degrees("Outer cone", light.OuterConeRadians, 0.5f, 90);
        }
    }

    private IesHandle ShowProfile(IesHandle handle)
    {
        IesProfile? profile = engine.GetProfile(handle);
        int index = Choice("IES profile", profile is null ? 0 : profiles.IndexOf(profile) + 1,
            ["None", .. profiles.Select(static each => each.Name)]);
        if (FileField.Read("IES file", "A path, then Enter", ref profilePath, IesFile.Load, session.Log) is { } loaded)
        {
            profiles.Add(loaded);
            index = profiles.Count;
        }

        return index == 0 ? default : engine.AddProfile(profiles[index - 1]);
    }
}
