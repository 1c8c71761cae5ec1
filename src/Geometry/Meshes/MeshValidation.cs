using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>Checks a mesh once, where it enters, so that nothing after has to.</summary>
internal static class MeshValidation
{
    /// <exception cref="ArgumentException">The mesh is malformed. The message names it and the cause.</exception>
    public static void ThrowIfInvalid(Mesh mesh)
    {
        ArgumentNullException.ThrowIfNull(mesh);

        // Second UVs may hold anything: ones that are no layout are replaced.
        string? problem = CheckAttribute(mesh, mesh.Positions.Span, "position")
            ?? CheckLength(mesh, mesh.Normals.Length, "normal")
            ?? CheckAttribute(mesh, mesh.Normals.Span, "normal")
            ?? CheckAttribute(mesh, mesh.Uvs.Span, "UV")
            ?? (mesh.SecondUvs.IsEmpty ? null : CheckLength(mesh, mesh.SecondUvs.Length, "second UV"))
            ?? CheckAttribute(mesh, mesh.Colors.Span, "colour")
            ?? CheckAttribute(mesh, mesh.Tangents.Span, "tangent")
            ?? CheckJoints(mesh)
            ?? CheckIndices(mesh)
            ?? CheckParts(mesh);
        if (problem is not null)
        {
            throw new ArgumentException($"Mesh '{mesh.Name}' is invalid: {problem}.", nameof(mesh));
        }
    }

    private static string? CheckLength(Mesh mesh, int length, string name) =>
        length == mesh.VertexCount ? null : $"it has {length} {name}s for {mesh.VertexCount} vertices";

    private static string? CheckAttribute<T>(Mesh mesh, ReadOnlySpan<T> values, string name)
        where T : unmanaged
    {
        ReadOnlySpan<float> floats = MemoryMarshal.Cast<T, float>(values);
        for (int index = 0; index < floats.Length; index++)
        {
            if (!float.IsFinite(floats[index]))
            {
                return $"the {name} of vertex {index / (floats.Length / values.Length)} is not finite";
            }
        }

        return values.IsEmpty ? null : CheckLength(mesh, values.Length, name);
    }

    private static string? CheckJoints(Mesh mesh)
    {
        ReadOnlySpan<JointWeights> joints = mesh.Joints.Span;
        for (int vertex = 0; vertex < joints.Length; vertex++)
        {
            if (!float.IsFinite(Vector4.Sum(joints[vertex].Weights)))
            {
                return $"a joint weight of vertex {vertex} is not finite";
            }
        }

        return joints.IsEmpty ? null : CheckLength(mesh, joints.Length, "joint set");
    }

    private static string? CheckIndices(Mesh mesh)
    {
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        if (indices.Length % 3 != 0)
        {
            return $"its {indices.Length} indices are not a whole number of triangles";
        }

        int stray = mesh.VertexCount > 0 ? indices.IndexOfAnyExceptInRange(0, mesh.VertexCount - 1) : indices.IsEmpty ? -1 : 0;
        return stray < 0 ? null : $"triangle {stray / 3} uses vertex {indices[stray]}, but there are {mesh.VertexCount} vertices";
    }

    private static string? CheckParts(Mesh mesh)
    {
        long covered = 0;
        for (int index = 0; index < mesh.Parts?.Count; index++)
        {
            MeshPart part = mesh.Parts[index];
            if (part.Material is null)
            {
                return $"part {index} has no material";
            }

            if (part.FirstTriangle != covered || part.TriangleCount < 0)
            {
                return $"part {index} has {part.TriangleCount} triangles from {part.FirstTriangle}, but should run on from {covered}";
            }

            covered += part.TriangleCount;
        }

        return mesh.Parts is null ? "it has no list of parts"
            : covered != mesh.TriangleCount ? $"its parts cover {covered} of its {mesh.TriangleCount} triangles" : null;
    }
}
