using Kiln.Ecs;

namespace Kiln.Assets;

/// <summary>A light probe of a saved bake.</summary>
/// <param name="Probe">Its component.</param>
/// <param name="Home">Where it was placed, in the world.</param>
/// <param name="Position">Where it was baked, which is elsewhere if it was moved out of a wall.</param>
/// <param name="Texels">The page and the corner of its 4 by 3 texels, or null if it is buried or hidden.</param>
/// <param name="Node">The node that it is on, or null.</param>
/// <param name="IsHidden">Whether it is switched off.</param>
internal sealed record SavedProbe(LightProbe Probe, Vector3 Home, Vector3 Position, (int Page, int X, int Y)? Texels, LevelNode? Node, bool IsHidden);
