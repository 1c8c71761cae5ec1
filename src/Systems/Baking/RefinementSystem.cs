using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Spends the frame's budget on the bake, first on what the camera sees.</summary>
internal sealed class RefinementSystem(Baker baker, BakeSettings settings)
{
    /// <summary>Long enough that waiting for each costs little, and short enough for any driver's watchdog and for Ctrl-C.</summary>
    private const double BlockingStepMilliseconds = 100;

    public BakeProgress Progress =>
        new(baker.IsSettled ? 1 : MathF.Min(baker.Scheduler.Progress, 0.99f), baker.IsSettled, baker.Statistics.Rays, NoisyShare);

    private float NoisyShare => baker.Scheduler.ShareOf(TileStage.Exhausted);

    /// <param name="view">Null if there is no camera, and then all tiles count as seen.</param>
    public void Update(CameraView? view)
    {
        Configure(showsPreview: true);
        SetView(view);
        baker.Refine(settings.BudgetMilliseconds, waits: false);
    }

    /// <summary>Has the kernels compile on other threads while new meshes are being unwrapped, unless the bake is paused.</summary>
    public void WarmUp()
    {
        if (settings.BudgetMilliseconds > 0)
        {
            baker.Kernels.WarmUp();
        }
    }

    public void Converge(Action<BakeProgress>? report, CancellationToken stop)
    {
        Configure(showsPreview: false);
        SetView(null);
        baker.Refine(0, waits: true);
        while (!baker.IsIdle && !(stop.IsCancellationRequested && baker.Scheduler.IsAllLit))
        {
            baker.Refine(BlockingStepMilliseconds, waits: true);
            report?.Invoke(Progress);
        }

        baker.Flush();
    }

    public void Configure(bool showsPreview)
    {
        baker.Quality = settings.Quality;
        baker.Scheduler.IsLive = showsPreview;
    }

    private void SetView(CameraView? view) => baker.Scheduler.View.Set(view is { } seen
        ? [Side(seen, seen.Right, seen.HalfSize.X), Side(seen, -seen.Right, seen.HalfSize.X), Side(seen, seen.Up, seen.HalfSize.Y),
            Side(seen, -seen.Up, seen.HalfSize.Y)]
        : []);

    private static Vector4 Side(in CameraView view, Vector3 inward, float halfSize)
    {
        Vector3 normal = view.IsOrthographic ? inward : inward + view.Forward * halfSize;
        return new Vector4(normal, (view.IsOrthographic ? halfSize : 0) - Vector3.Dot(normal, view.Position));
    }
}
