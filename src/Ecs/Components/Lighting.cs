namespace Kiln.Ecs;

/// <summary>Where an instance's baked light is stored.</summary>
public enum LightingPolicy
{
    /// <summary>In lightmap texels.</summary>
    Pixel,

    /// <summary>At each vertex.</summary>
    Vertex,

    /// <summary>In one probe at the instance's centre.</summary>
    Probe,
}

/// <summary>How a static instance is lit. An instance without it is lit per pixel, at the level's density.</summary>
/// <param name="Policy">Where the light is stored.</param>
/// <param name="ResolutionScale">Multiplies the level's texels per metre.</param>
public record struct Lighting(LightingPolicy Policy, float ResolutionScale = 1);

/// <summary>A rectangle of texels on a lightmap page.</summary>
/// <param name="X">The left column.</param>
/// <param name="Y">The top row.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="Height">The number of rows.</param>
public readonly record struct TexelRectangle(int X, int Y, int Width, int Height);

/// <summary>Where an instance's light is in the atlas. The atlas system adds and writes it.</summary>
/// <remarks>
/// Every policy keeps its light in a rectangle of a page. Per pixel, the mesh's lightmap UVs map into it.
/// Per vertex, vertex <c>i</c> is texel <c>i</c> of it, in reading order. A probe is 4 by 3 texels, which hold
/// the irradiance on the 12 vertex normals of an icosahedron, and so determine its L2 spherical harmonics.
/// </remarks>
public record struct LightmapPlacement
{
    /// <summary>How to read the rectangle.</summary>
    public LightingPolicy Policy;

    /// <summary>The index of the page.</summary>
    public int Page;

    /// <summary>The texels that light the front faces.</summary>
    public TexelRectangle Rectangle;

    /// <summary>A page coordinate is <c>lightmapUv * ScaleOffset.XY + ScaleOffset.ZW</c>.</summary>
    public Vector4 ScaleOffset;

    /// <summary>Add this to a page coordinate for the back of a two-sided face. Zero where the back has no texels of its own.</summary>
    public Vector2 BackOffset;

    /// <summary>
    /// Whether the mesh is two-sided, but closed, opaque and with no light inside. Its back then has no texels, and is black.
    /// Any other back with no texels shares the front's light.
    /// </summary>
    public bool IsSolid;

    /// <summary>Which packing of the mesh's charts the instance uses.</summary>
    internal int Layout;
}

/// <summary>Instances with the same number share one authored lightmap layout, and so one rectangle of the atlas.</summary>
/// <param name="Id">Any number but 0.</param>
public record struct LightmapGroup(int Id);
