using Kiln.Assets;
using Kiln.Systems;

namespace Kiln.Cli;

internal static class Startup
{
    /// <summary>Reads a level or a saved bake while the adapter opens. A bad file is reported before a missing adapter.</summary>
    public static Engine Open(string path)
    {
        Task<Engine> opening = Task.Run(static () => new Engine());
        try
        {
            SavedBake? bake = SavedBake.IsBake(path) ? SavedBake.Load(path) : null;
            Level level = bake?.Level ?? Level.Load(path);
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
