using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Gives an engine the values that a level's settings name and its options allow, and leaves the rest as they are.</summary>
internal sealed class SettingsLoader(World world, BakeSettings bake, RenderSettings render, Viewer viewer, LightGroups lightGroups)
{
    public static void Apply(BakeEntry entry, BakeSettings bake)
    {
        bake.TexelsPerMeter = entry.TexelsPerMeter ?? bake.TexelsPerMeter;
        bake.Tolerance = entry.Tolerance ?? bake.Tolerance;
        bake.MaximumSamples = Math.Min(entry.MaximumSamples ?? bake.MaximumSamples, 1 << 20);
        bake.Denoise = entry.Denoise ?? bake.Denoise;
        bake.PageSize = Math.Min(entry.PageSize ?? bake.PageSize, BakePage.MaxSize);
    }

    /// <summary>Call before the level's lights are in the world.</summary>
    public void Apply(LevelSettings settings, LoadOptions options, bool takesByDefault)
    {
        if (options.TakesBakeSettings ?? takesByDefault)
        {
            Apply(settings.Bake, bake);
        }

        if (options.TakesView ?? takesByDefault)
        {
            render.ExposureEv100 = settings.ExposureEv100 is { } ev100 ? MathF.Max(ev100, -20) : render.ExposureEv100;
            bool endsEarly = settings.FadeStartPixels == 0 && settings.FadeEndPixels > Fade.Default.StartPixels;
            viewer.LevelFade = new Fade(endsEarly ? settings.FadeEndPixels : settings.FadeStartPixels, settings.FadeEndPixels).Or(viewer.LevelFade);
        }

        // Groups are numbered across all levels. A level that comes in beside others must not switch their lights.
        HashSet<int> inUse = [];
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Light>()))
        {
            inUse.UnionWith(chunk.GetReadOnlySpan<Light>().ToArray().Select(static light => light.Group));
        }

        for (int group = 1; group <= settings.LightGroups.Count; group++)
        {
            if ((options.TakesBakeSettings ?? takesByDefault) || !inUse.Contains(group))
            {
                lightGroups.SetTint(group, settings.LightGroups[group - 1].Tint);
            }
        }
    }
}
