using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>A level as plain data, whatever file it came from. An engine turns each node into an entity.</summary>
public sealed class Level
{
    /// <summary>For messages and tools.</summary>
    public string Name { get; set; } = "";

    /// <summary>Every node. A parent comes before its children.</summary>
    public IList<LevelNode> Nodes { get; } = [];

    /// <summary>What was wrong with the file but did not stop it loading.</summary>
    public IList<string> Warnings { get; } = [];

    /// <summary>The light from outside, or null if the level names none.</summary>
    public Sky? Sky { get; set; }

    /// <summary>The file that it came from, or null if code made it.</summary>
    public string? Path { get; set; }

    /// <summary>Keyframed motion of the nodes.</summary>
    public IList<LevelAnimation> Animations { get; } = [];

    /// <summary>Reads a .gltf or .glb file.</summary>
    /// <exception cref="InputException">The file is missing, corrupt or needs something that Kiln does not read.</exception>
    public static Level Load(string path)
    {
        var level = new Level { Name = System.IO.Path.GetFileNameWithoutExtension(path), Path = path };
        GltfReader.Read(path, level);
        return level;
    }
}
