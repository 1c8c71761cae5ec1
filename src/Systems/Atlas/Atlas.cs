using System.Diagnostics;
using Kiln.Geometry;
using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Systems;

/// <summary>The pages, and the free room on them. A page is sized for what it first holds, and nothing on it ever moves.</summary>
internal sealed class Atlas(GpuDevice device, Baker baker) : IDisposable
{
    private const int LeastPageSide = 64;

    private readonly List<LightmapPage> pages = [];
    private readonly List<RectanglePacker?> packers = [];

    /// <summary>For each page, how many regions it has, or 1 if it is held as a whole.</summary>
    private readonly List<int> users = [];
    private PageBinding[] bindings = [];
    private bool wantsSweep;

    /// <summary>Raised before the baker is given a page, or anything new to bake on one.</summary>
    public event Action? BakerNeeded;

    public IReadOnlyList<LightmapPage> Pages => pages;

    /// <summary>The texels of all regions.</summary>
    public long UsedTexels { get; private set; }

    /// <summary>Past this many, new pages are only laid out, and the baker is not given them. Null for no such limit.</summary>
    public long? MostBakedTexels { get; set; }

    /// <summary>Grows when all pages and regions are dropped.</summary>
    public int Generation { get; private set; }

    /// <summary>Grows when a page is removed.</summary>
    public int Removals { get; private set; }

    /// <summary>Grows when empty pages are looked for, as after a level was unloaded.</summary>
    public int Sweeps { get; private set; }

    /// <summary>The page that dynamic instances are lit from, or -1. It is worked out from other pages, and so never edited or saved.</summary>
    public int BlendPage { get; private set; } = -1;

    /// <summary>The pages that a saved bake has, in its order.</summary>
    public IEnumerable<LightmapPage> SavedPages => pages.Where((_, index) => IsSaved(index));

    /// <summary>The index that the next new page will have.</summary>
    private int NextIndex => pages.FindIndex(static page => page.IsVacant) is >= 0 and int vacant ? vacant : pages.Count;

    /// <summary>A page's index in a saved bake.</summary>
    public int SavedIndexOf(int page) => Enumerable.Range(0, page).Count(IsSaved);

    public int IndexOf(LightmapPage page) => pages.IndexOf(page);

    /// <summary>Whether a page has no region, and is not held either.</summary>
    public bool IsEmpty(int page) => users[page] == 0;

    /// <summary>The light that each page shows now, edits included. The next call overwrites the array.</summary>
    public PageBinding[] CurrentBindings()
    {
        Array.Resize(ref bindings, pages.Count);
        for (int page = 0; page < bindings.Length; page++)
        {
            bindings[page] = pages[page].Binding;
        }

        return bindings;
    }

    public void SetBlendPage(LightmapPage page)
    {
        if (BlendPage < 0)
        {
            Hold(BlendPage = AddFixedPage(page));
            return;
        }

        pages[BlendPage].Release();
        pages[BlendPage] = page;
    }

    /// <summary>Adds a page whose regions have been laid out already.</summary>
    public int AddFixedPage(LightmapPage page) => Add(page, packer: null);

    /// <summary>Offers all the room of a loaded page that has nothing on it.</summary>
    public void OpenIfEmpty(int index) =>
        packers[index] = IsEmpty(index) && pages[index].CanWake ? new RectanglePacker(pages[index].Width, pages[index].Height) : packers[index];

    /// <summary>Keeps a page that has no regions until it is removed.</summary>
    public void Hold(int page) => users[page] = 1;

    public void NoteBakerNeeded() => BakerNeeded?.Invoke();

    /// <summary>Has the next <see cref="Sweep"/> remove the empty pages. Otherwise they are kept for whatever comes later.</summary>
    public void RequestSweep() => wantsSweep = true;

    public void Sweep()
    {
        // A saved bake's samples fit only all its pages together, so those go when it does.
        for (int page = wantsSweep ? pages.Count - 1 : -1; page >= 0; page = Math.Min(page, pages.Count) - 1)
        {
            if (IsEmpty(page) && pages[page] is { IsVacant: false, CanWake: false })
            {
                Remove(page);
            }
        }

        (Sweeps, wantsSweep) = (Sweeps + (wantsSweep ? 1 : 0), false);
    }

    /// <summary>Frees a page. A black texel keeps its place unless it is the last, until a new page takes that.</summary>
    public void Remove(int index)
    {
        if (pages[index].Baked is { } baked)
        {
            baker.RemovePage(baked);
        }

        pages[index].Release();
        pages[index] = new LightmapPage(Texture2D.Create(device, 1, 1, TextureFormat.Rgba16float, label: "no page"), null, null) { IsVacant = true };
        (packers[index], users[index]) = (null, 0);
        while (pages is [.., { IsVacant: true } last])
        {
            last.Release();
            pages.RemoveAt(pages.Count - 1);
            packers.RemoveAt(pages.Count);
            users.RemoveAt(pages.Count);
        }

        Removals++;
    }

    /// <summary>Counts a region that was laid out before. If its page can be baked here, its room goes to another once it is freed.</summary>
    public void AddFixedRegion(AtlasRegion region)
    {
        UsedTexels += region.Width * region.Height;
        users[region.Page]++;
        if (region.Width > 0 && pages[region.Page] is { CanWake: true } page)
        {
            (packers[region.Page] ??= new RectanglePacker(page.Width, page.Height)).Adopt();
        }
    }

