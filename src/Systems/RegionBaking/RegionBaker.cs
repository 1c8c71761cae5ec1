using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Bakes one region before the backdrop, on pages of its own, and reads its light back for its places in the atlas.</summary>
internal sealed class RegionBaker(Plot[] plots, PlotSurvey[] surveys, Backdrop backdrop, Baker baker, bool hasShadowmask)
{
    /// <param name="cell">What to bake.</param>
    /// <param name="converge">Has the baker finish its pages.</param>
    public RegionLight Bake(Cell cell, Action converge)
    {
        (PlotWindow Window, PagePlace Place)[] windows = Begin(cell);
        converge();
        RegionLight light = Read(windows);
        baker.ClearPages();
        Array.ForEach(windows, item => backdrop.Show(item.Window.Plot));
        return light;
    }

    private (PlotWindow, PagePlace)[] Begin(Cell cell)
    {
        int[] reached = [.. Enumerable.Range(cell.Plots.First, cell.Plots.End - cell.Plots.First)
            .Where(plot => cell.Reaches(surveys[plot].Bounds, surveys[plot].TexelMeters))];
        var found = new (PlotWindow Window, TexelSurface[] Surfaces)?[reached.Length];
        ParallelWork.For(reached.Length, index => found[index] = PlotWindow.Cut(plots[reached[index]], reached[index], cell));
        (PlotWindow Window, TexelSurface[] Surfaces)[] cut = [.. found.Where(static item => item is not null).Select(static item => item!.Value)];
        PagePlace[] places = PagePlacer.Place(baker, Array.ConvertAll(cut, static item => (item.Window.Width, item.Surfaces)));
        (PlotWindow Window, PagePlace Place)[] windows = [.. cut.Select(static item => item.Window).Zip(places)];
        Array.ForEach(windows, item => backdrop.ShowBehind(item.Window, item.Place));
        return windows;
    }

    private RegionLight Read((PlotWindow Window, PagePlace Place)[] windows)
    {
        BakeLayer[] layers = [.. baker.Layers.OrderBy(static layer => layer.Group)];
        RegionLight light = new([.. layers.Skip(1).Select(static layer => layer.Group)], hasShadowmask, Baker.LuxPerUnit);
        ILookup<BakePage, (LightRectangle Rectangle, int X, int Y)> rectangles = windows
            .SelectMany(item => Enumerable.Range(0, plots[item.Window.Plot].Sides), (item, side) =>
                (item.Place.Page, Rectangle: AddSide(light, item.Window, side), X: item.Place.X + side * item.Window.SideWidth, item.Place.Y))
            .ToLookup(static item => item.Page, static item => (item.Rectangle, item.X, item.Y));
        foreach ((int index, BakeLayer layer) in layers.Index())
        {
            baker.ShowAlone(layer);
            foreach (BakePage page in baker.Pages)
            {
                SavedLayer read = new(BakeTransfer.ReadColor(page.Color, Baker.LuxPerUnit), page.Direction.ReadBytes());
                ByteImage? shadowmask = hasShadowmask && index == 0 ? page.Shadowmask.ReadBytes() : null;
                foreach ((LightRectangle rectangle, int x, int y) in rectangles[page])
                {
                    light.Take(rectangle, index, read, shadowmask, x, y);
                }
            }
        }

        return light;
    }

    private LightRectangle AddSide(RegionLight light, PlotWindow window, int side)
    {
        byte[] weights = new byte[window.SideWidth * window.Height];
        for (int row = 0; row < window.Height; row++)
        {
            Array.Copy(window.Weights, row * window.Width + side * window.SideWidth, weights, row * window.SideWidth, window.SideWidth);
        }

        Plot plot = plots[window.Plot];
        TexelRectangle place = new(plot.Room.X + side * plot.Room.SideWidth + window.Left, plot.Room.Y + window.Top, window.SideWidth, window.Height);
        return light.Add(plot.Page, place, weights);
    }
}
