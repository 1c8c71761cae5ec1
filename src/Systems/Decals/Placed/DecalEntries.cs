using System.Security.Cryptography;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>A placed decal's entry in a level's settings, and the texture and receivers that the entry stands for.</summary>
internal sealed record DecalSource(LoadedLevel Level, DecalEntry Entry, ByteImage? Image, IReadOnlyList<DecalReceiver> Listed);

/// <summary>Turns a level's decal entries into entities, and back.</summary>
internal static class DecalEntries
{
    public static void Spawn(Engine engine, LoadedLevel loaded)
    {
        Level level = loaded.Level;
        Lazy<NodeIndex> nodes = new(() => new NodeIndex(level));
        foreach (DecalEntry entry in level.Settings.Decals)
        {
            // Loading the settings has warned of names that match nothing.
            LevelNode? shape = entry.Projector is null ? null : nodes.Value.Find(entry.Projector).Find(static node => node.Mesh is not null);
            Mesh? projector = shape?.Mesh;
            if (entry.Projector is not null && projector is null)
            {
                engine.Warn($"The decal \"{entry.Name}\" is left out: its projector \"{entry.Projector}\" is not a node with a mesh.");
                continue;
            }

            // A node that is only a projector needs no room in the atlas. One that was given some by a saved bake keeps it.
            if (shape is { Placement: null } && engine.World.Has<Hidden>(loaded.EntityOf(shape)))
            {
                engine.World.Remove<Instance>(loaded.EntityOf(shape));
            }

            Material material = level.GetDecalMaterial(entry);
            PlacedDecal decal = Read(entry, engine.PlacedDecals.AddMaterial(material), projector is null ? default : engine.AddMesh(projector));
            PlacedProjection projection = engine.PlacedDecals.Find(engine.World.Create(entry.Transform, decal, default(Generated)));
            projection.Name = entry.Name;
            projection.Listed = [.. entry.Receivers
                .SelectMany(receiver => nodes.Value.Find(receiver.Node), (receiver, node) => new DecalReceiver(
                    loaded.EntityOf(node), receiver.Material is { } name && level.FindMaterials(name) is [var own, ..] ? own : null))
                .DistinctBy(static receiver => receiver.Entity)];
            projection.Source = new DecalSource(loaded, entry, material.BaseColorTexture?.Image, projection.Listed);
            if (entry.Hidden)
            {
                engine.World.Add<Hidden>(projection.Entity);
            }
        }
    }

    /// <summary>Nothing in the settings changes unless all of the decal can be said in them.</summary>
    public static void Record(Engine engine, PlacedProjection projection, LoadedLevel loaded)
    {
        (Level level, NodeIndex nodes) = (loaded.Level, new NodeIndex(loaded.Level));
        DecalSource? source = projection.Source?.Level == loaded ? projection.Source : null;
        PlacedDecal decal = engine.World.Read<PlacedDecal>(projection.Entity);
        InvalidOperationException Refusal(string cause) => new($"The decal \"{projection.Name}\" cannot be saved with \"{level.Name}\": {cause}.");
        DecalEntry entry = Describe(engine, projection);
        if (engine.PlacedDecals.ProblemOf(decal, entry.Transform.ParentFromLocal) is { } problem)
        {
            throw Refusal(problem);
        }

        // It may have been moved since the last update.
        entry.Transform = (projection.IsProjectedFrom(entry.Transform) ? projection.PlaceAtRest(loaded) : null) ?? entry.Transform;
        if (decal.Projector != default)
        {
            Mesh mesh = engine.GetMesh(decal.Projector);
            entry.Projector = source?.Entry.Projector is { } name && nodes.Find(name).Exists(node => node.Mesh == mesh)
                ? name
                : nodes.KeyOf(
                    level.Nodes.FirstOrDefault(node => node.Mesh == mesh) ?? throw Refusal("its projector is not one of the level's meshes"));
        }

        IEnumerable<ReceiverEntry> receivers = source?.Listed == projection.Listed ? source.Entry.Receivers : projection.Listed
            .Where(receiver => engine.World.IsAlive(receiver.Entity))
            .Select(receiver => new ReceiverEntry(
                nodes.KeyOf(loaded.NodeOf(receiver.Entity) ?? throw Refusal($"its receiver {receiver.Entity} is not one of the level's nodes")),
                receiver.Material is not { } own
                    ? null
                    : NameOf(level, own) ?? throw Refusal($"the material \"{own.Name}\" is not one of the level's")));
        receivers.ToList().ForEach(entry.Receivers.Add);

        Material material = engine.PlacedDecals.GetMaterial(decal.Material);
        ByteImage? image = material.BaseColorTexture?.Image;
        if ((entry.Material = NameOf(level, material)) is null)
        {
            entry.Color = material.BaseColor == Vector4.One ? null : material.BaseColor;
            entry.EmissionNits = material.EmissionNits == Vector3.Zero ? null : material.EmissionNits;
            entry.TextureFile = source is { Entry.Material: null } && source.Image == image ? source.Entry.TextureFile
                : image is null ? null
                : SaveTexture(level.Path ?? throw Refusal("the level has no file for its texture to go beside"), image);
        }

        IList<DecalEntry> entries = level.Settings.Decals;
        int place = source is null ? -1 : entries.IndexOf(source.Entry);
        if (place >= 0)
        {
            entries.RemoveAt(place);
        }

        entries.Insert(place >= 0 ? place : entries.Count, entry);
        projection.Source = new DecalSource(loaded, entry, image, projection.Listed);
    }

