using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>Where an instance's baked light is. The <c>LIGHTING_</c> constants of the shaders have the same numbers.</summary>
internal enum DrawLighting
{
    None,
    Pixel,
    Vertex,
    Probe,
}

/// <summary>All that the renderer knows of an instance, apart from its transform.</summary>
/// <param name="Mesh">What to draw.</param>
internal readonly record struct DrawInstance(Mesh Mesh)
{
    public DrawLighting Lighting { get; init; }

    public int Page { get; init; }

    /// <summary>A dynamic instance takes no soft shadows, since it lies inside the shapes that cast its own and those of its clothes.</summary>
    public bool IsDynamic { get; init; }

    /// <summary>Per pixel: one for each vertex of the mesh. Instances that give the same memory share one copy on the GPU.</summary>
    public ReadOnlyMemory<Vector2> LightmapUvs { get; init; }

    /// <summary>Per pixel, the scale and the offset. Otherwise the rectangle's left, top and width, in texels.</summary>
    public Vector4 Placement { get; init; }

    /// <summary>For a probe: how the mesh shadows itself.</summary>
    public RadianceTransfer Transfer { get; init; } = RadianceTransfer.None;

    /// <summary>The <see cref="BackOffset"/> of a solid, whose inside has no light.</summary>
    public static Vector2 DarkBack => -Vector2.One;

    public Vector2 BackOffset { get; init; }

    public Vector3 Tint { get; init; } = Vector3.One;

    public float EmissionScale { get; init; } = 1;
}
