using System.Diagnostics;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// The regions of a level that is streaming in whose surfaces have yet to be written. It goes down each page a row of tiles at a time,
/// so that no tile is started twice.
/// </summary>
/// <param name="atlas">Their pages.</param>
/// <param name="baker">It is not settled until all are written.</param>
/// <param name="write">Writes the part of a region that lies from one row of its page to before another.</param>
internal sealed class SurfaceBacklog(Atlas atlas, Baker baker, Action<AtlasRegion, BakePage, int, int> write)
{
    /// <summary>The row of its page that each region has come to.</summary>
    private readonly Dictionary<AtlasRegion, int> nextRows = [];
    private int seenGeneration;

    public void Add(AtlasRegion region)
    {
        FollowAtlas();
        (nextRows[region], baker.AwaitsSurfaces) = (region.Y / TileJob.Side * TileJob.Side, true);
    }

    /// <summary>For a region that has been freed, or written whole.</summary>
    public void Remove(AtlasRegion region) => nextRows.Remove(region);

    /// <summary>Writes and uploads at least one row of tiles, and more until a time has passed.</summary>
    public void Write(double milliseconds)
    {
        if (baker.AwaitsSurfaces)
        {
            FollowAtlas();
            for (long start = Stopwatch.GetTimestamp(); nextRows.Count > 0;)
            {
                WriteRow();
                if (Stopwatch.GetElapsedTime(start).TotalMilliseconds >= milliseconds)
                {
                    break;
                }
            }

            baker.AwaitsSurfaces = nextRows.Count > 0;
            if (!baker.AwaitsSurfaces)
            {
                baker.NoteChange(LevelChange.LateTiles);
            }
        }
    }

    private void FollowAtlas()
    {
        if (seenGeneration != atlas.Generation)
        {
            seenGeneration = atlas.Generation;
            nextRows.Clear();
        }
    }

    private void WriteRow()
    {
        (int index, int top) = nextRows.Min(static pair => (pair.Key.Page, pair.Value));
        BakePage page = atlas.Pages[index].Baked!;
        foreach (AtlasRegion region in nextRows.Where(pair => (pair.Key.Page, pair.Value) == (index, top)).Select(static pair => pair.Key).ToList())
        {
            write(region, page, top, top + TileJob.Side);
            page.Touch(region.X, top, region.Width, TileJob.Side);
            nextRows[region] = top + TileJob.Side;
            if (nextRows[region] >= region.Y + region.Height)
            {
                nextRows.Remove(region);
            }
        }

        page.Commit();
    }
}
