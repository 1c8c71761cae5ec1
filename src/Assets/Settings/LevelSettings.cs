using System.Text;

namespace Kiln.Assets;

/// <summary>
/// What a level's own format cannot say, kept in <c>NAME.kiln.json</c> beside it. A null leaves the level or the engine to decide.
/// <see cref="Level.Load(string)"/> applies the sky, lights and materials, <see cref="Level.ResolveInstances"/> the instances, and an engine
/// the rest. Files are named relative to the level's folder.
/// </summary>
public sealed class LevelSettings : IJsonMapped
{
    /// <summary>Eight of Halo's world units.</summary>
    private const float DefaultProbeSizeLimitMeters = 24.384f;

    private const int CurrentVersion = 1;

    /// <summary>The file that this was last read from or saved to, and what it said then.</summary>
    private (string Path, JsonItem Tree)? onDisk;

    /// <summary>How to bake.</summary>
    public BakeEntry Bake { get; set; } = new();

    /// <summary>The light from outside.</summary>
    public SkyEntry? Sky { get; set; }

    /// <summary>A fixed exposure value at ISO 100, or null for automatic exposure.</summary>
    public float? ExposureEv100 { get; set; }

    /// <summary>The node of the camera to draw from, or null for the first.</summary>
    public string? Camera { get; set; }

    /// <summary>The light groups. The first is group 1.</summary>
    public IList<LightGroupEntry> LightGroups { get; } = [];

    /// <summary>Changes to lights by node name, and new lights.</summary>
    public IDictionary<string, LightEntry> Lights { get; private set; } = new OrderedDictionary<string, LightEntry>();

    /// <summary>Changes to materials, by name.</summary>
    public IDictionary<string, MaterialEntry> Materials { get; private set; } = new OrderedDictionary<string, MaterialEntry>();

    /// <summary>Choices for placed meshes, by node name. They win over what the name asks for.</summary>
    public IDictionary<string, InstanceEntry> Instances { get; } = new OrderedDictionary<string, InstanceEntry>();

    /// <summary>Named lists of nodes whose meshes share one authored lightmap layout.</summary>
    public IDictionary<string, IList<string>> LightmapGroups { get; } = new OrderedDictionary<string, IList<string>>();

    /// <summary>An instance with no lighting symbol gets a single probe if it is less than this across.</summary>
    public float ProbeSizeLimitMeters { get; set; } = DefaultProbeSizeLimitMeters;

    /// <summary>Whether meshes that are named as collision shapes for Unreal or Godot are left out of the picture and the light on loading.</summary>
    internal bool UsesCollisionNames { get; set; } = true;

    /// <summary>Whether names such as <c>rock_LOD1</c> make levels of detail.</summary>
    internal bool UsesLodNames { get; set; } = true;

    /// <summary>Where an instance starts to fade unless its name says. 0 means 36.</summary>
    public float FadeStartPixels { get; set; }

    /// <summary>Where an instance is gone unless its name says. 0 means 30.</summary>
    public float FadeEndPixels { get; set; }

    /// <summary>The permutation that each region shows at first.</summary>
    public IDictionary<string, string> Permutations { get; } = new OrderedDictionary<string, string>();

    /// <summary>The probes that light dynamic objects.</summary>
    public LightProbesEntry LightProbes { get; set; } = new();

    /// <summary>The reflection probes.</summary>
    public IList<ReflectionProbeEntry> ReflectionProbes { get; } = [];

    /// <summary>The placed decals.</summary>
    public IList<DecalEntry> Decals { get; private set; } = [];

    /// <summary>Where a level's settings are: <c>house.kiln.json</c> for <c>house.glb</c>.</summary>
    public static string PathFor(string levelPath) => Path.ChangeExtension(levelPath, ".kiln.json");

    /// <summary>Reads a settings file.</summary>
    /// <exception cref="InputException">The file is missing, malformed or from a newer version, or a key is misspelt.</exception>
    internal static LevelSettings Load(string path) => Load(path, TextFile.Read(path));

    internal static LevelSettings Load(string path, string text)
    {
        LevelSettings settings = string.IsNullOrWhiteSpace(text) ? new LevelSettings() : Parse(new JsonSource(path, text));
        settings.onDisk = (Path.GetFullPath(path), JsonMap.Write(settings));
        return settings;
    }

