using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>What is known of a tile whatever lights it.</summary>
internal struct PageTile
{
    /// <summary>Around its texels and what they look at when placed. Empty if it has none.</summary>
    public Box Bounds;

    /// <summary>The texels that take samples.</summary>
    public byte LitCount;

    /// <summary>A bit for each of +X, +Y, -X and -Y where a chart runs on into the next tile along at least half the side.</summary>
    public byte Joins;

    public bool IsVisible, AreSurfacesStale, NeedsPlace, NeedsResolve, NeedsPublish;
}

/// <summary>One page of the atlas: the surfaces under its texels, and the textures that come out of the bake.</summary>
internal sealed class BakePage : ISurfaceRows, IDisposable
{
    /// <summary>At 32 bytes a texel, the most that a default storage binding holds.</summary>
    public const int MaxSize = 2048;

    private const int BlockSide = 4;

    private readonly TexelSurface[] surfaces;
    private bool hasStaleSurfaces;

    /// <param name="device">Where it lives.</param>
    /// <param name="width">A multiple of <see cref="TileJob.Side"/>.</param>
    /// <param name="height">A multiple of <see cref="TileJob.Side"/>.</param>
    /// <param name="firstTexel">Where it starts in the buffers that span all pages.</param>
    public BakePage(GpuDevice device, int width, int height, int firstTexel)
    {
        (Width, Height, FirstTexel) = (width, height, firstTexel);
        surfaces = new TexelSurface[TexelCount];
        Tiles = new PageTile[TexelCount / (TileJob.Side * TileJob.Side)];
        Tiles.AsSpan().Fill(new PageTile { Bounds = Box.Empty });
        TileVersions = new int[Tiles.Length];
        Order = ShuffleBlocks();
        Surfaces = CreateBuffer(device, "texel surfaces", 32);
        Placements = CreateBuffer(device, "texel placements", 24);
        Color = Texture2D.CreateComputeTarget(device, width, height, TextureFormat.Rgba16float, "lightmap");
        Direction = Texture2D.CreateComputeTarget(device, width, height, TextureFormat.Rgba8Unorm, "lightmap direction");
        Shadowmask = Texture2D.CreateComputeTarget(device, width, height, TextureFormat.Rgba8Unorm, "shadowmask");
    }

    public int Width { get; }

    public int Height { get; }

    public int TexelCount => Width * Height;

    public int FirstTexel { get; }

    public int TileColumns => Width / TileJob.Side;

    public PageTile[] Tiles { get; }

    /// <summary>Grows whenever a tile's surfaces or its published light change.</summary>
    public int Version { get; private set; }

    /// <summary>The <see cref="Version"/> of each tile's last change.</summary>
    public int[] TileVersions { get; }

    /// <summary>
    /// The order to work in: blocks of tiles, shuffled. Any stretch of it then costs about the same, which the budget
    /// relies on, while a block's tiles share the borders that the denoiser reads.
    /// </summary>
    public int[] Order { get; }

    /// <summary>Around all that its tiles have ever held.</summary>
    public Box Bounds { get; private set; } = Box.Empty;

    /// <summary>The tiles of instances that have just been given their room, and so have no old light to show.</summary>
    public HashSet<int> NewTiles { get; } = [];

    /// <summary>A paused page takes no samples, though rays still read the light that it has.</summary>
    public bool IsPaused { get; set; }

    /// <summary>One <c>Surface</c> of <c>bake/texels/surface.wgsl</c> for each texel.</summary>
    public GpuBuffer Surfaces { get; }

    public GpuBuffer Placements { get; }

    /// <summary>The sum of its sheets. Only levels with light groups have it.</summary>
    public GpuBuffer? Composed { get; set; }

    /// <summary>Irradiance in units of <see cref="Baker.LuxPerUnit"/>. Alpha is 1 where a bicubic read is safe.</summary>
    public Texture2D Color { get; }

    public Texture2D Direction { get; }

    public Texture2D Shadowmask { get; }

    /// <summary>One for each layer, the base layer's first.</summary>
    public List<Sheet> Sheets { get; } = [];

    public GpuBuffer CreateBuffer(GpuDevice device, string label, int bytesPerTexel) =>
        new(device, label, (long)TexelCount * bytesPerTexel, BufferUsage.Storage);

    /// <summary>Part of a row of surfaces. Call <see cref="Touch"/> for what is written to it.</summary>
    public Span<TexelSurface> SurfaceRow(int x, int y, int count) => surfaces.AsSpan(y * Width + x, count);

    public void Touch(int x, int y, int width, int height)
    {
        for (int row = y / TileJob.Side; row * TileJob.Side < y + height; row++)
        {
            for (int column = x / TileJob.Side; column * TileJob.Side < x + width; column++)
            {
                hasStaleSurfaces = Tiles[row * TileColumns + column].AreSurfacesStale = true;
            }
        }
    }

    public void NoteNew(int x, int y, int width, int height)
    {
        for (int row = y / TileJob.Side; row * TileJob.Side < y + height; row++)
        {
            for (int column = x / TileJob.Side; column * TileJob.Side < x + width; column++)
            {
                NewTiles.Add(row * TileColumns + column);
            }
        }
    }

