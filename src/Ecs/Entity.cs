namespace Kiln.Ecs;

/// <summary>Names one entity of a world. The default value names none.</summary>
/// <param name="Id">The entity's slot, which is reused after it is destroyed.</param>
/// <param name="Version">Tells the slot's successive entities apart. It starts at 1.</param>
public readonly record struct Entity(int Id, int Version);
