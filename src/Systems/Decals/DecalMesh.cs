using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>The decals of one material on one receiver, as an ordinary mesh.</summary>
/// <param name="Receiver">The instance that they lie on.</param>
/// <param name="Mesh">In the receiver's space. On a skinned receiver it is at rest, with weights for the same joints.</param>
/// <param name="Page">The index in <see cref="Engine.Pages"/> of the receiver's light, or -1 if it has none.</param>
/// <param name="LightmapUvs">Where each vertex is on that page, from 0 to 1. Empty unless the receiver is lit per pixel.</param>
public sealed record DecalMesh(Entity Receiver, Mesh Mesh, int Page, ReadOnlyMemory<Vector2> LightmapUvs);
