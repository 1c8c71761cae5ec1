using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Says where the dynamic instances are, so that a mixed lamp keeps shadow maps only for the directions in which it has one.</summary>
internal sealed class DynamicCasters(World world)
{
    private readonly QueryDescription dynamics = new QueryDescription().WithAll<Instance, WorldSphere, Dynamic>().WithNone<Hidden>();

    public bool Any => world.CountEntities(dynamics) > 0;

    /// <summary>Gives a bit for each of a lamp's views that sees one. The views share their eye and their far distance.</summary>
    public int FindViewsWithAny(ReadOnlySpan<DrawView> views)
    {
        Span<ViewVolume> volumes = stackalloc ViewVolume[views.Length];
        for (int view = 0; view < views.Length; view++)
        {
            volumes[view] = new ViewVolume(views[view]);
        }

        (Vector3 lamp, float rangeMeters) = (views[0].Eye, views[0].FarMeters);
        int found = 0, all = (1 << views.Length) - 1;
        foreach (Chunk chunk in world.Query(dynamics))
        {
            foreach ((Vector3 center, float radius) in found == all ? [] : chunk.GetReadOnlySpan<WorldSphere>())
            {
                bool isInRange = Vector3.DistanceSquared(center, lamp) < (rangeMeters + radius) * (rangeMeters + radius);
                for (int rest = isInRange ? all & ~found : 0; rest != 0; rest &= rest - 1)
                {
                    int view = BitOperations.TrailingZeroCount(rest);
                    found |= volumes[view].Sees(center, radius) ? 1 << view : 0;
                }
            }
        }

        return found;
    }
}
