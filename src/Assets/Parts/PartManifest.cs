namespace Kiln.Assets;

/// <summary>The fields of <c>part.json</c>, which says what one part of a bake is a part of, and how far it has come.</summary>
internal sealed class PartManifest : IJsonMapped
{
    public const string FileName = BakeFolder.PartManifestName;

    private const string FormatName = "kiln-part";
    private const int CurrentVersion = 1;

    public string Kiln = "", Name = "";

    /// <summary>Of the level as it is laid out, with its settings. Only parts that have the same one fit together.</summary>
    public string Fingerprint = "";
    public int Number, Count, RegionTexels;

    /// <summary>0 until the first region is saved.</summary>
    public int RegionCount;
    public double Rays, Seconds;

    /// <summary>Only for saying in what two parts differ.</summary>
    public Dictionary<string, string> Settings { get; init; } = [];

    public List<PartCut> Cuts { get; } = [];

    /// <summary>Those of the saved bake with black pages that the part carries.</summary>
    public List<PartFile> UnlitFiles { get; init; } = [];

    public List<PartRegion> Regions { get; } = [];

    public bool IsFinished => RegionCount > 0 && Regions.Count == RegionCount;

    public static PartManifest Load(string path)
    {
        var source = new JsonSource(path, FileSource.Disk.ReadText(path));
        return JsonMap.Read(source, source.Root, new PartManifest());
    }

    public void Map(JsonMap map)
    {
        if (map.Text("format", map.IsReading ? null : FormatName) != FormatName)
        {
            throw map.Error("format", $"'format' must be \"{FormatName}\"");
        }

        map.Version(CurrentVersion, "this part is");
        Kiln = map.Text("kiln", Kiln)!;
        Name = map.Text("name", Name)!;
        Number = map.Whole("part", Number, 1, BakeParts.MaxCount)!.Value;
        Count = map.Whole("parts", Count, 1, BakeParts.MaxCount)!.Value;
        Fingerprint = map.Text("fingerprint", Fingerprint)!;
        map.Named("settings", Settings, map.AsText, JsonMap.Item);
        RegionTexels = map.Whole("regionTexels", RegionTexels)!.Value;
        RegionCount = map.Whole("regionCount", RegionCount)!.Value;
        Rays = map.Real("rays", Rays, 0, 1e15)!.Value;
        Seconds = map.Real("seconds", Math.Round(Seconds, 3), 0, 1e15)!.Value;
        map.List("cuts", Cuts, inline: true);
        map.List("unlit", UnlitFiles, inline: true);
        map.List("regions", Regions, inline: true);
        map.Require(Number >= 1 && Number <= Count, "part", "a part needs a 'part' number from 1 to 'parts'");
        map.Require(
            Regions.TrueForAll(region => region.Index < RegionCount) && Regions.DistinctBy(static region => region.Index).Count() == Regions.Count,
            "regions", "each region needs an 'index' of its own, below 'regionCount'");
    }
}

/// <summary>A plane between two ranges of parts. Those up to a number bake below its greater offset, and the rest above the lesser.</summary>
internal sealed class PartCut : IJsonMapped
{
    public int After, Axis;
    public float Least, Most;

    public void Map(JsonMap map)
    {
        After = map.Whole("after", After)!.Value;
        Axis = map.Whole("axis", Axis, 0, 2)!.Value;
        Least = map.Number("least", Least, float.MinValue)!.Value;
        Most = map.Number("most", Most, float.MinValue)!.Value;
    }
}

/// <summary>A file of a part, with what tells whether it has arrived whole.</summary>
internal class PartFile : IJsonMapped
{
    public string Name = "", Sha256 = "";
    public long Bytes;

    public virtual void Map(JsonMap map)
    {
        Name = map.Text("file", Name)!;
        Bytes = (long)map.Real("bytes", Bytes, 0, 1e15, whole: true)!.Value;
        Sha256 = map.Text("sha256", Sha256)!;
        map.Require(Name.Length > 0 && !Name.StartsWith('.') && !Name.AsSpan().ContainsAny("/\\:\0"), "file", "'file' must be a plain name");
    }
}

/// <summary>A region that has been baked.</summary>
internal sealed class PartRegion : PartFile
{
    public int Index, Samples;
    public long Texels;
    public bool IsConverged;
    public float NoisyShare;

    public override void Map(JsonMap map)
    {
        Index = map.Whole("index", Index)!.Value;
        Texels = (long)map.Real("texels", Texels, 0, int.MaxValue, whole: true)!.Value;
        IsConverged = map.Flag("converged", IsConverged)!.Value;
        Samples = map.Whole("samples", Samples)!.Value;
        NoisyShare = map.Number("noisyShare", NoisyShare, 0, 1)!.Value;
        base.Map(map);
    }
}
