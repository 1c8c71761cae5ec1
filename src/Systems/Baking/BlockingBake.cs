using System.Diagnostics;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Bakes until the light has converged, waiting for the GPU, and keeps the time that this has taken.</summary>
internal sealed class BlockingBake(SystemSchedule schedule, Baker baker, RefinementSystem refinement)
{
    /// <summary>Of all runs, and of the saved bake that they went on from.</summary>
    public TimeSpan Time { get; set; }

    public BakeProgress Run(Action<BakeProgress>? report, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        bool isFirst = baker.Pages.Count == 0;
        schedule.UpdateWithoutRefining();
        if (isFirst)
        {
            // That update has begun this already, unless the live bake is paused.
            baker.Kernels.WarmUp();
        }

        do
        {
            refinement.Converge(report, stop);

            // The systems that come after refinement may give it more to do.
            schedule.UpdateWithoutRefining();
        }
        while (!baker.IsSettled && !stop.IsCancellationRequested);

        Time += Stopwatch.GetElapsedTime(start);
        return refinement.Progress;
    }
}
