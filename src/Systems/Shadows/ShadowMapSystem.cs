using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Gives each run-time lamp its shadow maps, and redraws each map whose view or whose contents have changed. A real-time lamp's maps show
/// every instance. A mixed lamp's show only dynamic ones, and it has maps only where those are. It also keeps the sky's cover: a map from
/// straight above, which tells reflections where the sky is open.
/// </summary>
internal sealed class ShadowMapSystem(
    RenderWorld drawing, RuntimeLightSystem lights, InstanceWatch changes, ChangingShapes shapes, DynamicCasters casters, Viewer viewer,
    SkyLight sky, Action<string> warn)
{
    private const int CubeFaceCount = 6;

    private readonly List<(int Lamp, ShadowRun Maps, int CubeFaces)> mapsOfLamps = [];
    private readonly List<DrawView> wanted = [];

    // What each layer holds, or the default if it is out of date.
    private readonly (DrawView View, InstanceKinds Kinds)[] drawn = new (DrawView, InstanceKinds)[ShadowMaps.Capacity];
    private readonly DrawView[] placed = new DrawView[ShadowMaps.Capacity];
    private WorldSphere level;
    private ShadowRun skyCover;
    private int seenMaterials;
    private long seenUpdates;
    private bool isLevelStale = true, hasWarned;

    /// <summary>How many maps it has drawn in all.</summary>
    public int MapsDrawn { get; private set; }

    private SceneBindings Bindings => drawing.Renderer.Bindings;

    public void Update(Frame frame)
    {
        CameraView camera = viewer.ViewOf(frame);
        Disturb(shapes.Find());

        // A uniform sky needs no cover: what the baked light says of it is already right.
        bool coversSky = sky.Sky.Image is not null && drawing.Renderer.Scene.HasGloss, hasRealTime = false, hasMixed = false;
        foreach (Lamp lamp in lights.Lamps)
        {
            (hasRealTime, hasMixed) = (hasRealTime || !IsMixed(lamp), hasMixed || IsMixed(lamp));
        }

        hasMixed = hasMixed && drawing.Renderer.Settings.DynamicShadows && casters.Any;
        if (coversSky || hasRealTime || hasMixed)
        {
            FollowInstances();
        }

        Plan(camera.Position, coversSky, hasMixed);
        Bindings.Reflections.SkyCover = skyCover;
        if (Bindings.Shadows.Reserve(wanted.Count, drawing.Renderer.Settings.ShadowMapSize) || seenMaterials != drawing.Renderer.Scene.ShadowVersion)
        {
            seenMaterials = drawing.Renderer.Scene.ShadowVersion;
            Array.Clear(drawn);
        }

        Redraw(skyCover, InstanceKinds.Static);
        ViewVolume inView = new(camera.ToDrawView());
        foreach ((int index, ShadowRun maps, int cubeFaces) in mapsOfLamps)
        {
            // Only the camera's picture reads a mixed lamp's maps, so they can wait while its light is out of view.
            Lamp lamp = lights.Lamps[index];
            bool isRead = !IsMixed(lamp) || lamp.Record.Shape == LightShape.Sun
                || inView.Sees(lamp.Record.Position, 1 / MathF.Sqrt(lamp.Record.InverseRangeSquared));
            Bindings.Lamps.SetShadowMaps(index, maps, cubeFaces);
            Redraw(isRead && lamp.Record.Intensity != Vector3.Zero ? maps : default, IsMixed(lamp) ? InstanceKinds.Dynamic : InstanceKinds.All);
        }
    }

    private static bool IsMixed(in Lamp lamp) => lamp.Record.MaskChannel >= 0;

    /// <summary>Puts the maps that show a place out of date.</summary>
    private void Disturb(ReadOnlySpan<Disturbance> disturbances)
    {
        for (int layer = 0; layer < wanted.Count && !disturbances.IsEmpty; layer++)
        {
            var volume = new ViewVolume(drawn[layer].View);
            for (int next = 0; next < disturbances.Length && drawn[layer].Kinds != 0; next++)
            {
                (WorldSphere sphere, bool isDynamic) = disturbances[next];
                InstanceKinds kind = isDynamic ? InstanceKinds.Dynamic : InstanceKinds.Static;
                if ((drawn[layer].Kinds & kind) != 0 && volume.Sees(sphere.Center, sphere.RadiusMeters))
                {
                    drawn[layer] = default;
                }
            }
        }
    }

    private void FollowInstances()
    {
        // Reflections may have looked while this system did not, and then the changes that they found are gone.
        changes.Update();
        if (changes.UpdateCount > seenUpdates + 1)
        {
            Array.Clear(drawn);
            isLevelStale = true;
        }

        seenUpdates = changes.UpdateCount;
        Disturb(changes.Disturbances);
        Disturb(shapes.FindSwitches());
        foreach ((WorldSphere sphere, bool isDynamic) in changes.Disturbances)
        {
            isLevelStale |= !isDynamic || !Encloses(level, sphere);
        }
    }

    private void Plan(Vector3 camera, bool coversSky, bool hasMixed)
    {
        int before = wanted.Count;
        wanted.Clear();
        mapsOfLamps.Clear();
        if (coversSky)
        {
            ShadowViews.AddCascades(-Vector3.UnitY, Vector3.UnitX, Level(), camera, placed, wanted);
        }

        // The mixed lamps come last. Their maps come and go as characters walk, and would otherwise push the others to new layers.
        skyCover = new ShadowRun(0, wanted.Count);
        for (int pass = 0; pass < (hasMixed ? 2 : 1); pass++)
        {
            for (int lamp = 0; lamp < lights.Lamps.Length; lamp++)
            {
                if (IsMixed(lights.Lamps[lamp]) == (pass == 1))
                {
                    AddMaps(lamp, camera);
                }
            }
        }

        wanted.CopyTo(placed);

        // Unused layers are not checked against changes in the level, so what they hold is forgotten now.
        drawn.AsSpan(wanted.Count, Math.Max(before - wanted.Count, 0)).Clear();
    }

    private void AddMaps(int index, Vector3 camera)
    {
        Lamp lamp = lights.Lamps[index];
        int first = wanted.Count, cubeFaces = 0;
        if (lamp.Record.Shape == LightShape.Sun)
        {
            ShadowViews.AddCascades(lamp.Record.Forward, lamp.Record.Right, Level(), camera, placed, wanted);
        }
        else
        {
            ShadowViews.AddAround(lamp, wanted);
            int count = wanted.Count - first;
            int kept = IsMixed(lamp) ? casters.FindViewsWithAny(CollectionsMarshal.AsSpan(wanted)[first..]) : (1 << count) - 1;
            for (int view = count - 1; view >= 0; view--)
            {
                wanted.RemoveRange(first + view, ~kept >> view & 1);
            }

            cubeFaces = count == CubeFaceCount ? kept : 0;
        }

        if (wanted.Count > ShadowMaps.Capacity)
        {
            CollectionsMarshal.SetCount(wanted, first);
            if (!hasWarned)
            {
                hasWarned = true;
                warn($"The real-time and mixed lights need more than {ShadowMaps.Capacity} shadow maps, so some have none. "
                    + "Shorten their ranges, or make them baked.");
            }
        }

        mapsOfLamps.Add((index, new ShadowRun(first, wanted.Count - first), cubeFaces));
    }

    /// <summary>A sphere around the level. It has room to spare, since any change to it means drawing every cascade again.</summary>
    private WorldSphere Level()
    {
        if (isLevelStale)
        {
            WorldSphere tight = changes.MeasureLevel();
            bool fits = Encloses(level, tight) && level.RadiusMeters < 1.5f * tight.RadiusMeters;
            (level, isLevelStale) = (fits ? level : tight with { RadiusMeters = 1.15f * tight.RadiusMeters }, false);
        }

        return level;
    }

    private void Redraw(ShadowRun maps, InstanceKinds kinds)
    {
        for (int layer = maps.First; layer < maps.First + maps.Count; layer++)
        {
            if (drawn[layer] != (wanted[layer], kinds))
            {
                drawing.ListSeenFrom(wanted[layer], Bindings.Shadows.Texture.Width, kinds);
                drawing.Renderer.DrawShadowMap(layer, wanted[layer]);
                drawn[layer] = (wanted[layer], kinds);
                MapsDrawn++;
            }
        }
    }

    private static bool Encloses(WorldSphere outer, WorldSphere inner) =>
        Vector3.Distance(outer.Center, inner.Center) + inner.RadiusMeters <= outer.RadiusMeters;
}
