namespace Kiln.Ecs;

/// <summary>The shape of a light. Those with a direction shine down their entity's -Z axis.</summary>
public enum LightType
{
    /// <summary>A point, or with a radius a sphere.</summary>
    Point,

    /// <summary>A point or sphere limited to a cone.</summary>
    Spot,

    /// <summary>Light from infinitely far away.</summary>
    Sun,

    /// <summary>A one-sided diffuse disc in the XY plane.</summary>
    Disc,

    /// <summary>A one-sided diffuse rectangle in the XY plane.</summary>
    Rectangle,
}

/// <summary>The unit of <see cref="Light.Intensity"/>.</summary>
public enum LightUnit
{
    /// <summary>Luminous intensity along the axis, or at an IES profile's peak. Not for a sun.</summary>
    Candela,

    /// <summary>The total flux. Not for a sun.</summary>
    Lumens,

    /// <summary>A sun's illuminance on a surface that faces it, or another light's at one metre.</summary>
    Lux,

    /// <summary>The luminance of the light's surface. It needs a size.</summary>
    Nits,

    /// <summary>Multiplies the candela values of the light's IES profile.</summary>
    ProfileMultiplier,
}

/// <summary>How a light dims with distance d, for its range r, q = (d/r)^2 and its falloff size s.</summary>
public enum LightFalloff
{
    /// <summary>saturate(1 - q^2)^2 / max(d^2, s^2).</summary>
    InverseSquare,

    /// <summary>saturate(1 - q^2) / (d^2 + s^2), as in Bakery.</summary>
    Bakery,

    /// <summary>1 / (1 + 25q), faded out past q = 0.64, as in Unity's built-in pipeline. It needs a range.</summary>
    Unity,
}

/// <summary>Which part of a light is baked.</summary>
public enum LightMode
{
    /// <summary>All of it.</summary>
    Baked,

    /// <summary>Its bounce and its shadows. The renderer adds the direct light and the highlights.</summary>
    Mixed,

    /// <summary>None. The renderer draws it with a shadow map, and it does not bounce.</summary>
    RealTime,
}

/// <summary>Names an IES profile that an engine holds. The default value names none.</summary>
/// <param name="Id">Counts from 1.</param>
public readonly record struct IesHandle(int Id);

/// <summary>A light at the entity's transform, whose scale it ignores.</summary>
public record struct Light
{
    /// <summary>The shape.</summary>
    public LightType Type;

    /// <summary>Which part is baked.</summary>
    public LightMode Mode;

    /// <summary>A linear filter over the intensity.</summary>
    public Vector3 Color = Vector3.One;

    /// <summary>A black body's colour, multiplied in without changing luminance. 0 is white.</summary>
    public float TemperatureKelvin;

    /// <summary>How bright, in <see cref="Unit"/>.</summary>
    public float Intensity = 1;

    /// <summary>The unit of <see cref="Intensity"/>.</summary>
    public LightUnit Unit;

    /// <summary>Where the light ends, or 0 for nowhere.</summary>
    public float RangeMeters;

    /// <summary>How it dims with distance.</summary>
    public LightFalloff Falloff;

    /// <summary>The falloff's s, which bounds the light close up.</summary>
    public float FalloffSizeMeters = 0.01f;

    /// <summary>The radius of a point, a spot or a disc.</summary>
    public float RadiusMeters;

    /// <summary>A rectangle's width and height.</summary>
    public Vector2 SizeMeters;

    /// <summary>A sun's apparent diameter. The real sun's is 0.0093.</summary>
    public float AngularDiameterRadians;

    /// <summary>A spot is at full strength up to this angle from its axis.</summary>
    public float InnerConeRadians;

    /// <summary>A spot is dark past this angle from its axis.</summary>
    public float OuterConeRadians = MathF.PI / 4;

    /// <summary>A measured distribution that replaces the type's own. Its nadir is -Z and its 0 degree plane holds +X.</summary>
    public IesHandle Profile;

    /// <summary>The light group, from 1, whose tint scales this light and its bounce without tracing. 0 is none.</summary>
    public int Group;

    /// <summary>A white point light of one candela.</summary>
    public Light()
    {
    }
}
