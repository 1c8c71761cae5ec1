namespace Kiln.Bench;

/// <summary>Something that <c>./bench.sh NAME</c> runs. Its name is its type's.</summary>
public interface IMeasurement
{
    /// <summary>What is measured, and against which baseline.</summary>
    string Description { get; }

    IEnumerable<Figure> Measure();
}

/// <summary>A measurement that can run on a level file in place of its generated level.</summary>
internal interface ILevelMeasurement : IMeasurement
{
    IEnumerable<Figure> Measure(string levelPath);
}

/// <summary>A result, with its target if it has one.</summary>
public readonly record struct Figure(string Name, double Value, string Unit = "x", double? AtMost = null, double? AtLeast = null)
{
    internal string[] Cells => (AtMost ?? AtLeast) is { } target
        ? [Name, Format(Value), $"at {(AtMost is null ? "least" : "most")} {Format(target)}", Value <= AtMost || Value >= AtLeast ? "met" : "MISSED"]
        : [Name, Format(Value), "", ""];

    private string Format(double value) => value.ToString(value >= 100 ? "N0" : "G3", null) + (Unit == "x" ? Unit : $" {Unit}");
}

internal static class Table
{
    public static void Print(string[] header, IEnumerable<string[]> body)
    {
        string[][] rows = [header, [.. header.Select(static _ => "-")], .. body];
        int[] widths = [.. header.Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            char filler = row == rows[1] ? '-' : ' ';
            Console.WriteLine($"| {string.Join(" | ", row.Select((cell, column) => cell.PadRight(widths[column], filler)))} |");
        }
    }
}
