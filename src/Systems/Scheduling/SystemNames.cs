namespace Kiln.Systems;

/// <summary>The <see cref="EngineSystem.Name"/> of each of an engine's systems, in the order of a frame.</summary>
public static class SystemNames
{
    /// <summary>Uploads a little of each level that is being loaded, and adds those that are ready to the world.</summary>
    public const string Loading = "loading";

    /// <summary>Hides or shows the instances that were given another permutation.</summary>
    public const string Permutations = "permutations";

    /// <summary>Advances the time and the animation players.</summary>
    public const string Animation = "animation";

    /// <summary>Works out world transforms from local ones.</summary>
    public const string Transforms = "transforms";

    /// <summary>Poses skinned meshes.</summary>
    public const string Skins = "skins";

    /// <summary>Gathers levels of detail into their groups.</summary>
    public const string LevelsOfDetail = "levels of detail";

    /// <summary>Projects the placed decals that are new or have changed.</summary>
    public const string PlacedDecals = "placed decals";

    /// <summary>Works out bounding boxes and spheres.</summary>
    public const string Bounds = "bounds";

    /// <summary>Gives static instances their room in the lightmap atlas.</summary>
    public const string LightingPolicy = "lighting policy";

    /// <summary>Sorts the lights into those that are baked and those that the renderer adds.</summary>
    public const string Lights = "lights";

    /// <summary>Adds the placed decals that emit light to the scene that is baked.</summary>
    public const string DecalEmission = "decal emission";

    /// <summary>Tells the baker what has changed in the static level, and commits its scene.</summary>
    public const string Invalidation = "invalidation";

    /// <summary>Lays out light probes, and moves them out of walls.</summary>
    public const string ProbePlacement = "probe placement";

    /// <summary>Pauses the bake of the pages that hold a game's textures.</summary>
    public const string LightmapSlots = "lightmap slots";

    /// <summary>Spends the frame's budget on the bake.</summary>
    public const string Refinement = "refinement";

    /// <summary>Shows an instance its old light until its new texels have been baked.</summary>
    public const string BorrowedLight = "borrowed light";

    /// <summary>Composes the edits over the baked light.</summary>
    public const string LightmapEdits = "lightmap edits";

    /// <summary>Has raycasts and light queries see this update.</summary>
    public const string Raycasts = "raycasts";

    /// <summary>Blends light probes for the dynamic instances.</summary>
    public const string ProbeAssignment = "probe assignment";

    /// <summary>Serves decal requests.</summary>
    public const string DecalSpawning = "decal spawning";

    /// <summary>Lists the lines and the balls of the debug overlays.</summary>
    public const string DebugOverlays = "debug overlays";

    /// <summary>Finds the instances in view, their levels of detail, and how far each has faded.</summary>
    public const string FadeCulling = "fade culling";

    /// <summary>Copies the instances and materials that changed into the renderer.</summary>
    public const string Extraction = "extraction";

    /// <summary>Hands the mixed and real-time lights to the renderer.</summary>
    public const string RuntimeLights = "run-time lights";

    /// <summary>Draws the shadow maps that are out of date. Without it, run-time lights have only their baked shadows.</summary>
    public const string ShadowMaps = "shadow maps";

    /// <summary>Chooses the dynamic instances that cast shadows in baked light. Without it, none does.</summary>
    public const string SoftShadows = "soft shadows";

    /// <summary>Hands the decals to the renderer.</summary>
    public const string DecalPools = "decal pools";

    /// <summary>Captures the reflection probes that are out of date.</summary>
    public const string Reflections = "reflections";

    /// <summary>Draws the picture.</summary>
    public const string Draw = "draw";
}
