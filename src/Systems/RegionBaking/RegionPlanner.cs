using System.Globalization;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Lays a level's atlas out without giving the baker its pages, and then hands the baker over to a <see cref="RegionBake"/>.</summary>
internal sealed class RegionPlanner(
    SystemSchedule schedule, Atlas atlas, AtlasSystem placements, InvalidationSystem invalidation, Baker baker, BakeCapture capture,
    BakeSettings settings, Action<string> warn)
{
    public RegionBake? PlanIfLarge(int regionTexels)
    {
        LayOut(regionTexels, mostBaked: regionTexels);
        if (atlas.UsedTexels > regionTexels)
        {
            return new RegionBake(1, 1, regionTexels, HandOver, baker, invalidation, settings, warn);
        }

        atlas.MostBakedTexels = null;
        return null;
    }

    public RegionBake PlanPart(int number, int count, int regionTexels)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, BakeParts.MaxCount);
        ArgumentOutOfRangeException.ThrowIfLessThan(number, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(number, count);
        LayOut(regionTexels, mostBaked: 0);
        return new RegionBake(number, count, regionTexels, HandOver, baker, invalidation, settings, warn);
    }

    private void LayOut(int regionTexels, int mostBaked)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(regionTexels, RegionBake.LeastRegionTexels);
        if (atlas.Pages.Count > 0)
        {
            throw new InvalidOperationException("Regions are planned for a level with no light yet: before the first update, and not from a bake.");
        }

        baker.Kernels.WarmUp();
        atlas.MostBakedTexels = mostBaked;
        schedule.UpdateWithoutRefining();
    }

    /// <summary>After this the systems no longer know what the baker holds, so the engine takes no more updates.</summary>
    private LaidOutLevel HandOver()
    {
        schedule.UpdateWithoutRefining();
        SavedBake unlit = capture.CaptureWithoutPages();
        (unlit.IsConverged, unlit.Rays, unlit.Seconds) = (true, 0, 0);
        Garbage.CollectAfter(atlas.UsedTexels);
        Dictionary<int, Vector4[]> blacks = [];
        foreach (LightmapPage page in atlas.SavedPages)
        {
            // Most pages of a large level have one size, and share their black.
            int texels = page.Width * page.Height;
            blacks[texels] = blacks.GetValueOrDefault(texels) ?? new Vector4[texels];
            unlit.Pages.Add(new SavedPage(new FloatImage(page.Width, page.Height, blacks[texels])));
        }

        Plot[] plots = [.. ListInstances().Concat(ListProbePages()).OrderByDescending(static plot => plot.Room.Width * plot.Room.Height)];
        schedule.Dispose();
        baker.ClearPages();
        return new LaidOutLevel(unlit, plots, Describe(unlit.Level.Sky));
    }

    private IEnumerable<Plot> ListInstances() => placements.Entries.ToArray()
        .Where(static entry => entry.Region.Width > 0)
        .OrderBy(static entry => entry.Entity.Id)
        .DistinctBy(static entry => entry.Region)
        .Select(entry => new Plot(
            atlas.SavedIndexOf(entry.Region.Page), entry.Region, entry.Layout is not null,
            rows => invalidation.WriteSurfaces(entry.Region, rows, 0, int.MaxValue)));

    /// <summary>Their pages are small, and the baker has had them. Their surfaces are copied before those are dropped.</summary>
    private IEnumerable<Plot> ListProbePages()
    {
        foreach ((int index, LightmapPage page) in atlas.SavedPages.Index())
        {
            if (page.Baked is { } baked)
            {
                TexelSurface[] surfaces = baked.SurfaceRow(0, 0, baked.TexelCount).ToArray();
                yield return new Plot(index, new AtlasRegion(baked.Width, baked.Height, 0, hasBack: false), IsMapped: false,
                    rows => surfaces.CopyTo(rows.SurfaceRow(0, 0, surfaces.Length)));
            }
        }
    }

    /// <summary>For telling a user in what two parts differ.</summary>
    private Dictionary<string, string> Describe(Sky? sky) => new()
    {
        ["texelsPerMeter"] = Text($"{settings.TexelsPerMeter}"),
        ["tolerance"] = Text($"{settings.Tolerance}"),
        ["maximumSamples"] = Text($"{settings.MaximumSamples}"),
        ["denoise"] = settings.Denoise ? "true" : "false",
        ["pageSize"] = Text($"{settings.PageSize}"),
        ["sky"] = sky is null ? "none" : Text($"{sky.RadianceNits.X},{sky.RadianceNits.Y},{sky.RadianceNits.Z}"),
        ["maximumTexels"] = Text($"{settings.MaximumTexels}"),
    };

    private static string Text(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);
}

/// <summary>A level whose atlas is laid out, and has no light.</summary>
/// <param name="Unlit">As a saved bake with black pages.</param>
/// <param name="Plots">All that is on those pages, largest first.</param>
/// <param name="Settings">What it was laid out with and will be baked with, as text.</param>
internal sealed record LaidOutLevel(SavedBake Unlit, Plot[] Plots, Dictionary<string, string> Settings)
{
    public long Texels => Plots.Sum(static plot => (long)plot.Room.Width * plot.Room.Height);
}
