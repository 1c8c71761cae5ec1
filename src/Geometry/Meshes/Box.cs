namespace Kiln.Geometry;

/// <summary>An axis-aligned box.</summary>
/// <param name="Min">The least corner.</param>
/// <param name="Max">The greatest corner.</param>
public readonly record struct Box(Vector3 Min, Vector3 Max)
{
    /// <summary>Holds nothing, and so changes no union.</summary>
    public static Box Empty => new(new Vector3(float.PositiveInfinity), new Vector3(float.NegativeInfinity));

    /// <summary>Whether it holds no point.</summary>
    public bool IsEmpty => !(Min.X <= Max.X);

    /// <summary>The middle.</summary>
    public Vector3 Center => (Min + Max) * 0.5f;

    /// <summary>The length of each side.</summary>
    public Vector3 Size => Max - Min;

    /// <summary>The least box that also holds a point.</summary>
    public Box Union(Vector3 point) => new(Vector3.MinNative(Min, point), Vector3.MaxNative(Max, point));

    /// <summary>The least box that holds both.</summary>
    public Box Union(Box other) => new(Vector3.MinNative(Min, other.Min), Vector3.MaxNative(Max, other.Max));

    /// <summary>Whether the two share a point.</summary>
    public bool Overlaps(Box other) => Vector3.LessThanOrEqualAll(Min, other.Max) && Vector3.LessThanOrEqualAll(other.Min, Max);

    /// <summary>The least box that holds this one after a transform.</summary>
    public Box Transform(in Matrix4x4 matrix)
    {
        if (IsEmpty)
        {
            return this;
        }

        Vector3 center = Vector3.Transform(Center, matrix), half = Size * 0.5f;
        Vector3 reach = (Vector4.Abs(matrix.X) * half.X + Vector4.Abs(matrix.Y) * half.Y + Vector4.Abs(matrix.Z) * half.Z).AsVector3();
        return new Box(center - reach, center + reach);
    }
}
