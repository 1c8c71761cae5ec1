using System.Runtime.InteropServices;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>
/// Runs <see cref="FadeCulling"/> and <see cref="DetailCulling"/> over every instance that is not hidden, and writes its <see cref="Visibility"/>.
/// </summary>
internal sealed class CullingSystem
{
    // Below this, waking a thread takes longer than the work.
    private const int LeastInstancesForThreads = 50_000;

    private readonly QueryDescription query = new QueryDescription().WithAll<Instance, WorldSphere, Visibility>().WithNone<Hidden>();
    private readonly List<Chunk> chunks = [];
    private readonly World world;
    private readonly ParallelJobs jobs;
    private CameraView view;
    private Fade levelFade;

    public CullingSystem(World world) => (this.world, jobs) = (world, new ParallelJobs(CullChunk));

    public void Update(in CameraView view, Fade levelFade = default)
    {
        (this.view, this.levelFade) = (view, levelFade);
        chunks.Clear();
        int instances = 0;
        foreach (Chunk chunk in world.Query(query))
        {
            chunks.Add(chunk);
            instances += chunk.Count;
        }

        jobs.Run(chunks.Count, useThreads: instances >= LeastInstancesForThreads);
    }

    private void CullChunk(int index)
    {
        Chunk chunk = chunks[index];
        Span<byte> opacities = MemoryMarshal.AsBytes(chunk.GetSpan<Visibility>());
        FadeCulling.Cull(view, chunk.GetReadOnlySpan<WorldSphere>(), chunk.GetOptionalSpan<Fade>(), levelFade, opacities);
        if (chunk.Has<DetailRange>())
        {
            DetailCulling.Cull(view, chunk.GetSpan<DetailRange>(), opacities);
        }
    }
}
