using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

// Builds an engine's parts, each from those before it, and lists the frame. No part knows the engine.
public sealed partial class Engine
{
    /// <summary>How to free each part that holds something, last built first.</summary>
    private readonly Stack<Action> releases = [];
    private readonly WarningLog warnings = new();
    private readonly LevelRegistry levels;
    private readonly ProfileLibrary profiles = new();
    private readonly LightGroups lightGroups = new();
    private readonly Viewer viewer;
    private readonly SkyLight sky;
    private readonly AnimationSystem animations;
    private readonly SkinSystem skins;
    private readonly AtlasSystem placements;
    private readonly RefinementSystem refinement;
    private readonly Raycaster raycaster;
    private readonly NearestPointFinder nearestPoints;
    private readonly LightQuerySystem lightQueries;
    private readonly OverlaySystem overlays;
    private readonly LevelBounds levelBounds;
    private readonly LightFinder lightFinder;
    private readonly SystemSchedule schedule;
    private readonly BlockingBake blockingBake;
    private readonly BlockingLightQuery blockingQuery;
    private readonly LoadQueue loads;
    private readonly LevelUnloader levelUnloader;
    private readonly LightmapReaders readers;
    private readonly BakeCapture bakeCapture;
    private readonly RegionPlanner regionPlanner;

