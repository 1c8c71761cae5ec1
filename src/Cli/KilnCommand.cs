using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Globalization;
using Kiln.Assets;
using Kiln.Gpu;

namespace Kiln.Cli;

/// <summary>The command line. Exit codes: 0 done, 2 bad input or usage, 1 anything else.</summary>
internal static class KilnCommand
{
    private const string TraceVariable = "KILN_STACK_TRACE";

    /// <param name="arguments">What followed the program's name.</param>
    /// <param name="terminal">Where to write.</param>
    /// <param name="device">Null for a command that needs one to open its own.</param>
    public static int Run(string[] arguments, Terminal terminal, GpuDevice? device = null)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        // A RootCommand would take its name from the assembly.
        Command root = new("kiln", "Bakes, samples, draws, inspects, verifies and exports lightmapped levels.")
        {
            new HelpOption(), new VersionOption(),
        };
        AdapterOptions adapter = new();
        Arguments.AddAll(root, adapter.All);
        Array.ForEach(CommandsFor(arguments, terminal, device, adapter), root.Subcommands.Add);

        // A file's name may start with an at sign, which would otherwise name a file of arguments.
        ParseResult parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        bool hasEmpty = Array.Exists(arguments, static argument => argument.Length == 0);
        if (parsed.Action is ParseErrorAction || hasEmpty)
        {
            terminal.Say($"kiln: {(hasEmpty ? "An argument is empty. Is a variable in your script unset?" : Explain(parsed))}");
            terminal.Say($"Try 'kiln {(parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ")}--help'.");
            return ExitCode.BadInput;
        }

        try
        {
            // The machine that submits jobs may have no adapter. The choice is passed on to those that run them.
            bool opens = device is null && parsed.Action is not HelpAction && !FarmOptions.SubmitsJobs(parsed);
            using GpuDevice? chosen = opens ? adapter.Open(parsed) : null;
            if (chosen is not null)
            {
                return Run(arguments, terminal, chosen);
            }

            TextWriter help = arguments is [] ? terminal.Error : terminal.Output;
            int status = parsed.Invoke(new InvocationConfiguration { Output = help, Error = terminal.Error, EnableDefaultExceptionHandler = false });
            terminal.Output.Flush();
            return arguments is [] ? ExitCode.BadInput : status;
        }
        catch (Exception error)
        {
            return Report(error, terminal);
        }
    }

    /// <summary>Says what went wrong in one message, and returns the exit code.</summary>
    private static int Report(Exception error, Terminal terminal)
    {
        error = error is AggregateException several ? several.Flatten().InnerExceptions[0] : error;
        terminal.Say(error switch
        {
            _ when Environment.GetEnvironmentVariable(TraceVariable) == "1" => $"kiln: {error}",
            InputException or UsageException or GpuException or IOException or UnauthorizedAccessException => $"kiln: {error.Message}",
            OutOfMemoryException => "kiln: there is not enough memory. Try fewer --texels-per-meter, or bake with fewer --region-texels.",
            _ => $"kiln: {error.Message} ({error.GetType().Name}; {TraceVariable}=1 shows where.)",
        });
        return error is InputException or UsageException ? ExitCode.BadInput : ExitCode.Failed;
    }

    /// <summary>Only the one that is named, since a short bake's time is mostly its start.</summary>
    private static Command[] CommandsFor(string[] arguments, Terminal terminal, GpuDevice? device, AdapterOptions adapter) => arguments switch
    {
        ["bake", ..] => [BakeCommand.Create(terminal, device, adapter)],
        ["sample", ..] => [SampleCommand.Create(terminal, device)],
        _ =>
        [
            BakeCommand.Create(terminal, device, adapter), MergeCommand.Create(terminal), SampleCommand.Create(terminal, device),
            RenderCommand.Create(terminal, device), InspectCommand.Create(terminal), VerifyCommand.Create(terminal, device),
            ExportCommand.Create(terminal, device), DoctorCommand.Create(terminal, device),
        ],
    };

    /// <summary>A misspelt word causes the other errors, so it comes first.</summary>
    private static string Explain(ParseResult parsed)
    {
        string? option = parsed.CommandResult.Tokens.Select(static token => token.Value).Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(static word => word.StartsWith("--", StringComparison.Ordinal));
        return option is not null ? $"There is no option '{option}'."
            : parsed.UnmatchedTokens is not [var word, ..] ? parsed.Errors[0].Message
            : parsed.CommandResult == parsed.RootCommandResult ? $"There is no command '{word}'."
            : $"'{word}' is one argument too many. Put quotes around a path that has spaces.";
    }
}
