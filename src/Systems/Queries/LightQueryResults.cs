using System.Runtime.CompilerServices;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>A ray to read the light with.</summary>
/// <param name="Origin">In the world.</param>
/// <param name="Direction">Of any length. A ray with none meets nothing.</param>
/// <param name="MaxDistanceMeters">How far it goes.</param>
/// <param name="Filter">What it passes through.</param>
public readonly record struct LightRay(Vector3 Origin, Vector3 Direction, float MaxDistanceMeters = float.MaxValue, RaycastFilter Filter = default)
{
    /// <summary>For an initializer: a ray with no limit to its length.</summary>
    public LightRay()
        : this(default, default)
    {
    }
}

/// <summary>Where a ray met an instance, and the light there. In the default value it met none.</summary>
public readonly record struct LightHit
{
    /// <summary>Whether the ray met anything.</summary>
    public bool IsHit => Surface.IsHit;

    /// <summary>The entity, triangle, point, normal, page and lightmap UV.</summary>
    public RaycastHit Surface { get; internal init; }

    /// <summary>What is in the page's colour slot there, with the edits, read bilinearly.</summary>
    public Vector3 BakedLux { get; internal init; }

    /// <summary>The direct light of mixed and real-time lamps, which is in no lightmap.</summary>
    public Vector3 LampLux { get; internal init; }

    /// <summary>All the light that falls there.</summary>
    public Vector3 IrradianceLux => BakedLux + LampLux;
}

/// <summary>
/// The light at a point in the air, as a dynamic instance there would get it. Its values are means over all the ways a surface could face.
/// </summary>
public readonly struct AirLight
{
    private readonly ProbeValues values;

    internal AirLight(in ProbeValues values, Vector3 lampLux, bool hasProbes)
    {
        (this.values, LampLux, HasProbes) = (values, lampLux, hasProbes);
        foreach (Vector3 lux in values)
        {
            BakedLux += lux / ProbeBasis.Count;
        }
    }

    /// <summary>Whether any light probe can be seen from the point. If not, as inside a wall, <see cref="BakedLux"/> is unknown and zero.</summary>
    public bool HasProbes { get; }

    /// <summary>From the light probes in sight, with the edits that reach them.</summary>
    public Vector3 BakedLux { get; }

    /// <summary>The direct light of mixed and real-time lamps, which is in no probe.</summary>
    public Vector3 LampLux { get; }

    /// <summary>All the light there.</summary>
    public Vector3 IrradianceLux => BakedLux + LampLux;

    /// <summary>The luminance of <see cref="IrradianceLux"/>: what a light meter would show.</summary>
    public float BrightnessLux => Photometry.Luminance(IrradianceLux);

    /// <summary>The baked light on a surface there that faces along a unit normal.</summary>
    public Vector3 BakedLuxOn(Vector3 normal) => ProbeBasis.Irradiance(values, normal);
}

/// <summary>The irradiance on each of a probe's normals.</summary>
[InlineArray(ProbeBasis.Count)]
internal struct ProbeValues
{
    private Vector3 first;
}
