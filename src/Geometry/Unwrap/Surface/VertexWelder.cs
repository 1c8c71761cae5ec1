namespace Kiln.Geometry;

/// <summary>Finds the vertices that stand at one place, give or take rounding.</summary>
internal static class VertexWelder
{
    // Cells are so much wider than the tolerance that few points need to look in a second one.
    private const float CellsPerTolerance = 1f / 32;

    /// <summary>Gives each point the index of the first point within <paramref name="tolerance"/> of it on every axis.</summary>
    public static int[] Weld(ReadOnlySpan<Vector3> points, float tolerance)
    {
        int[] welded = new int[points.Length], next = new int[points.Length];
        int[] heads = new int[BitOperations.RoundUpToPowerOf2((uint)points.Length * 2 + 1)];
        float cellsPerUnit = CellsPerTolerance / tolerance;
        for (int index = 0; index < points.Length; index++)
        {
            // The odd offset keeps round coordinates off the cells' borders.
            Vector3 point = points[index], cell = point * cellsPerUnit + new Vector3(0.37f);
            Vector3 low = Floor(cell - new Vector3(CellsPerTolerance)), high = Floor(cell + new Vector3(CellsPerTolerance));
            int found = index;
            for (int z = (int)low.Z; z <= (int)high.Z; z++)
            {
                for (int y = (int)low.Y; y <= (int)high.Y; y++)
                {
                    for (int x = (int)low.X; x <= (int)high.X; x++)
                    {
                        for (int other = heads[Hash(x, y, z) & (heads.Length - 1)] - 1; other >= 0; other = next[other])
                        {
                            if (other < found && Vector3.LessThanOrEqualAll(Vector3.Abs(points[other] - point), new Vector3(tolerance)))
                            {
                                found = other;
                            }
                        }
                    }
                }
            }

            welded[index] = found;
            if (found == index)
            {
                ref int head = ref heads[Hash(cell) & (heads.Length - 1)];
                next[index] = head - 1;
                head = index + 1;
            }
        }

        return welded;
    }

    /// <summary>Hashes the unit cell that holds a point. Unlike <see cref="HashCode"/>, it is the same in every run.</summary>
    public static int Hash(Vector3 point)
    {
        Vector3 cell = Floor(point);
        return Hash((int)cell.X, (int)cell.Y, (int)cell.Z);
    }

    private static int Hash(int x, int y, int z)
    {
        ulong mixed = (uint)x * 0x9E3779B97F4A7C15 + (uint)y * 0xC2B2AE3D27D4EB4F + (uint)z * 0x165667B19E3779F9UL;
        return (int)((mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9 >> 33);
    }

    private static Vector3 Floor(Vector3 value) => new(MathF.Floor(value.X), MathF.Floor(value.Y), MathF.Floor(value.Z));
}
