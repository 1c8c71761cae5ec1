using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>How a level is baked. A null leaves the choice to the engine or the command line.</summary>
public sealed class BakeEntry : IJsonMapped
{
    /// <summary>The lightmap's density.</summary>
    public float? TexelsPerMeter { get; set; }

    /// <summary>The relative noise at which a texel counts as converged. Less is cleaner and slower.</summary>
    public float? Tolerance { get; set; }

    /// <summary>The most samples that a texel takes.</summary>
    public int? MaximumSamples { get; set; }

    /// <summary>Whether to denoise.</summary>
    public bool? Denoise { get; set; }

    /// <summary>The side of an atlas page, in texels.</summary>
    public int? PageSize { get; set; }

    void IJsonMapped.Map(JsonMap map)
    {
        TexelsPerMeter = map.Number("texelsPerMeter", TexelsPerMeter, 0.000_1, 100_000);
        Tolerance = map.Number("tolerance", Tolerance, 0, 1);
        MaximumSamples = map.Whole("maximumSamples", MaximumSamples, 1);
        Denoise = map.Flag("denoise", Denoise);
        PageSize = map.Whole("pageSize", PageSize, 32, 8192);
    }
}

/// <summary>A sky: the product of a colour, an intensity and a picture, each of which is 1 if it is left out.</summary>
public sealed class SkyEntry : IJsonMapped
{
    /// <summary>Linear. With nothing else, it is the radiance in nits.</summary>
    public Vector3? Color { get; set; }

    /// <summary>An equirectangular .hdr or .exr file.</summary>
    public string? File { get; set; }

    /// <summary>Multiplies the rest.</summary>
    public float? Intensity { get; set; }

    /// <summary>Turns the picture about +Y.</summary>
    public float? RotationRadians { get; set; }

    void IJsonMapped.Map(JsonMap map)
    {
        Color = map.Vector("color", Color, 0);
        File = map.Text("file", File);
        Intensity = map.Number("intensity", Intensity, 0, 1e12);
        RotationRadians = map.Angle("rotation", RotationRadians, -1e6, 1e6);
    }
}

/// <summary>A set of lights that can be dimmed or recoloured with no tracing.</summary>
public sealed class LightGroupEntry : IJsonMapped
{
    /// <summary>For the lights to name it by, and for the window.</summary>
    public string Name { get; set; } = "";

    /// <summary>Multiplies the group's light. Linear.</summary>
    public Vector3 Tint { get; set; } = Vector3.One;

    void IJsonMapped.Map(JsonMap map)
    {
        Name = map.Text("name", Name)!;
        Tint = map.Vector("tint", Tint, 0)!.Value;
    }
}

/// <summary>Changes to a <see cref="Material"/>. A null keeps the level's value.</summary>
public sealed class MaterialEntry : IJsonMapped
{
    /// <inheritdoc cref="Material.BaseColor"/>
    public Vector4? BaseColor { get; set; }

    /// <inheritdoc cref="Material.EmissionNits"/>
    public Vector3? EmissionNits { get; set; }

    /// <inheritdoc cref="Material.Roughness"/>
    public float? Roughness { get; set; }

    /// <inheritdoc cref="Material.Metallic"/>
    public float? Metallic { get; set; }

    /// <inheritdoc cref="Material.Transmission"/>
    public float? Transmission { get; set; }

    /// <inheritdoc cref="Material.TwoSided"/>
    public bool? TwoSided { get; set; }

    /// <inheritdoc cref="Material.AlphaMode"/>
    public AlphaMode? AlphaMode { get; set; }

    /// <inheritdoc cref="Material.Visible"/>
    public bool? Visible { get; set; }

    /// <inheritdoc cref="Material.CastsShadows"/>
    public bool? CastsShadows { get; set; }

    internal static MaterialEntry From(Material material) => new()
    {
        BaseColor = material.BaseColor,
        EmissionNits = material.EmissionNits,
        Roughness = material.Roughness,
        Metallic = material.Metallic,
        Transmission = material.Transmission,
        TwoSided = material.TwoSided,
        AlphaMode = material.AlphaMode,
        Visible = material.Visible,
        CastsShadows = material.CastsShadows,
    };

    internal void ApplyTo(Material material)
    {
        material.BaseColor = BaseColor ?? material.BaseColor;
        material.EmissionNits = EmissionNits ?? material.EmissionNits;
        material.Roughness = Roughness ?? material.Roughness;
        material.Metallic = Metallic ?? material.Metallic;
        material.Transmission = Transmission ?? material.Transmission;
        material.TwoSided = TwoSided ?? material.TwoSided;
        material.AlphaMode = AlphaMode ?? material.AlphaMode;
        material.Visible = Visible ?? material.Visible;
        material.CastsShadows = CastsShadows ?? material.CastsShadows;
    }

    void IJsonMapped.Map(JsonMap map)
    {
        BaseColor = map.Reflectance("baseColor", BaseColor);
        EmissionNits = map.Vector("emission", EmissionNits, 0);
        Roughness = map.Number("roughness", Roughness, 0, 1);
        Metallic = map.Number("metallic", Metallic, 0, 1);
        Transmission = map.Number("transmission", Transmission, 0, 1);
        TwoSided = map.Flag("twoSided", TwoSided);
        AlphaMode = map.Choice("alphaMode", AlphaMode);
        Visible = map.Flag("visible", Visible);
        CastsShadows = map.Flag("castsShadows", CastsShadows);
    }
}

