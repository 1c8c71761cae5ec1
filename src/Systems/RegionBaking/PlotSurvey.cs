using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>A block of texels, which stands for them when the level is cut into regions.</summary>
/// <param name="Position">Of one of them.</param>
/// <param name="TexelMeters">The size of that one.</param>
/// <param name="Texels">How many are lit.</param>
/// <param name="Plot">The index of their plot.</param>
/// <param name="X">The block's column on its side of the plot.</param>
/// <param name="Y">Its row.</param>
/// <param name="Side">1 on the back.</param>
internal readonly record struct Block(Vector3 Position, float TexelMeters, int Texels, int Plot, ushort X, ushort Y, byte Side);

/// <summary>One look at a plot's surfaces, in square blocks of texels: where they are, and what the backdrop has in their place.</summary>
/// <remarks>
/// The backdrop is the atlas itself with one texel for each block, so it needs no layout of its own and follows any change of density.
/// A block that holds parts of two charts gets no texel, since their light may have nothing in common. Paths go on from there.
/// </remarks>
internal sealed class PlotSurvey
{
    private readonly int stride;

    /// <param name="plot">What to look at.</param>
    /// <param name="index">Its place among the plots.</param>
    /// <param name="stride">The side of a block. It is odd, so that a texel lies in the middle.</param>
    public PlotSurvey(Plot plot, int index, int stride)
    {
        this.stride = stride;
        (SideColumns, Rows) = ((plot.Room.Front.Width + stride - 1) / stride, (plot.Room.Front.Height + stride - 1) / stride);
        Columns = plot.Sides * SideColumns;
        using PlotSurfaces surfaces = new(plot);
        Measure(plot, surfaces);

        var summaries = new Summary[Columns * Rows];
        bool[] isReached = new bool[stride * stride];
        for (int block = 0; block < summaries.Length; block++)
        {
            (int row, int column) = Math.DivRem(block, Columns);
            (int side, column) = Math.DivRem(column, SideColumns);
            Square square = new(
                side * plot.Room.SideWidth + plot.Margin + column * stride, plot.Margin + row * stride,
                Math.Min(stride, plot.Room.Front.Width - column * stride), Math.Min(stride, plot.Room.Front.Height - row * stride));
            ref Summary summary = ref summaries[block];
            summary = Summarize(surfaces, square);
            if (summary.Texels > 0)
            {
                Blocks.Add(
                    new Block(summary.Middle.Position, SizeOf(summary.Middle), summary.Texels, index, (ushort)column, (ushort)row, (byte)side));

                // A block that is nearly empty would cost more rays than the few that land on it can save.
                summary.IsKept = plot.IsMapped && summary.Texels >= stride && CountJoined(surfaces, square, summary, isReached) == summary.Texels;
            }
        }

        Backdrop = Array.Exists(summaries, static summary => summary.IsKept) ? ToBackdrop(summaries) : [];
    }

    /// <summary>Around its texels.</summary>
    public Box Bounds { get; private set; } = Box.Empty;

    /// <summary>The size of the largest.</summary>
    public float TexelMeters { get; private set; }

    /// <summary>Those that have lit texels.</summary>
    public List<Block> Blocks { get; } = [];

