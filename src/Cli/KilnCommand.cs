using System.CommandLine;
using Kiln.Assets;
using Kiln.Gpu;

namespace Kiln.Cli;

/// <summary>The command line. Exit codes: 0 done, 2 bad input or usage, 1 anything else.</summary>
internal static class KilnCommand
{
    public const int Done = 0, Failed = 1, BadInput = 2;

    public static int Run(string[] arguments, Terminal terminal)
    {
        RootCommand root = new("Bakes, samples, draws and inspects lightmapped levels.")
        {
            BakeCommand.Create(terminal),
            SampleCommand.Create(terminal),
        };

        // A file's name may start with an at sign, which would otherwise name a file of arguments.
        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            terminal.Say($"kiln: {parsed.Errors[0].Message}");
            terminal.Say($"Try 'kiln {(parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ")}--help'.");
            return BadInput;
        }

        try
        {
            return parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }
        catch (Exception error) when (error is InputException or UsageException or GpuException or IOException or UnauthorizedAccessException)
        {
            terminal.Say($"kiln: {error.Message}");
            return error is InputException or UsageException ? BadInput : Failed;
        }
    }
}

/// <summary>Arguments that parse but make no sense.</summary>
internal sealed class UsageException(string message) : Exception(message);
