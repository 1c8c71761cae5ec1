using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

public sealed partial class Engine
{
    /// <summary>
    /// The mesh that a game's own renderer draws for an instance, as of the last update. Lit per pixel, its vertices are split
    /// between charts and its <see cref="Mesh.SecondUvs"/> lay out the lightmap. Otherwise it is the instance's own mesh.
    /// Instances of one mesh at about one scale get the same object. Ask again when the <see cref="LightmapPlacement"/> changes.
    /// </summary>
    /// <exception cref="ArgumentException">The entity is not an instance.</exception>
    public Mesh GetLitMesh(Entity entity) =>
        !World.IsAlive(entity) || !World.TryGet(entity, out Instance instance) ? throw new ArgumentException("It is not an instance.", nameof(entity))
        : World.TryGet(entity, out LightmapPlacement placement) && placement.Layout != 0 ? Meshes.LayoutOf(placement.Layout).LitMesh
        : Meshes[instance.Mesh];
}
