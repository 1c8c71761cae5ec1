using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The surfaces under a page's texels, in memory.</summary>
internal interface ISurfaceRows
{
    Span<TexelSurface> SurfaceRow(int x, int y, int count);
}
