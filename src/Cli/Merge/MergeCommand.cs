using System.CommandLine;
using Kiln.Assets;

namespace Kiln.Cli;

internal static class MergeCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string[]> parts = new("PART") { Description = "The folder of each part, in any order.", Arity = ArgumentArity.OneOrMore };
        Option<string> folder = new("--out") { Description = "The folder to save the bake in.", HelpName = "DIR", Required = true };
        FormatOption format = new();
        Command command = new("merge", "Joins the parts of a bake into an ordinary one. It needs no GPU.") { parts, folder, format.Option };
        command.SetAction(parsed =>
        {
            string directory = parsed.GetRequiredValue(folder);
            string[] paths = parsed.GetRequiredValue(parts);

            // The list of parts would take in a misspelt option too.
            if (Array.Find(paths, static path => path.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(path)) is { } unknown)
            {
                throw new UsageException($"There is no option '{unknown}'.");
            }

            SavedBake bake = BakeParts.Merge(paths);
            format.Save(parsed, bake, directory);
            terminal.Say($"Merged {(paths is [_] ? "1 part" : $"{paths.Length} parts")}, which took {bake.Rays / 1e6:F1} million rays in all.");
            terminal.Say($"Saved {Terminal.DescribePages(bake)} in {directory}.");
            return ExitCode.Done;
        });
        return command;
    }
}
