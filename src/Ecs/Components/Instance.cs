namespace Kiln.Ecs;

/// <summary>Names a mesh that an engine holds. The default value names none.</summary>
/// <param name="Id">Counts from 1.</param>
public readonly record struct MeshHandle(int Id);

/// <summary>Places a mesh at the entity's transform. It is static, and so part of the bake, unless tagged <see cref="Dynamic"/>.</summary>
/// <param name="Mesh">What to draw.</param>
public record struct Instance(MeshHandle Mesh);

/// <summary>Tags an instance that is lit by probes, stays out of the bake and never invalidates it.</summary>
public struct Dynamic;

/// <summary>Tags an instance or a light that is neither drawn nor part of the bake for now. It keeps its place in the atlas.</summary>
public struct Hidden;

/// <summary>Values that one instance lays over its mesh's materials.</summary>
public record struct MaterialOverride
{
    /// <summary>Multiplies the base colour, in the picture and in the bounce light. Linear.</summary>
    public Vector3 Tint = Vector3.One;

    /// <summary>Multiplies the emission.</summary>
    public float EmissionScale = 1;

    /// <summary>Changes nothing.</summary>
    public MaterialOverride()
    {
    }
}
