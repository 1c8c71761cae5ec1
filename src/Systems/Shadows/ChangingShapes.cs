using System.Runtime.InteropServices;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>
/// Finds the instances whose shadows a new pose, a vertex deformation or another level of detail has changed, though their transforms and
/// bounds have not.
/// </summary>
internal sealed class ChangingShapes(World world, MeshLibrary meshes, SkinSystem skins, RenderWorld drawing)
{
    private readonly QueryDescription dynamics = new QueryDescription().WithAll<Instance, WorldSphere, Dynamic>().WithNone<Hidden>();
    private readonly QueryDescription detailed = new QueryDescription().WithAll<DetailRange, WorldSphere>();
    private readonly List<Disturbance> found = [];
    private double seenSeconds;
    private long seenPoses;

    /// <summary>Those that have changed since the last call.</summary>
    public ReadOnlySpan<Disturbance> Find()
    {
        double seconds = drawing.Renderer.Settings.Seconds;
        bool deforms = drawing.Renderer.Scene.HasDeformation && seenSeconds != seconds, poses = seenPoses != skins.PoseCount;
        (seenSeconds, seenPoses) = (seconds, skins.PoseCount);
        if (!deforms && !poses)
        {
            return [];
        }

        found.Clear();
        foreach (Chunk chunk in world.Query(dynamics))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                if (meshes.Find(chunk.GetReadOnlySpan<Instance>()[row].Mesh) is { } entry
                    && ((poses && entry.Mesh.Rest is not null) || (deforms && entry.DrawnBounds != entry.Bounds)))
                {
                    found.Add(new Disturbance(chunk.GetReadOnlySpan<WorldSphere>()[row], IsDynamic: true));
                }
            }
        }

        return CollectionsMarshal.AsSpan(found);
    }

    /// <summary>
    /// The levels of detail that have come into the lamps' maps or left them since the last call. All count as dynamic, which spares the
    /// sky's cover: that always shows the finest.
    /// </summary>
    public ReadOnlySpan<Disturbance> FindSwitches()
    {
        found.Clear();
        foreach (Chunk chunk in world.Query(detailed))
        {
            Span<DetailRange> ranges = chunk.GetSpan<DetailRange>();
            for (int row = 0; row < ranges.Length; row++)
            {
                if (ranges[row].CastsShadows != ranges[row].HasCastShadows)
                {
                    ranges[row].HasCastShadows = ranges[row].CastsShadows;
                    found.Add(new Disturbance(chunk.GetReadOnlySpan<WorldSphere>()[row], IsDynamic: true));
                }
            }
        }

        return CollectionsMarshal.AsSpan(found);
    }
}
