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
    public static Engine Open(string path, GpuDevice? device, out SavedBake? bake)
    {
        Task<Engine> opening = Task.Run(() => new Engine(device));
        try
        {
            (Level level, bake) = Read(path);
            Engine engine = opening.GetAwaiter().GetResult();
            _ = bake is null ? engine.Load(level) : engine.Load(bake);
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
