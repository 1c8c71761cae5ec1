namespace Kiln.Geometry;

/// <summary>A copy of a skinned mesh whose vertices are rewritten for each pose. Drawing, shadows, rays and decals all see that one pose.</summary>
internal sealed class PosedMesh
{
    private readonly Vector3[] positions, normals;
    private readonly Vector4[] tangents;

    public PosedMesh(Mesh rest)
    {
        (Rest, positions, normals, tangents) = (rest, rest.Positions.ToArray(), rest.Normals.ToArray(), rest.Tangents.ToArray());
        Mesh = new Mesh
        {
            Name = rest.Name,
            Rest = rest,
            Positions = positions,
            Normals = normals,
            Tangents = tangents,
            Indices = rest.Indices,
            Parts = rest.Parts,
            Uvs = rest.Uvs,
            SecondUvs = rest.SecondUvs,
            MaterialSecondUvs = rest.MaterialSecondUvs,
            Colors = rest.Colors,
            Joints = rest.Joints,
        };
    }

    public Mesh Rest { get; }

    public Mesh Mesh { get; }

    /// <summary>Blends each vertex's joints linearly, and returns the box around the result.</summary>
    public Box Pose(ReadOnlySpan<Matrix4x4> posedFromRest)
    {
        ReadOnlySpan<JointWeights> joints = Rest.Joints.Span;
        ReadOnlySpan<Vector3> restPositions = Rest.Positions.Span, restNormals = Rest.Normals.Span;
        ReadOnlySpan<Vector4> restTangents = Rest.Tangents.Span;
        Box bounds = Box.Empty;
        for (int vertex = 0; vertex < joints.Length; vertex++)
        {
            JointWeights own = joints[vertex];
            Matrix4x4 blend = posedFromRest[own.Joint0] * own.Weights.X + posedFromRest[own.Joint1] * own.Weights.Y
                + posedFromRest[own.Joint2] * own.Weights.Z + posedFromRest[own.Joint3] * own.Weights.W;
            bounds = bounds.Union(positions[vertex] = Vector3.Transform(restPositions[vertex], blend));

            // Cofactors keep a normal square to the surface when a joint stretches it.
            Vector3 x = blend.X.AsVector3(), y = blend.Y.AsVector3(), z = blend.Z.AsVector3(), normal = restNormals[vertex], yz = Vector3.Cross(y, z);
            Vector3 turned = yz * normal.X + Vector3.Cross(z, x) * normal.Y + Vector3.Cross(x, y) * normal.Z;
            normals[vertex] = UnitOr(Vector3.Dot(x, yz) < 0 ? -turned : turned, normal);
            if (!restTangents.IsEmpty)
            {
                Vector3 tangent = restTangents[vertex].AsVector3();
                tangents[vertex] = new Vector4(UnitOr(Vector3.TransformNormal(tangent, blend), tangent), restTangents[vertex].W);
            }
        }

        Mesh.PoseVersion++;
        return bounds;
    }

    private static Vector3 UnitOr(Vector3 vector, Vector3 fallback) => vector.Length() is > 1e-30f and float length ? vector / length : fallback;
}
