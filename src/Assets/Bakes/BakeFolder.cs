namespace Kiln.Assets;

/// <summary>
/// Replaces a bake's files all at once. They are written into a staging folder, and renaming that folder is the commit. They then
/// move to their places, the manifest last. If that is cut short, the next load or save finishes it, so the names never change.
/// </summary>
internal sealed class BakeFolder : IDisposable
{
    public const string ManifestName = "manifest.json", PartManifestName = "part.json";
    public const string StagingName = ".kiln-staging", CommittedName = ".kiln-committed";

    private const int LockWaitMilliseconds = 50, LockTries = 200;

    private readonly string directory;
    private readonly FileStream lockFile;
    private readonly HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> previous;

    /// <summary>Opens a folder for one save, and keeps other processes out of it.</summary>
    public BakeFolder(string directory)
    {
        this.directory = directory;
        lockFile = Lock(directory);
        try
        {
            FinishInterrupted(directory);
            previous = PreviousFiles(directory);
            taken.UnionWith(new DirectoryInfo(directory).EnumerateFileSystemInfos()
                .Where(entry => entry is DirectoryInfo || !previous.Contains(entry.Name)).Select(entry => entry.Name));
            DeleteStaging();
            Directory.CreateDirectory(Staging);
        }
        catch
        {
            lockFile.Dispose();
            throw;
        }
    }

    /// <summary>The names given out so far.</summary>
    public List<string> Files { get; } = [];

    private string Staging => Path.Combine(directory, StagingName);

    /// <summary>Finishes a save that was cut short after its commit, or waits for one that another process is finishing.</summary>
    public static void Recover(string directory)
    {
        if (Directory.Exists(Path.Combine(directory, CommittedName)))
        {
            using FileStream held = Lock(directory);
            FinishInterrupted(directory);
        }
    }

    /// <summary>Reserves a file name for each extension, all with one stem, numbered if a file that is not ours has any of them.</summary>
    public string[] Claim(string stem, params string[] extensions)
    {
        for (int number = 1; ; number++)
        {
            string[] names = Array.ConvertAll(extensions, extension => number == 1 ? stem + extension : $"{stem}-{number}{extension}");
            if (!names.Any(taken.Contains))
            {
                taken.UnionWith(names);
                Files.AddRange(names);
                return names;
            }
        }
    }

    public void Write(string name, Action<Stream> write) => AtomicFile.WriteNew(Path.Combine(Staging, name), write);

    public void Commit()
    {
        Directory.Move(Staging, Path.Combine(directory, CommittedName));
        MoveIntoPlace(directory, previous.Except(Files));
    }

    public void Dispose()
    {
        using (lockFile)
        {
            DeleteStaging();
        }
    }

    /// <summary>Creates a folder if need be, and keeps other processes out of it until the result is disposed.</summary>
    public static FileStream Lock(string directory)
    {
        string path = Path.Combine(directory, ".kiln-lock");
        for (int tries = 1; ; tries++)
        {
            try
            {
                Directory.CreateDirectory(directory);
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
            }
            catch (IOException) when (tries < LockTries && File.Exists(path))
            {
                Thread.Sleep(LockWaitMilliseconds);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InputException(
                    directory, File.Exists(directory) ? "this is a file, and a bake needs a folder" : $"cannot write here: {error.Message}", error);
            }
        }
    }

    /// <summary>The files of the bake that is there now. Only plain names count, so an edited manifest cannot reach outside its folder.</summary>
    private static List<string> PreviousFiles(string directory)
    {
        string path = Path.Combine(directory, ManifestName);
        if (!Path.Exists(path))
        {
            return [];
        }

        try
        {
            return BakeManifest.Load(path).Files is { Count: > 0 } files
                ? files.FindAll(name => name.Length > 0 && !name.StartsWith('.') && !name.AsSpan().ContainsAny("/\\:\0") && name != ManifestName)
                : throw new InputException(path, "it lists no 'files'");
        }
        catch (InputException error)
        {
            throw new InputException(
                directory, $"it has a manifest that is not this Kiln's to replace; move that, or choose another folder. {error.Message}", error);
        }
    }

    private static void FinishInterrupted(string directory)
    {
        string committed = Path.Combine(directory, CommittedName), manifest = Path.Combine(committed, ManifestName);
        if (File.Exists(manifest))
        {
            MoveIntoPlace(directory, PreviousFiles(directory).Except(BakeManifest.Load(manifest).Files));
        }
        else if (Directory.Exists(committed))
        {
            Directory.Delete(committed);
        }
    }

    /// <summary>Can be cut short at any point and run again.</summary>
    private static void MoveIntoPlace(string directory, IEnumerable<string> obsolete)
    {
        foreach (string path in obsolete.Select(name => Path.Combine(directory, name)).Where(File.Exists))
        {
            File.Delete(path);
        }

        var committed = new DirectoryInfo(Path.Combine(directory, CommittedName));
        foreach (FileInfo file in committed.GetFiles().OrderBy(file => file.Name == ManifestName))
        {
            file.MoveTo(Path.Combine(directory, file.Name), overwrite: true);
        }

        committed.Delete();
    }

    private void DeleteStaging()
    {
        if (Directory.Exists(Staging))
        {
            Directory.Delete(Staging, recursive: true);
        }
    }
}
