using System.IO.Compression;

namespace Kiln.Assets;

/// <summary>Reads a saved bake from a zip archive of its folder, which is how a bake fits in one stream.</summary>
internal static class BakeArchive
{
    public static SavedBake Read(Stream stream, string name)
    {
        using ZipArchive archive = Open(InputFile.ReadBytes(name, stream), name);

        // Some Windows tools write backslashes, and macOS adds a folder of its own.
        Dictionary<string, ZipArchiveEntry> entries = new(NameComparer.Instance);
        FileSource files = new(path => entries.GetValueOrDefault(path)?.Open());
        foreach (ZipArchiveEntry entry in archive.Entries.Where(static entry => !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal)))
        {
            entries[files.FullPath($"{name}/{entry.FullName}")] = entry;
        }

        string[] manifests = [.. entries.Keys.Where(static path => NameComparer.Same(Path.GetFileName(path), BakeFolder.ManifestName))];
        SavedBake bake = manifests is [var manifest]
            ? BakeReader.Read(manifest, files, BakeReader.StateReading.Once)
            : throw new InputException(name, $"the archive must hold one bake, and it has {manifests.Length} files named {BakeFolder.ManifestName}");

        // The archive is about to be closed, and decals' textures are read later.
        Dictionary<string, byte[]> decals = bake.Level.Settings.Decals.Select(static decal => decal.TextureFile).OfType<string>()
            .Select(bake.Level.Locate).Distinct().Where(files.Exists).ToDictionary(static path => path, path => files.ReadBytes(path));
        bake.Level.Contents.Files = Serve(decals);
        return bake;
    }

    private static FileSource Serve(Dictionary<string, byte[]> files) =>
        new(path => files.TryGetValue(path, out byte[]? bytes) ? new MemoryStream(bytes, writable: false) : null);

    private static ZipArchive Open(byte[] bytes, string name)
    {
        try
        {
            ZipArchive archive = new(new MemoryStream(bytes), ZipArchiveMode.Read);
            _ = archive.Entries;
            return archive;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InputException(name, $"a bake in a stream must be a zip archive of its folder, and this is none: {error.Message}", error);
        }
    }
}
