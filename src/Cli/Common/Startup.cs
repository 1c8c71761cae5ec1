using Kiln.Assets;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Cli;

internal static class Startup
{
    public static (Level Level, SavedBake? Bake) Read(string path)
    {
        SavedBake? bake = SavedBake.IsBake(path) ? SavedBake.Load(path) : null;
        return (bake?.Level ?? Level.Load(path), bake);
    }

    /// <summary>Reads a level or a saved bake while the adapter opens. A bad file is reported before a missing adapter.</summary>
    /// <param name="path">A level, or a saved bake.</param>
    /// <param name="device">Null for the engine to open its own.</param>
    /// <param name="prepare">Sees a saved bake before the engine does.</param>
    /// <param name="bake">Null for a level.</param>
    /// <param name="following">When a saved bake's samples are taken up.</param>
    /// <param name="maximumTexels">Null for the default. It is set before the load, since a change would lay a saved bake out anew.</param>
    public static Engine Open(
        string path, GpuDevice? device, Action<SavedBake> prepare, out SavedBake? bake, LightFollowing following = default,
        int? maximumTexels = null) => Open(() => Read(path), device, prepare, out bake, following, maximumTexels);

    /// <summary>The same for a command that takes a saved bake and no level file.</summary>
    public static Engine OpenBake(string path, GpuDevice? device) => Open(() => ReadBake(path), device, static _ => { }, out _, default, null);

    private static (Level Level, SavedBake? Bake) ReadBake(string path)
    {
        SavedBake bake = SavedBake.Load(path);
        return (bake.Level, bake);
    }

    private static Engine Open(
        Func<(Level, SavedBake?)> read, GpuDevice? device, Action<SavedBake> prepare, out SavedBake? bake, LightFollowing following,
        int? maximumTexels)
    {
        Task<Engine> opening = Task.Run(() => new Engine(device));
        try
        {
            (Level level, bake) = read();
            if (bake is not null)
            {
                prepare(bake);
            }

            Engine engine = opening.GetAwaiter().GetResult();
            engine.BakeSettings.MaximumTexels = maximumTexels ?? engine.BakeSettings.MaximumTexels;
            _ = bake is null ? engine.Load(level) : engine.Load(bake, new LoadOptions { Following = following });
            return engine;
        }
        catch
        {
            // A driver that is still starting when the process ends can crash it.
            opening.ContinueWith(static opened => (opened.IsCompletedSuccessfully ? opened.Result : null)?.Dispose(), TaskScheduler.Default).Wait();
            throw;
        }
    }
}
