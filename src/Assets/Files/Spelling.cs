namespace Kiln.Assets;

/// <summary>Finds what a user probably meant to type.</summary>
internal static class Spelling
{
    private const int LongestCompared = 100;

    /// <summary>A sentence that starts with a space, or nothing if no word is close.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        string? best = null;
        int least = Math.Max(2, typed.Length / 3) + 1;
        foreach (string word in known)
        {
            // A key is often typed without its unit.
            int distance = typed.Length >= 4 && word.StartsWith(typed, StringComparison.OrdinalIgnoreCase) ? 1
                : typed.Length <= LongestCompared && Math.Abs(word.Length - typed.Length) < least ? Distance(typed, word)
                : least;
            (best, least) = distance < least ? (word, distance) : (best, least);
        }

        return best is null ? "" : $" Did you mean '{best}'?";
    }

    /// <summary>Levenshtein's, ignoring case.</summary>
    private static int Distance(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = row[0]++;
            for (int j = 1; j < row.Length; j++)
            {
                int replace = diagonal + (char.ToUpperInvariant(letter) == char.ToUpperInvariant(second[j - 1]) ? 0 : 1);
                (diagonal, row[j]) = (row[j], Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1));
            }
        }

        return row[^1];
    }
}
