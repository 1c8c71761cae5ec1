using System.Globalization;
using Kiln.Cli;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
return KilnCommand.Run(args, new Terminal(Console.Out, Console.Error, isInteractive: !Console.IsErrorRedirected));
