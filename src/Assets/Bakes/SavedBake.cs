using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>The kind of file that holds a page in the linear encoding.</summary>
public enum LinearPageFormat
{
    /// <summary>32-bit OpenEXR, which loses nothing.</summary>
    Exr,

    /// <summary>Radiance HDR, which is good to 0.4% of a texel's brightest channel and has no alpha.</summary>
    Hdr,

    /// <summary>BC6H in a DDS file: a byte a texel, on the disk and on a graphics card. It has no alpha, and is good to about 1%.</summary>
    Bc6h,
}

/// <summary>The light of one light group on a page.</summary>
/// <param name="Color">Irradiance in lux.</param>
/// <param name="Direction">Where it comes from, or null.</param>
public sealed record SavedLayer(FloatImage Color, ByteImage? Direction = null);

/// <summary>A page's colour as its file holds it.</summary>
/// <param name="Image">The blocks.</param>
/// <param name="LuxPerUnit">Multiplies their values.</param>
/// <param name="Decoded">The image that was made from them.</param>
internal sealed record CompressedColor(Bc6hImage Image, float LuxPerUnit, FloatImage Decoded);

/// <summary>One page of a saved bake's atlas.</summary>
/// <param name="Color">Irradiance in lux. Alpha is a flag from 0 to 1, which EXR and double LDR keep. It is 0 from BC6H, and else 1.</param>
public sealed record SavedPage(FloatImage Color)
{
    /// <summary>Where the light comes from, or null.</summary>
    public ByteImage? Direction { get; init; }

    /// <summary>The visibility of up to four mixed lights, or null.</summary>
    public ByteImage? Shadowmask { get; init; }

    /// <summary>What <see cref="Color"/> was decoded from, if that was BC6H.</summary>
    internal CompressedColor? Compressed { get => ReferenceEquals(field?.Decoded, Color) ? field : null; init; }

    /// <summary>Further layers, by light group number from 1.</summary>
    public IDictionary<int, SavedLayer> Groups { get; } = new SortedDictionary<int, SavedLayer>();
}

/// <summary>
/// A level with its baked light, as a self-contained, versioned folder. Its <c>manifest.json</c> names the level, the pages and where
/// each instance is on them, and can be written by hand for lightmaps baked elsewhere.
/// </summary>
/// <param name="level">
/// Its lit nodes have a <see cref="LevelNode.Placement"/>, and their meshes' <see cref="Mesh.SecondUvs"/> lay out the lightmap.
/// </param>
public sealed class SavedBake(Level level)
{
    /// <summary>What was lit.</summary>
    public Level Level { get; } = level;

    /// <summary>The atlas, which placements index.</summary>
    public IList<SavedPage> Pages { get; } = [];

    /// <summary>The shadowmask channel, from 0 to 3, of each mixed light's node.</summary>
    public IDictionary<LevelNode, int> ShadowmaskChannels { get; } = new Dictionary<LevelNode, int>();

    /// <summary>The density that it was baked at, or 0 if that is not known.</summary>
    public float TexelsPerMeter { get; set; }

    /// <summary>Whether it was finished. A manifest that does not say counts as finished.</summary>
    public bool IsConverged { get; set; }

    /// <summary>The most samples that any texel took.</summary>
    public int Samples { get; set; }

    /// <summary>The rays traced in all.</summary>
    public long Rays { get; set; }

    /// <summary>How long it took.</summary>
    public double Seconds { get; set; }

    /// <summary>The light probes. Their pages hold nothing else.</summary>
    internal List<SavedProbe> Probes { get; } = [];

    /// <summary>What the engine needs to go on baking, in a layout of its own, or nothing.</summary>
    internal ReadOnlyMemory<byte> State { get => StateFile?.Read() ?? default; set => StateFile = value.IsEmpty ? null : new SavedState(value); }

    /// <summary>Where <see cref="State"/> is, or null if it has none.</summary>
    internal SavedState? StateFile { get; set; }

    /// <summary>Whether a path is a bake's folder or its manifest, and not a level file.</summary>
    public static bool IsBake(string path) =>
        Directory.Exists(path) || Path.GetFileName(path).Equals(BakeFolder.ManifestName, StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads a bake from its folder, or from its manifest's path.</summary>
    /// <exception cref="InputException">A file is missing or corrupt, or a newer version of Kiln wrote it.</exception>
    public static SavedBake Load(string directory) => BakeReader.Read(directory, FileSource.Disk, BakeReader.StateReading.Now);

    /// <summary>The same, with every file from the game's own resolver.</summary>
    /// <inheritdoc cref="Load(string)" path="/exception"/>
    public static SavedBake Load(string directory, FileResolver files) =>
        BakeReader.Read(directory, new FileSource(files ?? throw new ArgumentNullException(nameof(files))), BakeReader.StateReading.Now);

    /// <summary>Reads a zip archive of a bake's folder from the rest of a stream, which stays open. The name is for messages.</summary>
    /// <inheritdoc cref="Load(string)" path="/exception"/>
    public static SavedBake Load(Stream archive, string name) => BakeArchive.Read(archive, name);

    /// <summary>Creates the folder and checks that <see cref="Save"/> can write there, so that a long bake is not wasted.</summary>
    /// <exception cref="InputException">It cannot be written, or holds a manifest that this version of Kiln did not write.</exception>
    public static void PrepareFolder(string directory) => new BakeFolder(directory).Dispose();

    /// <summary>
    /// Saves atomically: after a kill or a full disk, the folder loads as the previous bake or as this one. It replaces only the files
    /// of a bake that Kiln saved there, and takes other names where a file of the user's is in the way.
    /// </summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    /// <param name="encoding">Any but linear makes PNG pages, with one scale to lux that the manifest records.</param>
    /// <param name="linearFormat">The kind of file for linear pages.</param>
    /// <exception cref="InputException">As for <see cref="PrepareFolder"/>.</exception>
    public void Save(string directory, LightmapEncoding encoding = LightmapEncoding.Linear, LinearPageFormat linearFormat = LinearPageFormat.Exr)
    {
        using var folder = new BakeFolder(directory);
        bool isBc6h = encoding == LightmapEncoding.Linear && linearFormat == LinearPageFormat.Bc6h;
        float luxPerUnit = isBc6h ? PageCodec.ChooseBc6hScale(Pages) : PageCodec.ChooseScale(encoding, Pages);
        new BakeWriter(this, folder, new PageCodec(encoding, luxPerUnit), linearFormat).Write();
    }
}
