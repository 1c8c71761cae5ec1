using System.IO.Compression;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Streaming;

/// <summary>Levels, bakes and images from a stream or through a resolver are what they are from the disk.</summary>
public sealed class StreamTests : ScratchFolder
{
    [Theory]
    [InlineData("settings-v1", "room.ass")]
    [InlineData("bake-v1", "level.glb")]
    public void ALevelAndAllThatItNamesComeThroughTheResolver(string fixture, string file)
    {
        Level expected = Level.Load(Path.Combine(Fixture(fixture), file));
        FileResolver files = Serve(fixture, "pack/maps");
        using Stream stream = Unseekable(File.ReadAllBytes(Path.Combine(Fixture(fixture), file)));
        foreach (Level level in (Level[])[Level.Load($"./pack\\other/../maps/{file}", files), Level.Load(stream, $"pack/maps/{file}", files)])
        {
            Assert.Equal(expected.Nodes.Select(Describe), level.Nodes.Select(Describe));
            Assert.Equal(expected.Sky?.Image?.Pixels.ToArray(), level.Sky?.Image?.Pixels.ToArray());
            Assert.Equal(expected.Warnings.Count, level.Warnings.Count);
        }

        Assert.True(stream.CanRead);

        static (string, int?, Light?, float?) Describe(LevelNode node) => (node.Name, node.Mesh?.TriangleCount, node.Light, node.Profile?.Lumens);
    }

    [Fact]
    public void AGltfFindsItsBufferAndItsTextureAndWithNoResolverNeverLooksOnTheDisk()
    {
        ImageFile.SavePng(In("red tile.png"), new ByteImage(1, 1, [255, 0, 0, 255]));
        Write("points.bin", System.Runtime.InteropServices.MemoryMarshal.AsBytes<float>([0, 0, 0, 1, 0, 0, 0, 1, 0]).ToArray());
        string path = Write("a.gltf", """
            { "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
              "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
              "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }],
              "textures": [{ "source": 0 }], "images": [{ "uri": "../art/red%20tile.png" }],
              "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
              "bufferViews": [{ "buffer": 0, "byteLength": 36 }], "buffers": [{ "uri": "points.bin", "byteLength": 36 }] }
            """);
        Level level = Level.Load(
            "maps/a.gltf",
                name => name is "maps/a.gltf" or "maps/points.bin" or "art/red tile.png" ? File.OpenRead(In(Path.GetFileName(name))) : null);
        Assert.Equal(1, level.Nodes[0].Mesh!.TriangleCount);
        Assert.Equal([255, 0, 0, 255], level.Materials[0].BaseColorTexture!.Image.Pixels.ToArray());
        using FileStream stream = File.OpenRead(path);
        AssertRefused(() => Level.Load(stream, path), "points.bin", "there is no such file");
    }

    [Theory]
    [InlineData("bake-v1", false)]
    [InlineData("state-v2", true)]
    public void ABakeComesThroughTheResolverOrFromAZipAndCanBeSavedAgain(string fixture, bool hasTopFolder)
    {
        SavedBake expected = SavedBake.Load(Fixture(fixture));
        using MemoryStream zip = new();
        ZipFile.CreateFromDirectory(Fixture(fixture), zip, CompressionLevel.Fastest, hasTopFolder);
        using Stream stream = Unseekable(zip.ToArray());
        foreach (SavedBake bake in (SavedBake[])[SavedBake.Load("maps/yard", Serve(fixture, "maps/yard")), SavedBake.Load(stream, "yard.zip")])
        {
            bake.Save(Folder);
            SavedBake again = SavedBake.Load(Folder);
            Assert.Equal(expected.Pages[0].Color.Pixels.ToArray(), again.Pages[0].Color.Pixels.ToArray());
            Assert.Equal(expected.State.ToArray(), again.State.ToArray());
            Assert.Equal(
                expected.Level.Settings.Decals.Select(static decal => decal.TextureFile),
                again.Level.Settings.Decals.Select(static decal => decal.TextureFile));
        }
    }

