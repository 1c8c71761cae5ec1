namespace Kiln.Geometry;

/// <summary>How a decal's triangles become an ordinary mesh.</summary>
internal readonly record struct DecalMeshOptions(bool Tangents, bool Weld, bool Optimize);

/// <summary>Makes an ordinary mesh, in the receiver's space, of the decal triangles on one receiver.</summary>
/// <param name="receiver">Its mesh, at rest if it is skinned.</param>
/// <param name="lightmapUvAt">Where a point of a source triangle is on its lightmap page, or null if it is not lit per pixel.</param>
internal sealed class DecalMeshBuilder(Mesh receiver, Func<SourceTriangle, Vector2, Vector2>? lightmapUvAt)
{
    private readonly List<Vertex> corners = [];

    public void Add(in DecalTriangle triangle)
    {
        SourceTriangle source = triangle.Source;
        source.ReadCorners(receiver);
        for (int corner = 0; corner < 3; corner++)
        {
            DecalVertex vertex = triangle.Vertices[source.IsBack ? 2 - corner : corner];
            corners.Add(new Vertex(
                source.PositionAt(vertex.Weights),
                UnitOr(source.NormalAt(vertex.Weights), Vector3.UnitY),
                vertex.Uv,
                lightmapUvAt?.Invoke(source, vertex.Weights) ?? Vector2.Zero,
                vertex.Color,
                receiver.Joints.IsEmpty ? default : BlendJoints(source.Index, vertex.Weights)));
        }
    }

    /// <param name="material">The decal's.</param>
    /// <param name="options">What to do to the triangles.</param>
    /// <param name="worldFromLocal">The receiver's place, which tells how long a metre is.</param>
    /// <param name="liftMeters">How far to raise it along its normals.</param>
    public (Mesh Mesh, Vector2[] LightmapUvs) Build(Material material, DecalMeshOptions options, Matrix4x4 worldFromLocal, float liftMeters)
    {
        int[] indices = options.Weld ? Weld() : [.. Enumerable.Range(0, corners.Count)];
        indices = options.Optimize ? VertexOrder.ForCache(indices, corners.Count) : indices;
        Vertex[] vertices = Array.ConvertAll(VertexOrder.NumberByFirstUse(indices, corners.Count), corner => corners[corner]);
        Matrix4x4 localFromWorld = Matrix4x4.Invert(worldFromLocal, out Matrix4x4 inverse) ? inverse : Matrix4x4.Identity;
        Vector3 Lifted(Vertex vertex) => vertex.Position + liftMeters * Vector3.TransformNormal(
            Vector3.Normalize(Vector3.TransformNormal(vertex.Normal, Matrix4x4.Transpose(localFromWorld))), localFromWorld);

        Mesh mesh = new()
        {
            Name = material.Name,
            Positions = Array.ConvertAll(vertices, Lifted),
            Normals = Array.ConvertAll(vertices, static vertex => vertex.Normal),
            Uvs = Array.ConvertAll(vertices, static vertex => vertex.Uv),
            Colors = Array.ConvertAll(vertices, static vertex => vertex.Color),
            Tangents = options.Tangents ? TangentsOf(vertices, indices) : [],
            Joints = receiver.Joints.IsEmpty ? [] : Array.ConvertAll(vertices, static vertex => vertex.Joints),
            Indices = indices,
            Parts = [new MeshPart(0, indices.Length / 3, material)],
        };
        return (mesh, lightmapUvAt is null ? [] : Array.ConvertAll(vertices, static vertex => vertex.LightmapUv));
    }

    private static Vector3 UnitOr(Vector3 vector, Vector3 fallback) => vector.Length() is > 1e-30f and float length ? vector / length : fallback;

