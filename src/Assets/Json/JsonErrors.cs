using System.Text.Json;

namespace Kiln.Assets;

/// <summary>Words the JSON reader's complaints for a user.</summary>
internal static class JsonErrors
{
    public static InputException Syntax(string path, JsonException error)
    {
        // The reader appends its own zero-based place, and advice that is meant for programmers.
        string cause = error.Message.Split(" LineNumber:")[0].Split(" Change the reader options")[0];
        cause += cause.StartsWith("'N' ", StringComparison.Ordinal) || cause.StartsWith("'I' ", StringComparison.Ordinal)
            ? " JSON has no NaN or Infinity."
            : "";
        return new InputException(
            path, $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}: the JSON is broken or cut short: {cause}", error);
    }
}
