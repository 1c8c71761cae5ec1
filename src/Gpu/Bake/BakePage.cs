using System.Runtime.CompilerServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The textures that a page had while it was only drawn, if it was.</summary>
internal readonly record struct ShownTextures(Texture2D? Color, Texture2D? Direction, Texture2D? Shadowmask);

/// <summary>One page of the atlas: the surfaces under its texels, and the textures that come out of the bake.</summary>
internal sealed class BakePage : ISurfaceRows, IDisposable
{
    /// <summary>At 32 bytes a texel, the most that a default storage binding holds.</summary>
    public const int MaxSize = 2048;

    private const int PlacementBytes = 24;

    private readonly TexelSurface[] surfaces;
    private readonly Scheduler scheduler;

    /// <summary>The tiles whose surfaces have been written since the last commit, and those of them that have no old light to show.</summary>
    private readonly HashSet<int> touched = [], unlit = [];

    /// <param name="device">Where it lives.</param>
    /// <param name="scheduler">Is given its tiles, and told when they change.</param>
    /// <param name="width">A multiple of <see cref="TileJob.Side"/>.</param>
    /// <param name="height">A multiple of <see cref="TileJob.Side"/>.</param>
    /// <param name="firstTexel">Where it starts in the buffers that span all pages.</param>
    /// <param name="shown">It takes over those that it can write.</param>
    public BakePage(GpuDevice device, Scheduler scheduler, int width, int height, int firstTexel, ShownTextures shown)
    {
        (this.scheduler, Width, Height, FirstTexel) = (scheduler, width, height, firstTexel);
        surfaces = new TexelSurface[TexelCount];
        Grid = scheduler.AddGrid(width / TileJob.Side, height / TileJob.Side);
        TileVersions = new int[Tiles.Length];
        PatchShapes = new GpuBuffer(device, "patch shapes", 8L * BakeConstants.PatchSlots * Tiles.Length, BufferUsage.Storage);
        Surfaces = CreateBuffer(device, "texel surfaces", 32);
        Placements = CreateBuffer(device, "texel placements", PlacementBytes);
        Color = Target(shown.Color, TextureFormat.Rgba16float, "lightmap");
        Direction = Target(shown.Direction, TextureFormat.Rgba8Unorm, "lightmap direction");
        Shadowmask = Target(shown.Shadowmask, TextureFormat.Rgba8Unorm, "shadowmask");

        Texture2D Target(Texture2D? old, TextureFormat format, string label) =>
            old?.Format == format ? new Texture2D(old.Texture) : Texture2D.CreateComputeTarget(device, width, height, format, label);
    }

    public int Width { get; }

    public int Height { get; }

    public int TexelCount => Width * Height;

    public int FirstTexel { get; }

    public TileGrid Grid { get; }

    public PageTile[] Tiles => Grid.Tiles;

    /// <summary>Grows whenever a tile's surfaces or its published light change.</summary>
    public int Version { get; private set; }

    /// <summary>The <see cref="Version"/> of each tile's last change.</summary>
    public int[] TileVersions { get; }

    /// <summary>Around all that its tiles have ever held.</summary>
    public Box Bounds { get; private set; } = Box.Empty;

    /// <summary>One <c>Surface</c> of <c>bake/texels/surface.wgsl</c> for each texel.</summary>
    public GpuBuffer Surfaces { get; }

    /// <summary>One <c>Placement</c> of <c>bake/texels/placement.wgsl</c> for each texel.</summary>
    public GpuBuffer Placements { get; }

    /// <summary>The texels of each patch of each tile, as 64 bits.</summary>
    public GpuBuffer PatchShapes { get; }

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

    public void Touch(int x, int y, int width, int height) => AddTiles(touched, x, y, width, height);

    /// <summary>Says that a touched rectangle belongs to a newcomer, which is black until it has samples.</summary>
    public void NoteNew(int x, int y, int width, int height) => AddTiles(unlit, x, y, width, height);

