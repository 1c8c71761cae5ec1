using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Exporters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace Kiln.Bench;

/// <summary>A BenchmarkDotNet class with one parameter, its size. It runs in this process, so nothing is built again.</summary>
public abstract class SystemBenchmark : IMeasurement
{
    private Summary? summary;

    public abstract string Description { get; }

    /// <summary>Whether one call takes long enough that a few will do.</summary>
    protected virtual bool IsSlow => false;

    public IEnumerable<Figure> Measure()
    {
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithEvaluateOverhead(false).WithUnrollFactor(1)
            .WithMinInvokeCount(1).WithIterationTime(TimeInterval.FromMilliseconds(40))
            .WithWarmupCount(IsSlow ? 1 : 10).WithIterationCount(IsSlow ? 3 : 15);
        AccumulationLogger log = new();
        ManualConfig config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(log).AddDiagnoser(new MemoryDiagnoser(new(displayGenColumns: false)))
            .AddColumnProvider(DefaultColumnProviders.Instance).AddColumn(StatisticColumn.Median, StatisticColumn.Min)
            .HideColumns(Column.Error, Column.RatioSD, Column.AllocRatio)
            .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "results")).WithOptions(ConfigOptions.DisableLogFile);
        summary = BenchmarkRunner.Run(GetType(), config);
        if (summary.Reports.IsEmpty || summary.Reports.Any(static report => report.ResultStatistics is null))
        {
            throw new InvalidOperationException($"{GetType().Name} failed:\n{log.GetLog()}");
        }

        AccumulationLogger report = new();
        MarkdownExporter.Console.ExportToLog(summary, report);
        Console.WriteLine(string.Join('\n', report.GetLog().Split('\n').Where(static line => line.StartsWith('|'))));
        return Compare();
    }

    protected abstract IEnumerable<Figure> Compare();

    /// <summary>The median time of a method at a size.</summary>
    protected double Nanoseconds(string method, int size) => ReportOf(method, size).ResultStatistics!.Median;

    protected double Ratio(string method, string baseline, int size) => Nanoseconds(method, size) / Nanoseconds(baseline, size);

    /// <summary>What ten times the size costs.</summary>
    protected Figure TimeGrowth(string things, string method, int small) =>
        new($"Time at ten times the {things}", Nanoseconds(method, 10 * small) / Nanoseconds(method, small), AtMost: 15);

    protected Figure AllocationGrowth(string things, string method, int small) =>
        new($"Allocation at ten times the {things}", AllocatedBytes(method, 10 * small) / AllocatedBytes(method, small), AtMost: 12);

    private double AllocatedBytes(string method, int size)
    {
        BenchmarkReport report = ReportOf(method, size);
        return report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase) ?? double.NaN;
    }

    private BenchmarkReport ReportOf(string method, int size) => summary!.Reports.Single(report =>
        report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method && size.Equals(report.BenchmarkCase.Parameters[0].Value));
}
