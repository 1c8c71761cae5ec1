using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Loads what a manifest names, and checks that it all fits together before an engine indexes anything by it.</summary>
internal sealed class BakeReader(string path, BakeManifest manifest, FileSource files)
{
    private readonly PageCodec codec = new(manifest.Encoding, manifest.LuxPerUnit);
    private NodeIndex? index;

    /// <summary>When the <see cref="SavedState"/> is read.</summary>
    public enum StateReading
    {
        Now,

        /// <summary>Now, since its file will not be there later.</summary>
        Once,

        WhenNeeded,
    }

    /// <summary>Whether a path is a bake's folder or its manifest, and not a level file.</summary>
    public static bool IsBake(string path, FileSource files) => files.Resolver is null
        ? SavedBake.IsBake(path)
        : !Array.Exists([".glb", ".gltf", ".ass"], extension => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
            && files.Exists(ManifestOf(path, files));

    public static SavedBake Read(string location, FileSource files, StateReading stateReading)
    {
        string path = ManifestOf(location, files);
        if (files.Resolver is null)
        {
            BakeFolder.Recover(Path.GetDirectoryName(path)!);
        }

        bool isMissing = files.Resolver is null && !Path.Exists(location);
        return files.Exists(path)
            ? new BakeReader(path, BakeManifest.Load(path, files), files).Read(stateReading)
            : throw new InputException(location, isMissing ? "there is no such folder"
                : files.Exists(Path.Combine(location, BakeFolder.PartManifestName)) ? "this is one part of a bake. Join the parts with 'kiln merge'"
                : $"this is not a bake: it has no {BakeFolder.ManifestName}");
    }

    /// <summary>Returns what is wrong with a placement, or null.</summary>
    public static string? Check(in LightmapPlacement placement, Mesh mesh, IList<SavedPage> pages)
    {
        (int x, int y, int width, int height) = placement.Rectangle;
        return (uint)placement.Page >= pages.Count ? $"it is on page {placement.Page}, and there are {pages.Count} pages, counted from 0"
            : (x | y | width | height) < 0 || x + width > pages[placement.Page].Color.Width || y + height > pages[placement.Page].Color.Height
                ? "its rectangle leaves the page"
            : placement.Policy == LightingPolicy.Pixel && mesh.SecondUvs.IsEmpty ? "its mesh has no TEXCOORD_1 to lay out the lightmap"
            : placement.Policy == LightingPolicy.Vertex && width * height < mesh.VertexCount
                ? "its rectangle has fewer texels than its mesh has vertices"
            : placement.Policy == LightingPolicy.Probe && width * height < 12 ? "its rectangle is too small for a probe"
            : null;
    }

    private static string ManifestOf(string location, FileSource files) =>
        location.EndsWith(".json", StringComparison.OrdinalIgnoreCase) && files.Exists(location)
            ? location
            : Path.Combine(location, BakeFolder.ManifestName);

    private SavedBake Read(StateReading stateReading)
    {
        Level? level = null;
        var pages = new SavedPage[manifest.Pages.Count];
        ParallelWork.For(1 + pages.Length, i =>
        {
            if (i == 0)
            {
                level = Level.Load(Beside(manifest.Level!), files, Interpretation.AsStored);
            }
            else
            {
                pages[i - 1] = ReadPage(manifest.Pages[i - 1]);
            }
        });

        level!.Name = manifest.Name ?? level.Name;

        var bake = new SavedBake(level)
        {
            TexelsPerMeter = manifest.TexelsPerMeter,
            IsConverged = manifest.IsConverged,
            Samples = manifest.Samples,
            Rays = (long)manifest.Rays,
            Seconds = manifest.Seconds,
            StateFile = manifest.State is { } state ? ReadState(Beside(state), stateReading) : null,
        };
        Array.ForEach(pages, bake.Pages.Add);
        foreach (BakeManifest.Instance instance in manifest.Instances)
        {
            LevelNode node = Find(level, instance, "mesh", node => node.Mesh is not null && node.Placement is null);
            LightmapPlacement placement = Complete(instance, pages);
            node.Placement = Check(placement, node.Mesh!, pages) is { } problem
                ? throw new InputException(path, $"instance '{node.Name}': {problem}")
                : placement;
        }

        foreach (BakeManifest.MixedLight light in manifest.MixedLights)
        {
            bake.ShadowmaskChannels[Find(level, light, "light", node => node.Light is not null && !bake.ShadowmaskChannels.ContainsKey(node))] =
                light.Channel;
        }

        ReadProbes(bake);
        return bake;
    }

    /// <summary>The state only serves to resume and to follow changes, so a bake may ship without it.</summary>
    private SavedState? ReadState(string file, StateReading reading) => !files.Exists(file) ? null
        : reading == StateReading.WhenNeeded ? SavedState.Peek(file, files)
        : new SavedState(files.ReadBytes(file), file, reading == StateReading.Once ? null : files);

    private void ReadProbes(SavedBake bake)
    {
        HashSet<int> surfacePages = [.. manifest.Instances.Select(instance => instance.Placement.Page)];
        foreach (BakeManifest.Probe probe in manifest.LightProbes)
        {
            (int Page, int X, int Y)? texels = probe is { Page: { } page, Texel: { } texel } ? (page, (int)texel.X, (int)texel.Y) : null;
            string? problem = probe.Node >= bake.Level.Nodes.Count ? $"the level has no node {probe.Node}"
                : texels is not var (index, x, y) ? null
                : index >= bake.Pages.Count || surfacePages.Contains(index) ? $"page {index} is missing, or holds instances too"
                : x + ProbeBasis.Columns > bake.Pages[index].Color.Width || y + ProbeBasis.Rows > bake.Pages[index].Color.Height
                    ? "its texels leave the page"
                : null;
            bake.Probes.Add(problem is null
                ? new SavedProbe(new LightProbe(probe.Reach) { Rank = probe.Kind }, probe.Position, probe.MovedTo ?? probe.Position, texels,
                    probe.Node is { } node ? bake.Level.Nodes[node] : null, probe.Hidden)
                : throw new InputException(path, $"light probe {bake.Probes.Count}: {problem}"));
        }
    }

    private SavedPage ReadPage(BakeManifest.Page entry)
    {
        SavedLayer main = ReadLayer(entry, out CompressedColor? compressed);
        var page = new SavedPage(main.Color) { Direction = main.Direction, Shadowmask = ReadBytes(entry.Shadowmask), Compressed = compressed };
        foreach (BakeManifest.Layer group in entry.Groups)
        {
            SavedLayer layer = page.Groups[group.Group] = ReadLayer(group, out _);
            if ((layer.Color.Width, layer.Color.Height) != (main.Color.Width, main.Color.Height))
            {
                throw new InputException(
                    Beside(group.Color!), $"a light group's layer must be the size of its page, {main.Color.Width} by {main.Color.Height}");
            }
        }

        return page;
    }

    private SavedLayer ReadLayer(BakeManifest.Layer entry, out CompressedColor? compressed) =>
        new(codec.Read(Beside(entry.Color!), files.ReadBytes(Beside(entry.Color!)), out compressed), ReadBytes(entry.Direction));

    private ByteImage? ReadBytes(string? file) => file is null ? null : ImageFile.Load(Beside(file), files);

    /// <summary>Entries that share a name go to its nodes in turn.</summary>
    private LevelNode Find(Level level, BakeManifest.NodeEntry entry, string kind, Predicate<LevelNode> isFree)
    {
        if (entry.Node is { } number)
        {
            return number < level.Nodes.Count && isFree(level.Nodes[number])
                ? level.Nodes[number]
                : throw new InputException(path, $"node {number} '{entry.Name}' is not a {kind} of the level, or is listed twice");
        }

        List<LevelNode> named = (index ??= new NodeIndex(level.Nodes)).Find(entry.Name!);
        return named.Find(isFree) ?? throw new InputException(path, named.Count == 0
            ? $"the level has no node '{entry.Name}'.{index.Suggest(entry.Name!)}"
            : $"the node '{entry.Name}' is not a {kind}, or is listed twice");
    }

    /// <summary>Fills in what another baker's manifest leaves out.</summary>
    private LightmapPlacement Complete(BakeManifest.Instance instance, SavedPage[] pages)
    {
        LightmapPlacement placement = instance.Placement;
        if (manifest.Origin == BakeManifest.Corner.BottomLeft)
        {
            // The glTF exporter has turned the mesh's V over too, so the scale stays.
            placement.ScaleOffset.W = 1 - placement.ScaleOffset.Y - placement.ScaleOffset.W;
        }

        if (!instance.HasRectangle && placement.Page < pages.Length)
        {
            var size = new Vector2(pages[placement.Page].Color.Width, pages[placement.Page].Color.Height);
            Vector2 from = new(placement.ScaleOffset.Z, placement.ScaleOffset.W), to = from + placement.ScaleOffset.AsVector2();
            Vector2 least =
                Vector2.Round(Vector2.Clamp(Vector2.Min(from, to), Vector2.Zero, Vector2.One) * size, MidpointRounding.ToNegativeInfinity);
            Vector2 extent =
                Vector2.Round(Vector2.Clamp(Vector2.Max(from, to), Vector2.Zero, Vector2.One) * size, MidpointRounding.ToPositiveInfinity) - least;
            placement.Rectangle = new Ecs.TexelRectangle((int)least.X, (int)least.Y, (int)extent.X, (int)extent.Y);
        }

        return placement;
    }

    private string Beside(string file) => files.Beside(path, file);
}
