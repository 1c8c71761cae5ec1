using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The textures in one lightmap page's slots, and how to read them. The renderer only borrows them.</summary>
/// <param name="Color">Irradiance, in any filterable format. If it is disposed, the page's instances get ambient light.</param>
/// <param name="Direction">Where the light comes from, in Unity's directional encoding.</param>
/// <param name="Shadowmask">The visibility of up to four mixed lights.</param>
/// <param name="LuxPerUnit">Multiplies a decoded colour.</param>
/// <param name="Encoding">How <paramref name="Color"/> is stored.</param>
/// <param name="AlphaAllowsBicubic">True of Kiln's own pages, whose alpha is 1 where a bicubic read is safe.</param>
internal readonly record struct PageBinding(
    Texture2D Color, Texture2D? Direction, Texture2D? Shadowmask, float LuxPerUnit, LightmapEncoding Encoding, bool AlphaAllowsBicubic);
