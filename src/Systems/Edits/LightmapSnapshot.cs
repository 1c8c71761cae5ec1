using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// A bake of the level, held on the GPU to cross-fade to. It covers the instances and probes that there were when it was made, and fits
/// until the atlas is laid out again.
/// </summary>
public sealed class LightmapSnapshot : IEditSource
{
    private readonly EditSystem system;

    internal LightmapSnapshot(EditSystem system) => this.system = system;

    /// <summary>By the surfaces of each page that it covers.</summary>
    internal Dictionary<GpuBuffer, EditCanvas> Canvases { get; } = [];

    EditKernel? IEditSource.Kernel => Canvases.Count == 0 ? null : new EditKernel(null, Canvases);

    /// <summary>Frees it, as disposing the engine does too. Its cross-fades then do nothing.</summary>
    public void Dispose()
    {
        foreach (EditCanvas canvas in Canvases.Values)
        {
            canvas.Dispose();
        }

        Canvases.Clear();
        system.Forget(this);
    }
}
