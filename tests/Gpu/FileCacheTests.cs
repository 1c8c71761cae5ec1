using Kiln.Gpu.Dawn;

namespace Kiln.Tests.Gpu;

public sealed class FileCacheTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("kiln cache ").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void AValueComesBackUnderItsOwnKeyInAnotherProcessesCache()
    {
        new FileCache(folder, 1000).Store("one"u8, "first"u8);
        new FileCache(folder, 1000).Store("two"u8, "second"u8);
        new FileCache(folder, 1000).Store("one"u8, "third"u8);

        FileCache cache = new(folder, 1000);
        Assert.Equal("third"u8, cache.Load("one"u8).Span);
        Assert.Equal("second"u8, cache.Load("two"u8).Span);
        Assert.True(cache.Load("on"u8).IsEmpty);
    }

    [Fact]
    public void AFileThatIsCutShortOrHasABitFlippedIsAMiss()
    {
        FileCache cache = new(folder, 1000);
        cache.Store("key"u8, "a compiled shader"u8);
        string path = Assert.Single(Directory.GetFiles(folder));
        byte[] whole = File.ReadAllBytes(path);
        for (int place = 0; place < whole.Length; place++)
        {
            File.WriteAllBytes(path, whole[..place]);
            Assert.True(cache.Load("key"u8).IsEmpty);
            File.WriteAllBytes(path, [.. whole[..place], (byte)(whole[place] ^ 4), .. whole[(place + 1)..]]);
            Assert.True(cache.Load("key"u8).IsEmpty);
        }
    }

    [Fact]
    public void TheLeastRecentlyUsedGoFirstAndOtherFilesStay()
    {
        File.WriteAllBytes(Path.Combine(folder, "notes.txt"), new byte[5000]);
        FileCache cache = new(folder, 1000);
        cache.Store("used"u8, new byte[400]);
        cache.Store("idle"u8, new byte[400]);
        Array.ForEach(Directory.GetFiles(folder), static path => File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddDays(-2)));
        Assert.False(cache.Load("used"u8).IsEmpty);

        new FileCache(folder, 1000).Store("new"u8, new byte[400]);

        Assert.Equal((400, 0, 400), (cache.Load("used"u8).Length, cache.Load("idle"u8).Length, cache.Load("new"u8).Length));
        Assert.True(File.Exists(Path.Combine(folder, "notes.txt")));
    }

    [Fact]
    public void AFolderThatCannotBeMadeOnlyMeansMisses()
    {
        string file = Path.Combine(folder, "in the way");
        File.WriteAllText(file, "mine");
        FileCache cache = new(Path.Combine(file, "cache"), 1000);
        cache.Store("key"u8, "value"u8);

        Assert.True(cache.Load("key"u8).IsEmpty);
        Assert.Equal("mine", File.ReadAllText(file));
    }
}
