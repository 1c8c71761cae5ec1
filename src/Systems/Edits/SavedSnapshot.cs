using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Makes a snapshot of a saved bake, whose instances must lie where the engine's do.</summary>
internal static class SavedSnapshot
{
    public static LightmapSnapshot Load(Engine engine, SavedBake bake)
    {
        EditSystem system = engine.EditSystem;
        List<AtlasRegion> unbaked = FindUnbaked(engine, bake, system.Entries);
        List<Texture2D> uploads = [];
        try
        {
            return system.Snapshot(index => Fits(engine, bake, index) ? Upload(index) : null);
        }
        finally
        {
            uploads.ForEach(static texture => texture.Dispose());
        }

        PageBinding Upload(int index)
        {
            (FloatImage color, FloatImage? direction) = SumLayers(bake, bake.Pages[index]);

            // A cross-fade leaves alone what has negative light in the snapshot.
            foreach (AtlasRegion region in unbaked.Where(region => region.Page == index))
            {
                for (int row = 0; row < region.Height; row++)
                {
                    color.Pixels.Span.Slice((region.Y + row) * color.Width + region.X, region.Width).Fill(-Vector4.One);
                }
            }

            return new PageBinding(Keep(color), direction is null ? null : Keep(direction), null, Baker.LuxPerUnit, LightmapEncoding.Linear, false);
        }

        Texture2D Keep(FloatImage image)
        {
            uploads.Add(Texture2D.FromImage(engine.Device, image, label: "saved snapshot"));
            return uploads[^1];
        }
    }

    private static bool Fits(Engine engine, SavedBake bake, int page) => (uint)page < Math.Min(bake.Pages.Count, engine.Pages.Count)
        && (bake.Pages[page].Color.Width, bake.Pages[page].Color.Height) == (engine.Pages[page].Width, engine.Pages[page].Height);

    /// <summary>The regions of the instances that the engine has and the bake has not.</summary>
    private static List<AtlasRegion> FindUnbaked(Engine engine, SavedBake bake, ReadOnlySpan<AtlasEntry> entries)
    {
        Dictionary<(int, TexelRectangle, LightingPolicy), AtlasRegion> regions = [];
        foreach (AtlasEntry entry in entries)
        {
            if (entry.Entity != default)
            {
                regions[(entry.Region.Page, entry.Region.Front, entry.Request.Policy)] = entry.Region;
            }
        }

        HashSet<AtlasRegion> unbaked = [.. regions.Values];
        foreach (ResolvedInstance instance in bake.Level.ResolveInstances())
        {
            if (instance is { IsDynamic: false, Node.Placement: { } placement })
            {
                unbaked.Remove(
                    Fits(engine, bake, placement.Page) && regions.TryGetValue((placement.Page, placement.Rectangle, placement.Policy), out var region)
                    ? region
                    : throw new ArgumentException(
                        $"The bake's atlas is laid out otherwise than the engine's, as for \"{instance.Node.Name}\". "
                            + "Bake the same instances at the same density, and load the level and update before its snapshot.",
                        nameof(bake)));
            }
        }

        return [.. unbaked];
    }

    /// <summary>The light of all groups, in the baker's units. Each one's direction counts by the light that it brings.</summary>
    private static (FloatImage Color, FloatImage? Direction) SumLayers(SavedBake bake, SavedPage page)
    {
        (int width, int height) = (page.Color.Width, page.Color.Height);
        Vector4[] colors = new Vector4[width * height], directions = new Vector4[page.Direction is null ? 0 : colors.Length];
        float[] weights = new float[directions.Length];
        foreach ((int group, SavedLayer layer) in page.Groups.Prepend(new(0, new SavedLayer(page.Color, page.Direction))))
        {
            Vector4 tint = new((bake.Level.Settings.LightGroups.ElementAtOrDefault(group - 1)?.Tint ?? Vector3.One) / Baker.LuxPerUnit, 0);
            for (int texel = 0; texel < colors.Length; texel++)
            {
                Vector4 light = tint * layer.Color.Pixels.Span[Nearest(texel, layer.Color.Width, layer.Color.Height)];
                colors[texel] += light;
                if (directions.Length > 0 && layer.Direction is { } image)
                {
                    ReadOnlySpan<byte> bytes = image.Pixels.Span.Slice(4 * Nearest(texel, image.Width, image.Height), 4);
                    float weight = Photometry.Luminance(light.AsVector3()) + 1e-20f;
                    weights[texel] += weight;
                    directions[texel] =
                        Vector4.Lerp(directions[texel], new Vector4(bytes[0], bytes[1], bytes[2], bytes[3]) / 255, weight / weights[texel]);
                }
            }
        }

        return (new FloatImage(width, height, colors), page.Direction is null ? null : new FloatImage(width, height, directions));

        int Nearest(int texel, int columns, int rows) => texel / width * rows / height * columns + texel % width * columns / width;
    }
}
