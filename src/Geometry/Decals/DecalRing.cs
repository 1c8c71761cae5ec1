namespace Kiln.Geometry;

/// <summary>
/// A pool's triangles on the CPU, oldest first. When it is full, whole decals make way. <c>decals/clip.wgsl</c> keeps the same order.
/// </summary>
/// <param name="capacity">The most that it holds. Its memory grows to that with use.</param>
internal sealed class DecalRing(int capacity)
{
    private DecalTriangle[] triangles = [];

    public int Count { get; private set; }

    /// <summary>The oldest triangle's place in <see cref="Storage"/>.</summary>
    public int Head { get; private set; }

    /// <summary>How many of the newest triangles have changed since this was last set to 0.</summary>
    public int StaleCount { get; set; }

    public ReadOnlySpan<DecalTriangle> Storage => triangles;

    public ref DecalTriangle this[int index] => ref triangles[(Head + index) % triangles.Length];

    /// <summary>Adds the fan of what is left of a triangle, or as much as there is room for. Returns how many triangles the whole fan has.</summary>
    public int AddClipped(in DecalCut cut, in SourceTriangle source, int receiver, uint decal, int room)
    {
        Span<Vector2> polygon = stackalloc Vector2[DecalCut.MaxVertices];
        int fan = cut.Clip(source, polygon) - 2;
        if (fan <= 0)
        {
            return 0;
        }

        DecalTriangle triangle = new() { Source = source, Receiver = receiver, Decal = decal };
        (triangle.Vertices[0], triangle.Vertices[2]) = (cut.VertexAt(source, polygon[0]), cut.VertexAt(source, polygon[1]));
        for (int index = 0; index < Math.Min(fan, room); index++)
        {
            (triangle.Vertices[1], triangle.Vertices[2]) = (triangle.Vertices[2], cut.VertexAt(source, polygon[index + 2]));
            Add(triangle);
        }

        return fan;
    }

    public void Add(in DecalTriangle triangle)
    {
        if (Count == capacity)
        {
            for (uint oldest = this[0].Decal; Count > 0 && this[0].Decal == oldest; Count--)
            {
                Head = (Head + 1) % capacity;
            }
        }
        else if (Count == triangles.Length)
        {
            // Nothing has made way yet, so the oldest is still first.
            Array.Resize(ref triangles, (int)Math.Min(Math.Max(16, 2L * Count), capacity));
        }

        this[Count++] = triangle;
        StaleCount = Math.Min(StaleCount + 1, Count);
    }

    /// <summary>Removes a receiver's triangles, and closes the gaps.</summary>
    public void Remove(int receiver)
    {
        int kept = 0;
        for (int index = 0; index < Count; index++)
        {
            if (this[index].Receiver != receiver)
            {
                this[kept++] = this[index];
            }
        }

        StaleCount = Count = kept;
    }

    /// <summary>Replaces all its triangles. If there are too many, the oldest decals make way.</summary>
    public void Refill(List<DecalTriangle> oldestFirst)
    {
        (Head, Count, StaleCount) = (0, 0, 0);
        oldestFirst.ForEach(triangle => Add(triangle));
    }

    public int CountDecals()
    {
        int decals = 0;
        for (int index = 0; index < Count; index++)
        {
            decals += index == 0 || this[index].Decal != this[index - 1].Decal ? 1 : 0;
        }

        return decals;
    }
}
