using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Turns an engine's world back into a level, with the light that it has.</summary>
internal sealed class BakeCapture(
    SystemSchedule schedule, LevelCapture levels, ProbeCapture probes, Atlas atlas, Baker baker, LightSystem lights, BakeSettings settings,
    RefinementSystem refinement, BlockingBake blockingBake, DormantBakes dormant)
{
    public SavedBake Capture()
    {
        schedule.UpdateWithoutRefining();
        dormant.WakeIfAlone();
        baker.Flush();
        SavedBake bake = CaptureWithoutPages();
        AddPages(bake);
        return bake;
    }

    /// <summary>All but the light, as of the last update.</summary>
    public SavedBake CaptureWithoutPages()
    {
        Dictionary<Entity, LevelNode> nodes = [];
        SavedBake bake = new(levels.Capture(nodes))
        {
            TexelsPerMeter = settings.TexelsPerMeter,
            IsConverged = refinement.Progress.IsConverged,
            Rays = refinement.Progress.Rays,
            Seconds = blockingBake.Time.TotalSeconds,
        };
        AddShadowmaskChannels(bake, nodes);
        probes.Add(bake, nodes);
        return bake;
    }

    private void AddShadowmaskChannels(SavedBake bake, Dictionary<Entity, LevelNode> nodes)
    {
        foreach ((Entity entity, LevelNode node) in nodes)
        {
            if (node.Light is { Mode: LightMode.Mixed } && lights.Channels.GetValueOrDefault(entity, -1) is >= 0 and int channel)
            {
                bake.ShadowmaskChannels[node] = channel;
            }
        }
    }

    private void AddPages(SavedBake bake)
    {
        bake.Samples = baker.Scheduler.Tiles.All().Max(static tile => (int?)tile.State.BounceWorth) ?? 0;

        // Samples name each other's texels, so they are of use only if loading puts every page where it is now.
        LightmapPage[] pages = [.. atlas.SavedPages];
        bool canRestore = baker.ArePagesInOrder && pages.Select(static page => page.Baked).SequenceEqual(baker.Pages);
        bake.State = !canRestore || (bake.IsConverged && !settings.PreparesForChanges) ? default : BakeState.Save(baker);
        foreach (BakeLayer layer in baker.Layers)
        {
            baker.ShowAlone(layer);
            foreach ((int index, LightmapPage page) in pages.Index())
            {
                if (layer.Group == 0)
                {
                    SavedPage saved = page.Stored?.Read(page.Own) ?? Read(page.Baked!, bake.ShadowmaskChannels.Count > 0);
                    bake.Pages.Add(bake.ShadowmaskChannels.Count > 0 ? saved : saved with { Shadowmask = null });
                }
                else if (page.Baked is { } baked && Read(baked, hasShadowmask: false) is var saved)
                {
                    bake.Pages[index].Groups[layer.Group] = new SavedLayer(saved.Color, saved.Direction);
                }
            }
        }

        baker.ShowAlone(null);

        static SavedPage Read(BakePage page, bool hasShadowmask) => new(BakeTransfer.ReadColor(page.Color, Baker.LuxPerUnit))
        {
            Direction = page.Direction.ReadBytes(),
            Shadowmask = hasShadowmask ? page.Shadowmask.ReadBytes() : null,
        };
    }
}
