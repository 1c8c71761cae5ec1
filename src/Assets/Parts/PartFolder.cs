using System.Reflection;
using System.Security.Cryptography;
using System.Text;

namespace Kiln.Assets;

/// <summary>
/// The folder that one part of a bake is written into. A region's file is saved before the manifest names it, and each is replaced whole,
/// so a kill at any moment loses only the region that was being baked.
/// </summary>
internal sealed class PartFolder(string directory) : IDisposable
{
    public const string UnlitName = "unlit";

    private readonly FileStream lockFile = BakeFolder.Lock(directory);

    private string ManifestPath => Path.Combine(directory, PartManifest.FileName);

    /// <summary>Returns what is wrong with a file that a manifest lists, or null.</summary>
    public static string? FindDamage(string folder, PartFile file)
    {
        FileInfo found = new(Path.Combine(folder, file.Name));
        return !found.Exists ? "is missing"
            : found.Length < file.Bytes ? FormattableString.Invariant($"is cut short: it has {found.Length:N0} of its {file.Bytes:N0} bytes")
            : found.Length > file.Bytes || Describe(folder, file.Name, new PartFile()).Sha256 != file.Sha256 ? "is damaged"
            : null;
    }

    /// <summary>Saves the level, and returns the manifest to go on with. That has the regions of an earlier run which can be kept.</summary>
    /// <param name="unlit">The level as it is laid out, with black pages.</param>
    /// <param name="number">Which part, from 1.</param>
    /// <param name="count">Of how many.</param>
    /// <param name="regionTexels">The size of its regions.</param>
    /// <param name="settings">See <see cref="PartManifest.Settings"/>.</param>
    /// <param name="resumes">Whether to keep any.</param>
    /// <param name="warn">Told why an earlier run is not kept.</param>
    public PartManifest Begin(
        SavedBake unlit, int number, int count, int regionTexels, Dictionary<string, string> settings, bool resumes, Action<string> warn)
    {
        PartManifest? earlier = LoadEarlier();
        if (resumes && earlier is not null && (earlier.Name, earlier.Number, earlier.Count) != (unlit.Level.Name, number, count))
        {
            throw new InputException(
                directory, $"it holds part {earlier.Number} of {earlier.Count} of '{earlier.Name}', so part {number} of {count} of "
                    + $"'{unlit.Level.Name}' cannot be resumed from it");
        }

        (List<PartFile> files, string fingerprint) = SaveUnlit(unlit);
        PartManifest part = new()
        {
            Kiln = typeof(PartFolder).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion ?? "",
            Name = unlit.Level.Name,
            Number = number,
            Count = count,
            Fingerprint = fingerprint,
            Settings = settings,
            RegionTexels = regionTexels,
            UnlitFiles = files,
        };
        if (resumes && earlier is { Regions.Count: > 0 })
        {
            Keep(earlier, part, warn);
        }

        Write(part);
        foreach (PartRegion dropped in earlier?.Regions.Except(part.Regions) ?? [])
        {
            File.Delete(Path.Combine(directory, dropped.Name));
        }

        return part;
    }

    public void Save(PartManifest part, PartRegion region, RegionLight light)
    {
        string name = $"region-{region.Index + 1}.kiln-light";
        AtomicFile.Write(Path.Combine(directory, name), stream => RegionFile.Write(stream, light));
        part.Regions.RemoveAll(other => other.Index == region.Index);
        part.Regions.Add(Describe(directory, name, region));
        Write(part);
    }

    public void Dispose() => lockFile.Dispose();

    private static T Describe<T>(string folder, string name, T file)
        where T : PartFile
    {
        using FileStream stream = File.OpenRead(Path.Combine(folder, name));
        (file.Name, file.Bytes, file.Sha256) = (name, stream.Length, Convert.ToHexStringLower(SHA256.HashData(stream)));
        return file;
    }

    private PartManifest? LoadEarlier()
    {
        try
        {
            return Path.Exists(ManifestPath) ? PartManifest.Load(ManifestPath) : null;
        }
        catch (InputException error)
        {
            throw new InputException(
                directory,
                $"it has a {PartManifest.FileName} that is not this Kiln's to replace; move that, or choose another folder. {error.Message}",
                error);
        }
    }

    private void Keep(PartManifest earlier, PartManifest part, Action<string> warn)
    {
        string? difference = PartComparison.FindDifference(earlier, part, "this run")
            ?? (earlier.RegionTexels == part.RegionTexels ? null : $"was baked in regions of {earlier.RegionTexels} texels, not {part.RegionTexels}");
        if (difference is not null)
        {
            warn($"What is in {directory} {difference}. So the bake starts over.");
            return;
        }

        (part.RegionCount, part.Rays, part.Seconds) = (earlier.RegionCount, earlier.Rays, earlier.Seconds);
        part.Cuts.AddRange(earlier.Cuts);
        foreach (PartRegion region in earlier.Regions)
        {
            if (FindDamage(directory, region) is { } damage)
            {
                warn($"{Path.Combine(directory, region.Name)} {damage}, so that region is baked again.");
            }
            else
            {
                part.Regions.Add(region);
            }
        }
    }

    /// <summary>The black pages stay out of the fingerprint, since one picture can deflate to other bytes on another processor.</summary>
    private (List<PartFile> Files, string Fingerprint) SaveUnlit(SavedBake unlit)
    {
        string folder = Path.Combine(directory, UnlitName);
        unlit.Save(folder);
        BakeManifest manifest = BakeManifest.Load(Path.Combine(folder, BakeFolder.ManifestName));
        List<PartFile> files = [.. manifest.Files.Append(BakeFolder.ManifestName).Select(name => Describe(folder, name, new PartFile()))];
        IEnumerable<string> parts = files.Where(file => !manifest.Pages.Exists(page => page.Color == file.Name)).Select(static file => file.Sha256)
            .Concat(unlit.Pages.Select(static page => $"{page.Color.Width}x{page.Color.Height}"));
        return (files, Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join(' ', parts)))));
    }

    private void Write(PartManifest part) =>
        AtomicFile.Write(ManifestPath, stream => stream.Write(Encoding.UTF8.GetBytes(JsonMap.Write(part) + "\n")));
}
