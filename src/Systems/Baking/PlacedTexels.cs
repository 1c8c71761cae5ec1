using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A texel of a page, and where it lies in the world.</summary>
/// <param name="Texel">Its column, and its row in the upper half.</param>
/// <param name="Position">In the world.</param>
/// <param name="Normal">A unit vector.</param>
internal readonly record struct PlacedTexel(int Texel, Vector3 Position, Vector3 Normal);

/// <summary>Lists an instance's texels from its mesh and its room alone, so that the page need not be one that the baker holds.</summary>
internal sealed class PlacedTexels : ISurfaceRows
{
    private readonly List<(int X, int Y, TexelSurface[] Surfaces)> rows = [];
    private readonly Lock writing = new();

    /// <summary>Of an instance that is lit per pixel or per vertex.</summary>
    public static List<PlacedTexel> Of(AtlasEntry entry, PlacedTree placed)
    {
        PlacedTexels written = new();
        SurfaceWriter.Write(entry, placed, written, new SceneTree([]));
        List<PlacedTexel> texels = [];
        foreach ((int x, int y, TexelSurface[] surfaces) in written.rows.OrderBy(static row => (row.Y, row.X)))
        {
            for (int column = 0; column < surfaces.Length; column++)
            {
                if (surfaces[column] is { Kind: not TexelKind.Empty } surface)
                {
                    texels.Add(new PlacedTexel(x + column | y << 16, surface.Position, surface.Normal));
                }
            }
        }

        return texels;
    }

    /// <summary>Of a single probe. With more texels than a probe has, it stands for any whose surfaces are no longer known.</summary>
    public static List<PlacedTexel> OfProbe(TexelRectangle room, Vector3 position) =>
    [
        .. Enumerable.Range(0, Math.Min(ProbeBasis.Count, room.Width * room.Height))
            .Select(index => new PlacedTexel(room.X + index % room.Width | room.Y + index / room.Width << 16, position, ProbeBasis.Normals[index])),
    ];

    public Span<TexelSurface> SurfaceRow(int x, int y, int count)
    {
        var surfaces = new TexelSurface[count];
        lock (writing)
        {
            rows.Add((x, y, surfaces));
        }

        return surfaces;
    }
}
