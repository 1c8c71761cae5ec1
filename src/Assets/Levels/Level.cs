using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>A level as plain data, whatever file it came from. An engine turns each node into an entity.</summary>
public sealed partial class Level
{
    /// <summary>For messages and tools.</summary>
    public string Name { get => Contents.Name; set => Contents.Name = value; }

    /// <summary>Every node. A parent comes before its children.</summary>
    public IList<LevelNode> Nodes => Contents.Nodes;

    /// <summary>What was wrong with the file but did not stop it loading.</summary>
    public IList<string> Warnings => Contents.Warnings;

    /// <summary>The light from outside, or null if the level names none.</summary>
    public Sky? Sky { get => Contents.Sky; set => Contents.Sky = value; }

    /// <summary>The file that it came from, or null if code made it.</summary>
    public string? Path { get => Contents.Path; set => Contents.Path = value; }

    /// <summary>Keyframed motion of the nodes.</summary>
    public IList<LevelAnimation> Animations => Contents.Animations;

    /// <summary>The materials of the file, with those that no mesh uses, which a decal may name.</summary>
    public IList<Material> Materials => Contents.Materials;

    internal LevelContents Contents { get; } = new();

    /// <summary>Reads a .gltf, .glb or Halo .ass file, and applies the settings file beside it if there is one.</summary>
    /// <exception cref="InputException">A file is missing, corrupt or needs something that Kiln does not read.</exception>
    public static Level Load(string path) => Load(path, FileSource.Disk, Interpretation.Specified);

    /// <summary>The same, with every file from the game's own resolver.</summary>
    /// <inheritdoc cref="Load(string)" path="/exception"/>
    public static Level Load(string path, FileResolver files) =>
        Load(path, new FileSource(files ?? throw new ArgumentNullException(nameof(files))), Interpretation.Specified);

    /// <summary>Reads a level from the rest of a stream, which stays open.</summary>
    /// <param name="stream">It need not be seekable.</param>
    /// <param name="name">The file's name, for messages and for finding those beside it. One that ends in .ass is read as that.</param>
    /// <param name="files">Opens its settings and the files that it names. With null there are none.</param>
    /// <inheritdoc cref="Load(string)" path="/exception"/>
    public static Level Load(Stream stream, string name, FileResolver? files = null)
    {
        Level level = Load(name, FileSource.Over(stream, name, files), Interpretation.Specified);
        level.Contents.Files = new FileSource(files ?? (static _ => null));
        return level;
    }

    /// <summary>The level of a saved bake is read as stored: its meshes keep the materials that they were baked with, whatever their names.</summary>
    internal static Level Load(string path, FileSource files, Interpretation interpretation)
    {
        var level = new Level { Name = System.IO.Path.GetFileNameWithoutExtension(path), Path = path, Contents = { Files = files } };
        if (path.EndsWith(".ass", StringComparison.OrdinalIgnoreCase))
        {
            new AssReader(level.Contents).Read(path);
        }
        else
        {
            GltfReader.Read(path, level.Contents);
        }

        level.WarnOfMalformedNames();
        if (files.Beside(path, System.IO.Path.GetFileName(LevelSettings.PathFor(path))) is var settings && files.Exists(settings))
        {
            new SettingsApplier(level, settings, interpretation).Apply();
        }

        // A saved bake lists its groups. One from before there were any was baked with all its meshes as solids, and must stay so.
        level.Settings.UsesLodNames &= interpretation == Interpretation.Specified || level.Contents.Generator != GltfReader.Generator;
        if (level.Settings.UsesCollisionNames && interpretation == Interpretation.Specified)
        {
            CollisionMeshes.MakeIntangible(level.Nodes);
        }

        if (BlenderUnits.FindWarning(level.Contents, level.Settings) is { } warning)
        {
            level.Warnings.Add(warning);
        }

        // Decals' textures are read later, when this load's progress and its cancellation mean nothing any more.
        level.Contents.Files = new FileSource(files.Resolver);
        return level;
    }

    /// <summary>
    /// Works out how each node that has a mesh is lit, faded and collided with, from its name and <see cref="Settings"/>, in node order.
    /// </summary>
    public IReadOnlyList<ResolvedInstance> ResolveInstances() => InstanceResolver.Resolve(Nodes, Settings);

    /// <summary>
    /// The nodes that a name in the settings means: those of that name, or else in another letter case. "node 12" is the one at that index.
    /// </summary>
    public IReadOnlyList<LevelNode> FindNodes(string name) => new NodeIndex(Nodes).Find(name);

    /// <summary>A name for the settings that means this node alone: its own if no other node has it, and otherwise one like "node 12".</summary>
    public string KeyOf(LevelNode node) => new NodeIndex(Nodes).KeyOf(node);

    /// <summary>The materials that a name in the settings means: those of that name, or else in another letter case.</summary>
    public IReadOnlyList<Material> FindMaterials(string name)
    {
        List<Material> found = [.. AllMaterials().Where(material => NameComparer.Same(material.Name, name))];
        return found.Exists(material => material.Name == name) ? found.FindAll(material => material.Name == name) : found;
    }

    /// <summary>The listed materials, and then any others that meshes use.</summary>
    internal IEnumerable<Material> AllMaterials() =>
        Materials.Union(Nodes.Select(node => node.Mesh).OfType<Mesh>().Distinct().SelectMany(mesh => mesh.Parts, (_, part) => part.Material));

    private void WarnOfMalformedNames()
    {
        const int MostWarnings = 100;
        HashSet<string> malformed = [];
        foreach (LevelNode node in Nodes)
        {
            if (node.ParsedName.Problem is { } problem && malformed.Add(node.Name) && malformed.Count <= MostWarnings)
            {
                Warnings.Add($"The name '{node.Name}' is malformed: {problem}.");
            }
        }

        if (malformed.Count > MostWarnings)
        {
            Warnings.Add($"{malformed.Count - MostWarnings} more names are malformed.");
        }
    }
}
