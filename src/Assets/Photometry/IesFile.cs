using System.Text.RegularExpressions;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Reads IES photometry: LM-63 from 1986 to 2019, types A, B and C.</summary>
public static partial class IesFile
{
    /// <summary>Reads a file. Its candela values are multiplied by its multiplier and its ballast factor.</summary>
    /// <exception cref="InputException">The file is missing, cut short or not LM-63.</exception>
    public static IesProfile Load(string path) => Parse(path, InputFile.ReadBytes(path, Limits.TextBytes));

    /// <summary>Reads the text of a file, as a game may embed or generate it. The name is for messages and tools.</summary>
    /// <exception cref="InputException">The text is cut short or not LM-63.</exception>
    public static IesProfile Parse(string name, string text) => Parse(name, System.Text.Encoding.UTF8.GetBytes(text));

    internal static IesProfile Parse(string path, byte[] bytes)
    {
        CandelaTable table = ReadTable(path, TextFile.Decode(bytes));
        (int polarCount, int azimuthCount, float[] candela) = CandelaGrid.Resample(table);
        return new IesProfile(Path.GetFileNameWithoutExtension(path), polarCount, azimuthCount, candela, (float)table.Peak, (float)table.Lumens)
        {
            Source = bytes,
            SourcePath = Path.GetFullPath(path),
        };
    }

    /// <summary>The standard lets commas separate values, and some locales make them decimal marks. The counts tell which is meant.</summary>
    private static CandelaTable ReadTable(string path, string text)
    {
        Match tilt = TiltLine().Match(text);
        if (!tilt.Success)
        {
            throw new InputException(path, "there is no TILT= line, so this is not an IES LM-63 file");
        }

        bool hasTilt = tilt.Groups[1].Value.Equals("INCLUDE", StringComparison.OrdinalIgnoreCase);
        int start = tilt.Index + tilt.Length;
        var separated = new IesNumbers(path, text, start, commasSeparate: true);
        if (!text.AsSpan(start).Contains(','))
        {
            return ReadTable(separated, hasTilt);
        }

        var decimals = new IesNumbers(path, text, start, commasSeparate: false);
        CandelaTable? first = Try(separated, out InputException? firstError), second = Try(decimals, out InputException? secondError);
        return (first, second) switch
        {
            (null, null) => throw (decimals.Count > 1 && !text.AsSpan(start).Contains('.') ? secondError! : firstError!),
            (not null, null) => first,
            (null, not null) => second,
            _ when separated.IsAtEnd || first.Lumens == second.Lumens => first,
            _ when decimals.IsAtEnd => second,
            _ => throw new InputException(path, "its commas could separate values or mark decimals; use decimal points"),
        };

        CandelaTable? Try(IesNumbers numbers, out InputException? error)
        {
            try
            {
                error = null;
                return ReadTable(numbers, hasTilt);
            }
            catch (InputException failure)
            {
                error = failure;
                return null;
            }
        }
    }

    private static CandelaTable ReadTable(IesNumbers numbers, bool hasTilt)
    {
        if (hasTilt)
        {
            // How a discharge lamp dims when it is mounted askew. The table is for the lamp as measured, which is what we keep.
            numbers.Next("the tilt geometry");
            numbers.Next(2 * numbers.NextCount("the number of tilt angles", 0, Limits.IesAngles), "the tilt table");
        }

        numbers.Next(2, "the lamp count and lumens");
        double multiplier = numbers.Next("the candela multiplier");
        int verticalCount = numbers.NextCount("the number of vertical angles", 2, Limits.IesAngles);
        int horizontalCount = numbers.NextCount("the number of horizontal angles", 1, Limits.IesAngles);
        var type = (PhotometricType)numbers.NextCount("the photometric type", 1, 3);
        numbers.Next(4, "the units and the size");
        double ballast = numbers.Next("the ballast factor");
        numbers.Next(2, "the input watts");

        double[] vertical = numbers.NextAngles(verticalCount, "vertical", type == PhotometricType.C ? 0 : -180, 180);
        double[] horizontal = numbers.NextAngles(horizontalCount, "horizontal", -180, type == PhotometricType.C ? 360 : 180);
        double[] candela = numbers.Next(verticalCount * horizontalCount, "the candela table");
        double scale = multiplier * (ballast > 0 ? ballast : 1);
        if (multiplier < 0 || scale * candela.Max() > 1e30 || vertical[0] == vertical[^1])
        {
            throw numbers.Error("the multiplier is negative or absurd, or the vertical angles are all the same");
        }

        // A photometer's noise can dip below zero.
        return new CandelaTable(type, vertical, horizontal, [.. candela.Select(value => Math.Max(value, 0) * scale)]);
    }

    [GeneratedRegex(@"^[ \t]*TILT[ \t]*=[ \t]*(\w*).*$", RegexOptions.Multiline | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TiltLine();
}
