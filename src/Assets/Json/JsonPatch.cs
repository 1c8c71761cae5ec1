using System.Text;

namespace Kiln.Assets;

/// <summary>
/// Carries the difference between two trees into a user's file. Whatever did not change keeps its spelling, its order and its
/// comments, and so does whatever the user changed in the file meanwhile.
/// </summary>
internal sealed class JsonPatch(string text)
{
    private readonly StringBuilder result = new();

    public static string Apply(JsonSource file, JsonItem before, JsonItem after)
    {
        var patch = new JsonPatch(file.Text);
        patch.result.Append(file.Text.AsSpan(..file.Root.Start));
        patch.Value(file.Root, before, after, "");
        return patch.result.Append(file.Text.AsSpan(file.Root.End)).ToString();
    }

    private static bool Same(JsonItem? first, JsonItem? second) => first?.ToString() == second?.ToString();

    private void Value(JsonItem file, JsonItem? before, JsonItem? after, string indent)
    {
        if (after is null || Same(before, after))
        {
            result.Append(text.AsSpan(file.Start..file.End));
        }
        else if (!after.IsInline && file.Kind == after.Kind && file.Kind == JsonKind.Object)
        {
            Members(file, before ?? new JsonItem(JsonKind.Object), after, indent);
        }
        else if (!after.IsInline && file.Kind == after.Kind && file.Kind == JsonKind.List && file.Children.Count == before?.Children.Count)
        {
            Elements(file, before.Children, after.Children, indent);
        }
        else
        {
            after.Write(result, indent);
        }
    }

    private void Members(JsonItem file, JsonItem before, JsonItem after, string indent)
    {
        // A name that differs only in case is the same key, unless the file has both.
        JsonItem? Match(JsonItem tree, JsonItem member) => tree.Find(member.Key!) is { } found && file.Find(found.Key!) == member ? found : null;
        (JsonItem?, JsonItem?)[] changes = [.. file.Children.Select(member => (Match(before, member), Match(after, member)))];
        HashSet<JsonItem?> placed = [.. changes.Select(change => change.Item2)];
        bool IsNew(JsonItem member) => !placed.Contains(member)
            && (member.Key == "version" || before.Find(member.Key!) is not { } old || old.Key != member.Key || !Same(old, member));
        Rebuild(file, changes, [.. after.Children.Where(IsNew)], indent);
    }

    /// <summary>A shorter list is taken to have lost one run of entries, and a longer one to have grown at its end.</summary>
    private void Elements(JsonItem file, IReadOnlyList<JsonItem> before, IReadOnlyList<JsonItem> after, string indent)
    {
        int kept = before.Zip(after).TakeWhile(pair => Same(pair.First, pair.Second)).Count(), lost = Math.Max(before.Count - after.Count, 0);
        (JsonItem?, JsonItem?)[] changes =
            [.. before.Select((old, i) => ((JsonItem?)old, i < kept ? after[i] : i < kept + lost ? null : after[i - lost]))];
        Rebuild(file, changes, [.. after.Skip(before.Count)], indent);
    }

    private void Rebuild(JsonItem file, (JsonItem? Before, JsonItem? After)[] changes, JsonItem[] added, string indent)
    {
        int remaining = added.Length + changes.Count(change => !IsRemoved(change)), position = file.Start + 1;
        string inner = indent + "  ";
        result.Append(text[file.Start]);
        foreach ((JsonItem child, (JsonItem? Before, JsonItem? After) change) in file.Children.Zip(changes))
        {
            string gap = Gap(position, child.EntryStart);
            inner = gap.LastIndexOf('\n') is >= 0 and int line && gap.AsSpan(line).IsWhiteSpace() ? gap[(line + 1)..] : inner;
            position = child.End;
            if (IsRemoved(change))
            {
                result.Append(gap.Contains('/') ? gap : "");
                continue;
            }

            result.Append(gap).Append(text.AsSpan(child.EntryStart..child.Start));
            Value(child, change.Before, change.After, inner);
            result.Append(--remaining > 0 ? "," : "");
        }

        string tail = Gap(position, file.End - 1);
        result.Append(added.Length == 0 ? tail : tail.TrimEnd());
        foreach (JsonItem item in added)
        {
            item.WriteEntry(result.Append('\n').Append(inner), inner).Append(--remaining > 0 ? "," : "\n" + indent);
        }

        result.Append(text[file.End - 1]);

        static bool IsRemoved((JsonItem? Before, JsonItem? After) change) => change is (not null, null);
    }

    /// <summary>The spaces and comments between two entries, without the comma.</summary>
    private string Gap(int start, int end)
    {
        for (int at = start; at < end; at += Math.Max(JsonSource.CommentLength(text.AsSpan(at)), 1))
        {
            if (text[at] == ',')
            {
                return string.Concat(text.AsSpan(start..at), text.AsSpan((at + 1)..end));
            }
        }

        return text[start..end];
    }
}
