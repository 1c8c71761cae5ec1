using System.Diagnostics;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>One step of an engine's frame. A game with its own loop can run them one by one, in the order that the engine lists them.</summary>
public sealed class EngineSystem
{
    private readonly Action<Frame> run;

    /// <summary>How often it has run, and how often each prerequisite had when it last did.</summary>
    private long runs;
    private long[]? seenRuns;

    internal EngineSystem(string name, Action<Frame> run) => (Name, this.run) = (name, run);

    /// <summary>What it does: one of <see cref="SystemNames"/>.</summary>
    public string Name { get; }

    /// <summary>Whether it belongs to <see cref="Engine.Draw"/> and needs a target, or to <see cref="Engine.Update"/>.</summary>
    public bool Draws { get; internal init; }

    /// <summary>Whether the engine runs it. One that is off still runs when another system needs its results.</summary>
    public bool IsEnabled { get; set; } = true;

    /// <summary>How long its last run took on the CPU.</summary>
    public double CpuMilliseconds { get; private set; }

    /// <summary>How long a recent run took on the GPU, or 0 if it uses none or the adapter has no timestamps.</summary>
    public double GpuMilliseconds => GpuTime?.Invoke() ?? 0;

    internal Func<double>? GpuTime { get; init; }

    /// <summary>
    /// Earlier systems whose results this one cannot do without. One that has not run since this one last did is run first,
    /// so a loop that picks its systems by name keeps working when a later version moves some work into a system of its own.
    /// </summary>
    internal EngineSystem[] Prerequisites { get; init; } = [];

    /// <summary>What it must not be run from within.</summary>
    internal GamePasses? GamePasses { get; set; }

    /// <summary>Runs it once.</summary>
    public void Run(Frame frame)
    {
        GamePasses?.ThrowIfCalling();
        if (Draws && frame.Target is null)
        {
            throw new ArgumentException($"The {Name} system needs a target.", nameof(frame));
        }

        seenRuns ??= new long[Prerequisites.Length];
        for (int index = 0; index < Prerequisites.Length; index++)
        {
            if (Prerequisites[index].runs == seenRuns[index])
            {
                Prerequisites[index].Run(frame);
            }

            seenRuns[index] = Prerequisites[index].runs;
        }

        long start = Stopwatch.GetTimestamp();
        run(frame);
        runs++;
        CpuMilliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }
}