    /// <summary>An entry with all of a decal that needs no name from a level.</summary>
    public static DecalEntry Describe(Engine engine, PlacedProjection projection)
    {
        (World world, Entity entity) = (engine.World, projection.Entity);
        PlacedDecal decal = world.Read<PlacedDecal>(entity);
        return new DecalEntry
        {
            Name = projection.Name,
            Transform = world.Has<Parent>(entity) && world.TryGet(entity, out WorldTransform place)
                ? TransformFactors.Split(place.WorldFromLocal, out _)
                : world.Read<Transform>(entity),
            Search = decal.Search,
            BoxScale = decal.BoxScale,
            LayerMask = decal.LayerMask,
            ForwardMeters = decal.ForwardMeters,
            BackwardMeters = decal.BackwardMeters,
            AngleClipRadians = float.DegreesToRadians(decal.AngleClipDegrees),
            AngleFade = decal.AngleFade,
            Tangents = decal.Tangents,
            Link = decal.Link,
            Weld = decal.Weld,
            Optimize = decal.Optimize,
            Hidden = world.Has<Hidden>(entity),
        };
    }

    /// <summary>The name by which a level's settings find this very material, or null.</summary>
    public static string? NameOf(Level level, Material material) =>
        material.Name.Length > 0 && level.FindMaterials(material.Name) is [var first, ..] && first == material ? material.Name : null;

    private static PlacedDecal Read(DecalEntry entry, MaterialHandle material, MeshHandle projector) => new(material)
    {
        Projector = projector,
        Search = entry.Search,
        BoxScale = entry.BoxScale,
        LayerMask = entry.LayerMask,
        ForwardMeters = entry.ForwardMeters,
        BackwardMeters = entry.BackwardMeters,
        AngleClipDegrees = MathF.Round(float.RadiansToDegrees(entry.AngleClipRadians), 4),
        AngleFade = entry.AngleFade,
        Tangents = entry.Tangents,
        Link = entry.Link,
        Weld = entry.Weld,
        Optimize = entry.Optimize,
    };

    /// <summary>The file is named for its pixels, so it replaces nothing but itself, and decals with one texture share it.</summary>
    private static string SaveTexture(string levelPath, ByteImage image)
    {
        string name = $"{Path.GetFileNameWithoutExtension(levelPath)}.decal-{Convert.ToHexStringLower(SHA256.HashData(image.Pixels.Span))[..12]}.png";
        ImageFile.SavePng(Path.Combine(Path.GetDirectoryName(levelPath) ?? "", name), image);
        return name;
    }
}