    /// <summary>Uploads the touched tiles and starts their light over. Says whether there were any.</summary>
    public bool Commit()
    {
        if (touched.Count == 0)
        {
            return false;
        }

        int[] tiles = [.. touched];
        Array.Sort(tiles);
        for (int first = 0, end; first < tiles.Length; first = end)
        {
            for (end = first + 1; end < tiles.Length && tiles[end] / Grid.Columns == tiles[first] / Grid.Columns;)
            {
                end++;
            }

            (int x, int top) = Grid.CornerOf(tiles[first]);
            for (int y = top; y < top + TileJob.Side; y++)
            {
                Surfaces.Write<TexelSurface>(SurfaceRow(x, y, (tiles[end - 1] - tiles[first] + 1) * TileJob.Side), 32L * (y * Width + x));
            }
        }

        Array.ForEach(tiles, Survey);
        touched.Clear();
        unlit.Clear();
        return true;
    }

    /// <summary>Starts over the tiles that lie against something that has come or gone.</summary>
    /// <param name="box">Around that.</param>
    /// <param name="uncovers">Whether it may have hidden texels that are now in the open.</param>
    public void Disturb(Box box, bool uncovers)
    {
        foreach (int tile in Grid.Overlapping(box))
        {
            if ((uncovers || !IsUnbegun(tile)) && !touched.Contains(tile) && Touches(tile, box))
            {
                scheduler.Replace(Grid, tile, Tiles[tile], isUrgent: uncovers);
            }
        }
    }

    public void NotePublished(ReadOnlySpan<TileJob> jobs)
    {
        Version++;
        foreach (ref readonly TileJob job in jobs)
        {
            TileVersions[Grid.TileAt(job.Corner & 0xffff, job.Corner >> 16)] = Version;
        }
    }

    public void Dispose()
    {
        foreach (IDisposable? resource in (IDisposable?[])[Surfaces, Placements, PatchShapes, Composed, Color, Direction, Shadowmask, .. Sheets])
        {
            resource?.Dispose();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Box ReachOf(in TexelSurface surface)
    {
        Vector3 reach = new(surface.ReachMeters);
        return new Box(surface.Position - reach, surface.Position + reach);
    }

    /// <summary>Whether it is waiting for its first samples in every layer, and so has nothing to start over.</summary>
    private bool IsUnbegun(int tile)
    {
        foreach (TileSheet sheet in Grid.Sheets)
        {
            if (sheet.States[tile] is not { Stage: TileStage.Waiting, DirectSamples: 0, BounceSamples: 0 })
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A tile of small charts can span the level, so its bounds alone would disturb it too often.</summary>
    private bool Touches(int tile, Box box)
    {
        (int x, int y) = Grid.CornerOf(tile);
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
        (int x, int y) = Grid.CornerOf(tile);
        PageTile surveyed = new() { Bounds = Box.Empty };
        for (int row = y, place = 0; row < y + TileJob.Side; row++)
        {
            foreach (ref readonly TexelSurface surface in SurfaceRow(x, row, TileJob.Side))
            {
                surveyed.Bounds = surface.Kind == TexelKind.Empty ? surveyed.Bounds : surveyed.Bounds.Union(ReachOf(surface));
                surveyed.Lit |= (surface.Kind is TexelKind.Surface or TexelKind.Probe ? 1ul : 0) << place++;
            }
        }

        surveyed.Joins = FindJoins(x, y);
        Bounds = Bounds.Union(surveyed.Bounds);
        TileVersions[tile] = ++Version;
        scheduler.Replace(Grid, tile, surveyed, isUrgent: unlit.Contains(tile));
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

    private void AddTiles(HashSet<int> tiles, int x, int y, int width, int height)
    {
        for (int row = y / TileJob.Side; row * TileJob.Side < y + height; row++)
        {
            for (int column = x / TileJob.Side; column * TileJob.Side < x + width; column++)
            {
                tiles.Add(row * Grid.Columns + column);
            }
        }
    }
}
