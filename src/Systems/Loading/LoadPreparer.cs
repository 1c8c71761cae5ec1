using Kiln.Assets;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A level, or a saved bake with its level.</summary>
internal readonly record struct LevelInput(Level Level, SavedBake? Bake)
{
    // Each checks its argument at once, and gives what reads it.
    public static Func<FileSource, LevelInput> Of(Level level)
    {
        ArgumentNullException.ThrowIfNull(level);
        return _ => new LevelInput(level, null);
    }

    public static Func<FileSource, LevelInput> Of(SavedBake bake)
    {
        ArgumentNullException.ThrowIfNull(bake);
        return _ => new LevelInput(bake.Level, bake);
    }

    public static Func<FileSource, LevelInput> At(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return files => BakeReader.IsBake(path, files) && BakeReader.Read(path, files, BakeReader.StateReading.WhenNeeded) is var bake
            ? new LevelInput(bake.Level, bake)
            : new LevelInput(Level.Load(path, files, Interpretation.Specified), null);
    }
}

/// <summary>Does the part of a load that needs no engine.</summary>
internal sealed class LoadPreparer(GpuDevice device, BakeSettings settings, Atlas atlas, RenderWorld drawing)
{
    /// <summary>Prepares on the caller's thread. A level that has not been baked leaves the heavy work to its first update.</summary>
    public LoadParts Prepare(LevelInput input, LoadOptions options)
    {
        PreparedLevel level = new(input.Level, options, isBaked: input.Bake is not null);
        if (input.Bake is null)
        {
            return new LoadParts(level, null, null);
        }

        level.BuildMeshes(tracesTransfers: false, static _ => { }, CancellationToken.None);
        return new LoadParts(level, new PreparedBake(input.Bake, level, device, CancellationToken.None), null);
    }

    /// <summary>Reads and prepares on a thread of its own, under the engine's settings as they are now.</summary>
    public Task<LoadParts> Start(Func<FileSource, LevelInput> read, LoadOptions options, LoadJob job)
    {
        BakeSettings planned =
            new() { TexelsPerMeter = settings.TexelsPerMeter, PageSize = settings.PageSize, MaximumTexels = settings.MaximumTexels };
        (long usedTexels, planned.CachesMeshes) = (atlas.UsedTexels, settings.CachesMeshes);
        return Task.Factory.StartNew(Work, job.Stop, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        LoadParts Work()
        {
            const float MeshesShare = 0.6f, PagesShare = 0.7f;
            LevelInput input = read(job.FilesFrom(options.Files));
            job.Report(LoadJob.ReadShare);
            PreparedLevel level = new(input.Level, options, isBaked: input.Bake is not null);
            MeshCache? cache = planned.CachesMeshes && !level.IsBaked ? MeshCache.OfUser() : null;
            Array.ForEach(level.Entries, entry => entry.Cache = cache);
            level.BuildMeshes(tracesTransfers: true, share => job.Report(float.Lerp(LoadJob.ReadShare, MeshesShare, share)), job.Stop);
            PreparedBake? bake = input.Bake is null ? null : new PreparedBake(input.Bake, level, device, job.Stop);
            if (bake is null)
            {
                SettingsLoader.Apply(options.TakesBakeSettings ?? true ? input.Level.Settings.Bake : new BakeEntry(), planned);
                level.PlanRoom(planned, usedTexels);
            }

            // A game with a renderer of its own never has Kiln draw, and must not pay for a second copy of everything.
            job.Report(PagesShare);
            DrawPreload? preload = drawing.HasRenderer ? new DrawPreload(device, level.FindDrawnMeshes(), job.Stop) : null;
            job.Report(LoadJob.PreparedShare);
            return new LoadParts(level, bake, preload);
        }
    }
}
