namespace Kiln.Systems;

/// <summary>
/// A level that is being loaded while the game runs. Other threads read and prepare it, each update uploads a little, and one update
/// adds all its entities. Until then the world has nothing of it.
/// </summary>
public sealed class PendingLevel
{
    private readonly LoadQueue queue;

    internal PendingLevel(LoadQueue queue, LoadJob job) => (this.queue, Job) = (queue, job);

    /// <summary>From 0 to 1. It never falls, and is 1 only when the level is in the world. Any thread may read it.</summary>
    public float Fraction => Job.Fraction;

    /// <summary>Whether the level is in the world, or the load has failed or been cancelled. <see cref="Finish"/> then returns at once.</summary>
    public bool IsDone => Job.IsDone;

    internal LoadJob Job { get; }

    /// <summary>Gives the load up, unless the level is in the world already. Any thread may call it. The next update frees what it held.</summary>
    public void Cancel() => Job.Cancel();

    /// <summary>Gives the level. If it is not done, this waits, and does the rest of the work at once.</summary>
    /// <exception cref="Assets.InputException">A file is missing or cannot be used.</exception>
    /// <exception cref="OperationCanceledException">The load was cancelled, or its engine disposed.</exception>
    public LoadedLevel Finish() => queue.Finish(Job);
}
