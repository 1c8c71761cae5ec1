using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>Smoothly joined triangles that all face roughly along one axis, and so can be flattened by projection.</summary>
internal sealed class Patch(int[] triangles, Vector3 axis)
{
    /// <summary>In the order in which they were reached, so that each touches an earlier one.</summary>
    public int[] Triangles { get; } = triangles;

    public Vector3 Axis { get; } = axis;

    public float Area { get; init; }

    public float Perimeter { get; init; }

    public bool IsFlat { get; init; }

    /// <summary>Whether a chart has it.</summary>
    public bool IsTaken { get; set; }

    /// <summary>The last attempt at a chart that tried to take it.</summary>
    public int TriedBy { get; set; } = -1;
}

/// <summary>Cuts a surface into patches, starting from its largest flat facets, which it never divides. One serves one thread.</summary>
internal sealed class PatchFinder(WeldedSurface surface, SurfaceLinks links, PatchFinder.Labels labels)
{
    // 55 degrees, a cube's corner seen from its face. Projection shortens a triangle at that slope by this factor.
    private const float ConeCosine = 0.57f;
    private const float FlatCosine = 0.9998f;

    private readonly List<int> reached = [];
    private readonly List<long> seeds = [];
    private int stamp;

    /// <summary>The patches of one connected piece, largest first.</summary>
    public List<Patch> Find(ReadOnlySpan<int> piece)
    {
        stamp = 0;
        FindFacets(piece);
        List<Patch> patches = [];
        foreach (long key in seeds)
        {
            int seed = (int)key;
            if (labels.Patches[seed] is null)
            {
                // A seed's own normal is a poor axis on bumps, or at the rim of what other patches have left.
                Vector3 axis = surface.Normals[seed], mean = Flood(seed, axis, int.MaxValue);
                for (int round = 0; round < 2 && Vector3.Dot(mean, axis) < 0.99f && Vector3.Dot(mean, surface.Normals[seed]) > ConeCosine; round++)
                {
                    axis = mean;
                    mean = Flood(seed, axis, int.MaxValue);
                }

                patches.Add(Claim(axis));
            }
        }

        patches.Sort(static (a, b) => a.Area != b.Area ? b.Area.CompareTo(a.Area) : a.Triangles[0] - b.Triangles[0]);
        return patches;
    }

    /// <summary>Makes new patches of at most <paramref name="maxTriangles"/> from some of a patch's triangles.</summary>
    public void Regroup(ReadOnlySpan<int> triangles, Vector3 axis, int maxTriangles, List<Patch> patches)
    {
        foreach (int triangle in triangles)
        {
            labels.Patches[triangle] = null;
        }

        foreach (int triangle in triangles)
        {
            if (labels.Patches[triangle] is null)
            {
                Flood(triangle, axis, maxTriangles);
                patches.Add(Claim(axis));
            }
        }
    }

    private void FindFacets(ReadOnlySpan<int> piece)
    {
        seeds.Clear();
        int facets = ++stamp;
        foreach (int seed in piece)
        {
            if (labels.Stamps[seed] == facets)
            {
                continue;
            }

            float area = 0;
            Start(seed);
            for (int next = 0; next < reached.Count; next++)
            {
                area += surface.Areas[reached[next]];
                labels.Facets[reached[next]] = seed;
                foreach (SurfaceLink link in links[reached[next]])
                {
                    int other = link.Neighbour;
                    if (link.IsSmooth && labels.Stamps[other] != facets && Vector3.Dot(surface.Normals[other], surface.Normals[seed]) > FlatCosine)
                    {
                        labels.Stamps[other] = facets;
                        reached.Add(other);
                    }
                }
            }

            // A positive float's bits sort as the float does.
            seeds.Add((long)(int.MaxValue - BitConverter.SingleToInt32Bits(area)) << 32 | (uint)seed);
        }

        seeds.Sort();
    }

    private void Start(int seed)
    {
        reached.Clear();
        reached.Add(seed);
        labels.Stamps[seed] = stamp;
    }

    // Reaches the free triangles within the cone about an axis, and returns their mean normal.
    private Vector3 Flood(int seed, Vector3 axis, int maxTriangles)
    {
        stamp++;
        Start(seed);
        Vector3 sum = default;
        for (int next = 0; next < reached.Count; next++)
        {
            sum += surface.Normals[reached[next]] * surface.Areas[reached[next]];
            foreach (SurfaceLink link in links[reached[next]])
            {
                int other = link.Neighbour;
                if (link.IsSmooth && labels.Stamps[other] != stamp && labels.Patches[other] is null && reached.Count < maxTriangles
                    && Vector3.Dot(surface.Normals[labels.Facets[other]], axis) > ConeCosine)
                {
                    labels.Stamps[other] = stamp;
                    reached.Add(other);
                }
            }
        }

        return Vector3.Normalize(sum);
    }

    private Patch Claim(Vector3 axis)
    {
        float area = 0, perimeter = 0;
        bool isFlat = true;
        Vector3 normal = surface.Normals[reached[0]];
        foreach (int triangle in CollectionsMarshal.AsSpan(reached))
        {
            area += surface.Areas[triangle];
            isFlat &= Vector3.Dot(surface.Normals[triangle], normal) > FlatCosine;
            for (int edge = triangle * 3; edge < triangle * 3 + 3; edge++)
            {
                perimeter += surface.EdgeVector(edge).Length();
            }

            foreach (SurfaceLink link in links[triangle])
            {
                perimeter -= labels.Stamps[link.Neighbour] == stamp ? link.Length : 0;
            }
        }

        var patch = new Patch([.. reached], isFlat ? normal : axis) { Area = area, Perimeter = perimeter, IsFlat = isFlat };
        foreach (int triangle in patch.Triangles)
        {
            labels.Patches[triangle] = patch;
        }

        return patch;
    }

    /// <summary>What is known of each triangle. Threads share it, since each works on pieces of its own.</summary>
    internal sealed class Labels(int triangleCount)
    {
        public Patch?[] Patches { get; } = new Patch?[triangleCount];

        /// <summary>The first triangle of its flat facet.</summary>
        public int[] Facets { get; } = new int[triangleCount];

        /// <summary>The last flood that reached it.</summary>
        public int[] Stamps { get; } = new int[triangleCount];

        /// <summary>Its place in the chart being laid, which is stale unless that place holds it.</summary>
        public int[] Places { get; } = new int[triangleCount];
    }
}
