using System.Globalization;
using Kiln.Cli;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

// What a script reads is UTF-8 under every locale.
TextWriter output = Console.IsOutputRedirected ? new StreamWriter(Console.OpenStandardOutput(), bufferSize: 1 << 16) : Console.Out;
return KilnCommand.Run(args, new Terminal(output, Console.Error, isInteractive: !Console.IsErrorRedirected));
