using System.Diagnostics;

namespace Kiln.Geometry;

/// <summary>Refits the BVH of a <see cref="SceneTree"/> as its instances move. A move costs one path to the root, however large the level.</summary>
internal sealed class SceneBvhRefitter
{
    /// <summary>Rays cost about in proportion to the nodes' area, so past this growth a new tree pays for itself.</summary>
    private const float MostGrowth = 1.25f;

    private readonly SceneTree scene;
    private readonly Box[] nodeBounds;
    private readonly int[] parents, nodeOfInstance;
    private readonly double builtArea;
    private double area;

    public SceneBvhRefitter(SceneTree scene)
    {
        this.scene = scene;
        nodeBounds = new Box[scene.Tree.Nodes.Length];
        parents = new int[nodeBounds.Length];
        nodeOfInstance = new int[scene.Instances.Length];
        nodeOfInstance.AsSpan().Fill(-1);
        Survey(0, parent: -1);
        builtArea = area;
    }

    /// <summary>The nodes that moves have rewritten. The caller clears it.</summary>
    public HashSet<int> ChangedNodes { get; } = [];

    /// <summary>Says whether the tree could follow. If not, it needs building again.</summary>
    public bool TryMove(int instance, in PlacedTree placed)
    {
        if (instance >= nodeOfInstance.Length || nodeOfInstance[instance] < 0 || placed.Tree is null || placed.Bounds.IsEmpty)
        {
            return false;
        }

        scene.Instances[instance] = placed;
        Span<Box> slots = stackalloc Box[WideNode.Width];
        for (int index = nodeOfInstance[instance]; index >= 0; index = parents[index])
        {
            Debug.Assert(parents[index] < index, "A node comes after its parent, so the walk ends at the root.");
            area -= AreaOf(nodeBounds[index]);
            Measure(index, slots);
            scene.Tree.Nodes[index].Fit(nodeBounds[index], slots);
            ChangedNodes.Add(index);
        }

        scene.Tree.Bounds = nodeBounds[0];
        return area <= MostGrowth * builtArea;
    }

    private static double AreaOf(Box box) => box.IsEmpty ? 0 : Vector3.Dot(box.Size, new Vector3(box.Size.Y, box.Size.Z, box.Size.X));

    private void Survey(int index, int parent)
    {
        parents[index] = parent;
        for (int slot = 0; slot < WideNode.Width; slot++)
        {
            if (scene.Tree.Nodes[index].ChildAt(slot) is >= 0 and int child)
            {
                Survey(child, index);
            }

            foreach (int instance in InstancesAt(index, slot))
            {
                nodeOfInstance[instance] = index;
            }
        }

        Measure(index, stackalloc Box[WideNode.Width]);
    }

    private void Measure(int index, Span<Box> slots)
    {
        nodeBounds[index] = Box.Empty;
        for (int slot = 0; slot < WideNode.Width; slot++)
        {
            slots[slot] = scene.Tree.Nodes[index].ChildAt(slot) is >= 0 and int child ? nodeBounds[child] : Box.Empty;
            foreach (int instance in InstancesAt(index, slot))
            {
                slots[slot] = slots[slot].Union(scene.Instances[instance].Bounds);
            }

            nodeBounds[index] = nodeBounds[index].Union(slots[slot]);
        }

        area += AreaOf(nodeBounds[index]);
    }

    private ReadOnlySpan<int> InstancesAt(int index, int slot) => scene.Tree.PrimitivesOf(scene.Tree.Nodes[index].LeafAt(slot));
}
