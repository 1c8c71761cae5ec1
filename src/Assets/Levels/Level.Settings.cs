using Kiln.Geometry;

namespace Kiln.Assets;

// The way from an edited level back to its settings file: change the node, the material or the sky, record it, and save.
public sealed partial class Level
{
    /// <summary>What was in the settings file beside the level. Change it directly for all but lights, materials and the sky.</summary>
    public LevelSettings Settings { get; set; } = new();

    /// <summary>Copies a node's light and profile into <see cref="Settings"/>.</summary>
    /// <param name="node">A node of this level that has a light. A new one needs a name of its own.</param>
    /// <param name="withTransform">Whether to keep its place too, as a light that was moved or added needs.</param>
    public void RecordLight(LevelNode node, bool withTransform = false)
    {
        var index = new NodeIndex(Nodes);
        bool shared = Settings.Lights.TryGetValue(node.Name, out LightEntry? entry) && entry.Marker is not null;
        string own = shared ? node.Name : index.KeyOf(node);
        string key = Settings.Lights.ContainsKey(own)
            ? own
            : Settings.Lights.Keys.FirstOrDefault(name => index.Find(name).SequenceEqual([node])) ?? own;
        entry = Settings.Lights.TryGetValue(key, out LightEntry? known) ? known : new LightEntry();
        entry.Record(node.Light ?? throw new ArgumentException($"The node '{node.Name}' has no light.", nameof(node)));
        entry.Transform = withTransform || entry.Transform is not null ? node.Transform : null;
        entry.IesFile = Reference(node.Profile?.SourcePath, entry.IesFile);
        Settings.Lights[key] = entry;
    }

    /// <summary>Copies a material's factors into <see cref="Settings"/>, under its name.</summary>
    public void RecordMaterial(Material material) => Settings.Materials[material.Name] = MaterialEntry.From(material);

    /// <summary>
    /// Copies <see cref="Sky"/> into <see cref="Settings"/>. Its picture, if it has one, must have come from
    /// <see cref="ImageFile.LoadFloat(string)"/>.
    /// </summary>
    public void RecordSky()
    {
        if (Sky is { Image.SourcePath: null })
        {
            throw new InvalidOperationException("The sky's picture has no file for the settings to name. Save it and load it first.");
        }

        // A colour and an intensity that still give this radiance stay as the user split them.
        SkyEntry? old = Settings.Sky;
        bool same = old is not null && (old.Color ?? Vector3.One) * (old.Intensity ?? 1) == Sky?.RadianceNits;
        Settings.Sky = Sky is null ? null : new SkyEntry
        {
            Color = same ? old!.Color : Sky.RadianceNits,
            Intensity = same ? old!.Intensity : null,
            File = Reference(Sky.Image?.SourcePath, old?.File),
            RotationRadians = Sky.RotationRadians == 0 ? null : Sky.RotationRadians,
        };
    }

    /// <summary>Saves <see cref="Settings"/> beside the level's file, as <see cref="LevelSettings.Save"/> does, and returns where.</summary>
    public string SaveSettings()
    {
        string path =
            LevelSettings.PathFor(Path ?? throw new InvalidOperationException("The level has no file for its settings to go beside. Set its Path."));
        Settings.Save(path);
        return path;
    }

    /// <summary>
    /// The level material that a decal's entry names, or else a new one from its colour, texture and emission. A missing texture adds a warning.
    /// </summary>
    internal Material GetDecalMaterial(DecalEntry decal)
    {
        if (decal.Material is { } name && FindMaterials(name) is [var named, ..])
        {
            return named;
        }

        MaterialTexture? texture = null;
        try
        {
            texture = decal.TextureFile is { } file
                ? new MaterialTexture(ImageFile.Load(Locate(file), Contents.Files)) { WrapU = TextureWrap.Clamp, WrapV = TextureWrap.Clamp }
                : null;
        }
        catch (InputException error)
        {
            Warnings.Add($"The texture of decal '{decal.Name}' is left out: {error.Message}");
        }

        return new Material
        {
            Name = decal.Name,
            AlphaMode = AlphaMode.Blend,
            BaseColor = decal.Color ?? Vector4.One,
            BaseColorTexture = texture,
            EmissionNits = decal.EmissionNits ?? Vector3.Zero,
            EmissionTexture = decal.EmissionNits is null ? null : texture,
        };
    }

    /// <summary>The path of a file that the settings name.</summary>
    internal string Locate(string file) => Contents.Files.Beside(Path ?? "", file);

    /// <summary>How the settings should name a file: as they already do, or else relative to the level.</summary>
    private string? Reference(string? fullPath, string? present) =>
        fullPath is null ? null
        : present is not null && System.IO.Path.GetFullPath(Locate(present)) == fullPath ? present
        : Path is null ? fullPath
        : System.IO.Path.GetRelativePath(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!, fullPath).Replace('\\', '/');
}
