using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Where a rectangle of surfaces lies on one of the baker's pages.</summary>
internal readonly record struct PagePlace(BakePage Page, int X, int Y)
{
    /// <summary>The index of one of the rectangle's texels, over all pages.</summary>
    public int TexelAt(int x, int y) => Page.FirstTexel + (Y + y) * Page.Width + X + x;
}

/// <summary>Gives the baker rectangles of surfaces that are not the atlas's, on pages that are made to fit them.</summary>
internal static class PagePlacer
{
    /// <summary>The denoiser's scratch memory goes by the largest page, so pages are no larger than this unless a rectangle is.</summary>
    private const int UsualSide = 1024;

    /// <summary>A seam at the edge of a window reads one texel past it, and must not find another window's light there.</summary>
    private const int Gap = 1;

    public static PagePlace[] Place(Baker baker, (int Width, TexelSurface[] Surfaces)[] rectangles)
    {
        var places = new PagePlace[rectangles.Length];
        List<int> waiting =
            [.. Enumerable.Range(0, rectangles.Length).OrderByDescending(HeightOf).ThenByDescending(index => rectangles[index].Width)];
        while (waiting.Count > 0)
        {
            (int width, int height) = (rectangles[waiting[0]].Width, HeightOf(waiting[0]));
            bool isAlone = Math.Max(width, height) + Gap > UsualSide;
            (RectanglePacker packer, int gap) = isAlone ? (new RectanglePacker(width, height), 0) : (new(UsualSide, UsualSide), Gap);
            List<(int Index, int X, int Y)> packed = [];
            waiting.RemoveAll(index =>
            {
                bool fits = packer.TryAdd(rectangles[index].Width + gap, HeightOf(index) + gap, out int x, out int y);
                packed.AddRange(fits ? [(index, x, y)] : []);
                return fits;
            });

            (width, height) = (WholeTiles(packer.UsedWidth), WholeTiles(packer.UsedHeight));
            if (baker.TexelCount + (long)width * height > baker.MaxTexels)
            {
                throw new GpuException(GpuErrorKind.OutOfMemory, $"A region needs more than {baker.MaxTexels:N0} texels. Choose smaller regions.");
            }

            BakePage page = baker.AddPage(width, height);
            packed.ForEach(item => Write(rectangles[item.Index], places[item.Index] = new PagePlace(page, item.X, item.Y)));
        }

        return places;

        int HeightOf(int index) => rectangles[index].Surfaces.Length / rectangles[index].Width;
    }

    private static int WholeTiles(int texels) => (texels + TileJob.Side - 1) / TileJob.Side * TileJob.Side;

    private static void Write((int Width, TexelSurface[] Surfaces) rectangle, PagePlace place)
    {
        (int width, int height) = (rectangle.Width, rectangle.Surfaces.Length / rectangle.Width);
        for (int row = 0; row < height; row++)
        {
            rectangle.Surfaces.AsSpan(row * width, width).CopyTo(place.Page.SurfaceRow(place.X, place.Y + row, width));
        }

        place.Page.Touch(place.X, place.Y, width, height);
    }
}
