using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Makes entities of the decals in a level's settings.</summary>
internal sealed class DecalLoader(World world, MeshLibrary meshes, PlacedDecals decals, Action<string> warn)
{
    public void Spawn(LoadedLevel loaded, Material[] materials)
    {
        Level level = loaded.Level;
        Lazy<NodeIndex> nodes = new(() => new NodeIndex(level.Nodes));
        foreach ((DecalEntry entry, Material material) in level.Settings.Decals.Zip(materials))
        {
            // Loading the settings has warned of names that match nothing.
            LevelNode? shape = entry.Projector is null ? null : nodes.Value.Find(entry.Projector).Find(static node => node.Mesh is not null);
            Mesh? projector = shape?.Mesh;
            if (entry.Projector is not null && projector is null)
            {
                warn($"The decal \"{entry.Name}\" is left out: its projector \"{entry.Projector}\" is not a node with a mesh.");
                continue;
            }

            // A node that is only a projector needs no room in the atlas. One that was given some by a saved bake keeps it.
            if (shape is { Placement: null } && world.Has<Hidden>(loaded.EntityOf(shape)))
            {
                world.Remove<Instance>(loaded.EntityOf(shape));
            }

            PlacedDecal decal = Read(entry, decals.AddMaterial(material), projector is null ? default : meshes.Add(projector));
            PlacedProjection projection = decals.Find(loaded.Own(world.Create(entry.Transform, decal, default(Generated))));
            if (loaded.Root != default)
            {
                world.Add(projection.Entity, new Parent(loaded.Root));
            }

            loaded.DecalMaterials.Add(decal.Material);
            projection.Name = entry.Name;
            projection.Listed = [.. entry.Receivers
                .SelectMany(receiver => nodes.Value.Find(receiver.Node), (receiver, node) => new DecalReceiver(
                    loaded.EntityOf(node), receiver.Material is { } name && level.FindMaterials(name) is [var own, ..] ? own : null))
                .DistinctBy(static receiver => receiver.Entity)];
            projection.Source = new DecalSource(loaded, entry, material.BaseColorTexture?.Image, projection.Listed);
            if (entry.Hidden)
            {
                world.Add<Hidden>(projection.Entity);
            }
        }
    }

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
}
