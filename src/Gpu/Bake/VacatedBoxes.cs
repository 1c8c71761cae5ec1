using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The boxes that instances have left all at once. It tells the scheduler which tiles they shaded, so that those are lit at once.</summary>
internal sealed class VacatedBoxes(Scheduler scheduler, List<BakePage> pages, List<BakeLayer> layers)
{
    private readonly List<Box> boxes = [];

    public void Add(Box box) => boxes.Add(box);

    public void Commit()
    {
        if (boxes.Count > 0)
        {
            Unshade();
            boxes.Clear();
        }
    }

    private void Unshade()
    {
        IEnumerable<LostShadow> shadows = boxes
            .SelectMany(box => layers.SelectMany(layer => layer.Sources.Lamps.Select(lamp => new LostShadow(box, lamp.Record, layer.State.Index))))
            .OrderByDescending(static shadow => shadow.Flux).Take(BakeConstants.MostLostShadows);

        // A shadow ends on the first surface that it meets. So if the budget runs out, the furthest tiles are the best to leave.
        foreach ((TileId tile, _) in shadows.SelectMany(TilesUnder).OrderBy(static found => found.Meters))
        {
            scheduler.Unshade(tile);
        }

        if (layers.Exists(static layer => layer.HasUnlistedSources))
        {
            boxes.ForEach(scheduler.Uncover);
        }
    }

    private IEnumerable<(TileId Tile, float Meters)> TilesUnder(LostShadow shadow)
    {
        foreach (BakePage page in pages)
        {
            foreach (int index in page.Grid.Find(shadow))
            {
                TileId tile = new(page.Grid.Sheets[shadow.Layer], index);
                if (MetersToShadedTexel(shadow, page, tile) is float meters)
                {
                    yield return (tile, meters);
                }
            }
        }
    }

    /// <summary>From the box to the first of a tile's texels on which the lamp can now outshine the bounce light, if there is one.</summary>
    private static float? MetersToShadedTexel(in LostShadow shadow, BakePage page, TileId tile)
    {
        ((int x, int y), float bounceLux) = (page.Grid.CornerOf(tile.Index), tile.State.BounceLux);
        for (int row = y; row < y + TileJob.Side; row++)
        {
            foreach (ref readonly TexelSurface texel in page.SurfaceRow(x, row, TileJob.Side))
            {
                if (texel.Kind is TexelKind.Surface or TexelKind.Probe
                    && shadow.Reaches(new Box(texel.Position, texel.Position)) && shadow.LuxOn(texel.Position, texel.Normal) > bounceLux)
                {
                    return Vector3.Distance(texel.Position, Vector3.Clamp(texel.Position, shadow.Vacated.Min, shadow.Vacated.Max));
                }
            }
        }

        return null;
    }
}
