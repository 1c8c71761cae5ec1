using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Where on a saved bake's pages the light of one of the engine's texels is.</summary>
/// <param name="Page">The saved page.</param>
/// <param name="Position">In its texels, whose middles lie at halves.</param>
internal readonly record struct SavedTexel(int Page, Vector2 Position);

/// <summary>
/// Pairs the engine's texels with those of a saved bake of the same instances. The two atlases need not be packed alike, since a
/// bake may be older than today's packer.
/// </summary>
internal sealed class SavedTexelMatch
{
    private readonly SavedBake bake;
    private readonly List<(AtlasEntry Entry, LevelNode Saved)> pairs;

    /// <exception cref="ArgumentException">The bake has an instance that the engine has not, or has it at another density.</exception>
    public SavedTexelMatch(SavedBake bake, World world, MeshLibrary meshes, Atlas atlas, AtlasEntry[] entries, float texelsPerMeter)
    {
        this.bake = bake;
        ResolvedInstance[] saved =
            [.. bake.Level.ResolveInstances().Where(static instance => instance is { IsDynamic: false, Node.Placement: not null })];

        // Like rectangles pair instances even if one has moved, as a door that is open by day and shut by night.
        pairs = Pair(
            entries.ToLookup(entry => (atlas.SavedIndexOf(entry.Region.Page), entry.Region.Front, entry.Request.Policy)),
            static instance => (instance.Node.Placement!.Value.Page, instance.Node.Placement.Value.Rectangle, instance.Node.Placement.Value.Policy),
            out LevelNode? unpaired);
        if (unpaired is not null && bake.TexelsPerMeter == texelsPerMeter)
        {
            // A surface that was cut into pieces has other triangles under other light, and is known by its bounds.
            pairs = Pair(
                entries.Select(entry => (Key: KeyOf(meshes[entry.Request.Mesh], entry.Request.Policy, entry.Region.Front), Entry: entry))
                    .Concat(entries.Where(static entry => entry.Layout is not null)
                        .Select(static entry => (Key: KeyOf(entry.Layout!.Source.Bounds), Entry: entry)))
                    .ToLookup(static pair => pair.Key, static pair => pair.Entry),
                static instance => instance.Node is { Mesh: { IsCut: true } cut, Placement.Policy: LightingPolicy.Pixel }
                    ? KeyOf(cut.ComputeBounds())
                    : KeyOf(instance.Node.Mesh!, instance.Node.Placement!.Value.Policy, instance.Node.Placement.Value.Rectangle),
                out unpaired);
        }

        if (unpaired is not null)
        {
            throw new ArgumentException(
                $"The bake's atlas is laid out otherwise than the engine's, as for \"{unpaired.Name}\". "
                    + "Bake the same instances at the same density, and load the level and update before its snapshot.",
                nameof(bake));
        }

        // Of the entries with its key, each saved instance takes the one that stands most like it.
        List<(AtlasEntry, LevelNode)> Pair<TKey>(ILookup<TKey, AtlasEntry> candidates, Func<ResolvedInstance, TKey> keyOf, out LevelNode? missing)
        {
            missing = saved.FirstOrDefault(instance => !candidates.Contains(keyOf(instance)))?.Node;
            return missing is not null ? [] :
            [
                .. saved.Select(instance => (
                    candidates[keyOf(instance)]
                        .MinBy(entry => Apart(world.Read<WorldTransform>(entry.Entity).WorldFromLocal, instance.WorldFromLocal)),
                    instance.Node)),
            ];
        }
    }

    /// <summary>For each texel of one of the engine's pages, in reading order. It is null where the bake has no light for it.</summary>
    public SavedTexel?[] OnPage(int page, int width, int height)
    {
        SavedTexel?[] texels = new SavedTexel?[width * height];
        foreach ((AtlasEntry entry, LevelNode node) in pairs.Where(pair => pair.Entry.Region.Page == page))
        {
            (AtlasRegion region, LightmapPlacement saved) = (entry.Region, node.Placement!.Value);
            Vector2 savedCorner = new(saved.Rectangle.X, saved.Rectangle.Y), savedSize = new(saved.Rectangle.Width, saved.Rectangle.Height);
            Vector2 toBack = saved.BackOffset * new Vector2(bake.Pages[saved.Page].Color.Width, bake.Pages[saved.Page].Color.Height);
            IEnumerable<(int X, int Y, Vector2 Position)> front = entry.Layout is { } layout && IsRepacked(layout, node.Mesh!, savedSize)
                ? layout.IsCut || node.Mesh!.IsCut ? ByPoints(layout, node.Mesh!, savedSize) : ByTriangles(layout.Map, node.Mesh, savedSize)
                : ByRows(region);
            foreach ((int x, int y, Vector2 position) in front)
            {
                int index = (region.Y + y) * width + region.X + x;
                texels[index] = new SavedTexel(saved.Page, savedCorner + position);
                if (region.HasBack && toBack != Vector2.Zero)
                {
                    texels[index + region.SideWidth] = new SavedTexel(saved.Page, savedCorner + position + toBack);
                }
            }
        }

        return texels;
    }

