using System.Runtime.CompilerServices;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Chooses the dynamic instances that look largest from the camera, and gives the renderer their shapes to shade baked light with.</summary>
internal sealed class SoftShadowSystem(World world, MeshLibrary meshes, RenderWorld drawing, Viewer viewer)
{
    // A shadow does not know about walls, so it ends within about a storey. That would be too near for a giant and too far for a pebble.
    private const float UsualReachMeters = 3, LeastReachRadii = 4, MostReachRadii = 12;

    /// <summary>The shadow of an instance that is fewer pixels across is not worth a place.</summary>
    private const float LeastPixels = 3;

    /// <summary>A shadow has its full strength when its instance is this much larger than the largest that was left out.</summary>
    private const float FadeInRatio = 1.3f;

    private readonly QueryDescription dynamics =
        new QueryDescription().WithAll<Instance, WorldTransform, WorldSphere, Dynamic>().WithNone<Hidden, CoarseDetail>();

    /// <summary>By the mesh at rest. A proxy goes when its mesh does.</summary>
    private readonly ConditionalWeakTable<Mesh, ShadowProxy> proxies = [];

    /// <summary>From the largest down. The last place is for the largest that is left out.</summary>
    private readonly Candidate[] chosen = new Candidate[SoftCasters.Capacity + 1];
    private (DrawView View, int HeightPixels, long Structure, int Materials) seen;
    private long seenVersion;

    public void Update(Frame frame)
    {
        SoftCasters casters = drawing.Renderer.Bindings.SoftCasters;
        casters.IsActive = drawing.Renderer.Settings.DynamicShadows && world.CountEntities(dynamics) > 0;
        if (!casters.IsActive || !HasChanged(viewer.ViewOf(frame)))
        {
            return;
        }

        int count = Choose();
        float leftOutPixels = count == chosen.Length ? chosen[--count].Pixels : LeastPixels;

        // A crowd of one size would otherwise fade out altogether.
        float fullPixels = count == 0 ? 0 : MathF.Min(FadeInRatio * leftOutPixels, chosen[count / 2].Pixels);
        casters.Clear();
        foreach ((Entity entity, float pixels) in chosen.AsSpan(0, count))
        {
            Mesh mesh = meshes[world.Read<Instance>(entity).Mesh];
            (Vector3 center, float radius) = world.Read<WorldSphere>(entity);
            float strength = pixels >= fullPixels ? 1 : (pixels - leftOutPixels) / (fullPixels - leftOutPixels);
            casters.Add(ProxyOf(mesh), mesh, world.Read<WorldTransform>(entity).WorldFromLocal, center, radius, ReachOf(radius), strength);
        }

        casters.Upload(seen.View);
    }

    private static float ReachOf(float radiusMeters) =>
        MathF.Min(MathF.Max(UsualReachMeters, LeastReachRadii * radiusMeters), MostReachRadii * radiusMeters);

    private ShadowProxy ProxyOf(Mesh mesh) => proxies.GetValue(mesh.Rest ?? mesh, static rest => new ShadowProxy(rest));

    /// <summary>A new pose counts as a change to the <see cref="Instance"/>.</summary>
    private bool HasChanged(in CameraView view)
    {
        var now = (view.ToDrawView(), view.HeightPixels, world.StructuralVersionOf(dynamics), Materials: drawing.Renderer.Scene.ShadowVersion);
        bool hasChanged = now != seen;
        if (now.Materials != seen.Materials)
        {
            proxies.Clear();
        }

        foreach (Chunk chunk in world.Query(dynamics))
        {
            hasChanged |= chunk.Changed<Instance>(seenVersion) || chunk.Changed<WorldTransform>(seenVersion)
                || chunk.Changed<WorldSphere>(seenVersion);
        }

        (seen, seenVersion) = (now, world.AdvanceVersion());
        return hasChanged;
    }

    private int Choose()
    {
        ViewVolume volume = new(seen.View);
        float pixelsPerRadius = seen.HeightPixels / seen.View.Up.Length(), leastPixels = LeastPixels;
        int count = 0;
        foreach (Chunk chunk in world.Query(dynamics))
        {
            ReadOnlySpan<WorldSphere> spheres = chunk.GetReadOnlySpan<WorldSphere>();
            for (int row = 0; row < spheres.Length; row++)
            {
                (Vector3 center, float radius) = spheres[row];
                float pixels = pixelsPerRadius * radius / (seen.View.IsOrthographic ? 1 : Vector3.Distance(center, seen.View.Eye) + radius);
                if (pixels > leastPixels && volume.Sees(center, ReachOf(radius)) && Casts(chunk.GetReadOnlySpan<Instance>()[row].Mesh))
                {
                    int place = Math.Min(count, chosen.Length - 1);
                    for (count = place + 1; place > 0 && chosen[place - 1].Pixels < pixels; place--)
                    {
                        chosen[place] = chosen[place - 1];
                    }

                    chosen[place] = new Candidate(chunk.Entities[row], pixels);
                    leastPixels = count == chosen.Length ? chosen[^1].Pixels : LeastPixels;
                }
            }
        }

        return count;
    }

    private bool Casts(MeshHandle handle) => meshes.Find(handle) is { } entry && ProxyOf(entry.Mesh).Count > 0;

    private readonly record struct Candidate(Entity Entity, float Pixels);
}
