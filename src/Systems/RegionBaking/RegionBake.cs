using System.Diagnostics;
using Kiln.Assets;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Bakes a level, or one part of it, a region at a time. The whole level casts shadows into each region, and gives it bounce light at a
/// coarse density. The light goes into a folder, and <see cref="BakeParts.Merge"/> makes a saved bake of the folders of all parts.
/// </summary>
public sealed class RegionBake
{
    /// <summary>A region of this size takes about 1 GB.</summary>
    public const int DefaultRegionTexels = 1 << 21;

    internal const int LeastRegionTexels = 1024;

    /// <summary>Long enough that waiting for each costs little, and short enough for any driver's watchdog and for Ctrl-C.</summary>
    private const double StepMilliseconds = 100;

    private readonly int number, count, regionTexels;
    private readonly Func<LaidOutLevel> handOver;
    private readonly Baker baker;
    private readonly InvalidationSystem invalidation;
    private readonly BakeSettings settings;
    private readonly Action<string> warn;
    private Action<BakeProgress>? report;
    private CancellationToken stop;
    private long doneTexels, allTexels, savedRays;
    private TimeSpan savedTime;

    internal RegionBake(
        int number, int count, int regionTexels, Func<LaidOutLevel> handOver, Baker baker, InvalidationSystem invalidation, BakeSettings settings,
        Action<string> warn) =>
        (this.number, this.count, this.regionTexels, this.handOver, this.baker, this.invalidation, this.settings, this.warn) =
            (number, count, regionTexels, handOver, baker, invalidation, settings, warn);

    /// <summary>Whether the regions that the folder has from an earlier run are kept, if they are of the same level and settings.</summary>
    public bool Resumes { get; set; }

    /// <summary>Shared out among the regions. Each goes on past its share until every texel has some light.</summary>
    public TimeSpan? TimeLimit { get; set; }

    /// <summary>How many regions there are. It is 0 until the coarse light has been baked.</summary>
    public int RegionCount { get; private set; }

    /// <summary>How many of them are in the folder.</summary>
    public int SavedRegions { get; private set; }

    /// <summary>Bakes, and saves each region as it is finished. This uses the engine up: afterwards it can only be disposed.</summary>
    /// <param name="directory">The part's folder, which is created if need be.</param>
    /// <param name="report">Called about ten times a second, and when a region has been saved.</param>
    /// <param name="stop">Gives up the region that is being baked.</param>
    /// <returns>How far it came. It has converged unless the time limit cut a region short.</returns>
    /// <exception cref="InputException">The folder cannot be written, or holds something else.</exception>
    /// <exception cref="OperationCanceledException">It was stopped. The regions that were saved can be resumed from.</exception>
    public BakeProgress Run(string directory, Action<BakeProgress>? report = null, CancellationToken stop = default)
    {
        (this.report, this.stop) = (report, stop);
        var clock = Stopwatch.StartNew();
        LaidOutLevel level = handOver();
        using PartFolder folder = new(directory);
        PartManifest part = folder.Begin(level.Unlit, number, count, regionTexels, level.Settings, Resumes, warn);
        if (!part.IsFinished || part.Regions.Exists(NeedsBaking))
        {
            Garbage.CollectAfter(level.Texels);
            BakeRegions(level, folder, part, clock);
        }

        RegionCount = SavedRegions = part.RegionCount;
        bool isConverged = part.Regions.TrueForAll(static region => region.IsConverged);
        float settled = isConverged ? 1 : MathF.Min(MeanOf(static region => region.IsConverged ? 1 : 0), 0.99f);
        return new BakeProgress(settled, isConverged, baker.Statistics.Rays, MeanOf(static region => region.NoisyShare));

        float MeanOf(Func<PartRegion, float> share) =>
            part.Regions.Sum(region => share(region) * region.Texels) / Math.Max(part.Regions.Sum(static region => region.Texels), 1);
    }

