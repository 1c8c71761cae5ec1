using System.Globalization;
using Kiln.Sample;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
return SampleApp.Run(args, Console.Out, Console.Error);
