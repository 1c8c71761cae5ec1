using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Lights and draws a world. Load a level or create entities, then call <see cref="Update"/> and <see cref="Draw"/> each
/// frame: the lightmap converges while the game runs, and follows the level as it changes. Use it from one thread at a time.
/// </summary>
public sealed partial class Engine : IDisposable
{
    private const int MaxWarnings = 1000;

    private readonly List<EngineSystem> systems = [];
    private readonly List<string> warnings = [];

    /// <summary>Disposed last first.</summary>
    private readonly Stack<IDisposable> owned = [];
    private readonly TransformSystem transforms;
    private float lastElapsedSeconds;
    private bool isDisposed;

    /// <summary>Makes an engine with nothing in it.</summary>
    /// <param name="device">A device that stays the caller's, or null for the engine to open and own one.</param>
    /// <param name="world">A world that the game also uses, or null for a new one.</param>
    /// <exception cref="GpuException">There is no usable adapter.</exception>
    public Engine(GpuDevice? device = null, World? world = null)
    {
        Device = device ?? Own(GpuDevice.Create());
        World = world ?? new World();
        Baker = Own(new Baker(Device));
        Atlas = Own(new Atlas(Baker));
        placements = new AtlasSystem(World, Meshes, Atlas, BakeSettings, Warn);
        invalidation = new InvalidationSystem(World, Meshes, Atlas, placements, Baker);
        Lights = new LightSystem(World, profiles, Baker, Warn);
        refinement = new RefinementSystem(Baker, BakeSettings);
        transforms = new TransformSystem(World);
        BoundsSystem bounds = new(World, mesh => Meshes.EntryOf(mesh).DrawnBounds);

        // A frame flows one way, through these.
        AddSystem("permutations", _ => Permutations.Update());
        AddAnimationSystems();
        AddSystem("transforms", _ => transforms.Update());
        AddPlacedDecalSystems();
        AddSystem("bounds", _ => bounds.Update());
        AddSystem("lighting policy", _ => placements.Update());
        AddSystem("lights", _ => Lights.Update());
        AddSystem("invalidation", _ => invalidation.Update());
        AddSystem("decal emission", _ => PlacedDecals.PlaceEmitters());
        AddProbePlacementSystems();
        AddSlotSystem();
        AddSystem("refinement", _ => Refine(), () => Baker.IsSettled ? 0 : Baker.Statistics.StepMilliseconds);
        AddLiveLightmapSystems();
        AddProbeAssignmentSystems();
        AddDecalSystems();
        AddDebugViewSystems();
        AddDrawSystems();
    }

    /// <summary>The entities that it lights and draws.</summary>
    public World World { get; }

    /// <summary>The GPU that it works on.</summary>
    public GpuDevice Device { get; }

    /// <summary>The steps of a frame, in order.</summary>
    public IReadOnlyList<EngineSystem> Systems => systems;

    /// <summary>What it has had to work around, oldest first and each once.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Follows the world's changes, and refines the light for as long as the budget allows. It does not wait for the GPU.</summary>
    /// <param name="elapsedSeconds">Since the last update.</param>
    public void Update(float elapsedSeconds = 0) => Run(new Frame(lastElapsedSeconds = elapsedSeconds), draws: false);

    /// <summary>
    /// Frees all that it holds on the GPU, and takes its automatic probes out of the world. What the caller gave it stays the caller's.
    /// </summary>
    public void Dispose()
    {
        LightProbes.Lattice.Clear();
        isDisposed = true;
        lightQueries.ToList().ForEach(static query => query.Dispose());
        while (owned.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }

    internal void Warn(string message)
    {
        if (warnings.Count < MaxWarnings && !warnings.Contains(message))
        {
            warnings.Add(message);
        }
    }

    private T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Push(resource);
        return resource;
    }

    /// <summary>For a public part, which a game must not be able to dispose by itself.</summary>
    private T Own<T>(T part, Action<T> release)
    {
        owned.Push(new Release(() => release(part)));
        return part;
    }

    private void AddSystem(string name, Action<Frame> run, Func<double>? gpuMilliseconds = null, bool draws = false) =>
        systems.Add(new EngineSystem(name, draws, run, gpuMilliseconds));

    private void Run(Frame frame, bool draws)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        foreach (EngineSystem system in systems)
        {
            if (system.IsEnabled && system.Draws == draws)
            {
                system.Run(frame);
            }
        }
    }

    private sealed class Release(Action release) : IDisposable
    {
        public void Dispose() => release();
    }
}
