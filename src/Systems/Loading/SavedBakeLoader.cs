using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Adds a saved bake to an engine: its entities, their saved places in the atlas, and pages that are only drawn. <see cref="DormantBakes"/>
/// gives those to the baker when they first have to change.
/// </summary>
internal sealed class SavedBakeLoader(
    World world, LevelLoader levels, BakeLoader pages, ProbeLoader probes, SharedSuns suns, Atlas atlas, AtlasSystem placements, Baker baker,
    DormantBakes dormant, BakeSettings settings, BlockingBake blockingBake)
{
    public LoadedLevel Load(PreparedBake bake, PreparedLevel prepared)
    {
        LoadOptions options = prepared.Options;
        bool isAlone = world.CountEntities(new QueryDescription().WithAll<Instance>().WithNone<Dynamic>()) == 0;
        if (isAlone)
        {
            // Probes, or a level that has been destroyed, may hold pages, and saved samples need the baker to themselves.
            placements.ClearAtlas();
            blockingBake.Time = TimeSpan.FromSeconds(bake.Saved.Seconds);
        }

        if (baker.Pages.Count == 0 && baker.Scene.IsOnGpu)
        {
            baker.Scene.Withdraw();
        }

        LoadedLevel loaded = levels.Spawn(prepared, takesByDefault: isAlone);
        bool takesSettings = options.TakesBakeSettings ?? isAlone;
        settings.TexelsPerMeter = takesSettings && bake.Saved.TexelsPerMeter > 0 ? bake.Saved.TexelsPerMeter : settings.TexelsPerMeter;
        placements.FollowSettings();
        int[] indices = pages.Place(bake, prepared, loaded);
        probes.RestoreLightProbes(bake.Saved, prepared, loaded, indices, isAlone, takesSettings);
        Array.ForEach(indices, atlas.OpenIfEmpty);
        suns.Add(loaded, prepared);
        if (indices.Length > 0)
        {
            LightmapPage[] added = Array.ConvertAll(indices, index => atlas.Pages[index]);
            bool isAsBaked = isAlone && options.WorldFromLevel.IsIdentity && added[0].CanWake;
            DormantBake arrival = new()
            {
                Level = loaded,
                Pages = added,
                Bounds = bake.Bounds,
                MeanLux = bake.MeanLux,
                IsConverged = bake.Saved.IsConverged,
                WakesAtOnce = options.Following == LightFollowing.AtOnce,
                Tints = [.. added.SelectMany(static page => page.Stored!.Groups).Distinct().Select(group => (group, bake.TintOf(group)))],
                IsAlone = isAsBaked,
                State = isAsBaked ? bake.Saved.StateFile?.LeaveInFile() : null,
            };
            dormant.Add(arrival, isAlone, hasSetSky: options.TakesSky ?? isAlone);
        }

        return loaded;
    }
}
