using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Lays a settings file over a level that has just been read. A name that the level lacks is a warning, since levels change.</summary>
internal sealed class SettingsApplier(Level level, string path, Interpretation interpretation)
{
    private readonly Dictionary<string, IesProfile> profiles = [];
    private NodeIndex index = new(level.Nodes);

    private FileSource Files => level.Contents.Files;

    public void Apply()
    {
        string text = Files.ReadText(path);
        LevelSettings settings = level.Settings = LevelSettings.Load(path, text);
        if (text.Length == 0)
        {
            Warn("the file is empty, so every setting has its default.");
        }

        if (settings.Sky is { } sky)
        {
            level.Sky = new Sky((sky.Color ?? Vector3.One) * (sky.Intensity ?? 1))
            {
                Image = sky.File is null ? null : ReadBeside("the sky", sky.File, file => ImageFile.LoadFloat(file, Files, interpretation)),
                RotationRadians = sky.RotationRadians ?? 0,
            };
        }

        foreach ((string name, MaterialEntry entry) in settings.Materials)
        {
            Materials(name).ForEach(entry.ApplyTo);
        }

        foreach ((string name, LightEntry entry) in settings.Lights)
        {
            ApplyLight(name, entry);
        }

        index = new NodeIndex(level.Nodes);
        foreach (string name in settings.Instances.Keys.Concat(settings.LightmapGroups.Values.SelectMany(names => names)))
        {
            Nodes(name);
        }

        if (settings.Camera is { } camera && Nodes(camera) is { Count: > 0 } named && !named.Exists(node => node.Camera is not null))
        {
            Warn($"the node '{camera}' is not a camera.");
        }

        foreach (DecalEntry decal in settings.Decals)
        {
            CheckDecal(decal);
        }

        if (settings.Permutations.Count > 0)
        {
            CheckPermutations();
        }
    }

    private void ApplyLight(string name, LightEntry entry)
    {
        // Exporters often give a light's node and the mesh of its fixture one name.
        List<LevelNode> nodes = index.Find(name);
        nodes = nodes.Exists(node => node.Light is not null) ? nodes.FindAll(node => node.Light is not null) : nodes;
        if (nodes.Count == 0 && entry.Marker is { } marker)
        {
            List<LevelNode> parents = index.Find("#" + marker) is { Count: > 0 } markers ? markers : Nodes(marker);
            nodes = parents.ConvertAll(parent => Add(new LevelNode { Name = name, Parent = parent }));
        }
        else if (nodes.Count == 0 && entry.Transform is not null)
        {
            nodes = [Add(new LevelNode { Name = name })];
        }
        else if (nodes.Count == 0)
        {
            Warn($"the level has no node '{name}', and a new light needs a transform or a marker.{index.Suggest(name)}");
        }

        foreach (LevelNode node in nodes)
        {
            node.Light = entry.ApplyTo(node.Light ?? new Light());
            node.IsHidden = entry.Hidden ?? node.IsHidden;
            node.Transform = entry.Transform ?? node.Transform;
            if (entry.IesFile is { } file)
            {
                node.Profile = profiles.GetValueOrDefault(file)
                    ?? (profiles[file] = ReadBeside($"light '{name}'", file, found => IesFile.Load(found, Files, interpretation)));
            }
        }

        LevelNode Add(LevelNode node)
        {
            level.Nodes.Add(node);
            return node;
        }
    }

    private void CheckDecal(DecalEntry decal)
    {
        foreach (string? name in decal.Receivers.Select(receiver => receiver.Node).Append(decal.Projector))
        {
            _ = name is null ? null : Nodes(name);
        }

        foreach (string? name in decal.Receivers.Select(receiver => receiver.Material).Append(decal.Material))
        {
            _ = name is null ? null : Materials(name);
        }
    }

    private void CheckPermutations()
    {
        HashSet<string> known =
            new(level.ResolveInstances().Select(instance => $"{instance.Permutation} {instance.Region}"), NameComparer.Instance);
        foreach ((string region, string permutation) in level.Settings.Permutations)
        {
            if (!known.Contains($"{permutation} {region}"))
            {
                Warn($"the level has no permutation '{permutation}' of region '{region}'.{Spelling.Suggest($"{permutation} {region}", known)}");
            }
        }
    }

    private List<LevelNode> Nodes(string name)
    {
        List<LevelNode> nodes = index.Find(name);
        if (nodes.Count == 0)
        {
            Warn($"the level has no node '{name}'.{index.Suggest(name)}");
        }

        return nodes;
    }

    private List<Material> Materials(string name)
    {
        List<Material> materials = [.. level.FindMaterials(name)];
        if (materials.Count == 0)
        {
            Warn($"the level has no material '{name}'.{Spelling.Suggest(name, level.Materials.Select(material => material.Name))}");
        }

        return materials;
    }

    private T ReadBeside<T>(string user, string file, Func<string, T> read)
    {
        try
        {
            return read(Files.Beside(path, file));
        }
        catch (InputException error)
        {
            throw new InputException(path, $"{user}: {error.Message}", error);
        }
    }

    private void Warn(string message) => level.Warnings.Add($"{Path.GetFileName(path)}: {message}");
}
