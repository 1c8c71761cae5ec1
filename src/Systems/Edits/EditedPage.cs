using System.Runtime.InteropServices;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Composes one page's slots and the edits into <see cref="LightmapPage.Edited"/>, tile by tile. While no edit reaches the page it
/// holds nothing on the GPU, and the slots are drawn as they are.
/// </summary>
internal sealed class EditedPage(LightmapPage page, EditKernels kernels, EditBatch batch, EditStack stack) : IDisposable
{
    private const int Side = TileJob.Side;

    private readonly List<int> found = [];
    private (PageBinding Slots, int Content) seen;
    private (int Width, int Height) size;
    private int seenVersion = -1;
    private bool[] isEdited = [];
    private EditCanvas? canvas;
    private EditOutput? output;
    private PageSource? source;

    private int Columns => TilesIn(size.Width);

    /// <summary>Returns whether the page's light has changed.</summary>
    public bool Update(in PageSurfaces surfaces)
    {
        (PageBinding Slots, int Content) now = (page.Slots with { Shadowmask = null }, page.ContentVersion);
        if (now == seen && surfaces.Version == seenVersion && stack.Changed.IsEmpty)
        {
            return false;
        }

        bool wasEdited = canvas is not null;
        if (SizeFor(now.Slots) is var wanted && wanted != size)
        {
            Dispose();
            (size, seenVersion, isEdited) = (wanted, -1, new bool[TilesIn(wanted.Width) * TilesIn(wanted.Height)]);
            page.EditedTileVersions = size == (page.Width, page.Height) ? new int[isEdited.Length] : null;
        }

        bool hasChanged = (canvas is not null || IsReached(surfaces)) && Compose(surfaces, now.Slots, reloadsAll: canvas is null || now != seen);
        if (!isEdited.AsSpan().Contains(true))
        {
            Dispose();
        }

        (seen, seenVersion) = (now, surfaces.Version);
        return hasChanged || wasEdited != canvas is not null;
    }

    public void Dispose()
    {
        source?.Dispose();
        output?.Dispose();
        canvas?.Dispose();
        (source, output, canvas, page.Edited) = (null, null, null, null);
    }

    private static int TilesIn(int texels) => (texels + Side - 1) / Side;

    /// <summary>The largest size of the page and its textures, so that an edit blurs nothing. It is halved until the device can hold it.</summary>
    private (int Width, int Height) SizeFor(in PageBinding slots)
    {
        int width = Math.Max(slots.Color.Width, slots.Direction?.Width ?? 0), height = Math.Max(slots.Color.Height, slots.Direction?.Height ?? 0);
        long most = (long)kernels.Device.Limits.MaxStorageBufferBindingSize / EditCanvas.TexelBytes;
        while ((long)Math.Max(width, page.Width) * Math.Max(height, page.Height) > most)
        {
            (width, height) = (width / 2, height / 2);
        }

        return (Math.Max(width, page.Width), Math.Max(height, page.Height));
    }

    private bool IsReached(in PageSurfaces surfaces)
    {
        for (int tile = 0; tile < isEdited.Length; tile++)
        {
            (Box bounds, int version) = Survey(surfaces, tile);
            if (version > seenVersion || bounds.Overlaps(stack.Changed))
            {
                stack.Find(bounds, 0, found);
                if (found.Count > 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    private bool Compose(in PageSurfaces surfaces, in PageBinding slots, bool reloadsAll)
    {
        canvas ??= new EditCanvas(kernels, surfaces, size.Width, size.Height);
        output ??= new EditOutput(kernels, size.Width, size.Height);
        if (source?.Binding != slots)
        {
            source?.Dispose();
            source = new PageSource(kernels.SourceLayout, slots);
        }

        bool hasChanged = false;
        batch.Begin(canvas, source, output);
        for (int tile = 0; tile < isEdited.Length; tile++)
        {
            (Box bounds, int version) = Survey(surfaces, tile);
            bool hasNewLight = reloadsAll || version > seenVersion;
            if (hasNewLight || bounds.Overlaps(stack.Changed))
            {
                bool reloads = hasNewLight || stack.IsStale(bounds);
                stack.Find(bounds, reloads ? 0 : stack.ComposedCount, found);
                if (hasNewLight || found.Count > 0 || (reloads && isEdited[tile]))
                {
                    batch.Add(tile % Columns * Side, tile / Columns * Side, reloads, CollectionsMarshal.AsSpan(found));
                    (isEdited[tile], hasChanged) = (found.Count > 0, true);
                    page.EditedTileVersions?[tile] = page.EditedVersion + 1;
                }
            }
        }

        batch.Submit();
        page.EditedVersion += hasChanged ? 1 : 0;
        bool allowsBicubic = slots.AlphaAllowsBicubic && size == (page.Width, page.Height);
        page.Edited = new PageBinding(
            output.Color, slots.Direction is null ? null : output.Direction, null, Baker.LuxPerUnit, LightmapEncoding.Linear, allowsBicubic);
        return hasChanged;
    }

    /// <summary>The bounds and the latest change of the page's tiles that lie under one of the canvas.</summary>
    private (Box Bounds, int Version) Survey(in PageSurfaces surfaces, int tile)
    {
        if (size == (surfaces.Width, surfaces.Height))
        {
            return (surfaces.Tiles[tile].Bounds, surfaces.TileVersions[tile]);
        }

        (Box bounds, int version) = (Box.Empty, 0);
        (int columns, int rows) = (TilesIn(surfaces.Width), TilesIn(surfaces.Height));
        (int left, int top) = (tile % Columns * surfaces.Width / size.Width, tile / Columns * surfaces.Height / size.Height);
        for (int row = top; row <= top + 1 && row < rows; row++)
        {
            for (int column = left; column <= left + 1 && column < columns; column++)
            {
                bounds = bounds.Union(surfaces.Tiles[row * columns + column].Bounds);
                version = Math.Max(version, surfaces.TileVersions[row * columns + column]);
            }
        }

        return (bounds, version);
    }
}