    /// <summary>Uploads the touched tiles and starts their light over. Says whether there were any.</summary>
    public bool Commit()
    {
        if (!hasStaleSurfaces)
        {
            return false;
        }

        for (int row = 0; row < Height / TileJob.Side; row++)
        {
            (int first, int end) = (TileColumns, 0);
            for (int column = 0; column < TileColumns; column++)
            {
                if (Tiles[row * TileColumns + column].AreSurfacesStale)
                {
                    (first, end) = (Math.Min(first, column), column + 1);
                    Survey(row * TileColumns + column);
                }
            }

            for (int y = row * TileJob.Side; first < end && y < (row + 1) * TileJob.Side; y++)
            {
                Surfaces.Write<TexelSurface>(
                    SurfaceRow(first * TileJob.Side, y, (end - first) * TileJob.Side), 32L * (y * Width + first * TileJob.Side));
            }
        }

        hasStaleSurfaces = false;
        return true;
    }

    /// <summary>Starts over the tiles that lie against something that has come or gone.</summary>
    public void Disturb(Box box)
    {
        for (int tile = 0; tile < Tiles.Length && Bounds.Overlaps(box); tile++)
        {
            if (!Tiles[tile].NeedsPlace && Tiles[tile].Bounds.Overlaps(box) && Touches(tile, box))
            {
                Replace(tile);
            }
        }
    }

    public void NotePublished(ReadOnlySpan<TileJob> jobs)
    {
        Version++;
        foreach (ref readonly TileJob job in jobs)
        {
            TileVersions[job.Y / TileJob.Side * TileColumns + job.X / TileJob.Side] = Version;
        }
    }

    public (int X, int Y) CornerOf(int tile) => (tile % TileColumns * TileJob.Side, tile / TileColumns * TileJob.Side);

    /// <summary>The tile on a side of another, in the order of <see cref="PageTile.Joins"/>.</summary>
    public int Beside(int tile, int side) => tile + (side < 2 ? 1 : -1) * (side % 2 == 0 ? 1 : TileColumns);

    /// <summary>A tile and those around it.</summary>
    public Span<int> Neighborhood(int tile, Span<int> nine)
    {
        (int row, int column) = Math.DivRem(tile, TileColumns);
        int count = 0;
        for (int y = Math.Max(row - 1, 0); y <= row + 1 && y < Height / TileJob.Side; y++)
        {
            for (int x = Math.Max(column - 1, 0); x <= column + 1 && x < TileColumns; x++)
            {
                nine[count] = y * TileColumns + x;
                count += Tiles[nine[count]].Bounds.IsEmpty ? 0 : 1;
            }
        }

        return nine[..count];
    }

    public void Dispose()
    {
        foreach (IDisposable? resource in (IDisposable?[])[Surfaces, Placements, Composed, Color, Direction, Shadowmask, .. Sheets])
        {
            resource?.Dispose();
        }
    }

    public static Box ReachOf(in TexelSurface surface) =>
        new(surface.Position - new Vector3(surface.ReachMeters), surface.Position + new Vector3(surface.ReachMeters));

    /// <summary>A tile of small charts can span the level, so its bounds alone would disturb it too often.</summary>
    private bool Touches(int tile, Box box)
    {
        (int x, int y) = CornerOf(tile);
        for (int row = y; row < y + TileJob.Side; row++)
        {
            foreach (ref readonly TexelSurface surface in SurfaceRow(x, row, TileJob.Side))
            {
                if (surface.Kind != TexelKind.Empty && ReachOf(surface).Overlaps(box))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private void Survey(int tile)
    {
        (int x, int y) = CornerOf(tile);
        PageTile surveyed = new() { Bounds = Box.Empty, IsVisible = Tiles[tile].IsVisible };
        for (int row = y; row < y + TileJob.Side; row++)
        {
            foreach (ref readonly TexelSurface surface in SurfaceRow(x, row, TileJob.Side))
            {
                surveyed.Bounds = surface.Kind == TexelKind.Empty ? surveyed.Bounds : surveyed.Bounds.Union(ReachOf(surface));
                surveyed.LitCount += (byte)(surface.Kind >= TexelKind.Surface ? 1 : 0);
            }
        }

        surveyed.Joins = FindJoins(x, y);
        (Tiles[tile], Bounds) = (surveyed, Bounds.Union(surveyed.Bounds));
        TileVersions[tile] = ++Version;
        Replace(tile);
    }

    private byte FindJoins(int x, int y)
    {
        const int Last = TileJob.Side - 1;
        int joins = 0;
        for (int side = 0; side < 4; side++)
        {
            int count = 0;
            for (int along = 0; along <= Last; along++)
            {
                (int column, int row) = side switch { 0 => (Last, along), 1 => (along, Last), 2 => (0, along), _ => (along, 0) };
                count += surfaces[(y + row) * Width + x + column] is { Kind: TexelKind.Surface } surface && surface.HasNeighbor(2 * side) ? 1 : 0;
            }

            joins |= count >= TileJob.Side / 2 ? 1 << side : 0;
        }

        return (byte)joins;
    }

    private void Replace(int tile)
    {
        Tiles[tile].NeedsPlace = !Tiles[tile].Bounds.IsEmpty;
        foreach (Sheet sheet in Sheets)
        {
            sheet.Tiles[tile].RestartDirect();
            sheet.Tiles[tile].RestartIndirect();
        }
    }

    private int[] ShuffleBlocks()
    {
        int[] order = new int[Tiles.Length];
        long[] keys = new long[order.Length];
        for (int tile = 0; tile < order.Length; tile++)
        {
            (int row, int column) = Math.DivRem(order[tile] = tile, TileColumns);
            uint block = (uint)(row / BlockSide * TileColumns + column / BlockSide);
            keys[tile] = (long)(block * 0x9e3779b9u) << 20 | (uint)tile;
        }

        Array.Sort(keys, order);
        return order;
    }
}
