using System.Globalization;

namespace Kiln.Assets;

/// <summary>Reads numbers the same way under every locale.</summary>
internal static class TextNumber
{
    /// <summary>Takes a decimal point or comma and a typographic minus. Refuses NaN, and what a float cannot hold.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (text.ContainsAny(',', '\u2212'))
        {
            text = text.ToString().Replace(',', '.').Replace('\u2212', '-');
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && float.IsFinite((float)value);
    }

    /// <summary>The shortest text that reads back the same. A value that came from a float is shown as that float.</summary>
    public static string Format(double value) =>
        double.IsInteger(value) && Math.Abs(value) < 1e15 ? ((long)value).ToString(CultureInfo.InvariantCulture)
        : (float)value == value ? ((float)value).ToString(CultureInfo.InvariantCulture)
        : value.ToString(CultureInfo.InvariantCulture);
}
