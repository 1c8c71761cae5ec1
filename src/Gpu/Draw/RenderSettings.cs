namespace Kiln.Gpu;

/// <summary>What the picture shows.</summary>
public enum RenderView
{
    /// <summary>The level as a player sees it.</summary>
    Lit,

    /// <summary>The baked light alone, as if every surface were matte white.</summary>
    Irradiance,

    /// <summary>The base colour alone.</summary>
    Albedo,

    /// <summary>Green per pixel, blue per vertex, orange for a probe, and grey with no baked light.</summary>
    LightingPolicy,

    /// <summary>A square for each lightmap texel: blue at 1 a metre, green at 8 and red at 64.</summary>
    TexelDensity,

    /// <summary>Orange where direct light is refining, green where only bounce light is, grey where settled, and blue if it cannot.</summary>
    Refinement,
}

/// <summary>How the picture is drawn. A change shows on the next frame, and never touches the bake.</summary>
public sealed class RenderSettings
{
    /// <summary>What the picture shows.</summary>
    public RenderView View
    {
        get;
        set => field = Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(View), value, "There is no such view.");
    }

    /// <summary>A fixed exposure, at which 1.2 * 2^EV nits is white before tone mapping. Null meters each picture. Sunlight is about 15.</summary>
    public float? ExposureEv100 { get; set => field = value is { } ev100 ? InRange(ev100, -20, 30, nameof(ExposureEv100)) : null; }

    /// <summary>Brightens the metered exposure, or darkens it if negative.</summary>
    public float ExposureCompensationStops { get; set => field = InRange(value, -20, 20, nameof(ExposureCompensationStops)); }

    /// <summary>The time in which the metered exposure makes up 63% of a change in the light.</summary>
    public float AdaptationSeconds { get; set => field = InRange(value, 0, 1000, nameof(AdaptationSeconds)); } = 0.6f;

    /// <summary>Whether highlights roll off toward white. Otherwise they clip.</summary>
    public bool ToneMapping { get; set; } = true;

    /// <summary>Whether edges are smoothed with four samples a pixel.</summary>
    public bool Multisampling { get; set; } = true;

    /// <summary>Whether Kiln's own lightmaps are read bicubically away from walls, which hides their texels for four more reads a pixel.</summary>
    public bool BicubicLightmaps { get; set; } = true;

    /// <summary>The size at which the level is drawn, as a share of the target's width and height, from 0.1 to 2.</summary>
    public float RenderScale { get; set => field = InRange(value, 0.1f, 2, nameof(RenderScale)); } = 1;

    /// <summary>
    /// The side of a real-time light's shadow maps, in texels: a power of two from 64 to 4096. It is halved while they exceed 256 MB.
    /// </summary>
    public int ShadowMapSize { get; set => field = PowerOfTwo(value, 64, 4096, nameof(ShadowMapSize)); } = 1024;

    /// <summary>Whether dynamic instances cast shadows under mixed lamps and in baked light. Under real-time lamps they always do.</summary>
    public bool DynamicShadows { get; set; } = true;

    /// <summary>The side of each face of a reflection probe, in texels: a power of two from 64 to 512.</summary>
    public int ReflectionSize { get; set => field = PowerOfTwo(value, 64, 512, nameof(ReflectionSize)); } = 128;

    /// <summary>Nothing lower is drawn.</summary>
    public float ClipBelowMeters { get; set => field = NotNaN(value, nameof(ClipBelowMeters)); } = float.NegativeInfinity;

    /// <summary>Nothing higher is drawn, as in a floor plan.</summary>
    public float ClipAboveMeters { get; set => field = NotNaN(value, nameof(ClipAboveMeters)); } = float.PositiveInfinity;

    /// <summary>The irradiance on an instance that has no baked light.</summary>
    public float AmbientLux { get; set => field = InRange(value, 0, 1e6f, nameof(AmbientLux)); } = 10;

    /// <summary>The time that vertex deformations are given.</summary>
    internal double Seconds { get; set; }

    /// <summary>Whether the picture shows light, which is exposed, and not data.</summary>
    internal bool ShowsLight => View is RenderView.Lit or RenderView.Irradiance;

    internal bool IsClipped => ClipBelowMeters > float.NegativeInfinity || ClipAboveMeters < float.PositiveInfinity;

    private static int PowerOfTwo(int value, int least, int most, string name) => int.IsPow2(value) && value >= least && value <= most
        ? value
        : throw new ArgumentOutOfRangeException(name, value, FormattableString.Invariant($"{name} must be a power of two from {least} to {most}."));

    private static float NotNaN(float value, string name) => InRange(value, float.NegativeInfinity, float.PositiveInfinity, name);

    private static float InRange(float value, float least, float most, string name) => value >= least && value <= most
        ? value
        : throw new ArgumentOutOfRangeException(name, value, FormattableString.Invariant($"{name} must be from {least} to {most}."));
}
