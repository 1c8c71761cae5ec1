using System.Globalization;
using System.Text;

namespace Kiln.Assets;

/// <summary>
/// Parses JSON as people type it: with comments, trailing commas, a title, decimal commas where they are plain, and words in any case.
/// System.Text.Json keeps no places in its trees, which both the messages and <see cref="JsonPatch"/> need.
/// </summary>
internal sealed class JsonSource
{
    private readonly List<double> numbers = [];
    private readonly HashSet<string> keys = [];
    private int at;

    public JsonSource(string path, string text)
    {
        (Path, Text) = (path, text);
        SkipTitle();
        Root = ReadValue(0, isMember: false);
        if (Peek() != '\0' || at < text.Length)
        {
            throw Unexpected("the end of the file");
        }
    }

    public string Path { get; }

    public string Text { get; }

    public JsonItem Root { get; }

    public InputException Error(int offset, string cause) => new(Path, $"line {TextFile.LineAt(Text, offset)}: {cause}");

    /// <summary>The length of the comment that starts the text: 0 if there is none, and -1 if it never ends.</summary>
    public static int CommentLength(ReadOnlySpan<char> text) => text switch
    {
        ['/', '/', ..] => text.IndexOf('\n') is >= 0 and int end ? end : text.Length,
        ['/', '*', ..] => text[2..].IndexOf("*/") is >= 0 and int end ? end + 4 : -1,
        _ => 0,
    };

    /// <summary>Skips lines of plain words. One that looks like JSON is no title: its opening brace has been lost.</summary>
    private void SkipTitle()
    {
        int start = at;
        while (Peek() != '{')
        {
            int end = Text.IndexOf('\n', at);
            if (end < 0 || Text.AsSpan(at..end).ContainsAny('{', '[') || Text.AsSpan(at..end).Contains("\":", StringComparison.Ordinal))
            {
                at = start;
                throw Unexpected("'{'");
            }

            at = end;
        }
    }

    /// <summary>Skips spaces and comments, and returns what follows them, or zero at the end.</summary>
    private char Peek()
    {
        for (int length; at < Text.Length; at += length)
        {
            length = char.IsWhiteSpace(Text[at]) ? 1 : CommentLength(Text.AsSpan(at));
            if (length <= 0)
            {
                return length == 0 ? Text[at] : throw Error(at, "the comment is never closed");
            }
        }

        return '\0';
    }

    private JsonItem ReadValue(int depth, bool isMember)
    {
        char first = depth <= Limits.JsonDepth ? Peek() : throw Error(at, $"the nesting is more than {Limits.JsonDepth} deep");
        int start = at;
        JsonItem item = first switch
        {
            '{' => ReadContainer(JsonKind.Object, '}', depth),
            '[' => ReadContainer(JsonKind.List, ']', depth),
            '"' => new JsonItem(JsonKind.Text) { Text = ReadText().ToString() },
            _ when Take("true") => new JsonItem(JsonKind.Boolean) { Number = 1 },
            _ when Take("false") => new JsonItem(JsonKind.Boolean),
            _ when Take("null") => new JsonItem(JsonKind.Null),
            _ => new JsonItem(JsonKind.Number) { Number = ReadNumber(commaIsDecimal: isMember) },
        };
        (item.EntryStart, item.Start, item.End) = (start, start, at);
        return item;
    }

    private JsonItem ReadContainer(JsonKind kind, char close, int depth)
    {
        at++;
        List<JsonItem>? children = kind == JsonKind.List && Peek() is '-' or '+' or '.' or (>= '0' and <= '9') ? null : [];
        numbers.Clear();
        char separator = children is null && HasSemicolon() ? ';' : ',';
        while (Peek() != close)
        {
            if (children is null)
            {
                numbers.Add(ReadNumber(commaIsDecimal: separator == ';'));
            }
            else
            {
                children.Add(kind == JsonKind.List ? ReadValue(depth + 1, isMember: false) : ReadMember(depth + 1));
            }

            at += Peek() == separator ? 1 : Peek() == close ? 0 : throw Unexpected($"'{separator}' or '{close}'");
        }

        at++;
        return children is null ? new JsonItem(JsonKind.Numbers) { Numbers = [.. numbers] } : new JsonItem(kind) { Children = children };
    }

