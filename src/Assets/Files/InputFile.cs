namespace Kiln.Assets;

/// <summary>Reads a user's file, turning whatever the file system objects to into an <see cref="InputException"/>.</summary>
internal static class InputFile
{
    public static byte[] ReadBytes(string path, int limit = Limits.FileBytes)
    {
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);
            if (!stream.CanSeek)
            {
                return ReadPipe(path, stream, limit);
            }

            Limits.Check(path, "the size in bytes", stream.Length, limit);
            byte[] bytes = GC.AllocateUninitializedArray<byte>((int)stream.Length);
            stream.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            string cause = Directory.Exists(path) ? "this is a folder, not a file" : !File.Exists(path) ? "there is no such file" : error.Message;
            throw new InputException(path, cause, error);
        }
    }

    /// <summary>The path of a file that another names. Files made on Windows have backslashes, and often the wrong letter case.</summary>
    public static string Beside(string path, string reference)
    {
        string exact = Path.Combine(Path.GetDirectoryName(path) ?? "", reference.Replace('\\', '/'));
        if (File.Exists(exact))
        {
            return exact;
        }

        string folder = Path.GetDirectoryName(exact) is { Length: > 0 } named ? named : ".", name = Path.GetFileName(exact);
        IEnumerable<string> siblings = Directory.Exists(folder) ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()) : [];
        return siblings.FirstOrDefault(file => Path.GetFileName(file).Equals(name, StringComparison.OrdinalIgnoreCase)) ?? exact;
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