    /// <summary>Saves atomically. An existing file keeps its comments and layout, and only the values that changed are rewritten.</summary>
    /// <exception cref="InputException">The existing file is malformed, or a value is out of range. The file is left as it is.</exception>
    public void Save(string path)
    {
        JsonItem tree = JsonMap.Write(this);
        bool windowsLines = false;
        string text = File.Exists(path) ? TextFile.Decode(InputFile.ReadBytes(path, Limits.TextBytes), out windowsLines) : "";
        if (string.IsNullOrWhiteSpace(text))
        {
            text = tree + "\n";
        }
        else
        {
            var file = new JsonSource(path, text);
            text =
                JsonPatch.Apply(file, onDisk is { } stored && stored.Path == Path.GetFullPath(path) ? stored.Tree : JsonMap.Write(Parse(file)), tree);
        }

        // A file that would not load must never replace one that does.
        Parse(new JsonSource(path, text));
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(windowsLines ? text.Replace("\n", "\r\n") : text)));
        onDisk = (Path.GetFullPath(path), tree);
    }

    internal static LevelSettings Parse(JsonSource source) => JsonMap.Read(source, source.Root, new LevelSettings());

    /// <summary>A copy for a saved bake to fill in: no lights or materials, and decals of its own. The rest is shared.</summary>
    internal LevelSettings CopyForBake()
    {
        var copy = (LevelSettings)MemberwiseClone();
        (copy.Lights, copy.Materials) = (new OrderedDictionary<string, LightEntry>(), new OrderedDictionary<string, MaterialEntry>());
        copy.Decals = [.. Decals.Select(decal => decal.Copy())];
        return copy;
    }

    void IJsonMapped.Map(JsonMap map)
    {
        map.Version(CurrentVersion, "these settings are");
        Bake = map.Object("bake", Bake)!;
        Sky = map.Object("sky", Sky, keepEmpty: true);
        ExposureEv100 = map.Number("exposure", ExposureEv100, -30, 30);
        Camera = map.Text("camera", Camera);
        map.List("lightGroups", LightGroups, inline: true);
        map.Require(LightGroups.Count <= Limits.LightGroups, "lightGroups", $"there are more than {Limits.LightGroups} light groups");
        map.Named("lights", Lights, item => ReadLight(map, item), light => JsonMap.Write(light));
        map.Named("materials", Materials);
        map.Named("instances", Instances);
        map.Named("lightmapGroups", LightmapGroups, item => [.. map.AsList(item).Select(map.AsText)],
            names => new JsonItem(JsonKind.List) { Children = [.. names.Select(JsonMap.Item)] });
        ProbeSizeLimitMeters = map.Number("probeSizeLimit", ProbeSizeLimitMeters == DefaultProbeSizeLimitMeters ? null : ProbeSizeLimitMeters)
            ?? DefaultProbeSizeLimitMeters;
        UsesCollisionNames = map.Flag("collisionNames", UsesCollisionNames ? null : false) ?? true;
        UsesLodNames = map.Flag("lodNames", UsesLodNames ? null : false) ?? true;
        FadeStartPixels = map.Number("fadeStart", FadeStartPixels == 0 ? null : FadeStartPixels) ?? 0;
        FadeEndPixels = map.Number("fadeEnd", FadeEndPixels == 0 ? null : FadeEndPixels) ?? 0;
        map.Require(FadeStartPixels == 0 || FadeEndPixels <= FadeStartPixels, "fadeEnd", "'fadeEnd' must not be greater than 'fadeStart'");
        map.Named("permutations", Permutations, map.AsText, JsonMap.Item);
        LightProbes = map.Object("lightProbes", LightProbes)!;
        map.List("reflectionProbes", ReflectionProbes);
        map.List("decals", Decals);
    }

    private LightEntry ReadLight(JsonMap map, JsonItem item)
    {
        LightEntry light = map.AsObject<LightEntry>(item);
        if (item.Find("group") is { Kind: JsonKind.Text } group)
        {
            int index = LightGroups.ToList().FindIndex(entry => NameComparer.Same(entry.Name, group.Text));
            light.Group = index >= 0
                ? index + 1
                : throw map.Error(group,
                    $"'lightGroups' has no {TextFile.Quote(group.Text)}.{Spelling.Suggest(group.Text, LightGroups.Select(entry => entry.Name))}");
        }

        return light;
    }
}
