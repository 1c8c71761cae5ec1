using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Puts a saved bake's pages and placements into an engine that has just spawned its level. The baker gets none of it yet.</summary>
internal sealed class BakeLoader(
    World world, MeshLibrary meshes, Atlas atlas, AtlasSystem placements, LightSystem lights, Action<string> warn)
{
    /// <summary>Returns the index in the atlas of each of the bake's pages.</summary>
    public int[] Place(PreparedBake bake, PreparedLevel prepared, LoadedLevel loaded)
    {
        bool canWake = bake.IsKilns && prepared.Options.Following != LightFollowing.Never;
        int[] pages = Array.ConvertAll(bake.Pages, page => atlas.AddFixedPage(page.Take(canWake)));
        if (!bake.IsKilns && bake.Saved.Pages.Any(static page => page.Groups.Count > 0))
        {
            warn("These lightmaps are not laid out as Kiln bakes them, so their light groups are fixed at the saved tints.");
        }

        foreach ((LevelNode node, int channel) in bake.Saved.ShadowmaskChannels)
        {
            lights.Channels[loaded.EntityOf(node)] = channel;
            lights.Pinned.Add(loaded.EntityOf(node));
        }

        Dictionary<(MeshEntry, int, int, int), MeshLayout> layouts = [];
        foreach ((AtlasRegion region, LevelNode[] nodes) in bake.Regions)
        {
            region.Page = pages[region.Page];
            atlas.Pages[region.Page].HasSavedInstances = true;
            atlas.AddFixedRegion(region);
            foreach (LevelNode node in nodes)
            {
                MeshEntry entry = meshes.EntryOf(meshes.Add(node.Mesh!));
                (int width, int height, int margin) = (region.Front.Width, region.Front.Height, region.Front.X - region.X);
                MeshLayout? layout = null;
                if (node.Placement!.Value.Policy == LightingPolicy.Pixel && !layouts.TryGetValue((entry, width, height, margin), out layout))
                {
                    entry.TrustSecondUvs();
                    float texelMeters = TexelMetersOf(bake.Saved, prepared, node, entry, world.Read<Lighting>(loaded.EntityOf(node)), width * height);
                    layouts[(entry, width, height, margin)] = layout = MeshLayout.Authored(entry, width, height, margin, texelMeters);
                }

                placements.Adopt(loaded.EntityOf(node), region, layout, node.Placement.Value with { Page = region.Page });
            }
        }

        return pages;
    }

    /// <summary>Where the density was lowered to fit, texels are at least as large as the rectangle makes them.</summary>
    private static float TexelMetersOf(SavedBake bake, PreparedLevel prepared, LevelNode node, MeshEntry entry, Lighting lighting, int texels)
    {
        float density = (bake.TexelsPerMeter > 0 ? bake.TexelsPerMeter : 1) * lighting.ResolutionScale;
        float leastMeters = MathF.Sqrt(entry.EstimateArea(AtlasRequest.ScaleOf(prepared.WorldFromLocal(node))) / Math.Max(texels, 1));
        return MathF.Max((prepared.Options.Placement?.Scale.X ?? 1) / density, entry.Mesh.IsCut ? 0 : leastMeters);
    }
}
