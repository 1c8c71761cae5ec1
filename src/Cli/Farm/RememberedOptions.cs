using System.CommandLine;

namespace Kiln.Cli;

/// <summary>
/// The options that a part was begun with. A saved bake carries its settings, so <c>--resume</c> need not repeat them, and a part has to
/// allow the same.
/// </summary>
internal static class RememberedOptions
{
    private const string FileName = ".kiln-options";

    /// <summary>No argument can hold this character.</summary>
    private const char Separator = '\0';

    public static bool AreIn(string folder) => File.Exists(Path.Combine(folder, FileName));

    public static void Save(string folder, IEnumerable<string> arguments)
    {
        string path = Path.Combine(folder, FileName);
        File.WriteAllText(path + ".tmp", string.Join(Separator, arguments));
        File.Move(path + ".tmp", path, overwrite: true);
    }

    /// <summary>The same command line, with the remembered options that it does not give itself.</summary>
    /// <param name="parsed">What the user typed.</param>
    /// <param name="folder">The part's.</param>
    /// <param name="allowed">The options that are remembered. The file cannot add any other.</param>
    public static ParseResult Recall(ParseResult parsed, string folder, Option[] allowed)
    {
        string path = Path.Combine(folder, FileName);
        string[] recalled = [.. File.ReadAllText(path).Split(Separator)
            .Where(argument => Array.Exists(allowed, option => option.Name == argument.Split('=')[0] && !Arguments.IsGiven(parsed, option)))];
        string[] typed = [.. parsed.Tokens.Select(static token => token.Value)];
        int place = Array.IndexOf(typed, parsed.CommandResult.Command.Name) + 1;
        ParseResult whole = parsed.RootCommandResult.Command.Parse([.. typed[..place], .. recalled, .. typed[place..]], parsed.Configuration);
        return whole.Errors is [var error, ..] ? throw new UsageException($"{path} is damaged: {error.Message}") : whole;
    }
}
