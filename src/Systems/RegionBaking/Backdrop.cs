using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// The whole level at a coarse density. It is baked before any region, and then gives its light to the rays that leave one.
/// What its tiles have cost also tells how much work each place will be.
/// </summary>
internal sealed class Backdrop(Plot[] plots, PlotSurvey[] surveys, int stride, Baker baker, InvalidationSystem invalidation)
{
    /// <summary>At most a twenty-fifth of the texels, and never more than take 300 MB to bake.</summary>
    private const int LeastStride = 5, MostTexels = 1 << 20;

    /// <summary>Every part bakes it for itself. All their backdrops together have no more than this share of the texels.</summary>
    private const double MostShareOfAllParts = 1 / 8.0;

    /// <summary>It may have this many times the tolerance. Each of a region's texels averages many of its own.</summary>
    private const float Leniency = 4;

    /// <summary>It takes this share of the sample limit, within these bounds. No time limit applies, since all parts must get the same.</summary>
    private const int SampleDivisor = 8, LeastSampleLimit = 16, MostSampleLimit = 512;

    /// <summary>With fewer texels than this, their noise no longer averages out over the level. Each then makes up for those that it lacks.</summary>
    private const float SteadyTexels = 1024, MostShortfall = 10;

    private readonly TraceWindow[] windows = new TraceWindow[plots.Length];

    /// <summary>Its own rays read it from any distance, as they do any texels of their own size.</summary>
    private TraceBackdrop reading = new((ushort)stride, 0);

    /// <summary>How many texels a side of an atlas one texel of its backdrop stands for. It is odd, so that a texel lies in the middle.</summary>
    public static int StrideFor(long texels, int parts) =>
        Math.Max((int)Math.Ceiling(Math.Sqrt(Math.Max((double)texels / MostTexels, parts / MostShareOfAllParts))) | 1, LeastStride);

    /// <summary>Returns the rays that each block of the surveys is expected to take, in their order.</summary>
    /// <param name="quality">That of the regions.</param>
    /// <param name="converge">Has the baker finish its pages.</param>
    public float[] Bake(BakeQuality quality, Action<BakeQuality> converge)
    {
        int[] kept = [.. Enumerable.Range(0, plots.Length).Where(plot => surveys[plot].Backdrop.Length > 0)];
        Dictionary<int, PagePlace> places = kept
            .Zip(PagePlacer.Place(baker, Array.ConvertAll(kept, plot => (surveys[plot].Columns, surveys[plot].Backdrop)))).ToDictionary();
        for (int plot = 0; plot < plots.Length; plot++)
        {
            windows[plot] = places.TryGetValue(plot, out PagePlace place)
                ? new TraceWindow(place.TexelAt(0, 0), (ushort)place.Page.Width, (ushort)(surveys[plot].Columns - surveys[plot].SideColumns))
                : new TraceWindow(-1, 0, 0);
            Show(plot);
        }

        float[] sizes = [.. kept.SelectMany(plot => surveys[plot].Blocks).Select(static block => block.TexelMeters).Order()];
        baker.BeginBackdrop(sizes.ElementAtOrDefault(sizes.Length / 2));
        converge(Relax(quality, kept.Sum(plot => surveys[plot].Backdrop.Count(static surface => surface.Kind != TexelKind.Empty))));
        float[] work = EstimateWork(places, quality);
        baker.KeepAsBackdrop();

        // From nearer than half its width, a texel is too coarse to stand for what a ray sees of it.
        reading = reading with { NearTexels = (ushort)((stride + 1) / 2) };
        for (int plot = 0; plot < plots.Length; plot++)
        {
            Show(plot);
        }

        return work;
    }

    /// <summary>Leads all rays that hit a plot to the backdrop.</summary>
    public void Show(int plot) => invalidation.Redirect(plots[plot].Room, TexelsOf(plots[plot], -1, -1, 0), windows[plot], reading);

    /// <summary>Leads them to a window of its own texels, and to the backdrop around that.</summary>
    public void ShowBehind(PlotWindow window, PagePlace place)
    {
        // Rays count from the corner of the lightmap's UVs, inside the margin.
        Plot plot = plots[window.Plot];
        (int left, int top) = (window.Left - plot.Margin, window.Top - plot.Margin);
        int first = place.TexelAt(Math.Max(-left, 0), Math.Max(-top, 0));
        TraceWindow held = windows[window.Plot] with
        {
            Left = (ushort)Math.Max(left, 0),
            Top = (ushort)Math.Max(top, 0),
            Width = (ushort)Math.Max(window.SideWidth + Math.Min(left, 0), 0),
            Height = (ushort)Math.Max(window.Height + Math.Min(top, 0), 0),
        };
        int back = plot.Room.HasBack ? first + window.SideWidth : -1;
        invalidation.Redirect(plot.Room, TexelsOf(plot, first, back, place.Page.Width), held, reading);
    }

    private static BakeQuality Relax(BakeQuality quality, int texels)
    {
        float shortfall = Math.Clamp(SteadyTexels / Math.Max(texels, 1), 1, MostShortfall);
        int samples = (int)Math.Clamp(shortfall * quality.MaxSamples / SampleDivisor, LeastSampleLimit, MostSampleLimit);
        return quality with { Tolerance = Leniency / shortfall * quality.Tolerance, MaxSamples = Math.Min(samples, quality.MaxSamples) };
    }

    private static TraceTexels TexelsOf(Plot plot, int front, int back, int pageWidth) =>
        new(front, back, pageWidth, (ushort)plot.Room.Front.Width, (ushort)plot.Room.Front.Height);

    /// <summary>A block that has no texel here is taken to cost what the others do on average.</summary>
    private float[] EstimateWork(Dictionary<int, PagePlace> places, BakeQuality quality)
    {
        Block[] blocks = [.. surveys.SelectMany(static survey => survey.Blocks)];
        float?[] rays = Array.ConvertAll(blocks, block => places.TryGetValue(block.Plot, out PagePlace place)
            ? WorkEstimate.RaysAt(place.Page, place.X + block.Side * surveys[block.Plot].SideColumns + block.X, place.Y + block.Y, quality)
            : null);
        float usual = rays.Average() ?? 1;
        return [.. blocks.Zip(rays, (block, each) => block.Texels * (each ?? usual))];
    }
}
