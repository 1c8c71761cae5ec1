using System.Diagnostics;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Runs an engine's loads: one that its caller waits for, and those that go on alongside the game within the frame's budget.</summary>
/// <param name="preparer">Does what needs no engine.</param>
/// <param name="finisher">Does the rest.</param>
/// <param name="settings">Has the budget.</param>
/// <param name="update">Runs an update in which no time passes.</param>
internal sealed class LoadQueue(LoadPreparer preparer, LoadFinisher finisher, BakeSettings settings, Action update) : IDisposable
{
    private readonly List<(LoadJob Job, List<MeshHandle> Added)> jobs = [];

    /// <summary>What has been uploaded for levels that are in the world, and have yet to be drawn.</summary>
    private readonly List<(LoadedLevel Level, DrawPreload Preload)> undrawn = [];
    private bool isDisposed;

    public LoadedLevel Load(Func<FileSource, LevelInput> read, LoadOptions options)
    {
        EngineLifetime.ThrowIfDisposed(isDisposed);
        LoadParts parts = preparer.Prepare(read(new FileSource(LoadOptions.Checked(options).Files)), options);
        using (parts.Bake)
        {
            _ = parts.Bake is null ? 0 : finisher.Upload(parts, []).LastOrDefault();
            LoadedLevel loaded = finisher.Add(parts);
            UpdateIfBaked(loaded);
            return loaded;
        }
    }

    public PendingLevel Start(Func<FileSource, LevelInput> read, LoadOptions options, CancellationToken stop)
    {
        EngineLifetime.ThrowIfDisposed(isDisposed);
        LoadOptions.Checked(options);
        LoadJob job = new(stop);
        job.Preparing = preparer.Start(read, options, job);
        jobs.Add((job, []));
        return new PendingLevel(this, job);
    }

    /// <summary>Takes at least one step, and more until the budget is spent. Adding a level's entities is given a frame of its own.</summary>
    public void Update(Frame frame)
    {
        ReleasePreloads(onlyUnloaded: true);
        long start = Stopwatch.GetTimestamp();
        bool hasWorked = false;
        for (int index = 0; index < jobs.Count && !frame.SkipsRefinement;)
        {
            LoadJob job = jobs[index].Job;
            bool hasTime = !hasWorked || Stopwatch.GetElapsedTime(start).TotalMilliseconds < settings.BudgetMilliseconds;
            if (job.Stop.IsCancellationRequested)
            {
                End(job, null, new OperationCanceledException(job.Stop));
            }
            else if (!job.Preparing!.IsCompleted || !hasTime)
            {
                index++;
            }
            else if (TryStep(job, mayAdd: !hasWorked))
            {
                hasWorked = true;
            }
            else
            {
                return;
            }
        }
    }

    public LoadedLevel Finish(LoadJob job)
    {
        if (!job.HasEnded)
        {
            // A cancelled load is not waited for, since its thread may be in the middle of a long file.
            Task.WaitAny(job.Preparing!, Task.Delay(Timeout.Infinite, job.Stop));
            while (!job.IsDone)
            {
                TryStep(job, mayAdd: true);
            }

            if (!job.HasEnded)
            {
                End(job, null, new OperationCanceledException(job.Stop));
            }

            UpdateIfBaked(job.TakeResult());
        }

        return job.TakeResult();
    }

    /// <summary>Call after extraction, when the instances hold whatever they are drawn with.</summary>
    public void ReleasePreloads(bool onlyUnloaded = false)
    {
        for (int index = undrawn.Count - 1; index >= 0; index--)
        {
            if (!onlyUnloaded || !undrawn[index].Level.IsLoaded)
            {
                undrawn[index].Preload.Dispose();
                undrawn.RemoveAt(index);
            }
        }
    }

    public void Dispose()
    {
        isDisposed = true;
        ReleasePreloads();
        while (jobs is [var (job, _), ..])
        {
            job.Cancel();
            End(job, null, new OperationCanceledException("The engine was disposed before the level was loaded."));
        }
    }

    /// <summary>A saved bake can be drawn and asked for its light as soon as it has been loaded.</summary>
    private void UpdateIfBaked(LoadedLevel level)
    {
        if (level.IsBaked)
        {
            update();
        }
    }

    /// <summary>Returns false if all that was left was to add the level. A failure ends the load, and is kept for its caller.</summary>
    private bool TryStep(LoadJob job, bool mayAdd)
    {
        try
        {
            LoadParts parts = job.Preparing!.GetAwaiter().GetResult();
            job.Steps ??= finisher.Upload(parts, jobs.Find(entry => entry.Job == job).Added).GetEnumerator();
            if (job.Steps.MoveNext())
            {
                job.Report(float.Lerp(LoadJob.PreparedShare, 1, job.Steps.Current));
                return true;
            }

            if (mayAdd)
            {
                End(job, finisher.Add(parts), null);
            }

            return false;
        }
        catch (Exception error)
        {
            End(job, null, error);
            return true;
        }
    }

    private void End(LoadJob job, LoadedLevel? level, Exception? error)
    {
        int index = jobs.FindIndex(entry => entry.Job == job);
        LoadParts? parts = job.Preparing!.IsCompletedSuccessfully ? job.Preparing.Result : null;
        if (level is null && parts is not null)
        {
            finisher.Abandon(parts, jobs[index].Added);
        }
        else if (parts?.Drawing is { } preload)
        {
            undrawn.Add((level!, preload));
        }

        jobs.RemoveAt(index);
        job.End(level, error);
    }
}
