using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private readonly HashSet<LightQuery> lightQueries = [];
    private PageReader? pageReader;

    private LightQuery BlockingQuery => field ??= CreateLightQuery();

    /// <summary>Makes a query, which reads the light in batches without stalling the frame. Keep it, and use it again.</summary>
    public LightQuery CreateLightQuery()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        LightQuery query = new(this);
        lightQueries.Add(query);
        return query;
    }

    /// <summary>
    /// Waits for the GPU, and gives the nearest surface along a ray with its light as of the last update. Games want a <see cref="LightQuery"/>.
    /// </summary>
    public LightHit RaycastLight(Vector3 origin, Vector3 direction) => Ask([new LightRay(origin, direction)], []).Hits[0];

    /// <summary>The same for many rays, with one wait.</summary>
    public LightHit[] RaycastLight(ReadOnlySpan<LightRay> rays) => Ask(rays, []).Hits.ToArray();

    /// <summary>
    /// Waits for the GPU, and gives the light at a point in the air. If there are no light probes yet, it first runs an update that places
    /// them and takes their first samples. Call <see cref="LightProbes.Prepare"/> before the bake to have them converge with it.
    /// </summary>
    public AirLight MeasureLight(Vector3 point) => Ask([], [point]).Points[0];

    /// <summary>The same for many points, with one wait.</summary>
    public AirLight[] MeasureLight(ReadOnlySpan<Vector3> points) => Ask([], points).Points.ToArray();

    internal void ReadPages(ReadOnlySpan<PageTap> taps, GpuReadback readback) =>
        (pageReader ??= Own(new PageReader(Device))).Request(taps, CurrentPages(), readback);

    internal void Forget(LightQuery query) => lightQueries.Remove(query);

    private LightQuery Ask(ReadOnlySpan<LightRay> rays, ReadOnlySpan<Vector3> points)
    {
        if (!points.IsEmpty && (!LightProbes.Lattice.IsLaid || (LightProbes.Placement.IsWaiting && LightProbes.Field.IsEmpty)))
        {
            WaitForFirstProbes();
        }

        BlockingQuery.Submit(rays, points);
        BlockingQuery.Wait();
        return BlockingQuery;
    }

    private void WaitForFirstProbes()
    {
        // The next picture is no still for this, or its exposure would jump.
        float elapsedSeconds = lastElapsedSeconds;
        LightProbes.Prepare();
        LightProbes.Placement.IsAwaited = true;

        // These may be the first samples that the engine takes.
        refinement.Configure(showsPreview: true);
        try
        {
            UpdateWithoutRefining();
        }
        finally
        {
            (LightProbes.Placement.IsAwaited, lastElapsedSeconds) = (false, elapsedSeconds);
        }
    }

    private void FollowForQueries()
    {
        StaticTree.NoteUpdate();
        DynamicTree.NoteUpdate();
        pageReader?.Follow(CurrentPages());
    }
}
