using System.Diagnostics;
using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private readonly AtlasSystem placements;
    private readonly InvalidationSystem invalidation;
    private readonly RefinementSystem refinement;
    private bool skipsRefinement;
    private TimeSpan bakeTime;

    /// <summary>The density, the quality and the time budget.</summary>
    public BakeSettings BakeSettings { get; } = new();

    /// <summary>How far the light has converged, as of the last update.</summary>
    public BakeProgress Progress => refinement.Progress;

    /// <summary>The pages of the atlas, which <see cref="Ecs.LightmapPlacement.Page"/> indexes.</summary>
    public IReadOnlyList<LightmapPage> Pages => Atlas.Pages;

    internal Baker Baker { get; }

    internal Atlas Atlas { get; }

    /// <summary>Follows the world's changes and bakes until the light has converged, waiting for the GPU. It needs no window.</summary>
    /// <param name="report">Called about ten times a second.</param>
    /// <param name="stop">Ends the bake as soon as every texel has some light, and throws nothing. Updates or another bake go on from there.</param>
    /// <returns>How far it came.</returns>
    public BakeProgress Bake(Action<BakeProgress>? report = null, CancellationToken stop = default)
    {
        long start = Stopwatch.GetTimestamp();
        UpdateWithoutRefining();
        do
        {
            refinement.Converge(report, stop);

            // The systems that come after refinement may give it more to do.
            UpdateWithoutRefining();
        }
        while (!Baker.IsSettled && !stop.IsCancellationRequested);

        bakeTime += Stopwatch.GetElapsedTime(start);
        return Progress;
    }

    private void UpdateWithoutRefining()
    {
        skipsRefinement = true;
        try
        {
            Update();
        }
        finally
        {
            skipsRefinement = false;
        }
    }

    private void Refine()
    {
        ApplyGroupTints();
        if (!skipsRefinement)
        {
            refinement.Update(CurrentView());
        }
    }
}