    private bool NeedsBaking(PartRegion? region) => region is null || (!region.IsConverged && TimeLimit is null);

    private void BakeRegions(LaidOutLevel level, PartFolder folder, PartManifest part, Stopwatch clock)
    {
        (Plot[] plots, int stride) = (level.Plots, Backdrop.StrideFor(level.Texels, count));
        var surveys = new PlotSurvey[plots.Length];
        ParallelWork.For(plots.Length, index =>
        {
            stop.ThrowIfCancellationRequested();
            surveys[index] = new PlotSurvey(plots[index], index, stride);
        });
        Garbage.CollectAfter(level.Texels);
        Backdrop backdrop = new(plots, surveys, stride, baker, invalidation);
        float[] work = backdrop.Bake(settings.Quality, quality => Converge(quality, 0, static () => false));

        // A part that is resumed keeps its cuts, since another adapter would estimate the work a little differently.
        Partition partition = new(plots, [.. surveys.SelectMany(static survey => survey.Blocks)], stride);
        part.Cuts.AddRange(part.Cuts.Count == 0 ? partition.CutPart(number, count, work) : []);

        // Each light group has samples of its own, which take about half of what a texel does.
        List<(Cell Cell, long Texels)> regions = partition.Divide(number, part.Cuts, 2L * regionTexels / (1 + baker.Layers.Count));
        int[] missing = [.. Enumerable.Range(0, regions.Count).Where(index => NeedsBaking(part.Regions.Find(region => region.Index == index)))];
        (part.RegionCount, RegionCount, SavedRegions) = (regions.Count, regions.Count, regions.Count - missing.Length);
        allTexels = regions.Sum(static region => region.Texels);
        doneTexels = allTexels - missing.Sum(index => regions[index].Texels);
        Report(0);
        Garbage.CollectAfter(level.Texels);
        RegionBaker regionBaker = new(plots, surveys, backdrop, baker, hasShadowmask: level.Unlit.ShadowmaskChannels.Count > 0);
        foreach (int index in missing)
        {
            (Cell cell, long texels) = regions[index];
            TimeSpan? end = clock.Elapsed + (TimeLimit - clock.Elapsed) * ((texels + 1.0) / (allTexels - doneTexels + 1));
            PartRegion region = new() { Index = index, Texels = texels };
            RegionLight light = regionBaker.Bake(cell, () =>
            {
                Converge(settings.Quality, texels, () => clock.Elapsed >= end);
                (region.IsConverged, region.NoisyShare) = (baker.Scheduler.IsSettled, baker.Scheduler.ShareOf(TileStage.Exhausted));
                region.Samples = baker.Scheduler.Tiles.All().Max(static tile => (int?)tile.State.BounceWorth) ?? 0;
            });
            part.Rays += baker.Statistics.Rays - savedRays;
            part.Seconds += (clock.Elapsed - savedTime).TotalSeconds;
            (savedRays, savedTime) = (baker.Statistics.Rays, clock.Elapsed);
            folder.Save(part, region, light);
            (doneTexels, SavedRegions) = (doneTexels + texels, SavedRegions + 1);
            Report(0);
            Garbage.CollectAfter(texels);
        }
    }

    private void Converge(BakeQuality quality, long texels, Func<bool> isOutOfTime)
    {
        (baker.Quality, baker.Scheduler.IsLive) = (quality, false);
        baker.Scheduler.View.Set([]);
        baker.BeginAfresh();
        while (!baker.IsIdle && !(isOutOfTime() && baker.Scheduler.IsAllLit))
        {
            stop.ThrowIfCancellationRequested();
            baker.Refine(StepMilliseconds, waits: true);
            Report(texels * MathF.Min(baker.Scheduler.Progress, 0.99f));
        }

        baker.Flush();
    }

    private void Report(float texelsUnderWay) =>
        report?.Invoke(new BakeProgress((doneTexels + texelsUnderWay) / Math.Max(allTexels, 1), isConverged: false, baker.Statistics.Rays));
}
