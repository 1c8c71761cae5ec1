using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>The decals of one material on one receiver, as an ordinary mesh.</summary>
public sealed class DecalMesh
{
    internal DecalMesh(Entity receiver, Mesh mesh, int page, ReadOnlyMemory<Vector2> lightmapUvs) =>
        (Receiver, Mesh, Page, LightmapUvs) = (receiver, mesh, page, lightmapUvs);

    /// <summary>The instance that they lie on.</summary>
    public Entity Receiver { get; }

    /// <summary>In the receiver's space. On a skinned receiver it is at rest, with weights for the same joints.</summary>
    public Mesh Mesh { get; }

    /// <summary>The index in <see cref="Engine.Pages"/> of the receiver's light, or -1 if it has none.</summary>
    public int Page { get; }

    /// <summary>Where each vertex is on that page, from 0 to 1. Empty unless the receiver is lit per pixel.</summary>
    public ReadOnlyMemory<Vector2> LightmapUvs { get; }
}