    [Fact]
    public void ImagesComeFromTheRestOfAStream()
    {
        ImageFile.SavePng(In("a.png"), new ByteImage(1, 1, [1, 2, 3, 4]));
        ImageFile.SaveExr(In("a.exr"), new FloatImage(1, 1, [new Vector4(1, 2, 3, 1)]));
        using MemoryStream png = new([9, .. File.ReadAllBytes(In("a.png"))]) { Position = 1 };
        Assert.Equal([1, 2, 3, 4], ImageFile.Load(png, "a").Pixels.ToArray());
        Assert.Equal(new Vector4(1, 2, 3, 1), ImageFile.LoadFloat(Unseekable(File.ReadAllBytes(In("a.exr"))), "a").Pixels.Span[0]);
        AssertRefused(() => ImageFile.Load(png, "spent.png"), "spent.png", "not a PNG");
    }

    [Fact]
    public void WhatGoesWrongNamesTheFileAndTheCause()
    {
        FileResolver files = Serve("state-v2", "yard");
        AssertRefused(() => Level.Load("a.glb", files), "a.glb", "there is no such file");
        AssertRefused(() => SavedBake.Load("elsewhere", files), "elsewhere", "has no manifest.json");
        AssertRefused(
            () => SavedBake.Load("yard", path => path.EndsWith(".exr", StringComparison.Ordinal) ? null : files(path)),
            "yard/page-0", "no such file");
        AssertRefused(() => Level.Load("a.glb", static _ => throw new KeyNotFoundException("The pack is closed.")), "a.glb", "The pack is closed.");
        AssertRefused(() => SavedBake.Load(new MemoryStream([1, 2, 3]), "yard.zip"), "yard.zip", "must be a zip archive");
        using MemoryStream zip = new();
        ZipFile.CreateFromDirectory(Fixture("exr"), zip);
        zip.Position = 0;
        AssertRefused(() => SavedBake.Load(zip, "art.zip"), "art.zip", "0 files named manifest.json");
        zip.Dispose();
        AssertRefused(() => Level.Load(zip, "closed.glb"), "closed.glb", "its stream cannot be read");
    }

    [Fact]
    public async Task AResolverThatHasFailedCanBeUsedFromAnotherThread()
    {
        FileResolver files = static _ => throw new InvalidDataException("The pack is damaged.");
        void Load() => AssertRefused(() => Level.Load("a.glb", files), "a.glb", "The pack is damaged.");
        for (int thread = 0; thread < 2; thread++)
        {
            await Task.Factory.StartNew(Load, default, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(TimeSpan.FromMinutes(1));
        }
    }

    [Fact]
    public void ADamagedArchiveLoadsOrIsRefusedAndNeverCrashes()
    {
        using MemoryStream zip = new();
        ZipFile.CreateFromDirectory(Fixture("bc6h-v1"), zip, CompressionLevel.NoCompression, includeBaseDirectory: false);
        Random random = new(1);
        int refused = 0;
        for (int trial = 0; trial < 150; trial++)
        {
            // Half the damage goes to the archive's directory, which is at its end.
            byte[] bytes = zip.ToArray();
            bytes[random.Next(trial % 2 == 0 ? 0 : bytes.Length - 500, bytes.Length)] = (byte)random.Next(256);
            Exception? error = Record.Exception(() => SavedBake.Load(new MemoryStream(bytes), "yard.zip"));
            Assert.True(error is null || (error as InputException)?.Path.StartsWith("yard.zip", StringComparison.Ordinal) == true, $"{error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 15, 149);
    }

    private static FileResolver Serve(string fixture, string folder) =>
        path => path.StartsWith(folder + "/", StringComparison.Ordinal)
            ? File.OpenRead(Path.Combine(Fixture(fixture), path[(folder.Length + 1)..])) : null;

    private static GZipStream Unseekable(byte[] bytes)
    {
        MemoryStream packed = new();
        using (GZipStream writer = new(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            writer.Write(bytes);
        }

        packed.Position = 0;
        return new GZipStream(packed, CompressionMode.Decompress);
    }
}
