using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Stands in the bake for an emissive decal on one receiver: a mesh that blocks nothing and has no texels, but emits. It is no instance,
/// so neither the game nor the atlas sees it. On a dynamic receiver it is dark, since nothing dynamic is in the bake.
/// </summary>
internal sealed class DecalEmitter
{
    private readonly World world;
    private readonly TraceScene scene;
    private readonly Entity receiver;

    // The bake's slots are entity ids, and this keeps one from being given to an instance.
    private readonly Entity slot;
    private readonly DecalLook look;
    private readonly Material material = new() { Visible = false, CastsShadows = false };
    private readonly TraceMesh traced;

    public DecalEmitter(World world, TraceScene scene, DecalMesh source, DecalLook look)
    {
        (this.world, this.scene, receiver, this.look) = (world, scene, source.Receiver, look);
        CopyMaterial();
        Mesh mesh = source.Mesh;
        traced = scene.AddMesh(new MeshTree(new Mesh
        {
            Name = mesh.Name,
            Positions = mesh.Positions,
            Normals = mesh.Normals,
            Uvs = mesh.Uvs,
            SecondUvs = mesh.Uvs,
            Colors = mesh.Colors,
            Indices = mesh.Indices,
            Parts = [new MeshPart(0, mesh.TriangleCount, material)],
        }));
        slot = world.Create(default(Generated), BoundsInWorld);
    }

    public bool IsIntact => world.IsAlive(slot) && world.IsAlive(receiver) && world.Has<Instance>(receiver) && world.Has<WorldTransform>(receiver);

    private EmitterBounds BoundsInWorld => new(world.Has<Dynamic>(receiver) || !world.TryGet(receiver, out WorldTransform place)
        ? Box.Empty
        : traced.Tree.Tree.Bounds.Transform(place.WorldFromLocal));

    /// <summary>Takes on the decal's material as it now is.</summary>
    public void CopyMaterial()
    {
        Material shown = look.Material;
        (material.EmissionNits, material.EmissionTexture) = (shown.EmissionNits, shown.EmissionTexture);
        (material.BaseColor, material.BaseColorTexture, material.AlphaCutoff) = (shown.BaseColor, shown.BaseColorTexture, shown.AlphaCutoff);
        material.AlphaMode = look.Blends ? AlphaMode.Blend : shown.AlphaMode;
    }

    /// <summary>Puts it where its receiver is.</summary>
    public void Place(bool isHidden)
    {
        scene.Set(slot.Id, isHidden || !IsIntact || world.Has<Hidden>(receiver) || world.Has<Dynamic>(receiver)
            ? default
            : new TraceInstance(traced, world.Read<WorldTransform>(receiver).WorldFromLocal, Vector4.One, default, TraceTexels.None));
        if (IsIntact && world.Read<EmitterBounds>(slot) != BoundsInWorld)
        {
            world.Set(slot, BoundsInWorld);
        }
    }

    public void Remove()
    {
        scene.Set(slot.Id, default);
        scene.RemoveMesh(traced);
        if (world.IsAlive(slot))
        {
            world.Destroy(slot);
        }
    }
}