    /// <summary>Vertices and probes are lists of texels, which pair only with a list of the same shape.</summary>
    private static (int, LightingPolicy, Vector3, Vector3) KeyOf(Mesh mesh, LightingPolicy policy, TexelRectangle rectangle) =>
        (mesh.Indices.Length, policy, policy == LightingPolicy.Pixel ? default : new Vector3(rectangle.Width, rectangle.Height, 0), default);

    private static (int, LightingPolicy, Vector3, Vector3) KeyOf(Box bounds) => (-1, LightingPolicy.Pixel, bounds.Min, bounds.Max);

    private static float Apart(in Matrix4x4 first, in Matrix4x4 second) =>
        (first.X - second.X).Length() + (first.Y - second.Y).Length() + (first.Z - second.Z).Length() + (first.W - second.W).Length();

    private static bool IsRepacked(MeshLayout layout, Mesh saved, Vector2 savedSize)
    {
        ReadOnlySpan<int> own = layout.Entry.Charts.SplitMesh.Indices.Span, other = saved.Indices.Span;
        bool isRepacked = savedSize != new Vector2(layout.Packing.Width, layout.Packing.Height)
            || (own.Length != other.Length && (layout.IsCut || saved.IsCut));
        for (int corner = 0; corner < own.Length && own.Length == other.Length && !isRepacked; corner++)
        {
            isRepacked = layout.Packing.Uvs[own[corner]] != saved.SecondUvs.Span[other[corner]];
        }

        return isRepacked;
    }

    /// <summary>Each texel of the region's front, and the same place from the corner of the saved rectangle.</summary>
    private static IEnumerable<(int, int, Vector2)> ByRows(AtlasRegion region) =>
        from y in Enumerable.Range(0, region.Height)
        from x in Enumerable.Range(0, region.SideWidth)
        select (x, y, new Vector2(region.X + x - region.Front.X + 0.5f, region.Y + y - region.Front.Y + 0.5f));

    /// <summary>The same as <see cref="ByTriangles"/>, for two cuts of one surface.</summary>
    private static IEnumerable<(int, int, Vector2)> ByPoints(MeshLayout layout, Mesh saved, Vector2 savedSize)
    {
        (TexelMap map, TriangleLocator locator) = (layout.Map, new TriangleLocator(new MeshTree(saved), null));
        foreach ((int index, TexelMap.Texel texel) in map.Texels.Index().Where(static each => each.Item.Footprint.Kind != TexelKind.Empty))
        {
            PlacedTriangle own = PlacedTriangle.Of(layout.Entry.Mesh, texel.Triangle, Matrix4x4.Identity);
            if (locator.Find(own.PointAt(texel.Weights), own.AreaNormal, out Vector3 shares) is >= 0 and int triangle)
            {
                Vector2 Corner(int corner) => saved.SecondUvs.Span[saved.Indices.Span[3 * triangle + corner]] * shares[corner];

                yield return (map.Left + index % map.Width, map.Top + index / map.Width, (Corner(0) + Corner(1) + Corner(2)) * savedSize);
            }
        }
    }

    /// <summary>Each texel that stands for a point of the mesh, and where the saved layout has that point.</summary>
    private static IEnumerable<(int, int, Vector2)> ByTriangles(TexelMap map, Mesh saved, Vector2 savedSize)
    {
        foreach ((int index, TexelMap.Texel texel) in map.Texels.Index().Where(static each => each.Item.Footprint.Kind != TexelKind.Empty))
        {
            Vector2 Corner(int corner) => saved.SecondUvs.Span[saved.Indices.Span[3 * texel.Triangle + corner]];

            Vector2 uv = Corner(0) + texel.Weights.X * (Corner(1) - Corner(0)) + texel.Weights.Y * (Corner(2) - Corner(0));
            yield return (map.Left + index % map.Width, map.Top + index / map.Width, uv * savedSize);
        }
    }
}
