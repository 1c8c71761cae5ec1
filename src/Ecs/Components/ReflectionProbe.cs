namespace Kiln.Ecs;

/// <summary>
/// Captures the lit level from the entity's position, for the glossy surfaces in a box to mirror. Fit the box to the room: the picture is
/// projected on its faces. It moves with the entity, but keeps to the world's axes whatever the entity's rotation and scale.
/// </summary>
/// <param name="BoxMin">The box's least corner, in metres from the entity's position.</param>
/// <param name="BoxMax">Its greatest corner.</param>
/// <param name="BlendMeters">How far inside the box's faces it starts to give way to a probe that overlaps it.</param>
public record struct ReflectionProbe(Vector3 BoxMin, Vector3 BoxMax, float BlendMeters = 0.5f);
