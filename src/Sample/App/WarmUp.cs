using System.Diagnostics;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>
/// Runs a level's first frames out of sight. The first unwraps its meshes and compiles its shaders, and those after it are black until
/// the bake has reached the view.
/// </summary>
internal static class WarmUp
{
    /// <summary>Next to no time passes. With none at all, the frame would be a still, and finish all the reflections too.</summary>
    private const float ElapsedSeconds = 1e-6f;

    private const float StepMilliseconds = 100, FirstLightFraction = 0.7f, EnoughLitShare = 0.7f;

    /// <summary>A view may be dark for good, and then the window is the place to find out why.</summary>
    private const float MostWaitSeconds = 15;

    private const int RaysPerSide = 8;

    /// <summary>The systems that take long, and about how much of the loading lies before each.</summary>
    private static readonly (string System, LoadingStep Step)[] Steps =
    [
        (SystemNames.LightingPolicy, new("Laying out the lightmaps", 0.2f)),
        (SystemNames.Invalidation, new("Building the scene for rays", 0.3f)),
        (SystemNames.Refinement, new("Compiling the baker's shaders", 0.4f)),
        (SystemNames.Extraction, new("Compiling the renderer's shaders", 0.5f)),
    ];

    public static void Run(Session session, (int Width, int Height) size, Action<LoadingStep> report, CancellationToken stop)
    {
        Engine engine = session.Engine;
        (float scale, float budget) = (engine.RenderSettings.RenderScale, engine.BakeSettings.BudgetMilliseconds);
        (engine.RenderSettings.RenderScale, engine.BakeSettings.BudgetMilliseconds) = (0.1f, budget > 0 ? StepMilliseconds : 0);
        using var picture = Texture2D.CreateRenderTarget(engine.Device, size.Width, size.Height);
        foreach (EngineSystem system in engine.Systems.TakeWhile(_ => !stop.IsCancellationRequested))
        {
            if (Array.Find(Steps, each => each.System == system.Name).Step is { } step)
            {
                report(step);
            }

            system.Run(new Frame(ElapsedSeconds, picture));
        }

        engine.Device.WaitIdle();
        if (budget > 0)
        {
            AwaitFirstLight(session, (float)size.Width / size.Height, report, stop);
        }

        (engine.RenderSettings.RenderScale, engine.BakeSettings.BudgetMilliseconds) = (scale, budget);
    }

    private static void AwaitFirstLight(Session session, float aspect, Action<LoadingStep> report, CancellationToken stop)
    {
        Engine engine = session.Engine;
        LightRay[] rays = [.. Enumerable.Range(0, RaysPerSide * RaysPerSide)
            .Select(static ray => new Vector2(2 * (ray % RaysPerSide) + 1, 2 * (ray / RaysPerSide) + 1) / RaysPerSide - Vector2.One)
            .Select(pointer => session.Player.RayThrough(pointer * new Vector2(aspect, 1)))
            .Select(static ray => new LightRay(ray.Origin, ray.Direction))];
        var clock = Stopwatch.StartNew();
        for (float done = 0; done < 1 && !engine.Progress.IsConverged && !stop.IsCancellationRequested;)
        {
            report(new LoadingStep("Tracing the first light", float.Lerp(FirstLightFraction, 1, done)));
            engine.Update(ElapsedSeconds);
            LightHit[] hits = engine.RaycastLight(rays);
            float lit = hits.Count(static hit => hit.IrradianceLux != Vector3.Zero), seen = hits.Count(static hit => hit.IsHit);
            done = MathF.Max(seen == 0 ? 1 : lit / (EnoughLitShare * seen), (float)clock.Elapsed.TotalSeconds / MostWaitSeconds);
        }
    }
}
