using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>What the light tree knows of one light, or of several together.</summary>
/// <param name="Bounds">Where they are.</param>
/// <param name="Axis">The middle of the directions that they face.</param>
/// <param name="SpreadRadians">How far those stray from it. Light leaves up to a right angle further.</param>
/// <param name="Candela">Their greatest intensities, added up.</param>
/// <param name="Link">The heap's place for the light, or for the two children, with the kind in the top bits.</param>
internal readonly record struct LightBounds(Box Bounds, Vector3 Axis, float SpreadRadians, float Candela, uint Link)
{
    public const uint IsLamp = 0x80000000, IsEmitter = 0x40000000;

    public LightBounds Union(LightBounds other, uint link)
    {
        Vector3 sum = Axis * Candela + other.Axis * other.Candela;
        Vector3 axis = sum.LengthSquared() > 1e-20f ? Vector3.Normalize(sum) : Axis;
        float spread = MathF.Max(ReachFrom(axis), other.ReachFrom(axis));
        return new LightBounds(Bounds.Union(other.Bounds), axis, MathF.Min(spread, MathF.PI), Candela + other.Candela, link);
    }

    private float ReachFrom(Vector3 axis) => MathF.Acos(Math.Clamp(Vector3.Dot(axis, Axis), -1, 1)) + SpreadRadians;
}

/// <summary>
/// Builds the balanced binary tree that <c>bake/lights/tree.wgsl</c> descends, so that a pick costs the logarithm of the number of lights.
/// </summary>
internal sealed class LightTree
{
    private const int NodeSize = 2;

    private readonly Node[] nodes;
    private readonly int start;
    private int nodeCount;

    private LightTree(int lightCount, int start) => (nodes, this.start) = (new Node[2 * (lightCount - 1)], start);

    /// <summary>Reorders the lights, replaces the tree in a range, and returns the root's link.</summary>
    public static uint Upload(Span<LightBounds> lights, GpuHeap heap, ref HeapRange range)
    {
        heap.Free(range);
        range = default;
        if (lights.IsEmpty)
        {
            return 0;
        }

        range = heap.Allocate(2 * (lights.Length - 1) * NodeSize);
        LightTree tree = new(lights.Length, range.Start);
        uint root = tree.Build(lights, new float[lights.Length]).Link;
        heap.Write<Node>(range.Start, tree.nodes);
        return root;
    }

    private LightBounds Build(Span<LightBounds> lights, Span<float> keys)
    {
        if (lights.Length == 1)
        {
            return lights[0];
        }

        Box places = Box.Empty, facings = Box.Empty, whole = Box.Empty;
        foreach (ref readonly LightBounds light in lights)
        {
            (places, whole) = (places.Union(light.Bounds.Center), whole.Union(light.Bounds));
            facings = light.SpreadRadians < MathF.PI ? facings.Union(light.Axis) : facings;
        }

        // Facing opposite ways counts for as much as lying half the group apart.
        (int placeAxis, float placeSize) = Longest(places.Size);
        (int facingAxis, float facingSize) = Longest(facings.IsEmpty ? Vector3.Zero : facings.Size * (0.25f * whole.Size.Length()));
        for (int index = 0; index < lights.Length; index++)
        {
            keys[index] = placeSize >= facingSize ? lights[index].Bounds.Center[placeAxis] : lights[index].Axis[facingAxis];
        }

        keys.Sort(lights);
        int first = nodeCount, half = lights.Length / 2;
        nodeCount += 2;
        LightBounds left = Build(lights[..half], keys[..half]), right = Build(lights[half..], keys[half..]);
        (nodes[first], nodes[first + 1]) = (Node.From(left), Node.From(right));
        return left.Union(right, (uint)(start + first * NodeSize));
    }

    private static (int Axis, float Size) Longest(Vector3 size) =>
        size.X >= size.Y && size.X >= size.Z ? (0, size.X) : size.Y >= size.Z ? (1, size.Y) : (2, size.Z);

    private readonly record struct Node(Vector3 Center, float Radius, uint Axis, float SpreadCosine, float Candela, uint Link)
    {
        // The spread grows by the rounding of the axis.
        public static Node From(LightBounds light) => new(
            light.Bounds.Center,
            0.5f * light.Bounds.Size.Length(),
            Packing.Octahedral(light.Axis),
            MathF.Cos(MathF.Min(light.SpreadRadians + 0.001f, MathF.PI)),
            light.Candela,
            light.Link);
    }
}
