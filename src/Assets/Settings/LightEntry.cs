using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>
/// Changes to the <see cref="Light"/> of the node that it is named after, where a null keeps the level's value.
/// If no node has the name, it is a new light, and needs a <see cref="Transform"/> or a <see cref="Marker"/>.
/// </summary>
public sealed class LightEntry : IJsonMapped
{
    /// <summary>Where it is, relative to its parent or its marker.</summary>
    public Transform? Transform { get; set; }

    /// <summary>The marker, or any other node, that a new light is attached to. Each node of that name gets one.</summary>
    public string? Marker { get; set; }

    /// <summary>An IES file. Unless an intensity or a unit is given too, the light takes the file's own candela.</summary>
    public string? IesFile { get; set; }

    /// <inheritdoc cref="Light.Type"/>
    public LightType? Type { get; set; }

    /// <inheritdoc cref="Light.Mode"/>
    public LightMode? Mode { get; set; }

    /// <inheritdoc cref="Light.Color"/>
    public Vector3? Color { get; set; }

    /// <inheritdoc cref="Light.TemperatureKelvin"/>
    public float? TemperatureKelvin { get; set; }

    /// <inheritdoc cref="Light.Intensity"/>
    public float? Intensity { get; set; }

    /// <inheritdoc cref="Light.Unit"/>
    public LightUnit? Unit { get; set; }

    /// <inheritdoc cref="Light.RangeMeters"/>
    public float? RangeMeters { get; set; }

    /// <inheritdoc cref="Light.Falloff"/>
    public LightFalloff? Falloff { get; set; }

    /// <inheritdoc cref="Light.FalloffSizeMeters"/>
    public float? FalloffSizeMeters { get; set; }

    /// <inheritdoc cref="Light.RadiusMeters"/>
    public float? RadiusMeters { get; set; }

    /// <inheritdoc cref="Light.SizeMeters"/>
    public Vector2? SizeMeters { get; set; }

    /// <inheritdoc cref="Light.AngularDiameterRadians"/>
    public float? AngularDiameterRadians { get; set; }

    /// <inheritdoc cref="Light.InnerConeRadians"/>
    public float? InnerConeRadians { get; set; }

    /// <inheritdoc cref="Light.OuterConeRadians"/>
    public float? OuterConeRadians { get; set; }

    /// <inheritdoc cref="Light.Group"/>
    public int? Group { get; set; }

    /// <summary>Whether it starts switched off, tagged <see cref="Ecs.Hidden"/>.</summary>
    public bool? Hidden { get; set; }

    /// <summary>Takes every field of a light, except those that glTF cannot set and that are at their defaults.</summary>
    internal void Record(Light light)
    {
        var plain = new Light();
        (Type, Color, Intensity, Unit, RangeMeters) = (light.Type, light.Color, light.Intensity, light.Unit, light.RangeMeters);
        bool cone = light.Type is not (LightType.Point or LightType.Sun)
            || (light.InnerConeRadians, light.OuterConeRadians) != (plain.InnerConeRadians, plain.OuterConeRadians);
        (InnerConeRadians, OuterConeRadians) = cone ? (light.InnerConeRadians, light.OuterConeRadians) : ((float?)null, (float?)null);
        Mode = Unless(light.Mode, plain.Mode);
        TemperatureKelvin = light.TemperatureKelvin > 0 ? MathF.Max(light.TemperatureKelvin, ColorTemperature.MinimumKelvin) : null;
        Falloff = Unless(light.Falloff, plain.Falloff);
        FalloffSizeMeters = Unless(light.FalloffSizeMeters, plain.FalloffSizeMeters);
        RadiusMeters = Unless(light.RadiusMeters, plain.RadiusMeters);
        SizeMeters = Unless(light.SizeMeters, plain.SizeMeters);
        AngularDiameterRadians = Unless(light.AngularDiameterRadians, plain.AngularDiameterRadians);
        Group = Unless(light.Group, plain.Group);

        static T? Unless<T>(T value, T usual) where T : struct => value.Equals(usual) ? null : value;
    }

    internal Light ApplyTo(Light light)
    {
        LightType type = Type ?? light.Type;
        bool measured = IesFile is not null && Intensity is null && Unit is null;
        return light with
        {
            Type = type,
            Mode = Mode ?? light.Mode,
            Color = Color ?? light.Color,
            TemperatureKelvin = TemperatureKelvin ?? light.TemperatureKelvin,
            Intensity = measured ? 1 : Intensity ?? light.Intensity,
            Unit = measured ? LightUnit.ProfileMultiplier : Unit ?? (type == LightType.Sun ? LightUnit.Lux : light.Unit),
            RangeMeters = RangeMeters ?? light.RangeMeters,
            Falloff = Falloff ?? light.Falloff,
            FalloffSizeMeters = FalloffSizeMeters ?? light.FalloffSizeMeters,
            RadiusMeters = RadiusMeters ?? light.RadiusMeters,
            SizeMeters = SizeMeters ?? light.SizeMeters,
            AngularDiameterRadians = AngularDiameterRadians ?? light.AngularDiameterRadians,
            InnerConeRadians = InnerConeRadians ?? light.InnerConeRadians,
            OuterConeRadians = OuterConeRadians ?? light.OuterConeRadians,
            Group = Group ?? light.Group,
        };
    }

    void IJsonMapped.Map(JsonMap map)
    {
        Transform = TransformFields.Map(map, Transform);
        Marker = map.Text("marker", Marker);
        Hidden = map.Flag("hidden", Hidden);
        Type = map.Choice("type", Type);
        Mode = map.Choice("mode", Mode);
        Color = map.Vector("color", Color, 0);
        TemperatureKelvin = map.Number("kelvin", TemperatureKelvin, 0, ColorTemperature.MaximumKelvin);
        map.Require(TemperatureKelvin is not (> 0 and < ColorTemperature.MinimumKelvin), "kelvin", "'kelvin' must be at least 1000, or 0 for none");
        Intensity = map.Number("intensity", Intensity, 0, 1e20);
        Unit = map.Choice("unit", Unit);
        IesFile = map.Text("ies", IesFile);
        RangeMeters = map.Number("range", RangeMeters);
        Falloff = map.Choice("falloff", Falloff);
        FalloffSizeMeters = map.Number("falloffSize", FalloffSizeMeters, 0, Limits.Coordinate);
        RadiusMeters = map.Number("radius", RadiusMeters, 0, Limits.Coordinate);
        SizeMeters = map.Vector("size", SizeMeters, 0);
        AngularDiameterRadians = map.Angle("angularDiameter", AngularDiameterRadians, 0, 180);
        InnerConeRadians = map.Angle("innerCone", InnerConeRadians, 0, 180);
        OuterConeRadians = map.Angle("outerCone", OuterConeRadians, 0, 180);

        // A group's name is looked up by the settings, which have the list.
        if (map.Field("group", null) is not { Kind: JsonKind.Text })
        {
            Group = map.Whole("group", Group, 0, Limits.LightGroups);
        }
    }
}
