namespace Kiln.Geometry;

/// <summary>An ellipsoid in the form that any transform keeps, a stretch or a shear included.</summary>
/// <param name="Center">Its middle.</param>
/// <param name="Shape">A symmetric 3 by 3 matrix. Its eigenvectors are the axes, and its eigenvalues the squared radii.</param>
internal readonly record struct Ellipsoid(Vector3 Center, Matrix4x4 Shape)
{
    /// <summary>The area of its outline, as a root mean square over all directions.</summary>
    public float OutlineArea => MathF.PI * MathF.Sqrt(MathF.Max(Minor(0, 1) + Minor(0, 2) + Minor(1, 2), 0) / 3);

    /// <summary>Fits points that are spread evenly over a surface. It is exact for a sphere, and close for a box, a rod or a sheet.</summary>
    public static Ellipsoid Fit(ReadOnlySpan<Vector3> points)
    {
        Vector3 center = default, x = default, y = default, z = default;
        foreach (Vector3 point in points)
        {
            center += point - points[0];
        }

        center = points[0] + center / points.Length;
        foreach (Vector3 point in points)
        {
            Vector3 offset = point - center;
            (x, y, z) = (x + offset * offset.X, y + offset * offset.Y, z + offset * offset.Z);
        }

        // Along any axis, the variance of a sphere's surface is a third of its squared radius.
        return new Ellipsoid(center, Matrix4x4.Create(x.AsVector4(), y.AsVector4(), z.AsVector4(), Vector4.Zero) * (3f / points.Length));
    }

    public Ellipsoid Transform(in Matrix4x4 matrix)
    {
        Matrix4x4 axes = matrix with { Translation = Vector3.Zero };
        return new Ellipsoid(Vector3.Transform(Center, matrix), Matrix4x4.Transpose(axes) * Shape * axes);
    }

    /// <summary>Finds its unit axes, which are the first three rows of the result, by Jacobi's rotations.</summary>
    public Matrix4x4 FindAxes(out Vector3 squaredRadii)
    {
        const int Sweeps = 4;
        (Matrix4x4 axes, Matrix4x4 shape) = (Matrix4x4.Identity, Shape);
        for (int step = 0; step < 3 * Sweeps; step++)
        {
            (int first, int second) = (step % 3, (step + 1) % 3);
            if (MathF.Abs(shape[first, second]) > 1e-6f * (shape[first, first] + shape[second, second]))
            {
                (float sine, float cosine) = MathF.SinCos(MathF.Atan(2 * shape[first, second] / (shape[first, first] - shape[second, second])) / 2);
                Matrix4x4 turn = Matrix4x4.Identity;
                (turn[first, first], turn[first, second], turn[second, first], turn[second, second]) = (cosine, sine, -sine, cosine);
                (axes, shape) = (turn * axes, turn * shape * Matrix4x4.Transpose(turn));
            }
        }

        squaredRadii = Vector3.Max(new Vector3(shape.M11, shape.M22, shape.M33), Vector3.Zero);
        return axes;
    }

    private float Minor(int first, int second) => Shape[first, first] * Shape[second, second] - Shape[first, second] * Shape[second, first];
}
