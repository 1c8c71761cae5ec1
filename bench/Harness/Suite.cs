using System.Diagnostics;
using Kiln.Gpu;

namespace Kiln.Bench;

/// <summary>The command line: finds benchmarks by name, runs them, and ends with a table of their figures beside the targets.</summary>
internal static class Suite
{
    private static readonly IMeasurement[] All =
    [
        new Store(), new EntityState(), new Transforms(), new LightingPolicies(), new ProbeAssignment(), new Culling(), new Invalidation(),
        new LargeSurfaces(),
        new Refinement(), new Edits(), new Raycasts(), new DecalSpawning(), new DrawSubmission(), new TreeBuild(), new Unwrap(),
        new Accuracy(), new Race(), new Rays(), new Lamps(), new Budget(), new SettledFrame(), new Scaling(), new LargeHouse(),
        new Town(), new FollowedChanges(), new UpdateCost(), new Release(),
    ];

    public static int Run(string[] arguments)
    {
        if (arguments is [IsolatedBake.Flag, string shape])
        {
            IsolatedBake.Serve(shape);
            return 0;
        }

        if (arguments is [SetUpTime.Flag, string folder, string level, string density])
        {
            SetUpTime.Serve(folder, level, density);
            return 0;
        }

        if (arguments is ["--list" or "--help" or "-h"])
        {
            Console.WriteLine(Usage());
            return 0;
        }

        IMeasurement[] chosen = arguments is [] ? All : [.. All.Where(one => NameOf(one).Equals(arguments[0], StringComparison.OrdinalIgnoreCase))];
        string[] levels = [.. arguments.Skip(1)];
        if (chosen is [] || (levels is not [] && chosen is not [ILevelMeasurement]))
        {
            string fault = chosen is [] ? $"there is no benchmark named \"{arguments[0]}\"" : $"{arguments[0]} takes no level";
            Console.Error.WriteLine($"bench: {fault}.\n{Usage()}");
            return 2;
        }

        long start = Stopwatch.GetTimestamp();
        List<(string Name, Figure Figure)> figures = [];
        foreach (IMeasurement measurement in chosen)
        {
            Console.WriteLine($"\n## {NameOf(measurement)}\n\n{measurement.Description}\n");
            IEnumerable<Figure> found = levels is [] ? measurement.Measure() : levels.SelectMany(((ILevelMeasurement)measurement).Measure);
            figures.AddRange(found.Select(figure => (NameOf(measurement), figure)));
        }

        Console.WriteLine("\n## Figures\n");
        Table.Print(["Benchmark", "Figure", "Measured", "Target", ""], figures.Select(row => (string[])[row.Name, .. row.Figure.Cells]));
        Console.WriteLine($"\n{Environment.ProcessorCount} cores, {Stopwatch.GetElapsedTime(start).TotalSeconds:F0} s.{SharedDevice.Description}");
        return 0;
    }

    private static string NameOf(IMeasurement measurement) => measurement.GetType().Name;

    private static string Usage() =>
        "Usage: ./bench.sh [NAME [LEVEL...]]\n\n" + string.Join('\n', All.Select(one => $"  {NameOf(one),-18}{one.Description}"));
}

/// <summary>One device serves a whole run, so that each shader is compiled once.</summary>
internal static class SharedDevice
{
    private static GpuDevice? device;

    public static GpuDevice Device => device ??= GpuDevice.Create();

    public static string Description =>
        device is null ? "" : $" GPU: {device.AdapterName}{(device.IsSoftware ? ", a software adapter on the same cores" : "")}.";
}
