using System.Diagnostics;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>What the systems are told of a frame.</summary>
/// <param name="ElapsedSeconds">Since the last frame. At 0 the frame is a still, and exposure adapts at once.</param>
/// <param name="Target">What to draw into. Only the systems that draw need it.</param>
public readonly record struct Frame(float ElapsedSeconds, Texture2D? Target = null);

/// <summary>One step of an engine's frame. A game with its own loop can run them one by one, in the order that the engine lists them.</summary>
public sealed class EngineSystem
{
    private readonly Action<Frame> run;
    private readonly Func<double>? gpuMilliseconds;

    internal EngineSystem(string name, bool draws, Action<Frame> run, Func<double>? gpuMilliseconds) =>
        (Name, Draws, this.run, this.gpuMilliseconds) = (name, draws, run, gpuMilliseconds);

    /// <summary>What it does, such as "transforms" or "refinement".</summary>
    public string Name { get; }

    /// <summary>Whether it belongs to <see cref="Engine.Draw"/> and needs a target, or to <see cref="Engine.Update"/>.</summary>
    public bool Draws { get; }

    /// <summary>Whether the engine runs it.</summary>
    public bool IsEnabled { get; set; } = true;

    /// <summary>How long its last run took on the CPU.</summary>
    public double CpuMilliseconds { get; private set; }

    /// <summary>How long a recent run took on the GPU, or 0 if it uses none or the adapter has no timestamps.</summary>
    public double GpuMilliseconds => gpuMilliseconds?.Invoke() ?? 0;

    /// <summary>Runs it once.</summary>
    public void Run(Frame frame)
    {
        if (Draws && frame.Target is null)
        {
            throw new ArgumentException($"The {Name} system needs a target.", nameof(frame));
        }

        long start = Stopwatch.GetTimestamp();
        run(frame);
        CpuMilliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }
}