    public int SideColumns { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>A surface for each block in reading order, or none at all.</summary>
    public TexelSurface[] Backdrop { get; }

    public static float SizeOf(in TexelSurface surface) => surface.ReachMeters / 2;

    private static bool IsLit(in TexelSurface surface) => surface.Kind >= TexelKind.Surface;

    /// <summary>The texels of a block that its middle one is joined to, without leaving the block.</summary>
    private static int CountJoined(PlotSurfaces surfaces, Square square, in Summary summary, bool[] isReached)
    {
        if (summary.InnerTexels == square.Width * square.Height)
        {
            return summary.Texels;
        }

        Array.Clear(isReached);
        Span<int> found = stackalloc int[isReached.Length];
        isReached[found[0] = summary.MiddleY * square.Width + summary.MiddleX] = true;
        int count = 1;
        for (int next = 0; next < count; next++)
        {
            (int y, int x) = Math.DivRem(found[next], square.Width);
            for (uint rest = surfaces[square.X + x, square.Y + y].Neighbors; rest != 0; rest &= rest - 1)
            {
                (int right, int down) = TexelSurface.OffsetOf(BitOperations.TrailingZeroCount(rest));
                int place = (y + down) * square.Width + x + right;
                if ((uint)(x + right) < square.Width && (uint)(y + down) < square.Height && !isReached[place])
                {
                    isReached[found[count++] = place] = true;
                }
            }
        }

        return count;
    }

    private void Measure(Plot plot, PlotSurfaces surfaces)
    {
        for (int y = 0; y < plot.Room.Height; y++)
        {
            for (int x = 0; x < plot.Room.Width; x++)
            {
                if (surfaces[x, y].Kind != TexelKind.Empty)
                {
                    (Bounds, TexelMeters) = (Bounds.Union(surfaces[x, y].Position), MathF.Max(TexelMeters, SizeOf(surfaces[x, y])));
                }
            }
        }
    }

    private Summary Summarize(PlotSurfaces surfaces, Square square)
    {
        Summary summary = default;
        Vector2 sum = default;
        for (int y = 0; y < square.Height; y++)
        {
            for (int x = 0; x < square.Width; x++)
            {
                ref readonly TexelSurface surface = ref surfaces[square.X + x, square.Y + y];
                if (IsLit(surface))
                {
                    summary.Texels++;
                    summary.InnerTexels += surface.Neighbors == 0xff ? 1 : 0;
                    summary.Coverage += surface.Coverage / (stride * stride);
                    summary.Neighbors |= x == 0 || y == 0 || x == stride - 1 || y == stride - 1 ? BlocksReachedBy(surface.Neighbors, x, y) : 0;
                    sum += new Vector2(x, y);
                }
            }
        }

        float nearest = float.PositiveInfinity;
        for (int place = 0; summary.Texels > 0 && place < square.Width * square.Height; place++)
        {
            (int y, int x) = Math.DivRem(place, square.Width);
            if (Vector2.DistanceSquared(new Vector2(x, y), sum / summary.Texels) is var apart && apart < nearest
                && IsLit(surfaces[square.X + x, square.Y + y]))
            {
                (nearest, summary.MiddleX, summary.MiddleY) = (apart, x, y);
            }
        }

        summary.Middle = surfaces[square.X + summary.MiddleX, square.Y + summary.MiddleY];
        return summary;
    }

    /// <summary>A bit for each direction in which a texel's neighbours lie in another block.</summary>
    private uint BlocksReachedBy(uint neighbors, int x, int y)
    {
        ReadOnlySpan<byte> bitOfBlock = [1 << 5, 1 << 6, 1 << 7, 1 << 4, 0, 1 << 0, 1 << 3, 1 << 2, 1 << 1];
        uint blocks = 0;
        for (uint rest = neighbors; rest != 0; rest &= rest - 1)
        {
            (int right, int down) = TexelSurface.OffsetOf(BitOperations.TrailingZeroCount(rest));
            blocks |= bitOfBlock[3 * ((y + down + stride) / stride) + (x + right + stride) / stride];
        }

        return blocks;
    }

    private TexelSurface[] ToBackdrop(Summary[] summaries)
    {
        const float PastTheEdge = 0.07f;
        var backdrop = new TexelSurface[summaries.Length];
        for (int block = 0; block < summaries.Length; block++)
        {
            if (summaries[block] is { IsKept: true } summary)
            {
                uint neighbors = 0;
                for (int direction = 0; direction < 8; direction++)
                {
                    neighbors |= Next(summaries, block, direction) >= 0 ? 1u << direction : 0;
                }

                // As in a texel map, a point past the chart's edge also tells where the middle of a part-covered texel's square is.
                Vector2 outward = new Vector2(stride / 2 - summary.MiddleX, stride / 2 - summary.MiddleY) / stride;
                Vector2 beyond = outward * (1 + (MathF.Max(summary.Coverage - 0.5f, 0) + PastTheEdge) / MathF.Max(outward.Length(), 1e-6f));
                int room = (1 + Run(summaries, block, 0) + Run(summaries, block, 4)) * (1 + Run(summaries, block, 2) + Run(summaries, block, 6));
                backdrop[block] =
                    summary.Middle.Enlarged(stride, new TexelFootprint(TexelKind.Surface, neighbors, MathF.Min(summary.Coverage, 1), beyond, room));
            }
        }

        return backdrop;
    }

    /// <summary>The block that a block's chart goes on into, or -1 if there is none in the backdrop.</summary>
    private int Next(Summary[] summaries, int block, int direction)
    {
        (int right, int down) = TexelSurface.OffsetOf(direction);
        (int row, int column) = Math.DivRem(block, Columns);
        int next = block + down * Columns + right;
        return (summaries[block].Neighbors >> direction & 1) != 0 && (uint)(column % SideColumns + right) < SideColumns && (uint)(row + down) < Rows
            && summaries[next].IsKept ? next : -1;
    }

    /// <summary>How far the chart goes on, up to the distance that the denoiser gives weight to.</summary>
    private int Run(Summary[] summaries, int block, int direction)
    {
        int length = 0;
        while (length < 6 && (block = Next(summaries, block, direction)) >= 0)
        {
            length++;
        }

        return length;
    }

    /// <summary>A block's texels in the plot. The last block of a row or a column may be cut short.</summary>
    private readonly record struct Square(int X, int Y, int Width, int Height);

    private struct Summary
    {
        /// <summary>The lit texel nearest to the centroid of them all, and its place in the block.</summary>
        public TexelSurface Middle;
        public int MiddleX, MiddleY;

        /// <summary>The lit texels, and those of them whose chart goes on in every direction.</summary>
        public int Texels, InnerTexels;
        public float Coverage;
        public uint Neighbors;
        public bool IsKept;
    }
}
