using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Where a probe's 4 by 3 texels are.</summary>
/// <param name="Page">An index of the atlas's pages.</param>
/// <param name="X">The left column.</param>
/// <param name="Y">The top row.</param>
internal readonly record struct ProbeTexels(int Page, int X, int Y);

/// <summary>
/// The pages of the atlas that hold light probes, cut into numbered slots. They hold nothing else, so probes come and go without
/// restarting any surface's light, and the baker treats them as it does all texels.
/// </summary>
internal sealed class ProbePages(Atlas atlas, Baker baker)
{
    private const int Side = ProbeBlender.SlotSide, LeastSlots = 16;

    private readonly List<(int Page, int FirstSlot)> pages = [];
    private readonly SortedSet<int> free = [];

    /// <summary>The free slots of pages that are only drawn, where no new probe could be baked.</summary>
    private readonly HashSet<int> idle = [];

    /// <summary>In the order of their slots. A page that was removed leaves a gap, which a later one may fill.</summary>
    public IReadOnlyList<(int Page, int FirstSlot)> Pages => pages;

    /// <summary>Every slot's number is less.</summary>
    public int SlotLimit => pages is [.., var last] ? last.FirstSlot + SlotsOn(last.Page) : 0;

    public void Forget()
    {
        pages.Clear();
        free.Clear();
        idle.Clear();
    }

    /// <summary>Whether the baker has a slot's page.</summary>
    public bool IsBaked(int slot) => atlas.Pages[TexelsOf(slot).Page].Baked is not null;

    /// <summary>Call when the baker has been given a page that was only drawn.</summary>
    public void Wake()
    {
        free.UnionWith(idle.Where(IsBaked));
        idle.RemoveWhere(IsBaked);
    }

    /// <summary>Takes the pages that hold no probe out of the atlas, and says whether there were any.</summary>
    public bool RemoveEmpty() => pages.RemoveAll(entry =>
    {
        IEnumerable<int> slots = Enumerable.Range(entry.FirstSlot, SlotsOn(entry.Page));
        if (atlas.Pages[entry.Page].CanWake || !slots.All(slot => free.Contains(slot) || idle.Contains(slot)))
        {
            return false;
        }

        free.ExceptWith(slots);
        idle.ExceptWith(slots);
        atlas.Remove(entry.Page);
        return true;
    }) > 0;

    /// <summary>Makes sure of this many free slots, and a quarter more when it has to add a page.</summary>
    public void Reserve(int count)
    {
        while (free.Count < count)
        {
            int slots = Math.Max(count - free.Count + (count + SlotLimit) / 4, LeastSlots);
            int side = Math.Min(((int)Math.Sqrt(slots) * Side + TileJob.Side - 1) / TileJob.Side * TileJob.Side, BakePage.MaxSize);
            if (baker.TexelCount + (long)side * side > baker.MaxTexels)
            {
                throw new GpuException(
                    GpuErrorKind.OutOfMemory, $"The light probes would take the atlas past {baker.MaxTexels:N0} texels. Use fewer.");
            }

            Include(atlas.AddFixedPage(new LightmapPage(baker.AddPage(side, side))));
        }
    }

    public int Take()
    {
        Reserve(1);
        int slot = free.Min;
        free.Remove(slot);
        return slot;
    }

    /// <summary>Takes the slot that a saved bake names, or returns -1 if there is no such free slot.</summary>
    public int Take(ProbeTexels texels)
    {
        if ((uint)texels.Page >= atlas.Pages.Count || atlas.Pages[texels.Page] is not { Stored: not null } page
            || (page.Width | page.Height) % TileJob.Side != 0
            || (texels.X | texels.Y) % Side != 0 || (uint)texels.X >= page.Width || (uint)texels.Y >= page.Height)
        {
            return -1;
        }

        int known = pages.FindIndex(entry => entry.Page == texels.Page);
        int slot = (known < 0 ? Include(texels.Page) : pages[known].FirstSlot) + texels.Y / Side * (page.Width / Side) + texels.X / Side;
        return idle.Remove(slot) ? slot : -1;
    }

    public void Free(int slot)
    {
        Write(slot, null);
        (IsBaked(slot) ? free : (ISet<int>)idle).Add(slot);
    }

    public ProbeTexels TexelsOf(int slot)
    {
        int index = pages.Count - 1;
        while (pages[index].FirstSlot > slot)
        {
            index--;
        }

        (int row, int column) = Math.DivRem(slot - pages[index].FirstSlot, atlas.Pages[pages[index].Page].Width / Side);
        return new ProbeTexels(pages[index].Page, column * Side, row * Side);
    }

    /// <summary>Has a slot baked at a position, or with null no longer.</summary>
    public void Write(int slot, Vector3? position)
    {
        (int index, int x, int y) = TexelsOf(slot);
        if (atlas.Pages[index].Baked is not { } page)
        {
            return;
        }

        for (int texel = 0; texel < ProbeBasis.Count; texel++)
        {
            page.SurfaceRow(x + texel % ProbeBasis.Columns, y + texel / ProbeBasis.Columns, 1)[0] =
                position is { } point ? new TexelSurface(point, ProbeBasis.Normals[texel], ignoredInstance: -1) : default;
        }

        page.Touch(x, y, ProbeBasis.Columns, ProbeBasis.Rows);
    }

    /// <summary>Uploads what was written, so that it is lit in this update.</summary>
    public void Commit()
    {
        foreach ((int page, _) in pages)
        {
            atlas.Pages[page].Baked?.Commit();
        }
    }

    /// <summary>Whether a slot has enough samples to be worth showing.</summary>
    public bool HasLight(int slot)
    {
        const int LeastSamples = 16;
        (int index, int x, int y) = TexelsOf(slot);
        BakePage page = atlas.Pages[index].Baked!;
        foreach (Sheet sheet in page.Sheets)
        {
            ref readonly TileState tile = ref sheet.Tiles.States[page.Grid.TileAt(x, y)];
            if (tile.Stage is TileStage.Waiting or TileStage.Arriving || (tile.NeedsBounce && tile.BounceWorth < LeastSamples))
            {
                return false;
            }
        }

        return true;
    }

    private int SlotsOn(int page) => atlas.Pages[page].Width * atlas.Pages[page].Height / (Side * Side);

    private int Include(int page)
    {
        (int first, int place, int count) = (0, 0, SlotsOn(page));
        for (; place < pages.Count && pages[place].FirstSlot - first < count; place++)
        {
            first = pages[place].FirstSlot + SlotsOn(pages[place].Page);
        }

        pages.Insert(place, (page, first));
        atlas.Hold(page);
        (atlas.Pages[page].Baked is null ? idle : (ISet<int>)free).UnionWith(Enumerable.Range(first, count));
        return first;
    }
}
