using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Pairs an instance's new texels with its old ones at the same points of its mesh, however either layout cuts that.</summary>
internal static class PieceMatcher
{
    /// <summary>Both must be lit per pixel, and have one mesh. If they share a region, only the pieces that were added are new.</summary>
    public static IEnumerable<LentTexel> Match(AtlasEntry old, AtlasEntry now) =>
        (old.Region == now.Region ? now.Layout!.AddedMaps : [now.Layout!.Map]).SelectMany(
            map => Enumerable.Range(0, map.Height).AsParallel().AsOrdered().SelectMany(row => MatchRow(old, now, map, row)));

    private static List<LentTexel> MatchRow(AtlasEntry old, AtlasEntry now, TexelMap map, int row)
    {
        List<LentTexel> pairs = [];
        (MeshLayout before, MeshLayout after) = (old.Layout!, now.Layout!);
        for (int column = 0; column < map.Width; column++)
        {
            TexelMap.Texel texel = map.Texels[row * map.Width + column];
            if (texel.Footprint.Kind == TexelKind.Empty)
            {
                continue;
            }

            Vector3 point = PlacedTriangle.Of(after.Entry.Mesh, texel.Triangle, Matrix4x4.Identity).PointAt(texel.Weights);
            if (before.Locator.Find(after.Locator.SourceOf(texel.Triangle), point, out Vector3 shares) is not (>= 0 and int triangle))
            {
                continue;
            }

            ReadOnlySpan<int> corners = before.Entry.SplitMesh.Indices.Span.Slice(3 * triangle, 3);
            Vector2[] uvs = before.Packing.Uvs;
            Vector2 size = new(before.Packing.Width, before.Packing.Height);
            Vector2 place = Vector2.Clamp(
                (uvs[corners[0]] * shares.X + uvs[corners[1]] * shares.Y + uvs[corners[2]] * shares.Z) * size, Vector2.Zero, size - Vector2.One);
            for (int side = 0; side < (now.Region.HasBack ? 2 : 1); side++)
            {
                int source = old.Region.Front.X + (int)place.X + (old.Region.HasBack ? side * old.Region.SideWidth : 0);
                int destination = now.Region.X + map.Left + column + side * now.Region.SideWidth;
                pairs.Add(new LentTexel(source | old.Region.Front.Y + (int)place.Y << 16, destination | now.Region.Y + map.Top + row << 16));
            }
        }

        return pairs;
    }
}
