// Prints the CPU seconds that a LEVEL at a DENSITY takes before its first ray. The Release benchmark compiles it to native code, as ./kiln is.
#:project ../src/Systems/Kiln.Systems.csproj
#:property OptimizationPreference=Speed
#:property IlcInstructionSet=x86-64-v3
#:property ConcurrentGarbageCollection=false

using System.Globalization;
using Kiln.Systems;

using Engine engine = new();
TimeSpan before = Environment.CpuUsage.TotalTime;
engine.Load(args[0]);
engine.BakeSettings.TexelsPerMeter = float.Parse(args[1], CultureInfo.InvariantCulture);
engine.BakeSettings.BudgetMilliseconds = 0;
engine.BakeSettings.CachesMeshes = true;
engine.Update(0);
Console.WriteLine((Environment.CpuUsage.TotalTime - before).TotalSeconds.ToString(CultureInfo.InvariantCulture));
