using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private readonly List<LoadedLevel> levels = [];

    /// <summary>The levels loaded so far.</summary>
    public IReadOnlyList<LoadedLevel> Levels => levels;

    /// <summary>The loaded levels' regions by name, each of which shows one of its permutations.</summary>
    public IReadOnlyDictionary<string, Region> Regions => Permutations.Regions;

    internal Permutations Permutations => field ??= new Permutations(World);

    private LevelSpawner Spawner => field ??= new LevelSpawner(this, Permutations);

    /// <summary>Loads a level file, or the folder of a saved bake.</summary>
    /// <exception cref="InputException">A file is missing or cannot be used.</exception>
    public LoadedLevel Load(string path) => SavedBake.IsBake(path) ? Load(SavedBake.Load(path)) : Load(Level.Load(path));

    /// <summary>Adds an entity for each node, and takes the level's sky, settings and first camera. The next update starts to light it.</summary>
    public LoadedLevel Load(Level level)
    {
        LoadedLevel loaded = Spawn(level, isBaked: false);
        LightProbes.Spawn(level.Settings.LightProbes);
        return loaded;
    }

    /// <summary>
    /// Adds a level with its light, tracing nothing. A bake of Kiln's then follows changes like any other, and one that was
    /// stopped early goes on converging. Lightmaps baked elsewhere are drawn as they are.
    /// </summary>
    /// <exception cref="InvalidOperationException">The engine has a static instance already.</exception>
    public LoadedLevel Load(SavedBake bake)
    {
        if (World.CountEntities(new QueryDescription().WithAll<Instance>().WithNone<Dynamic>()) > 0)
        {
            throw new InvalidOperationException("Load a saved bake before any other static instance: its light was baked without them.");
        }

        if (Pages.Count > 0)
        {
            // Probes, or a level that has been destroyed, hold the page numbers that the bake names.
            placements.Update();
            Atlas.Clear();
        }

        LoadedLevel loaded = Spawn(bake.Level, isBaked: true);
        BakeSettings.TexelsPerMeter = bake.TexelsPerMeter > 0 ? bake.TexelsPerMeter : BakeSettings.TexelsPerMeter;
        transforms.Update();
        BakeLoader.Place(this, placements, bake, loaded);
        SavedProbes.Restore(this, bake, loaded);
        UpdateWithoutRefining();
        refinement.Configure(showsPreview: true);
        BakeLoader.Light(this, bake);
        bakeTime = TimeSpan.FromSeconds(bake.Seconds);
        return loaded;
    }

    /// <summary>
    /// The world and its light as they stand, ready to save. It waits for the GPU. A bake that has not converged can be resumed from it.
    /// </summary>
    public SavedBake CaptureBake()
    {
        UpdateWithoutRefining();
        Baker.Flush();
        SavedBake bake = BakeCapture.Capture(this);
        bake.Seconds = bakeTime.TotalSeconds;
        return bake;
    }

    /// <summary>
    /// The component for a permutation of a region. Either is added to <see cref="Regions"/> if it is new, and a new region shows its first.
    /// </summary>
    /// <exception cref="ArgumentException">A name is not one word.</exception>
    public Permutation AddPermutation(string region, string permutation) =>
        InstanceName.ReadPermutation($"({permutation} {region})") == (permutation, region)
            ? Permutations.Register(region, permutation, isActive: false)
            : throw new ArgumentException($"A region and a permutation must each be one word, unlike \"{region}\" and \"{permutation}\".");

    /// <summary>The name of the node that an entity came from, or null.</summary>
    public string? NameOf(Entity entity) => NodeOf(entity)?.Name;

    internal LevelNode? NodeOf(Entity entity)
    {
        foreach (LoadedLevel level in levels)
        {
            if (level.NodeOf(entity) is { } node)
            {
                return node;
            }
        }

        return null;
    }

    private LoadedLevel Spawn(Level level, bool isBaked)
    {
        LoadedLevel loaded = Spawner.Spawn(level, isBaked);
        levels.Add(loaded);
        Apply(level.Settings);
        Sky = level.Sky ?? Sky;
        IEnumerable<LevelNode> cameras = level.Settings.Camera is { } chosen ? level.FindNodes(chosen).Concat(level.Nodes) : level.Nodes;
        if (!World.IsAlive(Camera) && cameras.FirstOrDefault(static node => node.Camera is not null) is { } camera)
        {
            Camera = loaded.EntityOf(camera);
        }

        SpawnReflectionProbes(loaded);
        SpawnDecalsAndSkins(loaded);
        foreach (string warning in level.Warnings)
        {
            Warn(warning);
        }

        return loaded;
    }

    private void Apply(LevelSettings settings)
    {
        BakeSettings.TexelsPerMeter = settings.Bake.TexelsPerMeter ?? BakeSettings.TexelsPerMeter;
        BakeSettings.Tolerance = settings.Bake.Tolerance ?? BakeSettings.Tolerance;
        BakeSettings.MaximumSamples = Math.Min(settings.Bake.MaximumSamples ?? BakeSettings.MaximumSamples, 1 << 20);
        BakeSettings.Denoise = settings.Bake.Denoise ?? BakeSettings.Denoise;
        BakeSettings.PageSize = Math.Min(settings.Bake.PageSize ?? BakeSettings.PageSize, Gpu.BakePage.MaxSize);
        RenderSettings.ExposureEv100 = settings.ExposureEv100 is { } ev100 ? MathF.Max(ev100, -20) : RenderSettings.ExposureEv100;
        bool endsEarly = settings.FadeStartPixels == 0 && settings.FadeEndPixels > Fade.Default.StartPixels;
        LevelFade = new Fade(endsEarly ? settings.FadeEndPixels : settings.FadeStartPixels, settings.FadeEndPixels).Or(LevelFade);
        for (int group = 0; group < settings.LightGroups.Count; group++)
        {
            SetLightGroupTint(group + 1, settings.LightGroups[group].Tint);
        }
    }
}
