namespace Kiln.Assets;

/// <summary>Finds out whether parts make one bake, and names the one that does not belong.</summary>
internal static class PartComparison
{
    private const int MostNamed = 12;

    /// <summary>Returns the rest of a sentence about a part, or null if it is of the same bake as another.</summary>
    public static string? FindDifference(PartManifest part, PartManifest other, string otherName)
    {
        string? setting = part.Settings.Keys.FirstOrDefault(key => other.Settings.TryGetValue(key, out string? value) && value != part.Settings[key]);
        return part.Kiln != other.Kiln ? $"is from another version: it was baked by Kiln {part.Kiln}, and {otherName} by Kiln {other.Kiln}"
            : part.Name != other.Name ? $"is from another level: it is of '{part.Name}', and {otherName} is of '{other.Name}'"
            : part.Count != other.Count ? $"is one of {part.Count} parts, and {otherName} is one of {other.Count}"
            : part.Fingerprint == other.Fingerprint ? null
            : setting is not null
                ? $"has another setting: its {setting} is {part.Settings[setting]}, and that of {otherName} is {other.Settings[setting]}"
            : $"is from another level than {otherName}: the meshes, lights, sky or settings file of '{part.Name}' changed between them";
    }

    /// <exception cref="InputException">One is of another bake than most, or is given twice, or is not given.</exception>
    public static void Check((string Directory, PartManifest Manifest)[] parts)
    {
        (string usualName, PartManifest usual) = parts
            .GroupBy(static part => (part.Manifest.Kiln, part.Manifest.Name, part.Manifest.Count, part.Manifest.Fingerprint))
            .MaxBy(static alike => alike.Count())!.First();
        Dictionary<int, string> given = [];
        foreach ((string directory, PartManifest part) in parts)
        {
            if (FindDifference(part, usual, usualName) is { } difference)
            {
                throw new InputException(directory, $"part {part.Number} {difference}");
            }

            if (!given.TryAdd(part.Number, directory))
            {
                throw new InputException(directory, $"part {part.Number} of {part.Count} is given twice: it is also in {given[part.Number]}");
            }
        }

        int[] missing = [.. Enumerable.Range(1, usual.Count).Except(given.Keys)];
        if (missing.Length > 0)
        {
            string list = string.Join(", ", missing.Take(MostNamed)) + (missing.Length > MostNamed ? $" and {missing.Length - MostNamed} more" : "");
            throw new InputException(
                usual.Name, missing is [_] ? $"part {list} of {usual.Count} is missing" : $"parts {list} of {usual.Count} are missing");
        }

        CheckCuts(parts);
    }

    /// <summary>Each part has placed its cuts by itself, with some slack. They leave no gap if all those ranges have a point in common.</summary>
    private static void CheckCuts((string Directory, PartManifest Manifest)[] parts)
    {
        foreach (IGrouping<int, (string Directory, PartCut Cut)> cut in parts
            .SelectMany(static part => part.Manifest.Cuts, static (part, cut) => (part.Directory, Cut: cut)).GroupBy(static item => item.Cut.After))
        {
            (string lowName, PartCut low) = cut.MinBy(static item => item.Cut.Most);
            (string? highName, _) = cut.FirstOrDefault(item => item.Cut.Least > low.Most || item.Cut.Axis != low.Axis);
            if (highName is not null)
            {
                throw new InputException(
                    highName, $"it has divided the level otherwise than {lowName}, which would leave a gap. Bake all parts on one kind of adapter");
            }
        }
    }
}