/// <summary>Choices for a placed mesh. A null leaves the choice to its name.</summary>
public sealed class InstanceEntry : IJsonMapped
{
    /// <summary>Where its light is stored.</summary>
    public LightingPolicy? Lighting { get; set; }

    /// <summary>Multiplies the level's texels per metre.</summary>
    public float? ResolutionScale { get; set; }

    /// <summary>Zeros if it is never to fade.</summary>
    public FadeRange? Fade { get; set; }

    /// <summary>For a level of detail other than the finest: its <see cref="LevelOfDetail.BelowPixels"/>.</summary>
    public float? LodPixels { get; set; }

    /// <summary>Whether it is lit by probes and stays out of the bake.</summary>
    public bool? Dynamic { get; set; }

    /// <summary>Whether things collide with it, even if it has open edges.</summary>
    public bool? Collidable { get; set; }

    /// <summary>Whether it starts hidden.</summary>
    public bool? Hidden { get; set; }

    /// <summary>From 0 to 31: its bit in a decal's layer mask.</summary>
    public int? Layer { get; set; }

    /// <summary>Kept for the game.</summary>
    public PathfindingPolicy? Pathfinding { get; set; }

    /// <summary>Its permutation and its region, as in "damaged door", or empty for none.</summary>
    public string? Permutation { get; set; }

    /// <inheritdoc cref="MaterialOverride.Tint"/>
    public Vector3? Tint { get; set; }

    /// <inheritdoc cref="MaterialOverride.EmissionScale"/>
    public float? EmissionScale { get; set; }

    void IJsonMapped.Map(JsonMap map)
    {
        Lighting = map.Choice("lighting", Lighting);
        ResolutionScale = map.Number("resolutionScale", ResolutionScale, 0.000_1, 1024);
        if (map.Vector("fade", Fade is var (start, end) ? new Vector2(start, end) : (Vector2?)null, 0) is { } fade && map.IsReading)
        {
            Fade = fade.X >= fade.Y
                ? new FadeRange(fade.X, fade.Y)
                : throw map.Error("fade", "'fade' must start at a greater size than it ends, as in [30, 20]");
        }

        LodPixels = map.Number("lodPixels", LodPixels, 0, 1e6);
        Dynamic = map.Flag("dynamic", Dynamic);
        Collidable = map.Flag("collidable", Collidable);
        Hidden = map.Flag("hidden", Hidden);
        Layer = map.Whole("layer", Layer, 0, 31);
        Pathfinding = map.Choice("pathfinding", Pathfinding);
        Permutation = map.Text("permutation", Permutation);
        map.Require(Permutation is null or "" || InstanceName.ReadPermutation($"({Permutation})") is not null,
            "permutation", "'permutation' must be a permutation and a region, as in \"damaged door\", or empty");
        Tint = map.Vector("tint", Tint, 0);
        EmissionScale = map.Number("emissionScale", EmissionScale);
    }
}

/// <summary>Where the probes that light dynamic objects go.</summary>
public sealed class LightProbesEntry : IJsonMapped
{
    /// <summary>The distance between automatic probes: 0 for none, or null for the engine's choice.</summary>
    public float? SpacingMeters { get; set; }

    /// <summary>Probes placed by hand, in the world.</summary>
    public IList<Vector3> Positions { get; } = [];

    /// <summary>The <see cref="LightProbe.ReachMeters"/> of those. Null means 1.</summary>
    public float? ReachMeters { get; set; }

    void IJsonMapped.Map(JsonMap map)
    {
        SpacingMeters = map.Number("spacing", SpacingMeters, 0, 1e6);
        map.Require(SpacingMeters is not (> 0 and < 1e-3f), "spacing", "'spacing' must be 0, or at least a millimetre");
        ReachMeters = map.Number("reach", ReachMeters, 1e-3, 1e6);
        map.List("positions", Positions, item => map.AsVector(item, 3).AsVector3(), point => JsonMap.Item(point.X, point.Y, point.Z));
    }
}

/// <summary>A box-projected reflection probe.</summary>
public sealed class ReflectionProbeEntry : IJsonMapped
{
    /// <summary>Where it is captured from, in the world. The file may leave it out for the middle of the box.</summary>
    public Vector3 Position { get; set; }

    /// <summary>The walls that its picture is projected on, in the world.</summary>
    public Box Box { get; set; }

    /// <summary>How far from the box's faces it blends with its neighbours.</summary>
    public float BlendMeters { get; set; } = 0.5f;

    /// <summary>Whether it starts hidden.</summary>
    public bool Hidden { get; set; }

    void IJsonMapped.Map(JsonMap map)
    {
        Vector3? position = map.Vector("position", map.IsReading ? null : (Vector3?)Position);
        Box = new Box(map.Vector("boxMin", Box.Min)!.Value, map.Vector("boxMax", Box.Max)!.Value);
        Position = position ?? Box.Center;
        BlendMeters = map.Number("blendDistance", BlendMeters)!.Value;
        Hidden = map.Flag("hidden", Hidden)!.Value;
        map.Require(
            Vector3.LessThanAll(Box.Min, Box.Max), "boxMax", "a reflection probe needs a 'boxMin' that is less than its 'boxMax' on every axis");
    }
}
