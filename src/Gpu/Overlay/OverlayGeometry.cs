namespace Kiln.Gpu;

/// <summary>A corner of an overlay triangle, in the 20-byte layout that immediate-mode interface libraries emit.</summary>
/// <param name="Position">From the top left corner of the target, in the overlay's units.</param>
/// <param name="Uv">Where to read the texture.</param>
/// <param name="Color">sRGB with straight alpha, red in the lowest byte.</param>
public readonly record struct OverlayVertex(Vector2 Position, Vector2 Uv, uint Color);

/// <summary>A run of overlay triangles that share a texture and a clip rectangle.</summary>
/// <param name="Texture">An 8-bit texture is shown as stored. A float one is light: encoded to sRGB, and opaque.</param>
/// <param name="FirstIndex">Where the run starts among the indices added with it.</param>
/// <param name="IndexCount">Three for each triangle.</param>
public readonly record struct OverlayBatch(Texture2D Texture, int FirstIndex, int IndexCount)
{
    /// <summary>Added to each index.</summary>
    public int BaseVertex { get; init; }

    /// <summary>The left, top, right and bottom of what may be drawn, in the overlay's units. By default, everything.</summary>
    public Vector4 Clip { get; init; } = new(0, 0, float.MaxValue, float.MaxValue);

    /// <summary>Multiplies the texture's colour, to bring a lightmap's lux into the range of a display.</summary>
    public float Brightness { get; init; } = 1;
}
