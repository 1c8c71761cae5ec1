using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Stands in the bake for an emissive decal on one receiver: a child of that receiver which is never drawn and blocks nothing, but emits.
/// On a dynamic receiver it is hidden, since nothing dynamic is in the bake.
/// </summary>
internal sealed class DecalEmitter
{
    private readonly Engine engine;
    private readonly Entity entity, receiver;
    private readonly MeshHandle handle;
    private readonly DecalLook look;
    private readonly Material material;

    public DecalEmitter(Engine engine, DecalMesh source, DecalLook look)
    {
        (this.engine, receiver, this.look) = (engine, source.Receiver, look);
        material = new Material { Name = look.Material.Name, Visible = false, CastsShadows = false };
        Mesh mesh = source.Mesh;
        handle = engine.AddMesh(new Mesh
        {
            Name = mesh.Name,
            Positions = mesh.Positions,
            Normals = mesh.Normals,
            Uvs = mesh.Uvs,
            SecondUvs = mesh.Uvs,
            Colors = mesh.Colors,
            Indices = mesh.Indices,
            Parts = [new MeshPart(0, mesh.TriangleCount, material)],
        });

        // It is made after this frame's transforms, so it brings its own. A probe is the least room that a static instance can have.
        entity = engine.World.Create(
            new Transform(), new Parent(receiver), engine.World.Read<WorldTransform>(receiver), new Instance(handle), new Lighting(LightingPolicy.Probe),
            default(Generated));
    }

    /// <summary>Takes on the decal's material as it now is. Returns false once the receiver is gone.</summary>
    public bool Follow(bool isHidden)
    {
        World world = engine.World;
        if (!world.IsAlive(entity) || !world.IsAlive(receiver) || !world.Has<Instance>(receiver))
        {
            return false;
        }

        Material shown = look.Material;
        (material.EmissionNits, material.EmissionTexture) = (shown.EmissionNits, shown.EmissionTexture);
        (material.BaseColor, material.BaseColorTexture, material.AlphaCutoff) = (shown.BaseColor, shown.BaseColorTexture, shown.AlphaCutoff);
        material.AlphaMode = look.Blends ? AlphaMode.Blend : shown.AlphaMode;
        if (isHidden || world.Has<Hidden>(receiver) || world.Has<Dynamic>(receiver))
        {
            world.Add<Hidden>(entity);
        }
        else
        {
            world.Remove<Hidden>(entity);
        }

        return true;
    }

    public void Remove()
    {
        if (engine.World.IsAlive(entity))
        {
            engine.World.Destroy(entity);
        }

        engine.RemoveMesh(handle);
    }
}
