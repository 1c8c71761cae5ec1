namespace Kiln.Assets;

/// <summary>The folders that hold the parts of a bake, as <c>kiln bake --part</c> or an engine's region bake leaves them. It needs no GPU.</summary>
public static class BakeParts
{
    /// <summary>The most parts that a bake can have.</summary>
    public const int MaxCount = 1000;

    /// <summary>Whether a folder holds a part with all its regions, and all its files are whole.</summary>
    public static bool IsFinished(string directory)
    {
        try
        {
            CheckWhole(directory, Open(directory));
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>Joins all the parts of a bake, in any order. The result has no samples, so its first change relights it all.</summary>
    /// <exception cref="InputException">
    /// A part is missing, given twice, unfinished or damaged, or is from another level, setting or version than the rest.
    /// </exception>
    /// <exception cref="ArgumentException">There are none.</exception>
    public static SavedBake Merge(IEnumerable<string> directories)
    {
        (string Directory, PartManifest Manifest)[] parts = [.. directories.Select(static directory => (directory, Open(directory)))];
        ArgumentOutOfRangeException.ThrowIfZero(parts.Length, nameof(directories));
        PartComparison.Check(parts);
        parts = [.. parts.OrderBy(static part => part.Manifest.Number)];
        Array.ForEach(parts, static part => CheckWhole(part.Directory, part.Manifest));

        long texels = parts.Sum(static part => part.Manifest.Regions.Sum(static region => region.Texels));
        Garbage.CollectAfter(texels);
        SavedBake bake = SavedBake.Load(Path.Combine(parts[0].Directory, PartFolder.UnlitName));
        Garbage.CollectAfter(texels);
        LightBlender blender = new(bake);
        foreach ((string directory, PartManifest part) in parts)
        {
            foreach (PartRegion region in part.Regions.OrderBy(static region => region.Index))
            {
                string path = Path.Combine(directory, region.Name);
                blender.Add(RegionFile.Read(path, InputFile.ReadBytes(path), bake.Pages), path);
                (bake.IsConverged, bake.Samples) = (bake.IsConverged && region.IsConverged, Math.Max(bake.Samples, region.Samples));
                Garbage.CollectAfter(region.Texels);
            }

            (bake.Rays, bake.Seconds) = (bake.Rays + (long)part.Rays, bake.Seconds + part.Seconds);
        }

        return bake;
    }

    private static PartManifest Open(string directory) =>
        Path.Combine(directory, PartManifest.FileName) is var path && File.Exists(path) ? PartManifest.Load(path)
        : throw new InputException(directory, !Path.Exists(directory) ? "this part is missing: there is no such folder"
            : File.Exists(Path.Combine(directory, BakeFolder.ManifestName)) ? "this is a whole bake, and not a part of one"
            : $"this is not a part of a bake, or it was cut short as it began: it has no {PartManifest.FileName}");

    private static void CheckWhole(string directory, PartManifest part)
    {
        string which = $"part {part.Number} of {part.Count}";
        if (!part.IsFinished)
        {
            string progress = part.RegionCount == 0 ? "it has no light yet" : $"it has {part.Regions.Count} of its {part.RegionCount} regions";
            throw new InputException(directory, $"{which} was cut short: {progress}. Bake it again, with --resume");
        }

        foreach (PartFile file in part.UnlitFiles.Concat(part.Regions))
        {
            string folder = file is PartRegion ? directory : Path.Combine(directory, PartFolder.UnlitName);
            if (PartFolder.FindDamage(folder, file) is { } damage)
            {
                throw new InputException(Path.Combine(folder, file.Name), $"this file of {which} {damage}. Copy or bake the part again");
            }
        }
    }
}
