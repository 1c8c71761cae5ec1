using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using Kiln.Assets;

namespace Kiln.Cli;

/// <summary>Where the jobs of one bake keep their scripts, their logs and their parts. Every node must see it at the same path.</summary>
internal sealed class SlurmFolder : IDisposable
{
    // Paths and names reach these as arguments, so nothing of the user's is ever read as shell code.
    private const string PartScript = """
        #!/bin/sh
        cd "$1" || exit
        count=$2 number=$SLURM_ARRAY_TASK_ID
        shift 2
        exec "$@" --part "$number/$count" --out "part-$number" >> "part-$number.log" 2>&1

        """;

    private const string MergeScript = """
        #!/bin/sh
        cd "$1" || exit
        shift
        "$@" >> merge.log 2>&1 && : > merged

        """;

    private readonly FileStream lockFile;

    /// <exception cref="UsageException">Another run is using it.</exception>
    public SlurmFolder(string bakeDirectory)
    {
        FullName = Directory.CreateDirectory(PathIn(bakeDirectory)).FullName;
        try
        {
            lockFile = new FileStream(In("lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(In("lock")))
        {
            throw new UsageException($"Another 'kiln bake --slurm' is at work on {bakeDirectory}.");
        }
    }

    public string FullName { get; }

    public string PartScriptPath => In("part.sh");

    public string MergeScriptPath => In("merge.sh");

    public string MergeLog => In("merge.log");

    public bool IsMerged => File.Exists(In("merged"));

    /// <summary>The ids of the jobs that were last submitted from here.</summary>
    public string[] Jobs
    {
        get => File.Exists(In("jobs")) ? [.. File.ReadAllLines(In("jobs")).Where(static id => id.Length > 0 && id.All(char.IsAsciiDigit))] : [];
        set => File.WriteAllLines(In("jobs"), value);
    }

    public static string PathIn(string bakeDirectory) => Path.Combine(bakeDirectory, FarmOptions.WorkFolder, "slurm");

    public string PartFolder(int number) => In($"part-{number}");

    public string PartLog(int number) => In($"part-{number}.log");

    /// <summary>Has Slurm add its own words, such as why it ended a job, to a log whose name may have its patterns.</summary>
    /// <remarks>It reads the whole path as a pattern, in which a backslash cannot be escaped. The scripts open their logs themselves.</remarks>
    public string[] LogOptions(string name) =>
        ["--open-mode=append", $"--output={(FullName.Contains('\\') ? "/dev/null" : Path.Combine(FullName.Replace("%", "%%"), name))}"];

    /// <summary>Readies the folder for new jobs, and says whether it had to drop the parts of another level or of other options.</summary>
    /// <param name="level">What is to be baked.</param>
    /// <param name="skyFile">Null if the options name none.</param>
    /// <param name="options">All that decides the parts' light.</param>
    public bool Prepare(Level level, string? skyFile, IEnumerable<string> options)
    {
        string request = Fingerprint(level, skyFile, options);
        string[] stale = File.Exists(In("request")) && File.ReadAllText(In("request")) == request ? [] : Directory.GetDirectories(FullName, "part-*");
        Array.ForEach(stale, static folder => Directory.Delete(folder, recursive: true));
        Array.ForEach([In("merged"), .. Directory.GetFiles(FullName, "*.log")], File.Delete);
        File.WriteAllText(In("request"), request);
        File.WriteAllText(PartScriptPath, PartScript.ReplaceLineEndings("\n"));
        File.WriteAllText(MergeScriptPath, MergeScript.ReplaceLineEndings("\n"));
        return stale.Length > 0;
    }

    public void Dispose() => lockFile.Dispose();

    private string In(string name) => Path.Combine(FullName, name);

    /// <summary>A level may be many files. Saved as a bake with no light, it has all that they contribute, and that needs no GPU.</summary>
    private string Fingerprint(Level level, string? skyFile, IEnumerable<string> options)
    {
        string copy = In("level");
        new SavedBake(level).Save(copy);
        IEnumerable<string> contents = Directory.GetFiles(copy).Order(StringComparer.Ordinal).Concat(skyFile is null ? [] : [skyFile])
            .Select(static path =>
            {
                using FileStream file = File.OpenRead(path);
                return Convert.ToHexString(SHA256.HashData(file));
            });
        string? version = typeof(Level).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion;
        string all = string.Join('\0', [version, .. contents, .. options]);
        Directory.Delete(copy, recursive: true);
        return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(all)));
    }
}
