using System.Text;

namespace Kiln.Assets;

internal enum JsonKind : byte { Null, Boolean, Number, Text, Numbers, List, Object }

/// <summary>A JSON value that knows its place in the text, for messages with a line and for edits that leave the comments alone.</summary>
internal sealed class JsonItem(JsonKind kind)
{
    public JsonKind Kind { get; } = kind;

    /// <summary>Its name, if it is a member of an object.</summary>
    public string? Key { get; set; }

    /// <summary>A number, or 0 or 1 for a boolean.</summary>
    public double Number { get; init; }

    public string Text { get; init; } = "";

    /// <summary>A list of numbers, such as a colour, is one value.</summary>
    public double[] Numbers { get; init; } = [];

    public IReadOnlyList<JsonItem> Children { get; init; } = [];

    /// <summary>Whether it is written on one line, and replaced whole by an edit.</summary>
    public bool IsInline { get; init; }

    /// <summary>Where its key starts, or else the value.</summary>
    public int EntryStart { get; set; }

    public int Start { get; set; }

    public int End { get; set; }

    /// <summary>The member of that very name, or else in another letter case.</summary>
    public JsonItem? Find(string key)
    {
        JsonItem? near = null;
        for (int i = 0; i < Children.Count; i++)
        {
            if (string.Equals(Children[i].Key, key, StringComparison.OrdinalIgnoreCase))
            {
                near = near is null || Children[i].Key == key ? Children[i] : near;
            }
        }

        return near;
    }

    public override string ToString() => Write(new StringBuilder(), "").ToString();

    /// <summary>Writes the key, if there is one, and the value. Lines after the first start with the indent.</summary>
    public StringBuilder WriteEntry(StringBuilder text, string indent) => Write(Key is null ? text : WriteText(text, Key).Append(": "), indent);

    public StringBuilder Write(StringBuilder text, string indent)
    {
        switch (Kind)
        {
            case JsonKind.Null or JsonKind.Boolean:
                return text.Append(Kind == JsonKind.Null ? "null" : Number != 0 ? "true" : "false");
            case JsonKind.Number:
                return WriteNumber(text, Number);
            case JsonKind.Text:
                return WriteText(text, Text);
            case JsonKind.Numbers:
                text.Append('[');
                for (int i = 0; i < Numbers.Length; i++)
                {
                    WriteNumber(text.Append(i > 0 ? ", " : ""), Numbers[i]);
                }

                return text.Append(']');
        }

        string inner = IsInline ? indent : indent + "  ", gap = IsInline ? " " : "\n" + inner;
        text.Append(Kind == JsonKind.List ? '[' : '{');
        for (int i = 0; i < Children.Count; i++)
        {
            Children[i].WriteEntry(text.Append(i > 0 ? "," : "").Append(gap), inner);
        }

        return text.Append(Children.Count == 0 ? "" : IsInline ? " " : "\n" + indent).Append(Kind == JsonKind.List ? ']' : '}');
    }

    private static StringBuilder WriteNumber(StringBuilder text, double value) =>
        text.Append(double.IsFinite(value) ? TextNumber.Format(value) : throw new ArgumentException("A value to be saved is NaN or infinite."));

    private static StringBuilder WriteText(StringBuilder text, string value)
    {
        text.Append('"');
        foreach (char letter in value)
        {
            _ = letter is '"' or '\\' ? text.Append('\\').Append(letter)
                : char.IsControl(letter) ? text.Append("\\u").Append(((int)letter).ToString("x4", null))
                : text.Append(letter);
        }

        return text.Append('"');
    }
}
