using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Tells whether a level has any light, so that a viewer can give a preview sky to one that has none.</summary>
internal sealed class LightFinder(World world, MeshLibrary meshes, SkyLight sky, PlacedDecals decals)
{
    public bool HasLight() =>
        sky.Sky.RadianceNits != Vector3.Zero || world.CountEntities(new QueryDescription().WithAll<Light>().WithNone<Hidden>()) > 0
        || decals.HasEmission || meshes.Entries.Any(static entry => entry.Mesh.Parts.Any(static part => part.Material.EmissionNits != Vector3.Zero));
}
