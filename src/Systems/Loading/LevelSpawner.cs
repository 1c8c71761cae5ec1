using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Turns a level's nodes into entities, with a component for each choice that its names and settings make.</summary>
internal sealed class LevelSpawner(World world, MeshLibrary meshes, ProfileLibrary profiles, Permutations permutations, SkinSystem skins)
{
    /// <summary>Stands in for a fade that ends at 0 pixels, because a 0 in the component means the level's default.</summary>
    public const float NoPixels = 1e-6f;

    private int lastGroup;

    public LoadedLevel Spawn(PreparedLevel prepared)
    {
        (Level level, bool isBaked, IReadOnlyList<ResolvedInstance> instances) = (prepared.Level, prepared.IsBaked, prepared.Instances);
        LoadedLevel loaded = new(level) { IsBaked = isBaked };
        loaded.Meshes.UnionWith(prepared.Entries.Select(meshes.Add));
        loaded.Root = prepared.Options.Placement is { } place ? loaded.OwnUnseen(world.Create(place)) : default;
        foreach (LevelNode node in level.Nodes)
        {
            Entity parent = node.Parent is null ? loaded.Root : loaded.EntityOf(node.Parent);
            Entity entity = parent == default ? world.Create(node.Transform) : world.Create(node.Transform, new Parent(parent));
            loaded.Add(node, entity);
            IesHandle profile = node is { Light: not null, Profile: not null } ? profiles.Add(node.Profile) : default;
            loaded.Profiles.Add(profile);
            AddIf(node.Light is not null, entity, node.Light.GetValueOrDefault() with { Profile = profile });
            AddIf(node is { IsHidden: true, Mesh: null }, entity, default(Hidden));
            AddIf(node.Camera is not null, entity, node.Camera.GetValueOrDefault());
            AddIf(node.ParsedName.IsMarker, entity, default(Marker));
        }

        foreach (ResolvedInstance instance in instances)
        {
            Entity entity = loaded.EntityOf(instance.Node);
            LightmapPlacement? placement = isBaked ? instance.Node.Placement : null;
            MeshHandle mesh = meshes.Add(instance.Node.Mesh!);

            world.Add(entity, new Instance(mesh));
            world.Add(entity, instance.Lighting with { Policy = placement?.Policy ?? instance.Lighting.Policy });
            Fade fade = instance.HasLevelFade ? default : new Fade(instance.Fade.StartPixels, MathF.Max(instance.Fade.EndPixels, NoPixels));
            AddIf(instance.Fade != default, entity, fade);
            AddIf(instance.MaterialOverride is not null, entity, instance.MaterialOverride.GetValueOrDefault());
            AddIf(instance.IsDynamic, entity, default(Dynamic));
            AddIf(instance.Layer != 0, entity, new DecalLayer(instance.Layer));
            AddIf(instance.IsCollidable, entity, default(Collidable));
            AddIf(instance.Node.ParsedName.IsInstance || instance.Pathfinding != default, entity, new Pathfinding(instance.Pathfinding));
            AddIf(instance.IsHidden || !instance.IsActivePermutation, entity, default(Hidden));
            if (instance.Detail is { } detail)
            {
                world.Add(entity, new LevelOfDetail(loaded.EntityOf(detail.Group), detail.Level, detail.BelowPixels));
            }

            if (instance is { Region: { } region, Permutation: { } variant })
            {
                permutations.Assign(entity, region, variant, instance.IsActivePermutation);
            }
        }

        foreach (ResolvedInstance[] group in prepared.Groups)
        {
            lastGroup--;
            foreach (ResolvedInstance member in group)
            {
                world.Add(loaded.EntityOf(member.Node), new LightmapGroup(lastGroup));
            }
        }

        SpawnSkins(loaded);
        return loaded;
    }

    private void SpawnSkins(LoadedLevel level)
    {
        foreach (LevelNode node in level.Level.Nodes)
        {
            if (node is { Skin: { } skin, Mesh.Joints.IsEmpty: false })
            {
                skins.Add(level.EntityOf(node), [.. skin.Joints.Select(level.EntityOf)], skin.InverseBindMatrices.Span);
            }
        }
    }

    private void AddIf<T>(bool condition, Entity entity, T component)
        where T : unmanaged
    {
        if (condition)
        {
            world.Add(entity, component);
        }
    }
}
