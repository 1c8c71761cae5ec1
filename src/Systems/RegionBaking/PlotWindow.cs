using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>The rectangle of a plot that holds a region's texels. Each side of the plot has the same one, and they lie side by side.</summary>
/// <param name="Plot">The index of the plot.</param>
/// <param name="Left">From the corner of a side of the plot.</param>
/// <param name="Top">The same.</param>
/// <param name="SideWidth">Of one side.</param>
/// <param name="Height">In texels.</param>
/// <param name="Weights">For each texel of both sides in reading order, the <see cref="Cell.WeightAt"/> in 255ths.</param>
internal sealed record PlotWindow(int Plot, int Left, int Top, int SideWidth, int Height, byte[] Weights)
{
    public int Width => Weights.Length / Height;

    /// <summary>Returns null if the cell has none of the plot's texels. Those that it does not bake are left empty.</summary>
    public static (PlotWindow Window, TexelSurface[] Surfaces)? Cut(Plot plot, int index, Cell cell)
    {
        using PlotSurfaces all = new(plot);
        AtlasRegion room = plot.Room;
        (bool[] isHeld, byte[] weights) = Choose(all, room, cell);
        (int left, int top, int right, int bottom) = (int.MaxValue, int.MaxValue, -1, -1);
        for (int texel = 0; texel < isHeld.Length; texel++)
        {
            if (isHeld[texel])
            {
                (int x, int y) = (texel % room.SideWidth, texel / room.Width);
                (left, top, right, bottom) = (Math.Min(left, x), Math.Min(top, y), Math.Max(right, x), Math.Max(bottom, y));
            }
        }

        if (right < 0)
        {
            return null;
        }

        (int width, int height) = (right - left + 1, bottom - top + 1);
        PlotWindow window = new(index, left, top, width, height, new byte[plot.Sides * width * height]);
        var surfaces = new TexelSurface[window.Weights.Length];
        for (int row = 0, texel = 0; row < height * plot.Sides; row++)
        {
            (int y, int first) = (top + row / plot.Sides, left + row % plot.Sides * room.SideWidth);
            for (int x = first; x < first + width; x++, texel++)
            {
                if (isHeld[y * room.Width + x])
                {
                    surfaces[texel] = all[x, y].WithoutNeighbors(FindMissing(all[x, y].Neighbors, isHeld, y * room.Width + x, room.Width));
                    window.Weights[texel] = weights[y * room.Width + x];
                }
            }
        }

        return (window, surfaces);
    }

    private static (bool[] IsHeld, byte[] Weights) Choose(PlotSurfaces all, AtlasRegion room, Cell cell)
    {
        (bool[] isHeld, byte[] weights) = (new bool[room.Width * room.Height], new byte[room.Width * room.Height]);
        for (int y = 0, texel = 0; y < room.Height; y++)
        {
            for (int x = 0; x < room.Width; x++, texel++)
            {
                ref readonly TexelSurface surface = ref all[x, y];
                if (surface.Kind == TexelKind.Empty || cell.WeightAt(surface) is not { } weight)
                {
                    continue;
                }

                (isHeld[texel], weights[texel]) = (true, (byte)(255 * weight + 0.5f));

                // Texels of one chart can differ in size, so the apron alone might leave a gutter with nothing to copy.
                for (uint rest = weights[texel] > 0 ? surface.Neighbors : 0; rest != 0; rest &= rest - 1)
                {
                    isHeld[Beside(texel, rest, room.Width)] = true;
                }
            }
        }

        return (isHeld, weights);
    }

    private static uint FindMissing(uint neighbors, bool[] isHeld, int texel, int width)
    {
        uint missing = 0;
        for (uint rest = neighbors; rest != 0; rest &= rest - 1)
        {
            missing |= isHeld[Beside(texel, rest, width)] ? 0 : rest & ~(rest - 1);
        }

        return missing;
    }

    /// <summary>The neighbour in the first of some directions.</summary>
    private static int Beside(int texel, uint directions, int width)
    {
        (int right, int down) = TexelSurface.OffsetOf(BitOperations.TrailingZeroCount(directions));
        return texel + down * width + right;
    }
}
