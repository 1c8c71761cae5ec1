using System.Diagnostics;
using Kiln.Tests.Reference;
using Kiln.Tests.Support;

namespace Kiln.Bench;

/// <summary>What a bake finds in the caches.</summary>
internal enum Kept
{
    /// <summary>As on a machine's first bake.</summary>
    Nothing,

    /// <summary>As on a level's first bake.</summary>
    Shaders,
    ShadersAndMeshes,
}

/// <summary>Runs <c>./kiln bake</c> on a level that has a known answer, in a scratch folder that goes when this is disposed.</summary>
internal sealed class ReferenceBake : IDisposable
{
    private readonly Lazy<ReferenceLevel> level;

    public ReferenceBake(string levelPath)
    {
        string file = Path.GetFullPath(levelPath), name = Path.GetFileNameWithoutExtension(file);
        Name = name == "level" ? Path.GetFileName(Path.GetDirectoryName(file))! : name;
        level = new(() => Blender.FindTruth(file, Scratch));
    }

    public string Name { get; }

    public ReferenceLevel Level => level.Value;

    public string Scratch { get; } = Directory.CreateTempSubdirectory("kiln-bench-").FullName;

    /// <param name="kept">What earlier bakes have left for this one.</param>
    /// <param name="checkout">Whose command to run. By default it is this one's.</param>
    public (Score Score, double Seconds) Run(Kept kept = Kept.ShadersAndMeshes, string? checkout = null)
    {
        string kiln = Path.Combine(checkout ?? Repository.Root, "kiln"), folder = Path.Combine(Scratch, "baked");

        // The script builds the command if it is out of date, which must not be timed.
        ChildProcess.Seconds(Level.LevelFile, new ProcessStartInfo("bash", [kiln, "--help"]));
        ProcessStartInfo start = new("bash", [kiln, "bake", Level.LevelFile, "--out", folder, .. Level.BakeArguments]);
        start.Environment["MESA_SHADER_CACHE_DISABLE"] = "false";
        start.Environment["KILN_CACHE"] = Path.Combine(Scratch, "cache");
        if (kept == Kept.Nothing)
        {
            start.Environment["KILN_CACHE"] = start.Environment["MESA_SHADER_CACHE_DIR"] =
                Directory.CreateDirectory(Path.Combine(Scratch, Path.GetRandomFileName())).FullName;
        }

        if (kept == Kept.Shaders && Directory.Exists(Path.Combine(Scratch, "cache", "meshes")))
        {
            Directory.Delete(Path.Combine(Scratch, "cache", "meshes"), recursive: true);
        }

        if (Directory.Exists(folder))
        {
            // An older Kiln would refuse to replace a newer one's bake.
            Directory.Delete(folder, recursive: true);
        }

        double seconds = ChildProcess.Seconds(Level.LevelFile, start);
        return (Level.ScoreBake(folder), seconds);
    }

    public void Dispose() => Directory.Delete(Scratch, recursive: true);
}
