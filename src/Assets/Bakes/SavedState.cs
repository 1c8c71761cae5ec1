namespace Kiln.Assets;

/// <summary>A bake's <c>state.bin</c>. It is many times the size of the light, so an engine leaves it in its file until it is needed.</summary>
internal sealed class SavedState
{
    /// <summary>Enough to hold the checksum of its first block, which tells it from the state of another bake.</summary>
    private const int StartBytes = 256;

    private readonly FileSource? files;
    private readonly ReadOnlyMemory<byte> held;

    /// <param name="bytes">The whole state.</param>
    /// <param name="path">The file that it was read from, if any.</param>
    /// <param name="files">Where that file can be read again, if it can.</param>
    public SavedState(ReadOnlyMemory<byte> bytes, string? path = null, FileSource? files = null) =>
        (held, Path, this.files) = (bytes, path, files is null ? null : new FileSource(files.Resolver));

    /// <summary>For messages. Null if it came from no file.</summary>
    public string? Path { get; }

    public bool IsEmpty => held.IsEmpty;

    private bool IsInFile { get; init; }

    /// <summary>Reads only the start of a file. Returns null if there is none.</summary>
    public static SavedState? Peek(string path, FileSource files) =>
        files.ReadStart(path, StartBytes) is { } start ? new SavedState(start, files.FullPath(path), files) { IsInFile = true } : null;

    /// <summary>The same state with no more than its start in memory, if it has a file to come back from.</summary>
    public SavedState LeaveInFile() => files is null
        ? this
        : new SavedState(held[..Math.Min(held.Length, StartBytes)].ToArray(), files.FullPath(Path!), files) { IsInFile = true };

    /// <exception cref="InputException">Its file has gone, or has been replaced.</exception>
    public ReadOnlyMemory<byte> Read() => !IsInFile ? held
        : files!.ReadBytes(Path!) is var bytes && bytes.AsSpan().StartsWith(held.Span) ? bytes
        : throw new InputException(Path!, "it has been replaced since the bake was loaded");
}
