using System.Text;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Names each file of a bake, writes them in parallel, and commits them.</summary>
internal sealed class BakeWriter(SavedBake bake, BakeFolder folder, PageCodec codec, LinearPageFormat linearFormat)
{
    private readonly Level level = bake.Level;
    private readonly NodeIndex nodes = new(bake.Level.Nodes);
    private readonly List<(string Name, Action<Stream> Write)> files = [];
    private readonly Dictionary<object, string> copied = [];

    public void Write()
    {
        string[] names = folder.Claim("level", ".glb", ".kiln.json");
        string settings = JsonMap.Write(CollectSettings()) + "\n";

        // A bake that would not load must never replace one that does.
        LevelSettings.Parse(new JsonSource(names[1], settings));
        files.Add((names[0], stream => GltfWriter.Write(stream, level.Contents, nodes)));
        files.Add((names[1], stream => stream.Write(Encoding.UTF8.GetBytes(settings))));

        var manifest = new BakeManifest
        {
            Name = level.Name,
            Level = names[0],
            Encoding = codec.Encoding,
            LuxPerUnit = codec.LuxPerUnit,
            TexelsPerMeter = bake.TexelsPerMeter,
            IsConverged = bake.IsConverged,
            Samples = bake.Samples,
            Rays = bake.Rays,
            Seconds = Math.Round(bake.Seconds, 3),
            State = bake.State.IsEmpty ? null : Add("state", ".bin", stream => stream.Write(bake.State.Span)),
        };
        manifest.Pages.AddRange(bake.Pages.Select(AddPage));
        manifest.Files.AddRange(folder.Files);
        ListNodes(manifest);
        manifest.LightProbes.AddRange(bake.Probes.Select(Describe));
        files.Insert(1, (BakeFolder.ManifestName, stream => WriteManifest(stream, manifest)));
        ParallelWork.For(files.Count, i => folder.Write(files[i].Name, files[i].Write));
        folder.Commit();
    }

    private static void WriteManifest(Stream stream, BakeManifest manifest)
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        writer.Write(JsonMap.Write(manifest).Write(new StringBuilder(), "").Append('\n'));
    }

    private void ListNodes(BakeManifest manifest)
    {
        foreach (LevelNode node in level.Nodes)
        {
            int number = nodes.NumberOf(node);
            if (node is { Placement: { } placement, Mesh: { TriangleCount: > 0 } mesh })
            {
                manifest.Instances.Add(BakeReader.Check(placement, mesh, bake.Pages) is { } problem
                    ? throw new InvalidOperationException($"The placement of node {number} '{node.Name}' cannot be saved: {problem}.")
                    : new BakeManifest.Instance { Node = number, Name = node.Name, Placement = placement });
            }

            if (bake.ShadowmaskChannels.TryGetValue(node, out int channel) && channel is >= 0 and < 4)
            {
                manifest.MixedLights.Add(new BakeManifest.MixedLight { Node = number, Name = node.Name, Channel = channel });
            }
        }
    }

    private BakeManifest.Probe Describe(SavedProbe probe) => new()
    {
        Kind = probe.Probe.Rank,
        Position = probe.Home,
        MovedTo = probe.Position == probe.Home ? null : probe.Position,
        Reach = probe.Probe.ReachMeters,
        Page = probe.Texels?.Page,
        Texel = probe.Texels is var (_, x, y) ? new Vector2(x, y) : null,
        Node = probe.Node is { } node && nodes.Has(node) ? nodes.NumberOf(node) : null,
        Hidden = probe.IsHidden,
    };

    /// <summary>The level as it is now, which may not be as its settings left it. The glTF file already has the materials.</summary>
    private LevelSettings CollectSettings()
    {
        LevelSettings settings = level.Settings.CopyForBake();
        settings.Sky = level.Sky is not { } sky ? null : new SkyEntry
        {
            Color = sky.RadianceNits,
            RotationRadians = sky.RotationRadians,
            File = sky.Image is not { } image ? null
                : image.Encoded.IsEmpty ? Add("sky", ".exr", stream => ExrWriter.Write(stream, image))
                : Copy(image, "sky", image.SourcePath!, image.Encoded),
        };
        foreach (LevelNode node in level.Nodes)
        {
            if (node.Light is { } light)
            {
                string? ies = node.Profile is { Source.IsEmpty: false } profile ? Copy(profile, "profile", ".ies", profile.Source) : null;
                var entry = new LightEntry { IesFile = ies, Hidden = node.IsHidden ? true : null };
                entry.Record(light);
                settings.Lights[nodes.KeyOf(node)] = entry;
            }
        }

        foreach (DecalEntry decal in settings.Decals)
        {
            decal.TextureFile = decal.TextureFile is { } file && level.Locate(file) is var path && level.Contents.Files.Exists(path)
                ? copied.GetValueOrDefault(path) ?? Copy(path, "decal", path, level.Contents.Files.ReadBytes(path))
                : null;
        }

        return settings;
    }

    private BakeManifest.Page AddPage(SavedPage page, int index)
    {
        var entry = new BakeManifest.Page
        {
            Color = AddColor($"page-{index}", page.Color, index),
            Direction = AddPng($"page-{index}-direction", page.Direction),
            Shadowmask = AddPng($"page-{index}-shadowmask", page.Shadowmask),
        };
        foreach ((int group, SavedLayer layer) in page.Groups)
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(group);
            string stem = $"page-{index}-group-{group}";
            entry.Groups.Add(new BakeManifest.Layer
            {
                Group = group,
                Color = AddColor(stem, layer.Color, index),
                Direction = AddPng($"{stem}-direction", layer.Direction),
            });
        }

        return entry;
    }

    /// <summary>Neighbouring texels of a light probe have little in common, which BC6H needs. Their pages are small, and stay in EXR.</summary>
    private string AddColor(string stem, FloatImage lux, int page) =>
        codec.Encoding != LightmapEncoding.Linear ? Add(stem, ".png", stream => PngWriter.Write(stream, codec.Encode(lux)))
        : linearFormat == LinearPageFormat.Hdr ? Add(stem, ".hdr", stream => RadianceFile.Write(stream, lux))
        : linearFormat == LinearPageFormat.Bc6h && level.Nodes.Any(node => node.Placement?.Page == page)
            ? Add(stem, ".dds", stream => DdsFile.Write(stream, Bc6hImage.Encode(lux, 1 / codec.LuxPerUnit, PageCoverage.Find(bake, page))))
        : Add(stem, ".exr", stream => ExrWriter.Write(stream, codec.InUnits(lux)));

    private string? AddPng(string stem, ByteImage? image) => image is null ? null : Add(stem, ".png", stream => PngWriter.Write(stream, image));

    /// <summary>Carries a file along once, under a name of ours with the original's extension.</summary>
    private string Copy(object identity, string stem, string original, ReadOnlyMemory<byte> bytes) =>
        copied.GetValueOrDefault(identity)
            ?? (copied[identity] = Add(stem, Path.GetExtension(original).ToLowerInvariant(), stream => stream.Write(bytes.Span)));

    private string Add(string stem, string extension, Action<Stream> write)
    {
        string name = folder.Claim(stem, extension)[0];
        files.Add((name, write));
        return name;
    }
}
