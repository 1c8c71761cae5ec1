using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Chooses and weighs the probes for points, on plain spans from any ECS and any thread. It never changes, and allocates nothing.</summary>
/// <remarks>
/// A probe's weight falls linearly along each axis, which on a grid is trilinear blending. A probe counts only if nothing stands
/// between it and the point: an exact ray, and not a depth map, so the thinnest wall stops it. Where little is in reach, the
/// nearest probes in sight fill in.
/// </remarks>
public sealed class ProbeField
{
    private const int MaxInReach = 48, MaxNearest = 32, MaxOfRank = 8, NearestInSight = 4;

    /// <summary>Once the weights of one rank's probes add up to this, lower ranks get no share. A room's corner has about this much.</summary>
    private const float FullWeight = 0.25f;

    private readonly ProbeSite[] sites;
    private readonly IProbeOccluder? walls;
    private readonly WideTree tree;
    private readonly Box positions = Box.Empty;
    private readonly float leastReach = float.MaxValue;

    /// <summary>Copies the probes, and builds a tree over them.</summary>
    /// <param name="probes">Blends name them by their index here.</param>
    /// <param name="walls">Null if every probe can be seen from everywhere.</param>
    /// <exception cref="ArgumentException">A probe is not finite, or its reach is negative.</exception>
    public ProbeField(ReadOnlySpan<ProbeSite> probes, IProbeOccluder? walls = null)
    {
        (sites, this.walls) = (probes.ToArray(), walls);
        List<Box> reaches = [];
        List<int> indices = [];
        for (int index = 0; index < sites.Length; index++)
        {
            ProbeSite site = sites[index];
            if (!float.IsFinite(Vector3.Sum(site.Position) + site.ReachMeters) || site.ReachMeters < 0)
            {
                throw new ArgumentException($"Probe {index} needs a finite position, and a finite reach that is not negative.", nameof(probes));
            }

            if (site.ReachMeters > 0)
            {
                reaches.Add(site.Reach);
                indices.Add(index);
                (positions, leastReach) = (positions.Union(site.Position), MathF.Min(leastReach, site.ReachMeters));
            }
        }

        tree = WideTreeBuilder.Build(CollectionsMarshal.AsSpan(reaches));
        foreach (ref int primitive in tree.Order.AsSpan())
        {
            primitive = indices[primitive];
        }
    }

    /// <summary>The probes, by the index that blends give.</summary>
    public ReadOnlySpan<ProbeSite> Probes => sites;

    internal bool IsEmpty => positions.IsEmpty;

