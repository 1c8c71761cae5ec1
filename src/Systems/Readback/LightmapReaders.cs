using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Makes an engine's <see cref="LightmapReader"/> objects, and disposes those that are left at the end.</summary>
internal sealed class LightmapReaders(GpuDevice device, Atlas atlas) : IDisposable
{
    /// <summary>One dispatch has at most 65,535 workgroups, and takes a tile with each.</summary>
    private const int TileTexels = TileJob.Side * TileJob.Side, MostTexels = 32_768 * TileTexels;

    private readonly HashSet<LightmapReader> readers = [];
    private bool isDisposed;

    public LightmapReader Create(LightmapSlot slot, int texelsPerPoll)
    {
        EngineLifetime.ThrowIfDisposed(isDisposed);
        ArgumentOutOfRangeException.ThrowIfLessThan(texelsPerPoll, TileTexels);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(texelsPerPoll, MostTexels);
        LightmapReader reader = Enum.IsDefined(slot)
            ? new(device, atlas, slot, texelsPerPoll / TileTexels, disposed => readers.Remove(disposed))
            : throw new ArgumentOutOfRangeException(nameof(slot), slot, "There is no such slot.");
        readers.Add(reader);
        return reader;
    }

    public void Dispose()
    {
        isDisposed = true;
        readers.ToList().ForEach(static reader => reader.Dispose());
    }
}
