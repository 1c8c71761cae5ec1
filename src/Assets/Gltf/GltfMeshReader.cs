using System.Runtime.CompilerServices;
using Kiln.Geometry;
using Schema = SharpGLTF.Schema2;

namespace Kiln.Assets;

/// <summary>Makes one mesh of each glTF mesh, with a part for each primitive that has triangles.</summary>
/// <param name="materials">The file's materials.</param>
/// <param name="verbatim">Whether Kiln wrote the file. A bake's texels may be tied to vertex order, so nothing is then dropped.</param>
internal sealed class GltfMeshReader(GltfMaterialReader materials, bool verbatim)
{
    // Meshes that share an accessor share its array too.
    private readonly Dictionary<Schema.Accessor, Array> arrays = [];
    private long vertexTotal;
    private string meshName = "";

    public MeshWarnings Warnings { get; } = new();

    /// <summary>Returns null for a mesh with no triangles.</summary>
    public Mesh? Read(Schema.Mesh source, IReadOnlyList<float> morphWeights)
    {
        meshName = source.Name ?? $"mesh {source.LogicalIndex}";
        List<VertexArrays> runs = [];
        List<int[]> partIndices = [];
        var parts = new MeshPart[source.Primitives.Count];
        Schema.MeshPrimitive? previous = null;
        int triangles = 0, vertices = 0, droppedBefore = Warnings.DegenerateTriangles;
        foreach (Schema.MeshPrimitive primitive in source.Primitives)
        {
            if (primitive.DrawPrimitiveType > Schema.PrimitiveType.TRIANGLE_FAN)
            {
                throw new InvalidDataException($"a primitive has mode {(int)primitive.DrawPrimitiveType}, and glTF's run from 0 to 6");
            }

            if (primitive.DrawPrimitiveType < Schema.PrimitiveType.TRIANGLES || primitive.GetVertexAccessor("POSITION") is null)
            {
                Warnings.NoTriangles.Add(meshName);
                continue;
            }

            bool shared = previous is not null && ShareVertices(previous, primitive);
            VertexArrays run = shared ? runs[^1] : ReadVertices(primitive, morphWeights);
            int[] indices = ReadTriangles(primitive, run.Positions);
            if (indices.Length == 0)
            {
                continue;
            }

            if (run.Normals.Length == 0)
            {
                // Flat shading needs a vertex for each corner. The zero normals become the faces' below.
                (run, indices) = (run.Gather(indices), Sequence(indices.Length));
                run.Normals = new Vector3[indices.Length];
            }

            if (!shared)
            {
                runs.Add(run);
                vertices += run.Positions.Length;
                Count(run.Positions.Length);
            }

            Offset(indices, vertices - run.Positions.Length);
            parts[partIndices.Count] = new MeshPart(triangles, indices.Length / 3, materials.Get(primitive.Material));
            partIndices.Add(indices);
            triangles += indices.Length / 3;
            previous = primitive;
            if (vertices > Limits.MeshVertices || triangles > Limits.MeshTriangles)
            {
                throw new InvalidDataException($"a mesh may have {Limits.MeshVertices} vertices and {Limits.MeshTriangles} triangles at most");
            }
        }

        Mesh? mesh = triangles == 0 ? null : Finish(source.Name ?? "", runs, partIndices, parts[..partIndices.Count]);
        mesh?.DroppedTriangleCount = Warnings.DegenerateTriangles - droppedBefore;
        mesh?.IsUnwrapped = verbatim && GltfExtras.HasFlag(source.Extras, "unwrapped");
        mesh?.IsCut = mesh.IsUnwrapped && GltfExtras.HasFlag(source.Extras, "cut");
        return mesh;
    }

    private Mesh Finish(string name, List<VertexArrays> runs, List<int[]> partIndices, MeshPart[] parts)
    {
        VertexArrays all = runs.Count == 1 ? runs[0] : VertexArrays.Join(runs);
        int[] indices = partIndices.Count == 1 ? partIndices[0] : [.. partIndices.SelectMany(part => part)];
        return all.ToMesh(name, indices, parts, compact: !verbatim);
    }

    private bool ShareVertices(Schema.MeshPrimitive first, Schema.MeshPrimitive second) =>
        first.GetVertexAccessor("POSITION") == second.GetVertexAccessor("POSITION")
        && first.GetVertexAccessor("NORMAL") is not null
        && first.MorphTargetsCount + second.MorphTargetsCount == 0
        && SecondUvSet(first) == SecondUvSet(second)
        && first.VertexAccessors.Count == second.VertexAccessors.Count
        && first.VertexAccessors.All(attribute => second.GetVertexAccessor(attribute.Key) == attribute.Value);

    private int SecondUvSet(Schema.MeshPrimitive primitive) => verbatim ? 2 : materials.SecondUvSet(primitive.Material);

