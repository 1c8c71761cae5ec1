using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>A level as plain data, whatever file it came from. An engine turns each node into an entity.</summary>
public sealed partial class Level
{
    /// <summary>For messages and tools.</summary>
    public string Name { get; set; } = "";

    /// <summary>Every node. A parent comes before its children.</summary>
    public IList<LevelNode> Nodes { get; } = [];

    /// <summary>What was wrong with the file but did not stop it loading.</summary>
    public IList<string> Warnings { get; } = [];

    /// <summary>The light from outside, or null if the level names none.</summary>
    public Sky? Sky { get; set; }
}

/// <summary>One named transform of a level, and what stands there.</summary>
public sealed class LevelNode
{
    /// <summary>The name, as in the file.</summary>
    public string Name { get; set; } = "";

    /// <summary>An earlier node of the same level, or null.</summary>
    public LevelNode? Parent { get; set; }

    /// <summary>Relative to the parent.</summary>
    public Transform Transform { get; set; } = new();

    /// <summary>The mesh placed here. Nodes share meshes.</summary>
    public Mesh? Mesh { get; set; }

    /// <summary>The light placed here.</summary>
    public Light? Light { get; set; }

    /// <summary>The light's measured distribution.</summary>
    public IesProfile? Profile { get; set; }

    /// <summary>The camera placed here.</summary>
    public Camera? Camera { get; set; }

    /// <summary>Multiplies the transforms from here to the root.</summary>
    public Matrix4x4 ComputeWorldFromLocal()
    {
        Matrix4x4 matrix = Transform.ParentFromLocal;
        for (LevelNode? node = Parent; node is not null; node = node.Parent)
        {
            matrix *= node.Transform.ParentFromLocal;
        }

        return matrix;
    }
}
