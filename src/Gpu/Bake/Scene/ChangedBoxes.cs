using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>A few boxes around the instances that have come or gone. A shadow ray that misses them all finds what it found before.</summary>
internal sealed class ChangedBoxes
{
    public const int Count = 4, Bytes = Count * 32;

    private readonly Box[] boxes = new Box[Count];
    private int used;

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

    /// <summary>Unused places repeat the first box.</summary>
    public void Write(GpuBuffer uniform, int byteOffset)
    {
        Span<Vector4> corners = stackalloc Vector4[2 * Count];
        for (int index = 0; index < Count; index++)
        {
            Box box = boxes[index < used ? index : 0];
            Vector3 margin = Vector3.Max(Vector3.Abs(box.Min), Vector3.Abs(box.Max)) * 1e-6f + box.Size * 1e-3f;
            (corners[2 * index], corners[2 * index + 1]) = ((box.Min - margin).AsVector4(), (box.Max + margin).AsVector4());
        }

        uniform.Write<Vector4>(corners, byteOffset);
    }
}
