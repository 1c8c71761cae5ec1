using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

// What a game can ask about the level and its light, and the aids for a viewer. Each member forwards to the part that does the work.
public sealed partial class Engine
{
    /// <summary>Whether a lamp, an emissive instance or the sky gives any light.</summary>
    public bool HasLight => lightFinder.HasLight();

    /// <summary>
    /// Runs <see cref="LightingCheck"/> on a level as it was loaded, under the present sky, and adds what it finds to <see cref="Warnings"/>.
    /// </summary>
    public void CheckLighting(LoadedLevel level) => LightingCheck.FindWarnings(level.Level, Sky, Meshes.TreeOf).ForEach(warnings.Add);

    /// <summary>
    /// Finds the nearest surface along a ray, from either side, with instances where the last update put them. It runs on the CPU and
    /// passes through hidden instances, invisible materials and the holes of cut-outs.
    /// </summary>
    /// <param name="origin">In the world.</param>
    /// <param name="direction">Of any length. A ray with none meets nothing.</param>
    /// <param name="hit">What it met.</param>
    /// <param name="maxDistanceMeters">How far it goes.</param>
    /// <param name="filter">What else it passes through.</param>
    public bool Raycast(
        Vector3 origin, Vector3 direction, out RaycastHit hit, float maxDistanceMeters = float.MaxValue, RaycastFilter filter = default)
    {
        hit = raycaster.Raycast(origin, direction, maxDistanceMeters, filter, stackalloc LightmapTap[LightmapTap.MaxCount], out _);
        return hit.IsHit;
    }

    /// <summary>
    /// Finds the nearest point of any surface within a sphere, which is all that a simple character controller needs. It runs on the CPU,
    /// with instances where the last update put them. Unlike a ray, it meets invisible materials and the holes of cut-outs.
    /// </summary>
    /// <param name="center">In the world.</param>
    /// <param name="radiusMeters">How far to look.</param>
    /// <param name="point">What it found.</param>
    /// <param name="filter">What it takes no notice of.</param>
    public bool FindNearestPoint(Vector3 center, float radiusMeters, out Vector3 point, RaycastFilter filter = default) =>
        nearestPoints.Find(center, radiusMeters, out point, filter);

    /// <summary>Makes a query, which reads the light in batches without stalling the frame. Keep it, and use it again.</summary>
    public LightQuery CreateLightQuery() => lightQueries.Create();

    /// <summary>Makes a reader, which gives the rectangles of the pages that change without stalling the frame.</summary>
    /// <param name="slot">Which of each page's textures to follow. Pages that have none there are left out.</param>
    /// <param name="texelsPerPoll">The most that one poll gives, from 64 to 2,097,152. The rest follow in later ones.</param>
    public LightmapReader CreateLightmapReader(LightmapSlot slot = LightmapSlot.Color, int texelsPerPoll = 1 << 18) =>
        readers.Create(slot, texelsPerPoll);

    /// <summary>
    /// Waits for the GPU, and gives the nearest surface along a ray with its light as of the last update. Games want a <see cref="LightQuery"/>.
    /// </summary>
    public LightHit RaycastLight(Vector3 origin, Vector3 direction) => blockingQuery.Ask([new LightRay(origin, direction)], []).Hits[0];

    /// <summary>The same for many rays, with one wait.</summary>
    public LightHit[] RaycastLight(ReadOnlySpan<LightRay> rays) => blockingQuery.Ask(rays, []).Hits.ToArray();

    /// <summary>
    /// Waits for the GPU, and gives the light at a point in the air. If there are no light probes yet, it first runs an update that places
    /// them and takes their first samples. Call <see cref="LightProbes.Prepare"/> before the bake to have them converge with it.
    /// </summary>
    public AirLight MeasureLight(Vector3 point) => blockingQuery.Ask([], [point]).Points[0];

    /// <summary>The same for many points, with one wait.</summary>
    public AirLight[] MeasureLight(ReadOnlySpan<Vector3> points) => blockingQuery.Ask([], points).Points.ToArray();

    /// <summary>Makes a plain path tracer over the level, lights and sky as of the last update. They need not have been baked.</summary>
    public ReferenceTracer CreateReferenceTracer() => new(new ReferenceKernel(Device, Baker));

    /// <summary>Makes a verifier for the light that was baked or loaded. Edits to the lightmaps count as errors.</summary>
    public BakeVerifier CreateBakeVerifier() => new(new ReferenceKernel(Device, Baker), World, lightQueries, BakeSettings);

    /// <summary>Measures the box around all that is drawn, in the world. It is empty if nothing is.</summary>
    /// <param name="lowestMeters">What is lower does not count, as in a floor plan.</param>
    /// <param name="highestMeters">Nor does what is higher.</param>
    public Box MeasureBounds(float lowestMeters = float.NegativeInfinity, float highestMeters = float.PositiveInfinity) =>
        levelBounds.Measure(lowestMeters, highestMeters);

    /// <summary>Creates a perspective camera that sees the whole level from outside, and makes it the <see cref="Camera"/>.</summary>
    /// <param name="aspect">The picture's width over its height.</param>
    /// <returns>The camera's entity. <see cref="CameraFraming"/> gives other views.</returns>
    public Entity FrameLevel(float aspect = 16f / 9)
    {
        (Transform place, Camera camera) = CameraFraming.Fit(MeasureBounds(), CameraFraming.DefaultDirection, aspect, new Camera());
        return Camera = World.Create(place, camera);
    }

    /// <summary>Gives the level a neutral studio sky unless it <see cref="HasLight"/>. That sky has no file, so settings cannot record it.</summary>
    /// <returns>Whether it did.</returns>
    public bool UsePreviewSkyIfUnlit()
    {
        bool isUnlit = !HasLight;
        Sky = isUnlit ? PreviewSky.Create() : Sky;
        return isUnlit;
    }
}
