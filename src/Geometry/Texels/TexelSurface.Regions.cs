namespace Kiln.Geometry;

// What baking in regions makes of a surface: one at a region's edge, and one that stands for a block of texels in the backdrop.
internal readonly partial struct TexelSurface
{
    private const int NeighborsShift = 2, CoverageShift = 10, BulgeShift = 14;

    private TexelSurface(in TexelSurface other, uint details)
    {
        this = other;
        this.details = details;
    }

    /// <summary>A bit for each direction of <see cref="HasNeighbor"/>.</summary>
    public uint Neighbors => details >> NeighborsShift & 0xff;

    /// <summary>The share of the texel that its chart covers.</summary>
    public float Coverage => (details >> CoverageShift & 15) / 15f;

    /// <summary>The way to the next column, and to the next row. A probe has neither.</summary>
    public (Vector3 Column, Vector3 Row) Steps => Kind == TexelKind.Probe ? default
        : (new(Packing.FromHalves(steps0), Packing.FromHalves(steps1).X),
            new(Packing.FromHalves(steps1).Y, Packing.FromHalves(steps2).X, Packing.FromHalves(steps2).Y));

    /// <summary>The way to a neighbour, in texels.</summary>
    public static (int X, int Y) OffsetOf(int direction) => ((0x901a >> 2 * direction & 3) - 1, (0x01a9 >> 2 * direction & 3) - 1);

    /// <summary>The same texel with its chart ending toward some of its neighbours.</summary>
    public TexelSurface WithoutNeighbors(uint directions) => new(this, details & ~(directions << NeighborsShift));

    /// <summary>A texel at the same point that is some times as wide and as tall.</summary>
    public TexelSurface Enlarged(int factor, TexelFootprint footprint)
    {
        (Vector3 column, Vector3 row) = Steps;

        // The bulge is stored as the root of a height in texels.
        uint bulge = (uint)MathF.Ceiling((details >> BulgeShift & 15) / MathF.Sqrt(factor));
        return new TexelSurface(new TexelSurface(this, Position, column * factor, row * factor), footprint.Bits | bulge << BulgeShift);
    }
}
