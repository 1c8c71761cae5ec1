using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>One page of the lightmap atlas, as the renderer reads it.</summary>
public sealed class LightmapPage
{
    internal LightmapPage(BakePage baked) => (Baked, Color, Direction, Shadowmask) = (baked, baked.Color, baked.Direction, baked.Shadowmask);

    internal LightmapPage(Texture2D color, Texture2D? direction, Texture2D? shadowmask) => (Color, Direction, Shadowmask) = (color, direction, shadowmask);

    /// <summary>Irradiance, in units of <see cref="LuxPerUnit"/>.</summary>
    public Texture2D Color { get; }

    /// <summary>Where the light comes from, in Unity's directional encoding.</summary>
    public Texture2D? Direction { get; }

    /// <summary>The visibility of up to four mixed lights.</summary>
    public Texture2D? Shadowmask { get; }

    /// <summary>Multiplies <see cref="Color"/> into lux.</summary>
    public float LuxPerUnit { get; } = Baker.LuxPerUnit;

    /// <summary>Null for a page that was baked elsewhere, and so does not refine.</summary>
    internal BakePage? Baked { get; }

    /// <summary>What the renderer reads.</summary>
    internal PageBinding Binding => new(Color, Direction, Shadowmask, LuxPerUnit, LightmapEncoding.Linear, AlphaAllowsBicubic: Baked is not null);

    /// <summary>Frees the textures of a page that was baked elsewhere. The baker frees its own.</summary>
    internal void Release()
    {
        if (Baked is null)
        {
            Color.Dispose();
            Direction?.Dispose();
            Shadowmask?.Dispose();
        }
    }
}
