using System.Text.RegularExpressions;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Reads IES photometry: LM-63 from 1986 to 2019, types A, B and C.</summary>
public static partial class IesFile
{
    /// <summary>Reads a file. Its candela are multiplied by its multiplier, its ballast factor and, before 1995, its ballast-lamp factor.</summary>
    /// <exception cref="InputException">The file is missing, cut short or not LM-63.</exception>
    public static IesProfile Load(string path) => Load(path, FileSource.Disk, Interpretation.Specified);

    /// <summary>Reads the text of a file, as a game may embed or generate it. The name is for messages and tools.</summary>
    /// <exception cref="InputException">The text is cut short or not LM-63.</exception>
    public static IesProfile Parse(string name, string text) => Parse(name, System.Text.Encoding.UTF8.GetBytes(text));

    internal static IesProfile Load(string path, FileSource files, Interpretation interpretation) =>
        Parse(path, files.ReadBytes(path, Limits.TextBytes), interpretation);

    internal static IesProfile Parse(string path, byte[] bytes, Interpretation interpretation = Interpretation.Specified)
    {
        string text = TextFile.Decode(bytes);
        IesValues values = ReadTable(path, text);

        // From 1995 on, the place of the ballast-lamp factor is unused, or holds a code for how the file was made.
        if (values.BallastLampFactor is > 0 and not 1 && interpretation == Interpretation.Specified && !VersionSince1995().IsMatch(text))
        {
            return Parse(path, System.Text.Encoding.ASCII.GetBytes(values.FormatWithFactorApplied()));
        }

        CandelaTable table = values.Table;
        (int polarCount, int azimuthCount, float[] candela) = CandelaGrid.Resample(table);
        return new IesProfile(Path.GetFileNameWithoutExtension(path), polarCount, azimuthCount, candela, (float)table.Peak, (float)table.Lumens)
        {
            Source = bytes,
            SourcePath = Path.GetFullPath(path),
        };
    }

    /// <summary>The standard lets commas separate values, and some locales make them decimal marks. The counts tell which is meant.</summary>
    private static IesValues ReadTable(string path, string text)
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
        IesValues? first = Try(separated, out InputException? firstError), second = Try(decimals, out InputException? secondError);
        return (first, second) switch
        {
            (null, null) => throw (decimals.Count > 1 && !text.AsSpan(start).Contains('.') ? secondError! : firstError!),
            (not null, null) => first,
            (null, not null) => second,
            _ when separated.IsAtEnd || first.Table.Lumens == second.Table.Lumens => first,
            _ when decimals.IsAtEnd => second,
            _ => throw new InputException(path, "its commas could separate values or mark decimals; use decimal points"),
        };

        IesValues? Try(IesNumbers numbers, out InputException? error)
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

    private static IesValues ReadTable(IesNumbers numbers, bool hasTilt)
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
        double ballastLamp = numbers.Next("the ballast-lamp factor");
        numbers.Next("the input watts");

        double[] vertical = numbers.NextAngles(verticalCount, "vertical", type == PhotometricType.C ? 0 : -180, 180);
        double[] horizontal = numbers.NextAngles(horizontalCount, "horizontal", -180, type == PhotometricType.C ? 360 : 180);
        double[] candela = numbers.Next(verticalCount * horizontalCount, "the candela table");
        double scale = multiplier * (ballast > 0 ? ballast : 1);
        if (multiplier < 0 || scale * Math.Max(ballastLamp, 1) * candela.Max() > 1e30 || vertical[0] == vertical[^1])
        {
            throw numbers.Error("the multiplier is negative or absurd, or the vertical angles are all the same");
        }

        // A photometer's noise can dip below zero.
        return new IesValues(type, vertical, horizontal, [.. candela.Select(value => Math.Max(value, 0) * scale)], ballastLamp);
    }

    /// <summary>As in IESNA:LM-63-1995 and IES:LM-63-2019. The 1991 format starts with IESNA91, and 1986's with no such line.</summary>
    [GeneratedRegex(@"^[ \t]*IES[A-Z]*[ \t:]*(LM-?63-?)?(1995|95|20\d\d)\b", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex VersionSince1995();

    [GeneratedRegex(@"^[ \t]*TILT[ \t]*=[ \t]*(\w*).*$", RegexOptions.Multiline | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TiltLine();
}
