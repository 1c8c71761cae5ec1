namespace Kiln.Assets;

/// <summary>Reads a user's file, turning whatever the file system objects to into an <see cref="InputException"/>.</summary>
internal static class InputFile
{
    public static byte[] ReadBytes(string path, int limit = Limits.FileBytes)
    {
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);
            return ReadRest(path, stream, limit);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            string cause = Directory.Exists(path) ? "this is a folder, not a file" : !File.Exists(path) ? "there is no such file" : error.Message;
            throw new InputException(path, cause, error);
        }
    }

    /// <summary>Reads from a stream's position to its end, and leaves it open. The name is for messages.</summary>
    public static byte[] ReadBytes(string name, Stream stream, int limit = Limits.FileBytes)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        try
        {
            return ReadRest(name, stream, limit);
        }
        catch (Exception error) when (error is IOException or InvalidDataException or NotSupportedException or ObjectDisposedException)
        {
            throw new InputException(name, $"its stream cannot be read: {error.Message}", error);
        }
    }

    /// <summary>The path of a file that another names. Files made on Windows have backslashes, and often the wrong letter case.</summary>
    public static string Beside(string path, string reference)
    {
        string exact = Path.Combine(Path.GetDirectoryName(path) ?? "", reference.Replace('\\', '/'));
        return File.Exists(exact) ? exact : FindLoosely(exact, isFolder: false) ?? exact;
    }

    private static string? FindLoosely(string path, bool isFolder)
    {
        const int LongestPath = 4096;
        string? folder = path.Length > LongestPath ? null : Path.GetDirectoryName(path);
        folder = folder is "" ? "." : folder is null || Directory.Exists(folder) ? folder : FindLoosely(folder, isFolder: true);
        IEnumerable<string> siblings = folder is null ? []
            : isFolder ? Directory.EnumerateDirectories(folder, "*", new EnumerationOptions())
            : Directory.EnumerateFiles(folder, "*", new EnumerationOptions());
        return siblings.FirstOrDefault(sibling => NameComparer.Same(Path.GetFileName(sibling), Path.GetFileName(path)));
    }

    private static byte[] ReadRest(string path, Stream stream, int limit)
    {
        if (!stream.CanSeek)
        {
            return ReadPipe(path, stream, limit);
        }

        long length = Math.Max(stream.Length - stream.Position, 0);
        Limits.Check(path, "the size in bytes", length, limit);
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)length);
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static byte[] ReadPipe(string path, Stream stream, int limit)
    {
        using var all = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = stream.Read(block)) > 0;)
        {
            Limits.Check(path, "the size in bytes", all.Length + count, limit);
            all.Write(block, 0, count);
        }

        return all.ToArray();
    }
}