    /// <summary>Finds room for each region. Where the pages have none it adds more, each of at most pageSize by pageSize texels.</summary>
    public void Place(IReadOnlyList<AtlasRegion> regions, int pageSize)
    {
        List<AtlasRegion> waiting = [.. regions.OrderByDescending(static region => region.Height).ThenByDescending(static region => region.Width)];
        bool namesFirstPage = waiting.RemoveAll(static region => region.Width == 0) > 0;
        UsedTexels += waiting.Sum(static region => (long)region.Width * region.Height);
        for (int page = 0; page < pages.Count && waiting.Count > 0; page++)
        {
            // A page that holds the game's textures does not refine, and would leave a newcomer unlit.
            Fill(page, pages[page].IsRefining ? packers[page] : null, pages[page].Height, waiting);
        }

        while (waiting.Count > 0)
        {
            NoteBakerNeeded();

            // A page added to a running level has room to spare, in proportion to the atlas, so many small additions make few pages.
            double area = Math.Max(1.1 * waiting.Sum(static region => (long)region.Width * region.Height), Math.Min(baker.TexelCount / 4, 1 << 18));
            int width =
                WholeTiles(Math.Max(waiting.Max(static region => region.Width), Math.Min(Math.Max((int)Math.Sqrt(area), LeastPageSide), pageSize)));
            int heightLimit = Math.Max(pageSize * pageSize / width / TileJob.Side * TileJob.Side, WholeTiles(waiting[0].Height));
            if ((long)width * heightLimit > BakePage.MaxSize * BakePage.MaxSize)
            {
                // The tallest and the widest do not fit one page together.
                (width, heightLimit) = (WholeTiles(waiting[0].Width), WholeTiles(waiting[0].Height));
            }

            heightLimit = Math.Min(heightLimit, Math.Max(WholeTiles(waiting[0].Height), pageSize / TileJob.Side * TileJob.Side));
            RectanglePacker packer = new(width, heightLimit);
            Fill(NextIndex, packer, heightLimit, waiting);
            int height = Math.Min(WholeTiles(Math.Max(packer.UsedHeight, pages.Count == 0 ? 0 : (int)(area / width))), heightLimit);
            if (baker.TexelCount + (long)width * height > baker.MaxTexels || (long)width * height > BakePage.MaxSize * BakePage.MaxSize)
            {
                throw new GpuException(
                    GpuErrorKind.OutOfMemory,
                    $"The lightmaps need more than {baker.MaxTexels:N0} texels, or a mesh more than a page. Light more instances by probes.");
            }

            Add(UsedTexels > MostBakedTexels ? LightmapPage.Plan(device, width, height) : new LightmapPage(baker.AddPage(width, height)), packer);
        }

        Debug.Assert(packers.Count == pages.Count, "Every page has a packer, or null in its place.");
        if (namesFirstPage && pages.Count == 0)
        {
            AddFixedPage(new LightmapPage(baker.AddPage(TileJob.Side, TileJob.Side)));
        }

        foreach (AtlasRegion region in regions)
        {
            users[region.Page]++;
        }
    }

    public void Free(AtlasRegion region)
    {
        users[region.Page]--;
        if (region.Width > 0)
        {
            UsedTexels -= region.Width * region.Height;
            Debug.Assert(UsedTexels >= 0, "A region must be freed only once.");
            packers[region.Page]?.Remove(region.X, region.Y, region.Width, region.Height);
            Erase(region);
        }
    }

    /// <summary>Empties a region's surfaces, and returns its page if that is baked here.</summary>
    public BakePage? Erase(AtlasRegion region)
    {
        BakePage? page = pages[region.Page].Baked;
        for (int row = 0; page is not null && row < region.Height; row++)
        {
            page.SurfaceRow(region.X, region.Y + row, region.Width).Clear();
        }

        page?.Touch(region.X, region.Y, region.Width, region.Height);
        return page;
    }

    public void Clear()
    {
        Dispose();
        baker.ClearPages();
        pages.Clear();
        packers.Clear();
        users.Clear();
        (UsedTexels, BlendPage) = (0, -1);
        Generation++;
    }

    public void Dispose() => pages.ForEach(static page => page.Release());

    private bool IsSaved(int page) => page != BlendPage && !pages[page].IsVacant;

    private int Add(LightmapPage page, RectanglePacker? packer)
    {
        int index = NextIndex;
        if (index == pages.Count)
        {
            pages.Add(page);
            packers.Add(packer);
            users.Add(0);
        }
        else
        {
            pages[index].Release();
            (pages[index], packers[index]) = (page, packer);
        }

        return index;
    }

    private static int WholeTiles(int texels) => (texels + TileJob.Side - 1) / TileJob.Side * TileJob.Side;

    /// <summary>A page is made only as tall as it first needs to be, but its packer has the full height, so each answer is checked.</summary>
    private static void Fill(int page, RectanglePacker? packer, int height, List<AtlasRegion> waiting) => waiting.RemoveAll(region =>
    {
        if (packer is null || !packer.TryAdd(region.Width, region.Height, out int x, out int y))
        {
            return false;
        }

        if (y + region.Height > height)
        {
            packer.Remove(x, y, region.Width, region.Height);
            return false;
        }

        (region.Page, region.X, region.Y) = (page, x, y);
        return true;
    });
}
