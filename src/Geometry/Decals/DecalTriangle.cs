using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

// decals/pool.wgsl reads the same bytes as the structs of this file.

[InlineArray(3)]
internal struct Three<T>
{
    private T first;
}

/// <summary>A receiver's vertex, in the receiver's own space.</summary>
internal readonly record struct SourceCorner(Vector3 Position, float U, Vector3 Normal, float V);

/// <summary>A copy of one of a receiver's triangles, so that a pool needs none of its receivers' buffers.</summary>
internal struct SourceTriangle
{
    public const int Bytes = 112;

    private const int BackBit = int.MinValue;

    public Three<SourceCorner> Corners;

    /// <summary>The corners' vertices in the mesh that the receiver is drawn with, which is how its light is found.</summary>
    public Three<int> Vertices;

    private readonly int indexAndSide;

    public SourceTriangle(Mesh mesh, int triangle, bool isBack)
    {
        indexAndSide = triangle | (isBack ? BackBit : 0);
        ReadCorners(mesh);
        ReadVertices(mesh);
    }

    public readonly int Index => indexAndSide & ~BackBit;

    /// <summary>Whether the decal lies on the back of a two-sided face.</summary>
    public readonly bool IsBack => indexAndSide < 0;

    public void ReadCorners(Mesh mesh)
    {
        for (int corner = 0; corner < 3; corner++)
        {
            int vertex = mesh.Indices.Span[3 * Index + corner];
            Vector2 uv = mesh.Uvs.IsEmpty ? Vector2.Zero : mesh.Uvs.Span[vertex];
            Corners[corner] = new SourceCorner(mesh.Positions.Span[vertex], uv.X, mesh.Normals.Span[vertex], uv.Y);
        }
    }

    public void ReadVertices(Mesh drawn) => drawn.Indices.Span.Slice(3 * Index, 3).CopyTo(Vertices);

    public readonly Vector3 PositionAt(Vector2 weights) =>
        Corners[0].Position + (Corners[1].Position - Corners[0].Position) * weights.X + (Corners[2].Position - Corners[0].Position) * weights.Y;

    /// <summary>The area in the world of a polygon of its weights.</summary>
    public readonly float AreaOf(ReadOnlySpan<Vector2> polygon, in Matrix4x4 worldFromLocal)
    {
        float twiceShare = 0;
        for (int index = 2; index < polygon.Length; index++)
        {
            twiceShare += Vector2.Cross(polygon[index - 1] - polygon[0], polygon[index] - polygon[0]);
        }

        Vector3 toSecond = Vector3.TransformNormal(Corners[1].Position - Corners[0].Position, worldFromLocal);
        return twiceShare / 2 * Vector3.Cross(toSecond, Vector3.TransformNormal(Corners[2].Position - Corners[0].Position, worldFromLocal)).Length();
    }

    /// <summary>Not of unit length.</summary>
    public readonly Vector3 NormalAt(Vector2 weights) =>
        (Corners[0].Normal * (1 - weights.X - weights.Y) + Corners[1].Normal * weights.X + Corners[2].Normal * weights.Y) * (IsBack ? -1 : 1);
}

/// <summary>A point of a source triangle, and what the projector puts there.</summary>
/// <param name="Weights">The shares of the source's second and third corners.</param>
/// <param name="Uv">The decal's texture coordinates.</param>
/// <param name="RedGreen">Two half floats.</param>
/// <param name="BlueAlpha">Two half floats.</param>
internal readonly record struct DecalVertex(Vector2 Weights, Vector2 Uv, uint RedGreen, uint BlueAlpha)
{
    public Vector4 Color => new(Packing.FromHalves(RedGreen), Packing.FromHalves(BlueAlpha).X, Packing.FromHalves(BlueAlpha).Y);
}

/// <summary>
/// A piece of a receiver's triangle. It holds no position, normal or light of its own, only where its vertices are within the source, so
/// it lies on the receiver and is lit like it however that moves, bends or is repacked.
/// </summary>
internal struct DecalTriangle
{
    public const int Bytes = 192;

    public SourceTriangle Source;

    /// <summary>The receiver's place in the pool's list.</summary>
    public int Receiver;

    /// <summary>The same for all triangles of one decal, which follow each other in a pool.</summary>
    public uint Decal;

    public Three<DecalVertex> Vertices;
}
