using System.Runtime.InteropServices;
using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Systems;

/// <summary>
/// Gives the renderer one texel for each tile, in place of the page's shadowmask: red while its direct light is at work, green while its
/// bounce light is, and blue if its page does not refine. <c>draw/debug_views.wgsl</c> turns those into colours.
/// </summary>
internal sealed class RefinementView(GpuDevice device, Atlas atlas, Baker baker) : IDisposable
{
    private const uint Direct = 0xff, Bounce = 0xff00, Paused = 0xff0000;

    private readonly List<(Texture2D Texture, uint[] States)> marks = [];

    public PageBinding[] Mark(PageBinding[] pages)
    {
        for (int index = 0; index < pages.Length; index++)
        {
            pages[index] = pages[index] with { Shadowmask = Update(index, atlas.Pages[index]) };
        }

        return pages;
    }

    public void Dispose() => marks.ForEach(static mark => mark.Texture.Dispose());

    private static uint StateOf(BakePage page, int tile)
    {
        uint state = 0;
        foreach (Sheet sheet in CollectionsMarshal.AsSpan(page.Sheets))
        {
            ref readonly TileState now = ref sheet.Tiles.States[tile];
            state |= now.Stage is TileStage.Waiting or TileStage.Arriving ? Direct | Bounce
                : (now.NeedsDirect ? Direct : 0) | (now.NeedsBounce ? Bounce : 0);
        }

        return page.Tiles[tile].Bounds.IsEmpty ? 0 : state;
    }

    private Texture2D Update(int index, LightmapPage page)
    {
        (int width, int height) = page.Baked is null ? (1, 1) : (page.Width / TileJob.Side, page.Height / TileJob.Side);
        if (index == marks.Count)
        {
            marks.Add(Create(width, height));
        }
        else if ((marks[index].Texture.Width, marks[index].Texture.Height) != (width, height))
        {
            marks[index].Texture.Dispose();
            marks[index] = Create(width, height);
        }

        (Texture2D texture, uint[] states) = marks[index];
        (bool hasChanged, bool isRefining) = (false, page.IsRefining);
        for (int tile = 0; tile < states.Length; tile++)
        {
            uint state = isRefining ? (baker.IsSettled || page.Baked is null ? 0 : StateOf(page.Baked, tile)) : index == atlas.BlendPage ? 0 : Paused;
            (hasChanged, states[tile]) = (hasChanged || state != states[tile], state);
        }

        if (hasChanged)
        {
            texture.Write<uint>(states);
        }

        return texture;
    }

    private (Texture2D, uint[]) Create(int width, int height) =>
        (Texture2D.Create(device, width, height, TextureFormat.Rgba8Unorm, label: "refinement view"), new uint[width * height]);
}
