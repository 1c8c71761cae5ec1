using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Hands the mixed and real-time lamps to the renderer, and redraws each shadow map whose view or whose contents have changed.</summary>
internal sealed class RuntimeLightSystem(World world, DrawSystem drawing, Func<int, Vector3> tintOf, Action<string> warn)
{
    private readonly InstanceWatch watch = new(world);
    private readonly List<(Lamp Lamp, ShadowRun Maps)> lamps = [];
    private readonly List<DrawView> wanted = [];

    // What each layer holds, or the default if it is out of date.
    private readonly DrawView[] drawn = new DrawView[ShadowMaps.Capacity];
    private readonly DrawView[] placed = new DrawView[ShadowMaps.Capacity];
    private WorldSphere level;
    private ShadowRun skyCover;
    private int seenMaterials;
    private bool isLevelStale = true, hasWarned, hasWarnedOfOverflow;

    /// <summary>How many maps it has drawn in all.</summary>
    public int MapsDrawn { get; private set; }

    private SceneBindings Bindings => drawing.Renderer.Bindings;

    /// <param name="runtimeLamps">Without their tints.</param>
    /// <param name="camera">Where the finest shadows of a sun are.</param>
    /// <param name="coversSky">Whether reflections need to know where the sky is open.</param>
    public void Update(ReadOnlySpan<RuntimeLamp> runtimeLamps, Vector3 camera, bool coversSky)
    {
        bool hasMaps = coversSky;
        foreach (RuntimeLamp lamp in runtimeLamps)
        {
            hasMaps |= lamp.Lamp.Record.MaskChannel < 0;
        }

        if (hasMaps)
        {
            FollowInstances();
        }

        Plan(runtimeLamps, camera, coversSky);
        Bindings.Lamps.Set(CollectionsMarshal.AsSpan(lamps));
        Bindings.Reflections.SkyCover = skyCover;
        if (Bindings.Shadows.Reserve(wanted.Count, drawing.Renderer.Settings.ShadowMapSize) || seenMaterials != drawing.Renderer.Scene.ShadowVersion)
        {
            seenMaterials = drawing.Renderer.Scene.ShadowVersion;
            Array.Clear(drawn);
        }

        Redraw(skyCover, staticOnly: true);
        foreach ((Lamp lamp, ShadowRun maps) in lamps)
        {
            Redraw(lamp.Record.Intensity == Vector3.Zero ? default : maps, staticOnly: false);
        }
    }

    /// <summary>Call after drawing, since only a view tells how many lamps reach into it.</summary>
    public void WarnOfOverflow()
    {
        if (Bindings.Lamps.HasOverflowed && !hasWarnedOfOverflow)
        {
            hasWarnedOfOverflow = true;
            warn($"More than {LampList.Capacity} mixed and real-time lights are in view, so the farthest give no direct light. "
                + "Shorten their ranges, or make them baked.");
        }
    }

    /// <summary>Puts the maps that show a place out of date.</summary>
    public void Disturb(ReadOnlySpan<Disturbance> disturbances)
    {
        for (int layer = 0; layer < wanted.Count && !disturbances.IsEmpty; layer++)
        {
            var volume = new ViewVolume(drawn[layer]);
            for (int next = 0; next < disturbances.Length && drawn[layer] != default; next++)
            {
                (WorldSphere sphere, bool isDynamic) = disturbances[next];
                if (!(isDynamic && layer < skyCover.Count) && volume.Sees(sphere.Center, sphere.RadiusMeters))
                {
                    drawn[layer] = default;
                }
            }
        }
    }

    private void FollowInstances()
    {
        watch.Update();
        Disturb(watch.Disturbances);
        foreach ((WorldSphere sphere, bool isDynamic) in watch.Disturbances)
        {
            isLevelStale |= !isDynamic || !Encloses(level, sphere);
        }
    }

    private void Plan(ReadOnlySpan<RuntimeLamp> runtimeLamps, Vector3 camera, bool coversSky)
    {
        int before = wanted.Count;
        wanted.Clear();
        lamps.Clear();
        if (coversSky)
        {
            ShadowViews.AddCascades(-Vector3.UnitY, Vector3.UnitX, Level(), camera, placed, wanted);
        }

        skyCover = new ShadowRun(0, wanted.Count);
        foreach ((_, Lamp lamp, int group) in runtimeLamps)
        {
            LightRecord tinted = lamp.Record with { Intensity = lamp.Record.Intensity * tintOf(group) };
            lamps.Add((lamp with { Record = tinted }, tinted.MaskChannel < 0 ? AddMaps(lamp, camera) : default));
        }

        wanted.CopyTo(placed);

        // A layer that is out of use hears of no changes.
        drawn.AsSpan(wanted.Count, Math.Max(before - wanted.Count, 0)).Clear();
    }

    private ShadowRun AddMaps(in Lamp lamp, Vector3 camera)
    {
        int first = wanted.Count;
        if (lamp.Record.Shape == LightShape.Sun)
        {
            ShadowViews.AddCascades(lamp.Record.Forward, lamp.Record.Right, Level(), camera, placed, wanted);
        }
        else
        {
            ShadowViews.AddAround(lamp, wanted);
        }

        if (wanted.Count > ShadowMaps.Capacity)
        {
            CollectionsMarshal.SetCount(wanted, first);
            if (!hasWarned)
            {
                hasWarned = true;
                warn($"The real-time lights need more than {ShadowMaps.Capacity} shadow maps, so some cast no shadows. Make them mixed or baked.");
            }
        }

        return new ShadowRun(first, wanted.Count - first);
    }

    /// <summary>With room to spare, since a new sphere means drawing every cascade again.</summary>
    private WorldSphere Level()
    {
        if (isLevelStale)
        {
            WorldSphere tight = watch.MeasureLevel();
            bool fits = Encloses(level, tight) && level.RadiusMeters < 1.5f * tight.RadiusMeters;
            (level, isLevelStale) = (fits ? level : tight with { RadiusMeters = 1.15f * tight.RadiusMeters }, false);
        }

        return level;
    }

    private void Redraw(ShadowRun maps, bool staticOnly)
    {
        for (int layer = maps.First; layer < maps.First + maps.Count; layer++)
        {
            if (drawn[layer] != wanted[layer])
            {
                drawing.ListSeenFrom(wanted[layer], Bindings.Shadows.Texture.Width, staticOnly);
                drawing.Renderer.DrawShadowMap(layer, wanted[layer]);
                drawn[layer] = wanted[layer];
                MapsDrawn++;
            }
        }
    }

    private static bool Encloses(WorldSphere outer, WorldSphere inner) =>
        Vector3.Distance(outer.Center, inner.Center) + inner.RadiusMeters <= outer.RadiusMeters;
}
