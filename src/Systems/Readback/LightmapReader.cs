using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Keeps a copy of the lightmap up to date for a renderer that is not on WebGPU. Poll it after each update, and write the rectangles that
/// it gives into your own textures. It starts with every page whole, never waits for the GPU, and allocates nothing while the pages stay.
/// </summary>
public sealed class LightmapReader : IDisposable
{
    private readonly Atlas atlas;
    private readonly LightmapSlot slot;
    private readonly Action<LightmapReader> forget;
    private readonly TileCopier copier;
    private readonly byte[] bytes;
    private readonly List<PageWatch> watches = [];
    private readonly List<(PageWatch Watch, LightmapChange Change)> asked = [];
    private readonly List<LightmapChange> arrived = [];
    private int nextPage;
    private bool isDisposed;

    internal LightmapReader(GpuDevice device, Atlas atlas, LightmapSlot slot, int mostTiles, Action<LightmapReader> forget)
    {
        (this.atlas, this.slot, this.forget) = (atlas, slot, forget);
        copier = new TileCopier(device, mostTiles, slot == LightmapSlot.Color ? LuxPerUnit : 0);
        bytes = new byte[copier.Bytes];
    }

    /// <summary>Multiplies a texel of <see cref="LightmapSlot.Color"/> into lux, whatever the page's own encoding and scale.</summary>
    public float LuxPerUnit { get; } = Baker.LuxPerUnit;

    /// <summary>Whether every change up to the last poll has been given.</summary>
    public bool IsCurrent { get; private set; }

    /// <summary>Gives the rectangles that have arrived from the GPU, often none, and asks for those that have changed since.</summary>
    /// <returns>They last until the next poll.</returns>
    /// <exception cref="ObjectDisposedException">It, or its engine, has been disposed.</exception>
    public ReadOnlySpan<LightmapChange> Poll()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        FollowPages();
        arrived.Clear();
        if (copier.IsBusy && copier.TryRead(bytes))
        {
            // A page that was replaced meanwhile starts afresh, and its old texels would not fit.
            foreach ((PageWatch watch, LightmapChange change) in asked)
            {
                if (change.Page < watches.Count && watches[change.Page] == watch)
                {
                    arrived.Add(change);
                }
            }

            asked.Clear();
        }

        if (!copier.IsBusy)
        {
            Ask();
        }

        IsCurrent = !copier.IsBusy;
        return CollectionsMarshal.AsSpan(arrived);
    }

    /// <summary>Frees it, as disposing the engine does too.</summary>
    public void Dispose()
    {
        isDisposed = true;
        copier.Dispose();
        forget(this);
    }

    private void FollowPages()
    {
        for (int page = 0; page < atlas.Pages.Count; page++)
        {
            if (page == watches.Count)
            {
                watches.Add(new PageWatch(atlas.Pages[page], slot));
            }
            else if (watches[page].Page != atlas.Pages[page])
            {
                watches[page] = new PageWatch(atlas.Pages[page], slot);
                copier.Forget(page);
            }

            watches[page].Follow();
        }

        while (watches.Count > atlas.Pages.Count)
        {
            watches.RemoveAt(watches.Count - 1);
            copier.Forget(watches.Count);
        }
    }

    /// <summary>Each batch starts at the page after the last one that was read, so that a busy page cannot keep the others waiting.</summary>
    private void Ask()
    {
        for (int turn = 0, first = nextPage; turn < watches.Count && copier.HasRoomForPage; turn++)
        {
            int page = (first + turn) % watches.Count;
            if (watches[page] is { StaleTiles: > 0, Source: { } source } watch)
            {
                copier.BeginPage(page, source);
                nextPage = page + 1;
                while (watch.StaleTiles > 0 && copier.RoomForTiles > 0)
                {
                    (int width, int height) = (watch.Page.Width, watch.Page.Height);
                    TexelRectangle rectangle = watch.Take(copier.RoomForTiles);
                    int start = copier.Add(rectangle.X, rectangle.Y, rectangle.Width, rectangle.Height, width, height);
                    ReadOnlyMemory<byte> texels = bytes.AsMemory(start, rectangle.Width * rectangle.Height * copier.BytesPerTexel);
                    asked.Add((watch, new LightmapChange(page, width, height, rectangle, texels)));
                }
            }
        }

        copier.Submit();
    }
}
