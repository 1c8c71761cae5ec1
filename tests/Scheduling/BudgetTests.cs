namespace Kiln.Tests.Scheduling;

/// <summary>The time budget on adapters that CI does not have. The cost model starts from its guess for a card, 0.002 ms a tile of rays.</summary>
public sealed class BudgetTests
{
    private const double Budget = 4, Middling = 0.002;

    [Theory]
    [InlineData(0.0002, 0)]
    [InlineData(Middling, 0)]
    [InlineData(0.02, 0)]
    [InlineData(0.0002, 2)]
    [InlineData(0.02, 2)]
    public void StepsFitTheBudgetAndUseMuchOfItOnFastAndSlowAdaptersWithAnyLatency(double millisecondsPerTileOfRays, int latency)
    {
        List<double> steps = Relight(new SimulatedAdapter(millisecondsPerTileOfRays) { MillisecondsPerDispatch = 0.02 }, latency);

        Assert.InRange(Percentile(steps, 0.95), 0.6 * Budget, 1.25 * Budget);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    public void CoarseTimestampsStillKeepTheBudget(double tickMilliseconds)
    {
        List<double> exact = Relight(new SimulatedAdapter(Middling)), coarse = Relight(new(Middling) { TickMilliseconds = tickMilliseconds });

        Assert.InRange(Percentile(coarse, 0.95), 0, 1.25 * Budget);
        Assert.InRange(coarse.Count, 0, 3 * exact.Count);
    }

    [Fact]
    public void TimestampsOfZeroCountAsNone()
    {
        List<double> none = Relight(new(Middling) { Fault = static _ => null }), zero = Relight(new(Middling) { Fault = static _ => 0 });

        Assert.Equal(none, zero);

        // Steps stay at the first guess. This adapter gathers at 1.5 times that, give or take a tenth.
        Assert.InRange(none.Max(), 0.5 * Budget, 1.7 * Budget);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-4)]
    public void AWrongTimestampNowAndThenAtMostDoublesAStep(double share)
    {
        List<double> steps = Relight(new SimulatedAdapter(Middling) { Fault = step => step % 10 == 0 ? share : 1 });

        Assert.InRange(steps.Max(), 0, 2 * Budget);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(2)]
    public void AFixedCostForEachDispatchSlowsTheBakeOnlyInProportion(double shareOfBudget)
    {
        List<double> free = Relight(new SimulatedAdapter(Middling));
        List<double> steps = Relight(new(Middling) { MillisecondsPerDispatch = shareOfBudget * Budget });

        // One tile a step would take thousands of times as many.
        Assert.InRange(steps.Count, 0, 6 * free.Count);
        Assert.InRange(Percentile(steps, 0.5), 0, Budget * (1 + 3 * shareOfBudget));
    }

    private static double Percentile(List<double> steps, double share) => steps.Order().ElementAt((int)(share * (steps.Count - 1)));

    /// <summary>The true times of the steps of a second bake, when the first has shown the model every kind of work.</summary>
    private static List<double> Relight(SimulatedAdapter adapter, int latency = 0)
    {
        SimulatedBake bake = new(adapter: adapter) { Budget = Budget, Latency = latency };
        bake.AddPage(40, 40);
        bake.Settle(mostUpdates: 5000);
        int first = adapter.Steps.Count;
        bake.Scheduler.ClearGrids();
        bake.AddPage(64, 64);
        bake.Settle(mostUpdates: 20_000);
        return adapter.Steps[first..];
    }
}
