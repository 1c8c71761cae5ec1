using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>
/// What a level's own file holds, before its settings are applied. The readers and writers of file formats know only this, and
/// <see cref="Level"/>, which chooses among them, shows the same lists.
/// </summary>
internal sealed class LevelContents
{
    public string Name { get; set; } = "";

    public string? Path { get; set; }

    /// <summary>Where that file and those that it names are.</summary>
    public FileSource Files { get; set; } = FileSource.Disk;

    /// <summary>The program that wrote the file, where its format says.</summary>
    public string? Generator { get; set; }

    /// <summary>A parent comes before its children.</summary>
    public IList<LevelNode> Nodes { get; } = [];

    public IList<LevelAnimation> Animations { get; } = [];

    public IList<Material> Materials { get; } = [];

    public Sky? Sky { get; set; }

    public IList<string> Warnings { get; } = [];
}
