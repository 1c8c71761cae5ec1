namespace Kiln.Geometry;

/// <summary>A run of a mesh's triangles that share a material.</summary>
/// <param name="FirstTriangle">Where the run starts.</param>
/// <param name="TriangleCount">Its length.</param>
/// <param name="Material">Its surface.</param>
public readonly record struct MeshPart(int FirstTriangle, int TriangleCount, Material Material);

/// <summary>The four joints that move a vertex of a skinned mesh.</summary>
/// <param name="Joint0">An index into the skin's joints.</param>
/// <param name="Joint1">An index into the skin's joints.</param>
/// <param name="Joint2">An index into the skin's joints.</param>
/// <param name="Joint3">An index into the skin's joints.</param>
/// <param name="Weights">Each joint's share. They add up to 1.</param>
public readonly record struct JointWeights(ushort Joint0, ushort Joint1, ushort Joint2, ushort Joint3, Vector4 Weights);

/// <summary>
/// Indexed triangles in metres, counter-clockwise from the front. An optional attribute is empty or has a value for
/// each vertex. The memory is shared, never copied, so leave it unchanged once an engine has the mesh.
/// </summary>
public sealed class Mesh
{
    /// <summary>For messages and tools.</summary>
    public string Name { get; init; } = "";

    /// <summary>Each vertex's position.</summary>
    public required ReadOnlyMemory<Vector3> Positions { get; init; }

    /// <summary>Each vertex's unit normal.</summary>
    public required ReadOnlyMemory<Vector3> Normals { get; init; }

    /// <summary>Three vertices for each triangle.</summary>
    public required ReadOnlyMemory<int> Indices { get; init; }

    /// <summary>Runs that cover all the triangles, in order.</summary>
    public required IReadOnlyList<MeshPart> Parts { get; init; }

    /// <summary>Optional: the first texture coordinates, with V downward.</summary>
    public ReadOnlyMemory<Vector2> Uvs { get; init; }

    /// <summary>Optional: the second texture coordinates, which lay out the lightmap if they are fit for it.</summary>
    public ReadOnlyMemory<Vector2> SecondUvs { get; init; }

    /// <summary>
    /// Optional: what a texture with <see cref="MaterialTexture.UsesSecondUvs"/> follows in place of <see cref="SecondUvs"/>,
    /// when a lightmap layout has replaced the authored ones.
    /// </summary>
    public ReadOnlyMemory<Vector2> MaterialSecondUvs { get; init; }

    /// <summary>Optional: linear factors of the base colour and alpha.</summary>
    public ReadOnlyMemory<Vector4> Colors { get; init; }

    /// <summary>Optional: tangents, with the bitangent's sign in W. Normal maps do without them too.</summary>
    public ReadOnlyMemory<Vector4> Tangents { get; init; }

    /// <summary>Optional: what moves each vertex of a skinned mesh.</summary>
    public ReadOnlyMemory<JointWeights> Joints { get; init; }

    /// <summary>The number of vertices.</summary>
    public int VertexCount => Positions.Length;

    /// <summary>The number of triangles.</summary>
    public int TriangleCount => Indices.Length / 3;

    /// <summary>How many more triangles its file had, which were dropped for having no area.</summary>
    public int DroppedTriangleCount { get; internal set; }

    /// <summary>Whether Kiln made <see cref="SecondUvs"/>. They are packed for one size, so a new layout starts from the triangles again.</summary>
    internal bool IsUnwrapped { get; set; }

    /// <summary>Whether Kiln cut it into pieces, so that the charts of <see cref="SecondUvs"/> differ in density.</summary>
    internal bool IsCut { get; set; }

    /// <summary>The mesh that this is a <see cref="PosedMesh"/> of, or null.</summary>
    internal Mesh? Rest { get; init; }

    /// <summary>Grows each time a <see cref="PosedMesh"/> rewrites the positions, normals and tangents.</summary>
    internal int PoseVersion { get; set; }

    /// <summary>Measures the box around the vertices.</summary>
    public Box ComputeBounds()
    {
        Box bounds = Box.Empty;
        foreach (Vector3 position in Positions.Span)
        {
            bounds = bounds.Union(position);
        }

        return bounds;
    }
}
