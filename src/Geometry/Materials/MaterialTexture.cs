namespace Kiln.Geometry;

/// <summary>What a texture shows outside 0 to 1.</summary>
public enum TextureWrap
{
    /// <summary>It tiles.</summary>
    Repeat,

    /// <summary>Its edge goes on.</summary>
    Clamp,

    /// <summary>It tiles, with every other copy flipped.</summary>
    Mirror,
}

/// <summary>An image, and how a material lays it on a mesh.</summary>
/// <param name="Image">The pixels.</param>
public sealed record MaterialTexture(ByteImage Image)
{
    /// <summary>Whether it follows <see cref="Mesh.SecondUvs"/> and not <see cref="Mesh.Uvs"/>.</summary>
    public bool UsesSecondUvs { get; init; }

    /// <summary>Applied to the mesh's coordinates, as a row vector.</summary>
    public Matrix3x2 ImageFromUv { get; init; } = Matrix3x2.Identity;

    /// <summary>The wrap across.</summary>
    public TextureWrap WrapU { get; init; }

    /// <summary>The wrap down.</summary>
    public TextureWrap WrapV { get; init; }

    /// <summary>Whether magnified pixels stay square.</summary>
    public bool Nearest { get; init; }
}
