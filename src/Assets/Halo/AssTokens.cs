using System.Globalization;

namespace Kiln.Assets;

/// <summary>An ASS file as one stream of numbers and quoted strings. Line breaks mean nothing, and a semicolon starts a comment.</summary>
internal sealed class AssTokens(string path, string text)
{
    private const int MostTitleLines = 10;

    private int at, start;

    /// <summary>The record being read, for messages.</summary>
    public (string Kind, int Index) Place { get; set; } = ("the header", -1);

    /// <summary>Whether a string comes before the end. The last instance's bones, and whatever else an exporter signs off with, do no harm.</summary>
    public bool HasMoreText => WordsBeforeText(out bool found) > 0 && found;

    public int Offset => start;

    public InputException Error(string cause, int? offset = null) =>
        new(path, $"line {TextFile.LineAt(text, offset ?? start)}: {Place.Kind}{(Place.Index < 0 ? "" : $" {Place.Index}")}: {cause}");

    /// <summary>Moves to the version, which is a lone number before a string.</summary>
    public void SkipTitle()
    {
        for (int line = 0; line < MostTitleLines && SkipSpace(); line++)
        {
            if (char.IsAsciiDigit(text[at]) && WordsBeforeText(out _) == 1)
            {
                return;
            }

            at = EndOfLine();
        }

        at = 0;
    }

    /// <summary>How many numbers come before the next string, without taking them.</summary>
    public int WordsBeforeText(out bool found)
    {
        (int oldAt, int oldStart, int count) = (at, start, 0);
        for (; SkipSpace() && text[at] != '"'; count++)
        {
            Word("a number");
        }

        (found, at, start) = (at < text.Length, oldAt, oldStart);
        return count;
    }

    public void Skip(int words)
    {
        for (int i = 0; i < words; i++)
        {
            Real("a number", finite: false);
        }
    }

    public string Text(string what)
    {
        if (!SkipSpace() || text[at] != '"')
        {
            throw Wrong(Word(what), $"{what} in double quotes");
        }

        // There are no escapes, so an inch mark in a name is a quote that no space follows.
        start = at;
        for (int end = at + 1; end < text.Length && text[end] != '\n'; end++)
        {
            if (text[end] == '"' && (end + 1 == text.Length || char.IsWhiteSpace(text[end + 1]) || text[end + 1] == ';'))
            {
                at = end + 1;
                return text[(start + 1)..end];
            }
        }

        throw Error($"{what} has no closing quote");
    }

    public int Whole(string what, int least = int.MinValue, int most = int.MaxValue)
    {
        ReadOnlySpan<char> word = Word(what);
        return !int.TryParse(word, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value)
            ? throw Wrong(word, $"{what}, a whole number")
            : value < least || value > most ? throw Error(FormattableString.Invariant($"{what} is {value}, but must be from {least} to {most}"))
            : value;
    }

    /// <summary>Reads a count, and checks that so many records could fit in the rest of the file before anyone allocates them.</summary>
    public int Count(string what, int limit, int wordsEach)
    {
        int count = Whole(what, 0, limit);
        return 2L * count * wordsEach <= text.Length - at
            ? count
            : throw Error($"the file is cut short: {what} is {count}, and there is no room for them");
    }

    /// <summary>Where a value need not be finite, 3ds Max's "1.#QNAN" and the like read as NaN.</summary>
    public float Real(string what, bool finite = true)
    {
        ReadOnlySpan<char> word = Word(what);
        return TextNumber.TryParse(word, out double value) && (!finite || Math.Abs(value) <= Limits.Coordinate) ? (float)value
            : !finite && (word.Contains('#') || double.TryParse(word, CultureInfo.InvariantCulture, out _)
                || word.EndsWith("inf", StringComparison.OrdinalIgnoreCase)) ? float.NaN
            : throw Wrong(word, $"{what}, a finite number");
    }

    public Vector3 Vector(string what, bool finite = true) => new(Real(what, finite), Real(what, finite), Real(what, finite));

    private ReadOnlySpan<char> Word(string what)
    {
        bool found = SkipSpace();
        for (start = at; at < text.Length && text[at] != ';' && !char.IsWhiteSpace(text[at]);)
        {
            at++;
        }

        return found ? text.AsSpan(start..at) : throw Error($"the file is cut short before {what}");
    }

    private bool SkipSpace()
    {
        while (at < text.Length && (text[at] == ';' || char.IsWhiteSpace(text[at])))
        {
            at = text[at] == ';' ? EndOfLine() : at + 1;
        }

        return at < text.Length;
    }

    private int EndOfLine() => text.IndexOf('\n', at) is >= 0 and int end ? end : text.Length;

    private InputException Wrong(ReadOnlySpan<char> word, string expected) => Error($"expected {expected}, but found {TextFile.Quote(word)}");
}
