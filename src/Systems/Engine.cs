using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Lights and draws a world. Load a level or create entities, then call <see cref="Update"/> and <see cref="Draw"/> each
/// frame: the lightmap converges while the game runs, and follows the level as it changes. Use it from one thread at a time.
/// </summary>
public sealed partial class Engine : IDisposable
{
    /// <summary>The entities that it lights and draws.</summary>
    public World World { get; }

    /// <summary>The GPU that it works on.</summary>
    public GpuDevice Device { get; }

    /// <summary>The steps of a frame, in order.</summary>
    public IReadOnlyList<EngineSystem> Systems => schedule.Systems;

    /// <summary>What it has had to work around, oldest first and each once.</summary>
    public IReadOnlyList<string> Warnings => warnings.Messages;

    /// <summary>The density, the quality and the time budget.</summary>
    public BakeSettings BakeSettings { get; } = new();

    /// <summary>How far the light has converged, as of the last update.</summary>
    public BakeProgress Progress => refinement.Progress;

    /// <summary>The pages of the atlas, which <see cref="Ecs.LightmapPlacement.Page"/> indexes. An unloaded one may leave a black texel.</summary>
    public IReadOnlyList<LightmapPage> Pages => Atlas.Pages;

    /// <summary>Exposure, anti-aliasing and debug views.</summary>
    public RenderSettings RenderSettings { get; } = new();

    /// <summary>What the zeros of an instance's <see cref="Fade"/> stand for. Zeros here stand for <see cref="Fade.Default"/>.</summary>
    public Fade LevelFade { get => viewer.LevelFade; set => viewer.LevelFade = value; }

    /// <summary>
    /// The entity whose <see cref="Ecs.Camera"/> is drawn from, and whose view is refined first. Loading a level sets it if it names none.
    /// </summary>
    public Entity Camera { get => viewer.Camera; set => viewer.Camera = value; }

    /// <summary>What is drawn over the picture. Of more than a thousand probes or instances in view, the nearest are shown.</summary>
    public DebugOverlays DebugOverlays { get => overlays.Shown; set => overlays.Shown = value; }

    /// <summary>
    /// Raised while a picture is drawn, after the opaque surfaces and the sky. What the game draws then shows through glass.
    /// A handler must not update, bake or draw with the engine.
    /// </summary>
    public event Action<HdrFrame>? OpaqueDrawn { add => Drawing.GamePasses.AfterOpaque += value; remove => Drawing.GamePasses.AfterOpaque -= value; }

    /// <summary>Raised after the blended surfaces too, just before the picture is metered and tone mapped.</summary>
    public event Action<HdrFrame>? BlendedDrawn
    {
        add => Drawing.GamePasses.AfterBlended += value;
        remove => Drawing.GamePasses.AfterBlended -= value;
    }

    /// <summary>Follows the world's changes, and refines the light for as long as the budget allows. It does not wait for the GPU.</summary>
    /// <param name="elapsedSeconds">Since the last update.</param>
    public void Update(float elapsedSeconds = 0) => schedule.Update(elapsedSeconds);

    /// <summary>Draws the camera's view of the world as of the last update.</summary>
    /// <param name="target">An 8-bit RGBA or BGRA render target. It receives sRGB whether or not its format says so.</param>
    /// <exception cref="InvalidOperationException">There is no camera.</exception>
    public void Draw(Texture2D target) => schedule.Draw(target);

    /// <summary>Follows the world's changes and bakes until the light has converged, waiting for the GPU. It needs no window.</summary>
    /// <param name="report">Called about ten times a second.</param>
    /// <param name="stop">Ends the bake as soon as every texel has some light, and throws nothing. Updates or another bake go on from there.</param>
    /// <returns>How far it came.</returns>
    public BakeProgress Bake(Action<BakeProgress>? report = null, CancellationToken stop = default) => blockingBake.Run(report, stop);

    /// <summary>
    /// Lays out a level that is too large to bake at once, for baking region by region into a folder. Call it before the first update.
    /// Returns null if the level fits one region, and the engine then goes on as usual.
    /// </summary>
    /// <param name="regionTexels">About the most texels that the baker holds at a time.</param>
    /// <exception cref="InvalidOperationException">The engine has been updated, or has loaded a saved bake.</exception>
    public RegionBake? PlanRegions(int regionTexels = RegionBake.DefaultRegionTexels) => regionPlanner.PlanIfLarge(regionTexels);

    /// <summary>The same for one share of a level of any size. The shares have about equal work, and need nothing from each other.</summary>
    /// <param name="number">Which, from 1.</param>
    /// <param name="count">Of how many, up to <see cref="Assets.BakeParts.MaxCount"/>.</param>
    /// <param name="regionTexels">About the most texels that the baker holds at a time.</param>
    /// <inheritdoc cref="PlanRegions" path="/exception"/>
    public RegionBake PlanPart(int number, int count, int regionTexels = RegionBake.DefaultRegionTexels) =>
        regionPlanner.PlanPart(number, count, regionTexels);

    /// <summary>Where the bake has not reached the tolerance, with the instance that has the most such texels first.</summary>
    public IReadOnlyList<NoisyInstance> FindNoisyInstances()
    {
        Dormant.WakeIfAlone();
        return NoiseFinder.Find(World, Atlas, placements, Baker);
    }

    /// <summary>
    /// Has every <see cref="ReflectionProbe"/> captured again over the next frames. They follow the light, the materials and the static
    /// instances by themselves, so this is for what the engine cannot see, such as a game's own writes to a lightmap texture.
    /// </summary>
    public void RefreshReflections() => Reflections.Invalidate();

    /// <summary>
    /// Frees all that it holds on the GPU, and takes its automatic probes out of the world. What the caller gave it stays the caller's.
    /// </summary>
    public void Dispose()
    {
        while (releases.TryPop(out Action? release))
        {
            release();
        }
    }
}
