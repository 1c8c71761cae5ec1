namespace Kiln.Assets;

/// <summary>Where one load finds its files: on the disk, or through a game's resolver.</summary>
/// <param name="Resolver">Null for the disk.</param>
internal sealed record FileSource(FileResolver? Resolver = null)
{
    public static FileSource Disk { get; } = new();

    /// <summary>Ends the load when it next asks for a file.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Told of each file that has been read, on the thread that read it.</summary>
    public Action? NoteRead { get; init; }

    /// <summary>Serves a stream as the file of a name, and leaves it open. Other files come from the resolver, if there is one.</summary>
    public static FileSource Over(Stream stream, string name, FileResolver? others)
    {
        byte[] bytes = InputFile.ReadBytes(name, stream);
        return new FileSource(path => path == Normalize(name) ? new MemoryStream(bytes, writable: false) : others?.Invoke(path));
    }

    public byte[] ReadBytes(string path, int limit = Limits.FileBytes)
    {
        Stop.ThrowIfCancellationRequested();
        byte[] bytes = Resolver is null
            ? InputFile.ReadBytes(path, limit)
            : Use(path, stream => InputFile.ReadBytes(path, stream ?? throw new InputException(path, "there is no such file"), limit));
        NoteRead?.Invoke();
        return bytes;
    }

    /// <summary>At most a number of a file's first bytes, or null if there is no such file.</summary>
    public byte[]? ReadStart(string path, int count) => Use(path, stream =>
    {
        byte[] bytes = new byte[count];
        return stream is null ? null : bytes[..stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false)];
    });

    /// <summary>Every line of the result ends in LF.</summary>
    public string ReadText(string path) => TextFile.Decode(ReadBytes(path, Limits.TextBytes));

    public bool Exists(string path) => Resolver is null ? File.Exists(path) : Use(path, static stream => stream is not null);

    /// <summary>The path of a file that another names.</summary>
    public string Beside(string path, string reference) => Resolver is null
        ? InputFile.Beside(path, reference)
        : Normalize(Normalize(path)[..(Normalize(path).LastIndexOf('/') + 1)] + reference);

    /// <summary>A path that is the same for every way of naming a file.</summary>
    public string FullPath(string path) => Resolver is null ? Path.GetFullPath(path) : Normalize(path);

    private static string Normalize(string path)
    {
        List<string> parts = [];
        foreach (string part in path.Split('/', '\\'))
        {
            if (part == ".." && parts is [.., not (".." or "")])
            {
                parts.RemoveAt(parts.Count - 1);
            }
            else if (part != ".")
            {
                parts.Add(part);
            }
        }

        return string.Join('/', parts);
    }

    private T Use<T>(string path, Func<Stream?, T> read)
    {
        Stop.ThrowIfCancellationRequested();
        Exception failure;

        // Pages are decoded side by side, but an archive can seldom serve two readers at once. No exception may leave the lock:
        // on .NET 10, one that passed through the filter in Open and was caught by another filter out here left the lock held.
        lock ((object?)Resolver ?? this)
        {
            try
            {
                using Stream? stream = Open(path);
                return read(stream);
            }
            catch (Exception error)
            {
                failure = error;
            }
        }

        throw failure is InputException or OperationCanceledException or OutOfMemoryException
            ? failure
            : new InputException(path, $"it cannot be read: {failure.Message}", failure);
    }

    private Stream? Open(string path)
    {
        try
        {
            return Resolver is null ? File.Open(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete) : Resolver(Normalize(path));
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }
}