    /// <summary>Moves each blend to its point.</summary>
    /// <param name="points">Where each object is now.</param>
    /// <param name="blends">
    /// Each object's last blend from this field, or the default value. A probe that has come into sight or gone out of it is faded
    /// over the next half of its reach of travel. A default blend, a jump and a step through a wall get the new light at once.
    /// </param>
    public void Assign(ReadOnlySpan<Vector3> points, Span<ProbeBlend> blends)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(blends.Length, points.Length);
        for (int index = 0; index < points.Length; index++)
        {
            Assign(points[index], ref blends[index]);
        }
    }

    [SkipLocalsInit]
    internal void Assign(Vector3 point, ref ProbeBlend blend)
    {
        ShareList target = new(stackalloc ProbeShare[2 * ProbeBlend.Capacity]);
        if (!IsEmpty && float.IsFinite(Vector3.Sum(point)) && AddInReach(point, ref target) is < FullWeight and float covered)
        {
            AddNearest(point, FullWeight - covered, ref target);
        }

        target.Normalize(MaxOfRank);
        if (target.Count > 0 && !blend.Shares.IsEmpty)
        {
            Ease(blend, point, ref target);
        }

        blend.Set(point, target.Shares);
    }

    /// <summary>
    /// Limits how fast the weights change with distance. The limit is above the steepest that trilinear weights get, so in the
    /// open nothing lags, and only the steps that visibility makes are spread out.
    /// </summary>
    private void Ease(in ProbeBlend last, Vector3 point, ref ShareList target)
    {
        const float ChangePerReach = 4;
        float allowed = ChangePerReach * Vector3.Distance(last.Position, point) / sites[target.Shares[0].Probe].ReachMeters;
        float change = target.DistanceTo(last.Shares);
        if (change > allowed + 1e-4f && IsInSight(last.Position, point))
        {
            int arriving = target.Count;
            target.Scale(allowed / change);
            foreach (ProbeShare share in last.Shares)
            {
                target.Add(share.Probe, share.Weight * (1 - allowed / change));
            }

            target.Normalize(ProbeBlend.Capacity, kept: arriving);
        }
    }

    /// <summary>Adds the probes that reach the point and can see it, best rank first. Returns the share of a whole blend that they fill.</summary>
    [SkipLocalsInit]
    private float AddInReach(Vector3 point, ref ShareList target)
    {
        Candidates found = new(sites, point, stackalloc Candidate[MaxInReach], byDistance: false);
        tree.Overlap(new Box(point, point), ref found);
        Span<ProbeShare> ofRank = stackalloc ProbeShare[MaxOfRank];
        float left = 1;
        for (int next = 0; next < found.Count && left > 0;)
        {
            (ProbeRank rank, int count, float total) = (found[next].Rank, 0, 0);
            for (; next < found.Count && found[next].Rank == rank; next++)
            {
                if (count < MaxOfRank && IsInSight(sites[found[next].Probe].Position, point))
                {
                    ofRank[count++] = new ProbeShare(found[next].Probe, found[next].Score);
                    total += found[next].Score;
                }
            }

            float taken = left * MathF.Min(total / FullWeight, 1);
            foreach (ProbeShare share in ofRank[..count])
            {
                target.Add(share.Probe, share.Weight * taken / total);
            }

            left -= taken;
        }

        return 1 - left;
    }

    /// <summary>Adds the nearest probes in sight. Weights fall to 0 at the distance of the first one left out, so a swap makes no step.</summary>
    [SkipLocalsInit]
    private void AddNearest(Vector3 point, float weight, ref ShareList target)
    {
        // From far outside, all probes are about as near. Those at the closest edge should count.
        Vector3 inside = Vector3.Clamp(point, positions.Min, positions.Max);
        Candidates found = new(sites, inside, stackalloc Candidate[MaxNearest], byDistance: true);
        for (float radius = leastReach; found.Count < MaxNearest && radius <= 2 * (leastReach + Vector3.Sum(positions.Size)); radius *= 2)
        {
            found.Clear();
            tree.Overlap(new Box(inside - new Vector3(radius), inside + new Vector3(radius)), ref found);
        }

        Span<ProbeShare> seen = stackalloc ProbeShare[NearestInSight + 1];
        int count = 0;
        for (int next = 0; next < found.Count && count < seen.Length; next++)
        {
            if (IsInSight(sites[found[next].Probe].Position, point))
            {
                seen[count++] = new ProbeShare(found[next].Probe, found[next].Score);
            }
        }

        float edge = count > NearestInSight ? 0.999f * seen[--count].Weight : 0, total = 0;
        foreach (ProbeShare share in seen[..count])
        {
            total += share.Weight - edge;
        }

        foreach (ProbeShare share in seen[..count])
        {
            target.Add(share.Probe, weight * (share.Weight - edge) / total);
        }
    }

    private bool IsInSight(Vector3 start, Vector3 end) => walls?.IsBlocked(start, end) != true;

    private readonly record struct Candidate(int Probe, ProbeRank Rank, float Score);

    /// <summary>Keeps the best probes in order: by rank and weight, or by nearness alone.</summary>
    private ref struct Candidates(ProbeSite[] sites, Vector3 point, Span<Candidate> room, bool byDistance) : IOverlapVisitor
    {
        private readonly Span<Candidate> best = room;

        public int Count { get; private set; }

        public readonly ref readonly Candidate this[int index] => ref best[index];

        public void Clear() => Count = 0;

        public void Visit(int primitive)
        {
            ref readonly ProbeSite site = ref sites[primitive];
            Vector3 tent = Vector3.MaxNative(Vector3.One - Vector3.Abs(point - site.Home) / site.ReachMeters, Vector3.Zero);
            Candidate next = byDistance
                ? new(primitive, default, 1 / (Vector3.Distance(point, site.Position) + 1e-3f * site.ReachMeters))
                : new(primitive, site.Rank, tent.X * tent.Y * tent.Z);
            if (next.Score <= (byDistance ? 0 : 1e-5f) || (Count == best.Length && !IsBetter(next, best[^1])))
            {
                return;
            }

            int place = Count < best.Length ? Count++ : Count - 1;
            for (; place > 0 && IsBetter(next, best[place - 1]); place--)
            {
                best[place] = best[place - 1];
            }

            best[place] = next;
        }

        private static bool IsBetter(in Candidate one, in Candidate other) =>
            one.Rank == other.Rank ? one.Score > other.Score : one.Rank < other.Rank;
    }
}