    /// <summary>Makes an engine with nothing in it.</summary>
    /// <param name="device">A device that stays the caller's, or null for the engine to open and own one.</param>
    /// <param name="world">A world that the game also uses, or null for a new one.</param>
    /// <exception cref="GpuException">There is no usable adapter.</exception>
    public Engine(GpuDevice? device = null, World? world = null)
    {
        Device = device ??= Own(GpuDevice.Create());
        World = world ??= new World();
        Action<string> warn = warnings.Add;
        if (AdapterChoice.WarningFor(device.Backend) is { } slowness)
        {
            warn(slowness);
        }

        // The level.
        viewer = new Viewer(world);
        Permutations = new Permutations(world);
        levels = new LevelRegistry(world);
        animations = new AnimationSystem(world, levels, RenderSettings);
        TransformSystem transforms = new(world);
        skins = new SkinSystem(world, Meshes);
        BoundsSystem bounds = new(world, mesh => Meshes.EntryOf(mesh).DrawnBounds);
        DetailSystem details = new(world, Meshes, warn);
        InstanceTrees trees = new(world, Meshes);

        // The bake.
        Baker = Own(new Baker(device));
        Atlas = Own(new Atlas(device, Baker));
        sky = new SkyLight(Baker.Scene);
        placements = new AtlasSystem(world, Meshes, Atlas, new SurroundingsReader(world, Meshes, () => sky.Sky), BakeSettings, warn);
        Lights = new LightSystem(world, profiles, Baker, warn);
        InvalidationSystem invalidation = new(world, Meshes, Atlas, placements, details, Baker);
        Meshes.Removed += invalidation.Forget;
        BorrowedLightSystem borrowedLight = Own(new BorrowedLightSystem(world, device, Meshes, Atlas, placements, Baker));
        placements.Placing += borrowedLight.NoteLeaving;
        BakeWaker waker = new(Atlas, Baker, invalidation, Lights, lightGroups, BakeSettings, warn);
        Dormant = new DormantBakes(Atlas, Baker, invalidation, Lights, lightGroups, sky, BakeSettings, waker);
        Atlas.BakerNeeded += Dormant.WakeIfAlone;
        SlotSystem slots = new(Atlas, Baker);
        refinement = new RefinementSystem(Baker, BakeSettings);
        placements.Planning += refinement.WarmUp;
        LiveBake liveBake = new(Baker, refinement, lightGroups, viewer);

        // What is made from the baked light.
        LightProbes = new LightProbes(world, Atlas, Baker, BakeSettings, warn);
        waker.PageWoken += LightProbes.Placement.Wake;
        ProbeAssignment = Own(new ProbeAssignmentSystem(world, device, Atlas, Baker, LightProbes.Placement, LightProbes.Lattice));
        ImportedSurfaces importedSurfaces = new(world, device, Meshes, Atlas, placements, Baker.Scene, warn);
        EditSystem edits = Own(new EditSystem(device, Atlas, Baker, Dormant, importedSurfaces, warn));
        Edits = new LightmapEdits(edits, Atlas, new SavedSnapshot(device, World, Meshes, BakeSettings, Atlas, placements, LightProbes.Placement));
        raycaster = new Raycaster(world, Meshes, trees, Atlas, placements);
        nearestPoints = new NearestPointFinder(world, trees);
        lightQueries = Own(new LightQuerySystem(device, Atlas, raycaster, new LampMeter(World, Lights, lightGroups, trees), LightProbes));

        readers = Own(new LightmapReaders(device, Atlas));

        // The picture.
        Drawing = Own(new RenderWorld(world, device, RenderSettings));
        CullingSystem culling = new(world);
        ExtractSystem extract = new(world, Meshes, Drawing, placements);
        RuntimeLightSystem runtimeLights = new(Lights, lightGroups, Drawing);
        ChangingShapes shapes = new(world, Meshes, skins, Drawing);
        Shadows = new ShadowMapSystem(Drawing, runtimeLights, extract.Changes, shapes, new DynamicCasters(world), viewer, sky, warn);
        SoftShadowSystem softShadows = new(world, Meshes, Drawing, viewer);
        Reflections = new ReflectionSystem(world, Drawing, extract.Changes, viewer, Atlas, Baker, sky, warn);
        DrawSystem draw = new(Drawing, viewer, Atlas, Own(new RefinementView(device, Atlas, Baker)), sky, warn);

        // Decals.
        PlacedDecals = new PlacedDecals(world, Meshes, trees, Baker.Scene, Reflections.Invalidate, warn);
        Decals = new DecalManager(world, device, Meshes, trees, skins, levels);
        DecalDrawSystem decalPools = new(Drawing, PlacedDecals, Decals);

        // Aids for an editor or a viewer.
        overlays = new OverlaySystem(world, Drawing, viewer, LightProbes);
        levelBounds = new LevelBounds(world, Meshes, transforms);
        lightFinder = new LightFinder(world, Meshes, sky, PlacedDecals);

        // These three are public, and a game must not be able to dispose them by itself.
        releases.Push(PlacedDecals.Release);
        releases.Push(Decals.Release);
        releases.Push(LightProbes.Lattice.Clear);

        // The whole frame. Data flows one way, from the top down.
        EngineSystem grouping, extraction, lamps;
        schedule = Own(new SystemSchedule(
        [
            new(SystemNames.Loading, frame => loads!.Update(frame)),
            new(SystemNames.Permutations, _ => Permutations.Update()),
            new(SystemNames.Animation, animations.Update),
            new(SystemNames.Transforms, _ => transforms.Update()),
            new(SystemNames.Skins, _ => skins.Update()),
            grouping = new(SystemNames.LevelsOfDetail, _ => details.Update()),
            new(SystemNames.PlacedDecals, _ => PlacedDecals.Update()),
            new(SystemNames.Bounds, _ => bounds.Update()) { Prerequisites = [grouping] },
            new(SystemNames.LightingPolicy, frame => { placements.Update(frame); Baker.AwaitsPieces = placements.AwaitsPieces; }),
            new(SystemNames.Lights, _ => Lights.Update()),
            new(SystemNames.DecalEmission, _ => PlacedDecals.PlaceEmitters()),
            new(SystemNames.Invalidation, frame => { Dormant.Update(frame); borrowedLight.Borrow(); }),
            new(SystemNames.ProbePlacement, _ => LightProbes.Update()),
            new(SystemNames.LightmapSlots, _ => slots.PausePages()),
            new(SystemNames.Refinement, liveBake.Update) { GpuTime = () => liveBake.GpuMilliseconds },
            new(SystemNames.BorrowedLight, _ => borrowedLight.Update()),
            new(SystemNames.LightmapEdits, _ => { slots.FollowContents(); edits.Update(); }),
            new(SystemNames.Raycasts, _ => { trees.NoteUpdate(); lightQueries.Update(); }),
            new(SystemNames.ProbeAssignment, _ => ProbeAssignment.Update()),
            new(SystemNames.DecalSpawning, _ => Decals.Update()),

            new(SystemNames.DebugOverlays, overlays.Update) { Draws = true },
            new(SystemNames.FadeCulling, frame => culling.Update(viewer.ViewOf(frame), viewer.LevelFade)) { Draws = true },
            extraction = new(SystemNames.Extraction, frame => { extract.Update(frame); loads!.ReleasePreloads(); }) { Draws = true },
            lamps = new(SystemNames.RuntimeLights, _ => runtimeLights.Update()) { Draws = true },
            new(SystemNames.ShadowMaps, Shadows.Update) { Draws = true, Prerequisites = [extraction, lamps] },
            new(SystemNames.SoftShadows, softShadows.Update) { Draws = true, Prerequisites = [extraction] },
            new(SystemNames.DecalPools, _ => decalPools.Update()) { Draws = true, Prerequisites = [extraction] },
            new(SystemNames.Reflections, Reflections.Update) { Draws = true, Prerequisites = [extraction] },
            new(SystemNames.Draw, draw.Update) { Draws = true, Prerequisites = [extraction], GpuTime = () => Drawing.GpuMilliseconds },
        ]));
        foreach (EngineSystem system in schedule.Systems)
        {
            system.GamePasses = Drawing.GamePasses;
        }

        // Calls that wait, loading and saving sit above the frame, since they run updates.
        blockingBake = new BlockingBake(schedule, Baker, refinement);
        blockingQuery = new BlockingLightQuery(schedule, lightQueries, LightProbes, refinement);

        ProbeLoader probeLoader = new(world, Atlas, LightProbes);
        LevelSpawner spawner = new(world, Meshes, profiles, Permutations, skins);
        SettingsLoader settingsLoader = new(world, BakeSettings, RenderSettings, viewer, lightGroups);
        DecalLoader decalLoader = new(world, Meshes, PlacedDecals, warn);
        BakeLoader pageLoader = new(world, Meshes, Atlas, placements, Lights, warn);
        SharedSuns suns = new(world, Lights, warn);
        LevelLoader levelLoader = new(world, levels, spawner, settingsLoader, probeLoader, decalLoader, sky, viewer, warn);
        SavedBakeLoader bakeLoader =
            new(world, levelLoader, pageLoader, probeLoader, suns, Atlas, placements, Baker, Dormant, BakeSettings, blockingBake);
        LoadFinisher finisher = new(world, device, Meshes, Baker, invalidation, placements, Drawing, BakeSettings, levelLoader, bakeLoader);
        LoadPreparer preparer = new(device, BakeSettings, Atlas, Drawing);
        loads = Own(new LoadQueue(preparer, finisher, BakeSettings, () => schedule.UpdateWithoutRefining()));
        levelUnloader = new LevelUnloader(world, levels, Meshes, profiles, animations, PlacedDecals, Atlas, LightProbes.Lattice, Dormant, suns);

        NodeCapture nodeCapture = new(world, Meshes, profiles, Atlas, levels);
        SettingsCapture settingsCapture = new(BakeSettings, RenderSettings, viewer, Permutations, lightGroups, Baker);
        LevelCapture levelCapture = new(world, Meshes, levels, nodeCapture, settingsCapture, skins, PlacedDecals, Permutations, sky, viewer);
        ProbeCapture probeCapture = new(world, Atlas, LightProbes);
        bakeCapture = new BakeCapture(schedule, levelCapture, probeCapture, Atlas, Baker, Lights, BakeSettings, refinement, blockingBake, Dormant);
        regionPlanner = new RegionPlanner(schedule, Atlas, placements, invalidation, Baker, bakeCapture, BakeSettings, warn);
    }

    // Tests and benchmarks look into these parts.
    internal MeshLibrary Meshes { get; } = new();

    internal Permutations Permutations { get; }

    internal Baker Baker { get; }

    internal Atlas Atlas { get; }

    internal DormantBakes Dormant { get; }

    internal LightSystem Lights { get; }

    internal ProbeAssignmentSystem ProbeAssignment { get; }

    internal RenderWorld Drawing { get; }

    internal ShadowMapSystem Shadows { get; }

    internal ReflectionSystem Reflections { get; }

    private T Own<T>(T part)
        where T : IDisposable
    {
        releases.Push(part.Dispose);
        return part;
    }
}