    private JsonItem ReadMember(int depth)
    {
        int start = at;
        if (Peek() != '"')
        {
            throw Unexpected("a key in straight double quotes");
        }

        // A manifest repeats a few keys for every instance, so they are shared.
        ReadOnlySpan<char> letters = ReadText();
        if (!keys.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(letters, out string? key))
        {
            keys.Add(key = letters.ToString());
        }

        at += Peek() == ':' ? 1 : throw Unexpected("':'");
        JsonItem item = ReadValue(depth, isMember: true);
        (item.Key, item.EntryStart) = (key, start);
        return item;
    }

    /// <summary>Whether the list of numbers that starts here is separated by semicolons, before any comment.</summary>
    private bool HasSemicolon() => Text.AsSpan(at).IndexOfAny(';', ']', '/') is >= 0 and int end && Text[at + end] == ';';

    private double ReadNumber(bool commaIsDecimal)
    {
        ReadOnlySpan<char> word = Word(at);
        if (commaIsDecimal && Text.AsSpan(at + word.Length) is [',', >= '0' and <= '9', ..])
        {
            int decimals = Word(at + word.Length + 1).Length;
            bool couldBeThousands = decimals == 3 && word.TrimStart("+-") is [not '0', ..] and { Length: <= 3 };
            word = Text.AsSpan(at, word.Length + 1 + decimals);
            if (couldBeThousands)
            {
                throw Error(at, $"{TextFile.Quote(word)} could have a decimal comma or a thousands separator; use a decimal point, or neither");
            }
        }

        double value = TextNumber.TryParse(word, out double number) ? number : throw Unexpected("a finite number or another value");
        at += word.Length;
        return value;
    }

    private ReadOnlySpan<char> ReadText()
    {
        StringBuilder? unescaped = null;
        for (at++; ;)
        {
            ReadOnlySpan<char> rest = Text.AsSpan(at);
            int end = rest.IndexOfAny('"', '\\', '\n');
            at += end >= 0 && rest[end] != '\n' ? end + 1 : throw Error(at, "the text has no closing quote");
            if (rest[end] == '"')
            {
                return unescaped is null ? rest[..end] : unescaped.Append(rest[..end]).ToString();
            }

            (unescaped ??= new StringBuilder()).Append(rest[..end]).Append(ReadEscape());
        }
    }

    private char ReadEscape()
    {
        ReadOnlySpan<char> rest = Text.AsSpan(at++);
        if (rest is ['u', _, _, _, _, ..] && ushort.TryParse(rest[1..5], NumberStyles.AllowHexSpecifier, null, out ushort code))
        {
            at += 4;
            return (char)code;
        }

        return !rest.IsEmpty && "\"\\/bfnrt".IndexOf(rest[0]) is >= 0 and int escape
            ? "\"\\/\b\f\n\r\t"[escape]
            : throw Error(at, "a backslash must be doubled in JSON; a path can use forward slashes");
    }

    private bool Take(string word)
    {
        bool taken = Text.AsSpan(at).StartsWith(word, StringComparison.OrdinalIgnoreCase);
        at += taken ? word.Length : 0;
        return taken;
    }

    private ReadOnlySpan<char> Word(int start)
    {
        int end = start;
        while (end < Text.Length && !char.IsWhiteSpace(Text[end]) && Text[end] is not (',' or ';' or ']' or '}' or '/'))
        {
            end++;
        }

        return Text.AsSpan(start..end);
    }

    private InputException Unexpected(string expected) => Error(at, Peek() == '\0' && at >= Text.Length
        ? $"the file is empty or cut short: expected {expected}"
        : $"expected {expected}, but found {TextFile.Quote(Text.AsSpan(at, Math.Max(Word(at).Length, 1)))}");
}
