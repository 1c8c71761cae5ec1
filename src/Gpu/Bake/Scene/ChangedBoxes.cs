using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>A few boxes around the instances that have come or gone. See <c>bake/changes.wgsl</c>.</summary>
internal sealed class ChangedBoxes
{
    public const int Count = 8, Bytes = 16 + Count * 32;

    private readonly Box[] boxes = new Box[Count];
    private int used;

    public bool IsEmpty => used == 0;

    public ReadOnlySpan<Box> Boxes => boxes.AsSpan(0, used);

    public void Clear() => used = 0;

    public void Add(Box box)
    {
        if (box.IsEmpty)
        {
            return;
        }

        int nearest = 0;
        for (int index = 1; index < used; index++)
        {
            nearest = Growth(index) < Growth(nearest) ? index : nearest;
        }

        // Something that moves a little each frame stays in one box.
        if (used == Count || (used > 0 && boxes[nearest].Overlaps(box)))
        {
            boxes[nearest] = boxes[nearest].Union(box);
        }
        else
        {
            boxes[used++] = box;
        }

        float Growth(int index) => Vector3.Sum(boxes[index].Union(box).Size - boxes[index].Size);
    }

    public void Write(GpuBuffer uniform)
    {
        Span<Vector4> corners = stackalloc Vector4[2 * used];
        for (int index = 0; index < used; index++)
        {
            Box box = boxes[index];
            Vector3 margin = Vector3.Max(Vector3.Abs(box.Min), Vector3.Abs(box.Max)) * 1e-6f + box.Size * 1e-3f;
            (corners[2 * index], corners[2 * index + 1]) = ((box.Min - margin).AsVector4(), (box.Max + margin).AsVector4());
        }

        uniform.WriteValue(used);
        uniform.Write<Vector4>(corners, byteOffset: 16);
    }
}
