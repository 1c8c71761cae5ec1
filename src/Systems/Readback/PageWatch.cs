using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>The tiles of one page that have changed since a reader last took them. At first that is all of them.</summary>
internal sealed class PageWatch
{
    private const int Side = TileJob.Side;
    private readonly LightmapSlot slot;
    private readonly bool[] isStale;
    private readonly int columns, rows;
    private (PageBinding? Source, int Content) seen;
    private int seenBaked, seenEdited, nextTile;

    public PageWatch(LightmapPage page, LightmapSlot slot)
    {
        (Page, this.slot, columns, rows) = (page, slot, (page.Width + Side - 1) / Side, (page.Height + Side - 1) / Side);
        isStale = new bool[columns * rows];
    }

    public LightmapPage Page { get; }

    /// <summary>The slot's texture as the colour of a binding, or null while it has none.</summary>
    public PageBinding? Source => seen.Source;

    public int StaleTiles { get; private set; }

    public void Follow()
    {
        PageBinding shown = Page.Binding;
        Texture2D? texture = slot switch { LightmapSlot.Color => shown.Color, LightmapSlot.Direction => shown.Direction, _ => shown.Shadowmask };
        PageBinding? source = texture is null || Page.IsVacant ? null : shown with { Color = texture, Direction = null, Shadowmask = null };
        (PageBinding?, int) now = (source, Page.ContentVersion + Page.BlendVersion + (Page.Shadowmask?.Writes ?? 0));
        bool hasEdits = slot != LightmapSlot.Shadowmask && seenEdited != Page.EditedVersion;
        if (now != seen || (hasEdits && Page.EditedTileVersions is null))
        {
            Array.Fill(isStale, source is not null);
            StaleTiles = source is null ? 0 : isStale.Length;
        }
        else if (source is not null)
        {
            Mark(Page.Baked is { } baked && baked.Version != seenBaked ? baked.TileVersions : [], seenBaked);
            Mark(hasEdits ? Page.EditedTileVersions : [], seenEdited);
        }

        (seen, seenBaked, seenEdited) = (now, Page.Baked?.Version ?? 0, Page.EditedVersion);
    }

    /// <summary>
    /// Takes a rectangle of at most a number of stale tiles. It goes on from where it stopped, so that tiles which change in every frame
    /// cannot keep others waiting.
    /// </summary>
    public TexelRectangle Take(int mostTiles)
    {
        int first = Array.IndexOf(isStale, true, nextTile) is >= 0 and int found ? found : Array.IndexOf(isStale, true);
        (int top, int left) = Math.DivRem(first, columns);
        (int width, int height) = (1, 1);
        while (left + width < columns && width < mostTiles && isStale[first + width])
        {
            width++;
        }

        while (top + height < rows && width * (height + 1) <= mostTiles && !isStale.AsSpan(first + height * columns, width).Contains(false))
        {
            height++;
        }

        for (int row = 0; row < height; row++)
        {
            isStale.AsSpan(first + row * columns, width).Clear();
        }

        (StaleTiles, nextTile) = (StaleTiles - width * height, first + (width == columns ? width * height : width));
        return new TexelRectangle(
            left * Side, top * Side, Math.Min(width * Side, Page.Width - left * Side), Math.Min(height * Side, Page.Height - top * Side));
    }

    private void Mark(ReadOnlySpan<int> versions, int since)
    {
        for (int tile = 0; tile < versions.Length; tile++)
        {
            if (versions[tile] > since && !isStale[tile])
            {
                (isStale[tile], StaleTiles) = (true, StaleTiles + 1);
            }
        }
    }
}
