using System.Buffers.Binary;

namespace Kiln.Gpu.Dawn;

/// <summary>
/// Keeps values by key in a folder, so that a program's next start skips the work of making them. It is only ever a shortcut:
/// a file that is missing, damaged or cannot be written means doing that work again.
/// </summary>
/// <remarks>A file holds a CRC-32C of the rest, the key's length, the key and the value. Threads and processes may share the folder.</remarks>
/// <param name="folder">It is made when first needed.</param>
/// <param name="mostBytes">Past this size, the files that have gone unused the longest are deleted.</param>
internal sealed class FileCache(string folder, long mostBytes)
{
    private const string Extension = ".kilncache";
    private const int HeaderBytes = 8;

    /// <summary>How much may be stored before the folder's size is next looked at. Listing it for every small value would be slow.</summary>
    private long bytesUntilPruning;

    /// <summary>Returns nothing for a key that it does not have.</summary>
    public ReadOnlyMemory<byte> Load(ReadOnlySpan<byte> key)
    {
        FileInfo file = new(PathOf(key));
        byte[] bytes = [];
        try
        {
            bytes = file.Exists ? File.ReadAllBytes(file.FullName) : [];
            if (file.Exists && file.LastWriteTimeUtc < DateTime.UtcNow.AddDays(-1))
            {
                file.LastWriteTimeUtc = DateTime.UtcNow;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that can only be read still serves what it has.
        }

        bool isWhole = bytes.Length >= HeaderBytes + key.Length && BinaryPrimitives.ReadUInt32LittleEndian(bytes) == Crc32C.Of(bytes.AsSpan(4));
        return isWhole && BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(4)) == key.Length && bytes.AsSpan(HeaderBytes).StartsWith(key)
            ? bytes.AsMemory(HeaderBytes + key.Length)
            : default;
    }

    public void Store(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        byte[] bytes = [.. (ReadOnlySpan<byte>)new byte[HeaderBytes], .. key, .. value];
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(4), key.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes, Crc32C.Of(bytes.AsSpan(4)));
        try
        {
            // It has the extension too, so that one which a killed process leaves behind is pruned in time.
            string staging = Path.Combine(Directory.CreateDirectory(folder).FullName, $"{Guid.NewGuid():N}{Extension}");
            File.WriteAllBytes(staging, bytes);
            File.Move(staging, PathOf(key), overwrite: true);
            if (Interlocked.Add(ref bytesUntilPruning, -bytes.Length) < 0)
            {
                Interlocked.Exchange(ref bytesUntilPruning, mostBytes / 16);
                Prune();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next start makes it again.
        }
    }

    private string PathOf(ReadOnlySpan<byte> key) => Path.Combine(folder, $"{Crc32C.Of(key):x8}{key.Length:x8}{Extension}");

    /// <summary>Files of any other kind are left alone.</summary>
    private void Prune()
    {
        long bytes = 0;
        foreach (FileInfo file in new DirectoryInfo(folder).GetFiles($"*{Extension}").OrderByDescending(static file => file.LastWriteTimeUtc))
        {
            if ((bytes += file.Length) > mostBytes)
            {
                file.Delete();
            }
        }
    }
}
