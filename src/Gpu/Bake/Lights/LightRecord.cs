using Kiln.Geometry;

namespace Kiln.Gpu;

internal enum LightShape
{
    /// <summary>A point or a sphere, with or without a cone.</summary>
    Point,
    Sun,
    Disc,
    Rectangle,
}

/// <summary>The 96 bytes of <c>Light</c> in <c>common/light.wgsl</c>, which says what each field holds.</summary>
internal record struct LightRecord
{
    public const int HeapSize = 6;

    public Vector3 Position;
    public LightShape Shape;
    public Vector3 Forward;
    public float InverseRangeSquared;
    public Vector3 Intensity;
    public float FalloffSize;
    public Vector3 Right;
    public int Falloff;
    public Vector2 Extent;
    public float ConeScale, ConeOffset;
    public int ProfileStart, ProfilePolarCount, ProfileAzimuthCount;
    public int MaskChannel;
}

/// <summary>A light, and the profile that whoever uploads it must upload too.</summary>
internal readonly record struct Lamp(LightRecord Record, IesProfile? Profile);
