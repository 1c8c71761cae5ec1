using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Finds a texel that lies near a point and faces the same way, in grids from fine to coarse. It is quick rather than exact.</summary>
internal sealed class TexelMatcher
{
    /// <summary>More would only show detail that is about to be baked again.</summary>
    private const int MostTexels = 32_768;

    /// <summary>The finest grid has 2^7 cells along the longest side, and each of the others half as many as the one before.</summary>
    private const int SideBits = 7;

    private readonly Dictionary<int, (int Texel, float OffCenter)> cells = [];
    private readonly Vector3 corner;
    private readonly float cellsPerMeter;
    private readonly int any;

    /// <param name="texels">At least one.</param>
    public TexelMatcher(ReadOnlySpan<PlacedTexel> texels)
    {
        Box bounds = Box.Empty;
        foreach (PlacedTexel texel in texels)
        {
            bounds = bounds.Union(texel.Position);
        }

        float size = MathF.Max(MathF.Max(bounds.Size.X, bounds.Size.Y), MathF.Max(bounds.Size.Z, 1e-6f));
        (corner, cellsPerMeter, any) = (bounds.Min, (1 << SideBits) / size, texels[texels.Length / 2].Texel);
        for (int index = 0; index < texels.Length; index += 1 + texels.Length / MostTexels)
        {
            (Vector3 place, int facing) = Locate(texels[index]);
            for (int coarseness = 0; coarseness <= SideBits; coarseness++)
            {
                // A cell is stood for by the texel nearest its middle, since those at a mesh's edges are the likeliest to be buried.
                Vector3 inCell = place / (1 << coarseness);
                float offCenter = (inCell - Vector3.Truncate(inCell) - new Vector3(0.5f)).LengthSquared();
                ref var cell = ref CollectionsMarshal.GetValueRefOrAddDefault(cells, KeyOf(place, facing, coarseness), out bool isKnown);
                cell = isKnown && cell.OffCenter <= offCenter ? cell : (texels[index].Texel, offCenter);
            }
        }
    }

    public int Find(in PlacedTexel wanted)
    {
        (Vector3 place, int facing) = Locate(wanted);
        for (int coarseness = 0; coarseness <= SideBits; coarseness++)
        {
            if (cells.TryGetValue(KeyOf(place, facing, coarseness), out var cell))
            {
                return cell.Texel;
            }
        }

        return any;
    }

    private static int KeyOf(Vector3 place, int facing, int coarseness) =>
        (int)place.X >> coarseness | (int)place.Y >> coarseness << 7 | (int)place.Z >> coarseness << 14 | facing << 21 | coarseness << 24;

    /// <summary>Its place in cells of the finest grid, and the nearest of the six axes to its normal.</summary>
    private (Vector3 Place, int Facing) Locate(in PlacedTexel texel)
    {
        Vector3 lean = Vector3.Abs(texel.Normal);
        int axis = lean.X >= MathF.Max(lean.Y, lean.Z) ? 0 : lean.Y >= lean.Z ? 1 : 2;
        Vector3 place = Vector3.Clamp((texel.Position - corner) * cellsPerMeter, Vector3.Zero, new Vector3((1 << SideBits) - 0.01f));
        return (place, 2 * axis + (texel.Normal[axis] < 0 ? 1 : 0));
    }
}