    private static Vector4[] TangentsOf(Vertex[] vertices, int[] indices)
    {
        var sums = new (Vector3 AlongU, Vector3 AgainstV)[vertices.Length];
        for (int first = 0; first < indices.Length; first += 3)
        {
            Vertex a = vertices[indices[first]], b = vertices[indices[first + 1]], c = vertices[indices[first + 2]];
            Vector2 toB = b.Uv - a.Uv, toC = c.Uv - a.Uv;
            float orientation = MathF.Sign(toB.X * toC.Y - toB.Y * toC.X);
            foreach (int vertex in indices.AsSpan(first, 3))
            {
                sums[vertex].AlongU += ((b.Position - a.Position) * toC.Y - (c.Position - a.Position) * toB.Y) * orientation;
                sums[vertex].AgainstV += ((b.Position - a.Position) * toC.X - (c.Position - a.Position) * toB.X) * orientation;
            }
        }

        return [.. vertices.Zip(sums, static (vertex, sum) =>
        {
            Vector3 normal = vertex.Normal;
            Vector3 any = Vector3.Normalize(Vector3.Cross(normal, MathF.Abs(normal.Y) < 0.9f ? Vector3.UnitY : Vector3.UnitX));
            Vector3 tangent = UnitOr(sum.AlongU - normal * Vector3.Dot(normal, sum.AlongU), any);
            return new Vector4(tangent, Vector3.Dot(Vector3.Cross(normal, tangent), sum.AgainstV) < 0 ? -1 : 1);
        })];
    }

    /// <summary>The four strongest of the corners' joints.</summary>
    private JointWeights BlendJoints(int triangle, Vector2 weights)
    {
        Vector3 shares = new(1 - weights.X - weights.Y, weights.X, weights.Y);
        Dictionary<ushort, float> sums = [];
        for (int corner = 0; corner < 3; corner++)
        {
            JointWeights own = receiver.Joints.Span[receiver.Indices.Span[3 * triangle + corner]];
            ReadOnlySpan<ushort> joints = [own.Joint0, own.Joint1, own.Joint2, own.Joint3];
            for (int index = 0; index < 4; index++)
            {
                sums[joints[index]] = sums.GetValueOrDefault(joints[index]) + MathF.Max(shares[corner], 0) * own.Weights[index];
            }
        }

        KeyValuePair<ushort, float>[] best = [.. sums.OrderByDescending(static pair => pair.Value), default, default, default];
        Vector4 kept = new(best[0].Value, best[1].Value, best[2].Value, best[3].Value);
        return new JointWeights(best[0].Key, best[1].Key, best[2].Key, best[3].Key, kept / MathF.Max(Vector4.Sum(kept), 1e-30f));
    }

    /// <summary>Gives each corner the first one that is like it, and drops the triangles that this collapses.</summary>
    private int[] Weld()
    {
        Vector3[] positions = [.. corners.Select(static corner => corner.Position)];
        float extent = positions.Max(static position => position.Length());
        int[] places = VertexWelder.Weld(positions, MathF.Max(2e-6f * extent, 1e-12f));
        Buckets atPlace = new(places, places.Length);
        int[] welded = new int[places.Length];
        for (int corner = 0; corner < welded.Length; corner++)
        {
            foreach (int other in atPlace[places[corner]])
            {
                if (other == corner || (welded[other] == other && corners[other].IsLike(corners[corner])))
                {
                    welded[corner] = other;
                    break;
                }
            }
        }

        return [.. welded.Chunk(3).Where(static three => three.Distinct().Count() == 3).SelectMany(static three => three)];
    }

    private readonly record struct Vertex(Vector3 Position, Vector3 Normal, Vector2 Uv, Vector2 LightmapUv, Vector4 Color, JointWeights Joints)
    {
        public bool IsLike(in Vertex other) => Vector3.Distance(Normal, other.Normal) < 1e-3f && Vector2.Distance(Uv, other.Uv) < 1e-3f
            && Vector2.Distance(LightmapUv, other.LightmapUv) < 1e-5f && Vector4.Distance(Color, other.Color) < 4e-3f
            && Vector4.Distance(Joints.Weights, other.Joints.Weights) < 1e-3f;
    }
}
