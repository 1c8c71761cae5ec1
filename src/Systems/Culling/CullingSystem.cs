using System.Runtime.InteropServices;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Runs <see cref="FadeCulling"/> over every instance that is not hidden, and writes its <see cref="Visibility"/>.</summary>
internal sealed class CullingSystem
{
    // Below this, waking a thread takes longer than the work.
    private const int LeastInstancesForThreads = 50_000;

    private readonly QueryDescription _query = new QueryDescription().WithAll<Instance, WorldSphere, Visibility>().WithNone<Hidden>();
    private readonly List<Chunk> _chunks = [];
    private readonly World _world;
    private readonly ParallelJobs _jobs;
    private CameraView _view;
    private Fade _levelFade;

    public CullingSystem(World world) => (_world, _jobs) = (world, new ParallelJobs(CullChunk));

    public void Update(in CameraView view, Fade levelFade = default)
    {
        (_view, _levelFade) = (view, levelFade);
        _chunks.Clear();
        int instances = 0;
        foreach (Chunk chunk in _world.Query(_query))
        {
            _chunks.Add(chunk);
            instances += chunk.Count;
        }

        _jobs.Run(_chunks.Count, useThreads: instances >= LeastInstancesForThreads);
    }

    private void CullChunk(int index)
    {
        Chunk chunk = _chunks[index];
        Span<byte> opacities = MemoryMarshal.AsBytes(chunk.GetSpan<Visibility>());
        FadeCulling.Cull(_view, chunk.GetReadOnlySpan<WorldSphere>(), chunk.GetOptionalSpan<Fade>(), _levelFade, opacities);
    }
}
