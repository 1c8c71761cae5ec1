using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Keeps the reflection probes' cubes, and the sky's, up to date with the lit level: one face a frame, and nothing once they are.</summary>
internal sealed class ReflectionSystem(
    World world, RenderWorld drawing, InstanceWatch changes, Viewer viewer, Atlas atlas, Baker baker, SkyLight skyLight, Action<string> warn)
{
    // While the light keeps changing, every capture is soon out of date, so it gets only one frame in this many.
    private const int FramesPerFaceWhileChanging = 4;
    private const float NearMeters = 0.02f;
    private const int Never = -1;

    private readonly QueryDescription query = new QueryDescription().WithAll<ReflectionProbe, WorldTransform>().WithNone<Hidden>();
    private readonly List<Probe> probes = [];
    private readonly List<ReflectionRecord> records = [];
    private (Probe? Probe, Vector3 Position, int Version, int Faces) capture;
    private (int Light, int Instances, int Lamps, int Materials, float AmbientLux, Sky? Sky) seen;
    private PageBinding[] seenPages = [];
    private Sky? capturedSky;
    private long seenVersion, seenStructure = -1;
    private int version, framesSinceChange, framesSinceFace;

    /// <summary>How many faces it has drawn in all.</summary>
    public int FacesDrawn { get; private set; }

    private Renderer Renderer => drawing.Renderer;

    private ReflectionMaps Maps => Renderer.Bindings.Reflections;

    /// <summary>Puts every capture out of date.</summary>
    public void Invalidate() => (version, framesSinceChange) = (version + 1, 0);

    public void Update(Frame frame)
    {
        if (Renderer.Settings.View == RenderView.Lit)
        {
            Capture(viewer.ViewOf(frame).Position, atlas.CurrentBindings(), skyLight.Sky, frame.IsStill);
        }
    }

    /// <summary>The probes nearest to the camera are captured first.</summary>
    private void Capture(Vector3 camera, ReadOnlySpan<PageBinding> pages, Sky sky, bool isStill)
    {
        FollowProbes();
        int cubes = Maps.SkyCover.Count > 0 ? ReflectionMaps.SkyCube + 1 : 0;
        foreach (Probe probe in probes)
        {
            cubes = Math.Max(cubes, probe.Cube + 1);
        }

        if (Maps.Reserve(cubes, Renderer.Settings.ReflectionSize))
        {
            capturedSky = null;
            probes.ForEach(static probe => probe.Version = Never);
        }

        if (Maps.SkyCover.Count > 0 && capturedSky != sky)
        {
            CaptureSky(pages, sky);
        }

        if (probes.Count > 0)
        {
            FollowLevel(pages, sky);
            bool isDue = framesSinceChange++ >= FramesPerFaceWhileChanging | ++framesSinceFace >= FramesPerFaceWhileChanging;
            while ((isStill || isDue || capture.Probe is { Version: Never }) && DrawNextFace(camera, pages, sky) && isStill)
            {
                // A still goes on until nothing is out of date.
            }
        }

        Publish();
    }

    private void FollowProbes()
    {
        bool hasChanged = world.StructuralVersionOf(query) != seenStructure;
        foreach (Chunk chunk in world.Query(query))
        {
            hasChanged |= chunk.Changed<ReflectionProbe>(seenVersion) || chunk.Changed<WorldTransform>(seenVersion);
        }

        (seenStructure, seenVersion) = (world.StructuralVersionOf(query), world.AdvanceVersion());
        if (!hasChanged)
        {
            return;
        }

        for (int index = probes.Count - 1; index >= 0; index--)
        {
            Entity entity = probes[index].Entity;
            if (!world.IsAlive(entity) || world.Has<Hidden>(entity) || !world.TryGet(entity, out ReflectionProbe shape) || !IsUsable(shape))
            {
                capture = capture.Probe == probes[index] ? default : capture;
                probes.RemoveAt(index);
            }
        }

        foreach (Chunk chunk in world.Query(query))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                Follow(chunk.Entities[row], chunk.GetReadOnlySpan<ReflectionProbe>()[row],
                    chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal.Translation);
            }
        }
    }

    /// <summary>Whether the box has an inside, and all the numbers are finite.</summary>
    internal static bool IsUsable(in ReflectionProbe shape) =>
        Vector3.LessThanAll(shape.BoxMin, shape.BoxMax) && shape.BlendMeters >= 0
        && float.IsFinite(Vector3.Sum(shape.BoxMax - shape.BoxMin) + shape.BlendMeters);

    private void Follow(Entity entity, in ReflectionProbe shape, Vector3 position)
    {
        (Probe? found, ulong taken) = (null, 1ul << ReflectionMaps.SkyCube);
        foreach (Probe probe in probes)
        {
            (found, taken) = (probe.Entity == entity ? probe : found, taken | 1ul << probe.Cube);
        }

        if (!IsUsable(shape) || !float.IsFinite(Vector3.Sum(position)))
        {
            warn($"The reflection probe at {position} is left out: its numbers must be finite, "
                + "its BoxMin less than its BoxMax, and its blend not negative.");
        }
        else if (found is null && probes.Count == ReflectionMaps.Capacity)
        {
            warn($"There are more than {ReflectionMaps.Capacity} reflection probes, so the rest are left out. Hide those that are far away.");
        }
        else
        {
            if (found is null)
            {
                probes.Add(found = new Probe(entity, BitOperations.TrailingZeroCount(~taken)));
            }

            (found.Shape, found.Position) = (shape, position);
        }
    }

    private void FollowLevel(ReadOnlySpan<PageBinding> pages, Sky sky)
    {
        changes.Update();
        var now = (baker.OutputVersion, changes.StaticVersion, Renderer.Bindings.Lamps.Version, Renderer.Scene.MaterialVersion,
            Renderer.Settings.AmbientLux, sky);
        bool hasChanged = seen != now;
        seen = now;
        if (!pages.SequenceEqual(seenPages))
        {
            (seenPages, hasChanged) = (pages.ToArray(), true);
        }

        if (hasChanged)
        {
            Invalidate();
        }
    }

    private void CaptureSky(ReadOnlySpan<PageBinding> pages, Sky sky)
    {
        Renderer.Visible.Clear();
        for (int face = 0; face < 6; face++)
        {
            Renderer.DrawCubeFace(face, DrawView.CubeFace(Vector3.Zero, face, NearMeters), pages, sky);
        }

        Maps.Capture!.Publish(ReflectionMaps.SkyCube);
        (capturedSky, capture) = (sky, default);
    }

    /// <summary>Returns false if nothing is out of date.</summary>
    private bool DrawNextFace(Vector3 camera, ReadOnlySpan<PageBinding> pages, Sky sky)
    {
        // Resizing the reflection maps replaces the cube that faces are drawn into, so a capture that was under way starts over.
        if (capture.Probe is null || capture.Probe.Target != Maps.Capture)
        {
            if (MostUrgent(camera) is not { } next)
            {
                return false;
            }

            (capture, next.Target) = ((next, next.Position, version, 0), Maps.Capture);
        }

        var view = DrawView.CubeFace(capture.Position, capture.Faces, NearMeters);
        drawing.ListSeenFrom(view, Maps.Capture!.Size, InstanceKinds.Static);
        Renderer.DrawCubeFace(capture.Faces, view, pages, sky);
        (FacesDrawn, framesSinceFace) = (FacesDrawn + 1, 0);
        if (++capture.Faces == 6)
        {
            Probe probe = capture.Probe!;
            Maps.Capture.Publish(probe.Cube);
            (probe.Version, probe.CapturedFrom) = (capture.Version, capture.Position);
            capture = default;
        }

        return true;
    }

    /// <summary>The one that has waited longest, and of those the nearest.</summary>
    private Probe? MostUrgent(Vector3 camera)
    {
        Probe? best = null;
        foreach (Probe probe in probes)
        {
            bool isStale = probe.Version != version || probe.CapturedFrom != probe.Position;
            best = isStale && (best is null || Rank(probe).CompareTo(Rank(best)) < 0) ? probe : best;
        }

        return best;

        (int, float) Rank(Probe probe) => (probe.Version, Vector3.DistanceSquared(probe.Position, camera));
    }

    private void Publish()
    {
        records.Clear();
        foreach (Probe probe in probes)
        {
            if (probe.Version != Never)
            {
                (Vector3 min, Vector3 max, float blend) = probe.Shape;
                Vector3 size = Vector3.Max(max - min, new Vector3(0.01f));
                records.Add(new ReflectionRecord(probe.Position, probe.Cube, min, MathF.Max(blend, 1e-3f), max, 1 / (size.X * size.Y * size.Z)));
            }
        }

        Maps.SetProbes(CollectionsMarshal.AsSpan(records));
    }

    private sealed class Probe(Entity entity, int cube)
    {
        public Entity Entity => entity;

        public int Cube => cube;

        public ReflectionProbe Shape { get; set; }

        public Vector3 Position { get; set; }

        public Vector3 CapturedFrom { get; set; }

        /// <summary>Of the level that its cube shows.</summary>
        public int Version { get; set; } = Never;

        /// <summary>Where its latest faces were drawn.</summary>
        public CubeCapture? Target { get; set; }
    }
}
