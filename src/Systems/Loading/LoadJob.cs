using System.Runtime.ExceptionServices;
using Kiln.Assets;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>What one load has made so far. It is handed from the thread that prepares it to the engine's.</summary>
internal sealed record LoadParts(PreparedLevel Level, PreparedBake? Bake, DrawPreload? Drawing);

/// <summary>The state of one load that runs alongside the game.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "A source with no timer and no wait handle holds nothing.")]
internal sealed class LoadJob
{
    /// <summary>The shares of <see cref="Fraction"/> at which reading, and then preparing, are done.</summary>
    public const float ReadShare = 0.3f, PreparedShare = 0.8f;

    private readonly CancellationTokenSource cancellation = new();
    private readonly CancellationTokenRegistration link;
    private readonly Lock gate = new();
    private ExceptionDispatchInfo? failure;
    private LoadedLevel? level;

    public LoadJob(CancellationToken stop) => link = stop.Register(Cancel);

    public CancellationToken Stop => cancellation.Token;

    public float Fraction { get; private set; }

    public bool IsDone => HasEnded || Stop.IsCancellationRequested;

    /// <summary>Whether the engine has nothing more to do with it.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Null once it has ended, so that a game which keeps the load does not keep the pages' images.</summary>
    public Task<LoadParts>? Preparing { get; set; }

    /// <summary>What the engine's thread has left to do before the level can be added. Null until it has begun.</summary>
    public IEnumerator<float>? Steps { get; set; }

    public void Cancel() => cancellation.Cancel();

    public void Report(float fraction)
    {
        lock (gate)
        {
            Fraction = IsDone ? Fraction : Math.Clamp(fraction, Fraction, 0.99f);
        }
    }

    /// <summary>Files that report each read. How many a level has is not known ahead, so each brings the share a part of the way.</summary>
    public FileSource FilesFrom(FileResolver? resolver) =>
        new(resolver) { Stop = Stop, NoteRead = () => Report(Fraction + (ReadShare - Fraction) / 4) };

    public void End(LoadedLevel? loaded, Exception? error)
    {
        link.Dispose();
        Steps?.Dispose();
        lock (gate)
        {
            (level, failure) = (loaded, error is null ? null : ExceptionDispatchInfo.Capture(error));
            (Fraction, Preparing, Steps, HasEnded) = (loaded is null ? Fraction : 1, null, null, true);
        }
    }

    /// <summary>The level, or what went wrong.</summary>
    public LoadedLevel TakeResult()
    {
        failure?.Throw();
        return level!;
    }
}
