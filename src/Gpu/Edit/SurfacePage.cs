using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The surfaces of a page of any size that has no <see cref="BakePage"/>. Every row that is asked for counts as written.</summary>
internal sealed class SurfacePage : ISurfaceRows, IDisposable
{
    public const int TexelBytes = 32;

    private const int Side = TileJob.Side;

    private readonly TexelSurface[] texels;
    private readonly int columns;
    private (int Top, int Bottom) staleRows = (int.MaxValue, 0);

    public SurfacePage(GpuDevice device, int width, int height)
    {
        (texels, columns) = (new TexelSurface[width * height], (width + Side - 1) / Side);
        PageTile[] tiles = new PageTile[columns * ((height + Side - 1) / Side)];
        tiles.AsSpan().Fill(new PageTile { Bounds = Box.Empty });
        GpuBuffer buffer = new(device, "imported surfaces", (long)TexelBytes * texels.Length, BufferUsage.Storage);
        Surfaces = new PageSurfaces(width, height, buffer, tiles, new int[tiles.Length], 0);
    }

    public PageSurfaces Surfaces { get; private set; }

    public int Width => Surfaces.Width;

    public int Height => Surfaces.Height;

    public Span<TexelSurface> SurfaceRow(int x, int y, int count)
    {
        staleRows = (Math.Min(staleRows.Top, y / Side), Math.Max(staleRows.Bottom, y / Side + 1));
        Surfaces.TileVersions.AsSpan(y / Side * columns, columns)[(x / Side)..((x + count + Side - 1) / Side)].Fill(Surfaces.Version + 1);
        return texels.AsSpan(y * Width + x, count);
    }

    /// <summary>Measures and uploads the tiles that were written.</summary>
    public void Commit()
    {
        Surfaces = Surfaces with { Version = Surfaces.Version + (staleRows.Bottom > 0 ? 1 : 0) };
        for (int row = staleRows.Top; row < staleRows.Bottom; row++)
        {
            ReadOnlySpan<int> versions = Surfaces.TileVersions.AsSpan(row * columns, columns);
            (int first, int last) = (versions.IndexOf(Surfaces.Version), versions.LastIndexOf(Surfaces.Version));
            for (int column = first; first >= 0 && column <= last; column++)
            {
                Surfaces.Tiles[row * columns + column].Bounds = Measure(column * Side, row * Side);
            }

            for (int y = row * Side; first >= 0 && y < Math.Min((row + 1) * Side, Height); y++)
            {
                int start = y * Width + first * Side, end = y * Width + Math.Min((last + 1) * Side, Width);
                Surfaces.Buffer.Write<TexelSurface>(texels.AsSpan(start..end), (long)TexelBytes * start);
            }
        }

        staleRows = (int.MaxValue, 0);
    }

    public void Dispose() => Surfaces.Buffer.Dispose();

    private Box Measure(int left, int top)
    {
        Box bounds = Box.Empty;
        for (int y = top; y < Math.Min(top + Side, Height); y++)
        {
            foreach (ref readonly TexelSurface surface in texels.AsSpan(y * Width + left, Math.Min(Side, Width - left)))
            {
                bounds = surface.Kind == TexelKind.Empty ? bounds : bounds.Union(BakePage.ReachOf(surface));
            }
        }

        return bounds;
    }
}