    private VertexArrays ReadVertices(Schema.MeshPrimitive primitive, IReadOnlyList<float> morphWeights)
    {
        Vector3[] positions = Cached<Vector3>(primitive.GetVertexAccessor("POSITION"), repair: false);
        var run = new VertexArrays
        {
            Positions = positions,
            Normals = Attribute<Vector3>(primitive, "NORMAL", positions.Length),
            Uvs = Attribute<Vector2>(primitive, "TEXCOORD_0", positions.Length),
            SecondUvs = Attribute<Vector2>(primitive, "TEXCOORD_1", positions.Length),
            Colors = Attribute<Vector4>(primitive, "COLOR_0", positions.Length),
            Tangents = Attribute<Vector4>(primitive, "TANGENT", positions.Length),
        };
        if (SecondUvSet(primitive) is > 1 and int set && Attribute<Vector2>(primitive, $"TEXCOORD_{set}", positions.Length) is var uvs
            && uvs != run.SecondUvs)
        {
            run.MaterialSecondUvs = uvs;
        }

        if (Attribute<Vector4>(primitive, "WEIGHTS_0", positions.Length) is { Length: > 0 } weights)
        {
            run.Joints = PairJoints(Attribute<Vector4>(primitive, "JOINTS_0", positions.Length), weights);
        }

        for (int target = 0; target < Math.Min(primitive.MorphTargetsCount, morphWeights.Count); target++)
        {
            run.Positions = Morph(run.Positions, primitive.GetMorphTargetAccessors(target).GetValueOrDefault("POSITION"), morphWeights[target]);
            run.Normals = Morph(run.Normals, primitive.GetMorphTargetAccessors(target).GetValueOrDefault("NORMAL"), morphWeights[target]);
        }

        int bad = MeshRepair.FindUnusable(MeshRepair.Floats(run.Positions));
        return bad < 0 ? run : throw new InvalidDataException($"the position of vertex {bad / 3} is NaN, infinite or beyond a million kilometres");
    }

    private T[] Attribute<T>(Schema.MeshPrimitive primitive, string name, int count) where T : unmanaged
    {
        if (primitive.GetVertexAccessor(name) is not { } accessor || !GltfAccessors.HasData(accessor))
        {
            return [];
        }

        T[] values = accessor.Count >= count
            ? Cached<T>(accessor, repair: true)
            : throw new InvalidDataException($"{name} has {accessor.Count} values for {count} vertices");
        return values.Length == count ? values : values[..count];
    }

    private T[] Cached<T>(Schema.Accessor accessor, bool repair) where T : unmanaged
    {
        if (arrays.GetValueOrDefault(accessor) is not T[] values)
        {
            arrays[accessor] = values = GltfAccessors.Read<T>(accessor);
            if (repair && MeshRepair.ZeroUnusable(MeshRepair.Floats(values)))
            {
                Warnings.NotFinite.Add(meshName);
            }
        }

        return values;
    }

    private int[] ReadTriangles(Schema.MeshPrimitive primitive, Vector3[] positions)
    {
        int[] indices = primitive.IndexAccessor is { } accessor ? GltfAccessors.ReadIndices(accessor, positions.Length) : Sequence(positions.Length);
        if (primitive.DrawPrimitiveType != Schema.PrimitiveType.TRIANGLES)
        {
            indices = Unroll(indices, fan: primitive.DrawPrimitiveType == Schema.PrimitiveType.TRIANGLE_FAN);
        }

        int kept = verbatim ? indices.Length / 3 : MeshRepair.DropDegenerate(indices, positions);

        // Strips are joined by degenerate triangles on purpose.
        if (kept < indices.Length / 3 && primitive.DrawPrimitiveType != Schema.PrimitiveType.TRIANGLE_STRIP)
        {
            Warnings.AddDegenerate(meshName, indices.Length / 3 - kept);
        }

        return 3 * kept == indices.Length ? indices : indices[..(3 * kept)];
    }

    private void Count(int vertices)
    {
        if ((vertexTotal += vertices) > Limits.LevelVertices)
        {
            throw new InvalidDataException($"a level's meshes may have {Limits.LevelVertices} vertices at most");
        }
    }

    private static int[] Unroll(int[] run, bool fan)
    {
        int[] indices = new int[3 * Math.Max(run.Length - 2, 0)];
        for (int i = 0; i < run.Length - 2; i++)
        {
            (indices[3 * i], indices[3 * i + 1], indices[3 * i + 2]) = fan
                ? (run[i + 1], run[i + 2], run[0])
                : (run[i], run[i + 1 + i % 2], run[i + 2 - i % 2]);
        }

        return indices;
    }

    private static Vector3[] Morph(Vector3[] values, Schema.Accessor? target, float weight) => weight == 0 || target is null
        ? values
        : target.Count >= values.Length
            ? [.. values.Zip(GltfAccessors.Read<Vector3>(target), (value, delta) => value + weight * delta)]
            : throw new InvalidDataException($"a morph target has {target.Count} values for {values.Length} vertices");

    private static JointWeights[] PairJoints(Vector4[] joints, Vector4[] weights)
    {
        var pairs = new JointWeights[joints.Length];
        for (int i = 0; i < pairs.Length; i++)
        {
            Vector4 share = Vector4.Max(weights[i], Vector4.Zero);
            float sum = Vector4.Sum(share);
            share = MathF.Abs(sum - 1) < 1e-5f ? share : sum > 0 ? share / sum : Vector4.UnitX;

            // Exporters leave any number in a slot with no weight.
            Vector4 joint = Vector4.ConditionalSelect(Vector4.GreaterThan(share, Vector4.Zero), joints[i], Vector4.Zero);
            pairs[i] = new JointWeights((ushort)joint.X, (ushort)joint.Y, (ushort)joint.Z, (ushort)joint.W, share);
        }

        return pairs;
    }

    private static int[] Sequence(int count) => [.. Enumerable.Range(0, count)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Offset(Span<int> indices, int first)
    {
        for (int i = 0; first != 0 && i < indices.Length; i++)
        {
            indices[i] += first;
        }
    }
}
