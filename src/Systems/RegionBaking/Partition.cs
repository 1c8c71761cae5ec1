using Kiln.Assets;

namespace Kiln.Systems;

/// <summary>Cuts a level with planes: first into parts of equal work, and then a part into regions that fit the memory.</summary>
/// <param name="plots">The level's, largest first.</param>
/// <param name="blocks">Of all of them, in their order.</param>
/// <param name="stride">The side of a block.</param>
internal sealed class Partition(Plot[] plots, Block[] blocks, int stride)
{
    /// <summary>
    /// The share of the work by which each part reaches past a cut. Each estimates the work on its own adapter, and adapters differ a
    /// little, so without this two parts could leave a gap between them.
    /// </summary>
    private const double Slack = 0.004;

    /// <summary>A cut that leaves a half with more than this share of the memory has not helped.</summary>
    private const double UsefulShrink = 0.9;

    /// <summary>The axes, each tilted by about 15 degrees. A cut along a wall or a floor would give all its texels to both sides.</summary>
    private static readonly Vector3[] Normals =
        Array.ConvertAll<Vector3, Vector3>([new(1, 0.13f, 0.23f), new(-0.23f, 0.13f, 1), new(0.19f, 1, -0.17f)], Vector3.Normalize);

    /// <summary>The planes around one part.</summary>
    /// <param name="number">From 1.</param>
    /// <param name="count">Of parts.</param>
    /// <param name="work">For each block, the rays that it is expected to take.</param>
    public List<PartCut> CutPart(int number, int count, float[] work)
    {
        // Every adapter must choose the same normals. So those come from a second series of cuts, by texels alone.
        int[] byTexels = [.. Enumerable.Range(0, blocks.Length)], byWork = byTexels;
        List<PartCut> cuts = [];
        for (int before = 0; count > 1;)
        {
            int half = count / 2;
            double share = (double)half / count;
            (int axis, float even) = ChooseCut(byTexels, share);
            float[] offsets = Quantiles(byWork, Normals[axis], block => work[block], share - Slack, share, share + Slack);
            bool isBelow = number <= before + half;
            cuts.Add(new PartCut { After = before + half, Axis = axis, Least = offsets[0], Most = offsets[2] });
            (byTexels, byWork) = (Side(byTexels, axis, even, isBelow), Side(byWork, axis, offsets[1], isBelow));
            (before, count) = isBelow ? (before, half) : (before + half, count - half);
        }

        return cuts;
    }

    /// <summary>The regions of a part, each with its number of lit texels.</summary>
    public List<(Cell Cell, long Texels)> Divide(int number, IEnumerable<PartCut> cuts, long regionTexels)
    {
        Cell part = new(
            [.. cuts.Select(cut => number <= cut.After ? Below(cut.Axis, cut.Most) : Above(cut.Axis, cut.Least))], (0, plots.Length));
        List<(Cell, long)> regions = [];
        Divide(part, Within(part, [.. Enumerable.Range(0, blocks.Length)]), regionTexels, regions);
        return regions;
    }

    private static HalfSpace Below(int axis, float offset) => new(Normals[axis], offset);

    private static HalfSpace Above(int axis, float offset) => new(-Normals[axis], -offset);

    private void Divide(Cell cell, int[] members, long regionTexels, List<(Cell, long)> regions)
    {
        long area = WindowsOf(members).Sum(static window => window.Area);
        Cell[] halves = area > regionTexels ? Halve(cell, members, area, (area + regionTexels - 1) / regionTexels) : [];
        if (halves is [])
        {
            regions.Add((cell, members.Sum(block => (long)blocks[block].Texels)));
        }

        Array.ForEach(halves, half => Divide(half, Within(half, members), regionTexels, regions));
    }

    /// <summary>Returns nothing for one plot that no plane makes smaller. It is at most a page.</summary>
    private Cell[] Halve(Cell cell, int[] members, long area, long pieces)
    {
        (int axis, float offset) = ChooseCut(members, (double)(pieces / 2) / pieces);
        Cell[] halves = [cell.Cut(Below(axis, offset)), cell.Cut(Above(axis, offset))];
        if (Array.TrueForAll(halves, half => WindowsOf(Within(half, members)).Sum(static window => window.Area) < UsefulShrink * area))
        {
            return halves;
        }

        // Meshes that each span the level have charts on both sides of any plane, all over their rectangles.
        List<(int Plot, long Area)> windows = WindowsOf(members);
        int taken = 1;
        for (long sum = windows[0].Area; taken < windows.Count - 1 && 2 * (sum + windows[taken].Area) <= area; taken++)
        {
            sum += windows[taken].Area;
        }

        return windows.Count == 1 ? []
            : [cell with { Plots = (cell.Plots.First, windows[taken].Plot) }, cell with { Plots = (windows[taken].Plot, cell.Plots.End) }];
    }

    /// <summary>Of the planes that have a share of the texels below them, the one with the fewest texels in its aprons.</summary>
    private (int Axis, float Offset) ChooseCut(int[] members, double share) => Enumerable.Range(0, Normals.Length)
        .Select(axis => (Axis: axis, Offset: Quantiles(members, Normals[axis], block => blocks[block].Texels, share)[0]))
        .MinBy(cut => members.Sum(block =>
            MathF.Abs(Below(cut.Axis, cut.Offset).MetersInside(blocks[block].Position)) <= stride * blocks[block].TexelMeters
                ? (long)blocks[block].Texels
                : 0));

    /// <summary>For each share, in rising order, the offset along a normal below which that share of the weight lies.</summary>
    private float[] Quantiles(int[] members, Vector3 normal, Func<int, float> weightOf, params double[] shares)
    {
        int[] order = [.. members];
        float[] heights = Array.ConvertAll(order, block => Vector3.Dot(normal, blocks[block].Position));
        Array.Sort(heights, order);
        double total = order.Sum(block => (double)weightOf(block)), below = 0;
        int next = 0;
        return Array.ConvertAll(shares, share =>
        {
            for (; next < order.Length - 1 && below + weightOf(order[next]) < share * total; next++)
            {
                below += weightOf(order[next]);
            }

            return heights.ElementAtOrDefault(next);
        });
    }

    private int[] Side(int[] members, int axis, float offset, bool isBelow) =>
        Array.FindAll(members, block => Below(axis, offset).MetersInside(blocks[block].Position) >= 0 == isBelow);

    private int[] Within(Cell cell, int[] members) => Array.FindAll(members, block =>
        blocks[block].Plot >= cell.Plots.First && blocks[block].Plot < cell.Plots.End
        && cell.Holds(blocks[block].Position, blocks[block].TexelMeters));

    /// <summary>For each plot that has some of the blocks, the texels of the rectangle around those.</summary>
    private List<(int Plot, long Area)> WindowsOf(int[] members)
    {
        List<(int, long)> windows = [];
        for (int next = 0; next < members.Length;)
        {
            (int plot, int left, int top, int right, int bottom) = (blocks[members[next]].Plot, int.MaxValue, int.MaxValue, 0, 0);
            for (; next < members.Length && blocks[members[next]] is var block && block.Plot == plot; next++)
            {
                (left, top, right, bottom) = (Math.Min(left, block.X), Math.Min(top, block.Y), Math.Max(right, block.X), Math.Max(bottom, block.Y));
            }

            AtlasRegion room = plots[plot].Room;
            windows.Add((plot, (long)plots[plot].Sides * Math.Min((right - left + 1) * stride, room.SideWidth)
                * Math.Min((bottom - top + 1) * stride, room.Height)));
        }

        return windows;
    }
}
