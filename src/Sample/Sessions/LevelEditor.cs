using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>Makes each edit twice: in the running world, and in the level's settings, from where it is saved. Play changes only the first.</summary>
internal sealed class LevelEditor(Engine engine, LoadedLevel loaded, string? bakeFolder, Log log)
{
    /// <summary>Where a level that code built is saved, since it has no file for settings to go beside.</summary>
    private const string DefaultBakeFolder = "kiln-house";

    private readonly Level level = loaded.Level;
    private readonly HashSet<Entity> editedDecals = [];

    public bool HasUnsavedEdits { get; private set; }

    /// <summary>Whether edits go to a settings file. A saved bake's settings have to match its light, so it is saved whole.</summary>
    public bool SavesSettings => bakeFolder is null && level.Path is not null;

    public string Destination => SavesSettings ? LevelSettings.PathFor(level.Path!) : bakeFolder ?? DefaultBakeFolder;

    /// <summary>The settings, for an edit that the caller has made in the engine too.</summary>
    public LevelSettings Edit()
    {
        HasUnsavedEdits = true;
        return level.Settings;
    }

    /// <summary>The settings of this instance alone, which start as those that it shares with others of its name.</summary>
    public InstanceEntry EditInstance(Entity entity)
    {
        if (loaded.NodeOf(entity) is not { } node)
        {
            return new InstanceEntry();
        }

        string key = level.KeyOf(node);
        if (!Edit().Instances.TryGetValue(key, out InstanceEntry? entry))
        {
            InstanceEntry shared = level.Settings.Instances.LastOrDefault(pair => level.FindNodes(pair.Key).Contains(node)).Value ?? new();
            level.Settings.Instances[key] = entry = new InstanceEntry
            {
                Lighting = shared.Lighting,
                ResolutionScale = shared.ResolutionScale,
                Fade = shared.Fade,
                LodPixels = shared.LodPixels,
                Dynamic = shared.Dynamic,
                Collidable = shared.Collidable,
                Hidden = shared.Hidden,
                Layer = shared.Layer,
                Pathfinding = shared.Pathfinding,
                Permutation = shared.Permutation,
                Tint = shared.Tint,
                EmissionScale = shared.EmissionScale,
            };
        }

        return entry;
    }

    public void SetLight(Entity entity, Light light, Transform transform)
    {
        bool hasMoved = transform != engine.World.Read<Transform>(entity);
        engine.World.Set(entity, light);
        engine.World.Set(entity, transform);
        if (loaded.NodeOf(entity) is { } node)
        {
            (node.Light, node.Profile) = (light with { Profile = default }, engine.GetProfile(light.Profile));
            node.Transform = hasMoved ? transform : node.Transform;
            level.RecordLight(node, hasMoved);
            HasUnsavedEdits = true;
        }
    }

    public void SetLightOn(Entity entity, bool isOn)
    {
        engine.World.Tag<Hidden>(entity, !isOn);
        if (loaded.NodeOf(entity) is { } node)
        {
            level.RecordLight(node);
            Edit().Lights.Last(pair => pair.Key == node.Name || level.FindNodes(pair.Key).Contains(node)).Value.Hidden = !isOn;
        }
    }

    /// <summary>A decal is recorded only when it is saved, since that may write its texture.</summary>
    public void NoteDecal(Entity decal)
    {
        editedDecals.Add(decal);
        HasUnsavedEdits = true;
    }

    /// <summary>An instance's permutation and region, as in "damaged door", or nothing.</summary>
    public string PermutationOf(Entity entity) =>
        engine.World.TryGet(entity, out Permutation own) && engine.Regions.Values.ElementAt(own.Region) is var region
            ? $"{region.Permutations[own.Variant]} {region.Name}"
            : "";

    /// <inheritdoc cref="PermutationOf"/>
    public void SetPermutation(Entity entity, string words)
    {
        switch (words.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            case []:
                engine.World.Remove<Permutation>(entity);
                EditInstance(entity).Permutation = "";
                break;
            case [var permutation, var region] when !words.AsSpan().ContainsAny("()"):
                engine.World.Add(entity, engine.AddPermutation(region, permutation));
                EditInstance(entity).Permutation = $"{permutation} {region}";
                break;
            default:
                log.Say("A permutation is two words with no brackets, its own name and its region's, as in: damaged door");
                break;
        }
    }

    public void SetSky(Sky sky)
    {
        // The preview sky's picture has no file, and is no part of the level.
        bool isPreview = level.Sky is null && sky.Image is not null && sky.Image == engine.Sky.Image;
        engine.Sky = sky;
        if (!isPreview)
        {
            (level.Sky, HasUnsavedEdits) = (sky, true);
            if (SavesSettings)
            {
                level.RecordSky();
            }
        }
    }

    public void SetMaterial(Material material)
    {
        level.RecordMaterial(material);
        HasUnsavedEdits = true;
    }

    public void SetGroupTint(int group, Vector3 tint)
    {
        engine.SetLightGroupTint(group, tint);
        IList<LightGroupEntry> groups = Edit().LightGroups;
        while (groups.Count < group)
        {
            groups.Add(new LightGroupEntry { Name = $"group {groups.Count + 1}" });
        }

        groups[group - 1].Tint = tint;
    }

    public void SetPermutation(Region region, string permutation) => Edit().Permutations[region.Name] = region.Active = permutation;

    /// <summary>Says how it went. After a failure the edits are still there, to be saved again.</summary>
    public void Save()
    {
        try
        {
            if (SavesSettings)
            {
                RecordDecals();
                level.SaveSettings();
            }
            else
            {
                SaveBake(Destination);
            }

            HasUnsavedEdits = false;
            log.Say($"Saved {Path.GetFullPath(Destination)}");
        }
        catch (Exception problem) when (problem is InputException or IOException or UnauthorizedAccessException)
        {
            log.Say($"Could not save {Destination}: {problem.Message}");
        }
    }

    /// <summary>Saves the level and its light, with its own cameras and not the player's.</summary>
    public void SaveBake(string folder)
    {
        SavedBake bake = engine.CaptureBake();
        if (bake.Level.Nodes.LastOrDefault(static node => node is { Camera: not null, Name: "" }) is { } player)
        {
            // Its node stays, since the settings may name later ones by their number.
            (player.Camera, bake.Level.Settings.Camera) = (null, level.Settings.Camera);
        }

        bake.Save(folder);
    }

    // One that the settings cannot describe must not cost the user the other edits.
    private void RecordDecals()
    {
        foreach (Entity decal in engine.World.Placed<PlacedDecal>().Where(editedDecals.Contains))
        {
            try
            {
                engine.PlacedDecals.Record(decal, loaded);
            }
            catch (InvalidOperationException problem)
            {
                log.Say(problem.Message);
            }
        }
    }
}
