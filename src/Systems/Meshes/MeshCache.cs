using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Kiln.Geometry;
using Kiln.Gpu.Dawn;

namespace Kiln.Systems;

/// <summary>
/// Keeps the charts, BVHs and texel maps of meshes on disk, so that baking a level again repeats that work only where it has changed.
/// A key is a hash of all that the result depends on, the code included, so an entry is never stale and needs no version.
/// </summary>
internal sealed class MeshCache(FileCache files)
{
    /// <summary>For a smaller mesh, a file saves no time.</summary>
    public const int LeastTriangles = 512;

    private const long MostBytes = 1 << 30;

    private int hits;

    private enum Kind
    {
        Tree,
        Charts,
        Map,
    }

    /// <summary>How many results it has read, and so not had to work out.</summary>
    public int Hits => hits;

    /// <summary>Null if the user has turned caches off.</summary>
    public static MeshCache? OfUser() => UserCache.Open("meshes", MostBytes) is { } files ? new MeshCache(files) : null;

    public MeshTree TreeOf(Mesh mesh) => mesh.TriangleCount < LeastTriangles ? new MeshTree(mesh) : new MeshTree(mesh, Reuse(
        KeyOf(mesh, forCharts: false),
        () => new MeshTree(mesh).Tree,
        static (writer, tree) => writer.Add<WideNode>(tree.Nodes).Add<int>(tree.Order).Add([tree.Bounds]),
        static reader => new WideTree(reader.Next<WideNode>(), reader.Next<int>(), reader.Next<Box>()[0], LeafSize: 2)));

    public Unwrapping Unwrap(Mesh mesh) => mesh.TriangleCount < LeastTriangles
        ? Unwrapper.Unwrap(mesh)
        : Reuse(KeyOf(mesh, forCharts: true), () => Unwrapper.Unwrap(mesh), Write, ReadUnwrapping);

    public TexelMap MapOf(MeshCharts charts, LightmapLayout layout) => charts.SplitMesh.TriangleCount < LeastTriangles
        ? TexelMap.Of(charts, layout)
        : TexelMap.Of(charts, layout, Reuse(
            KeyOf(charts, layout),
            () => TexelMap.Of(charts, layout).Texels,
            static (writer, texels) => writer.Add<TexelMap.Texel>(texels),
            static reader => reader.Next<TexelMap.Texel>()));

    private static void Write(ArrayWriter writer, Unwrapping unwrapping)
    {
        writer.Add<ChartShape>(Array.ConvertAll(unwrapping.Charts, static chart => chart.Shape));
        Array.ForEach(unwrapping.Charts, chart => writer.Add<int>(chart.Triangles).Add<int>(chart.VertexOfCorner).Add<Vector2>(chart.Uvs));
        writer.Add<int>(unwrapping.ChartOfTriangle).Add<int>(unwrapping.Indices).Add<SplitVertex>(unwrapping.Vertices);
    }

    private static Unwrapping ReadUnwrapping(ArrayReader reader) => new(
        Array.ConvertAll(reader.Next<ChartShape>(), shape => new Chart(reader.Next<int>(), reader.Next<int>(), reader.Next<Vector2>(), shape)),
        reader.Next<int>(),
        reader.Next<int>(),
        reader.Next<SplitVertex>());

    /// <summary>Charts also follow the normals, and leave out intangible parts. A tree pairs only triangles that no pose can part.</summary>
    private static byte[] KeyOf(Mesh mesh, bool forCharts)
    {
        using IncrementalHash hash = BeginKey(forCharts ? Kind.Charts : Kind.Tree, [mesh.VertexCount, mesh.TriangleCount]);
        hash.AppendData(MemoryMarshal.AsBytes(mesh.Positions.Span));
        hash.AppendData(MemoryMarshal.AsBytes(mesh.Indices.Span));
        hash.AppendData(MemoryMarshal.AsBytes(forCharts ? mesh.Normals.Span : []));
        hash.AppendData(MemoryMarshal.AsBytes(forCharts ? [] : mesh.Joints.Span));
        foreach (MeshPart part in forCharts ? mesh.Parts : [])
        {
            hash.AppendData(MemoryMarshal.AsBytes<int>([part.FirstTriangle, part.TriangleCount, part.Material.IsIntangible ? 1 : 0]));
        }

        return hash.GetHashAndReset();
    }

    private static byte[] KeyOf(MeshCharts charts, LightmapLayout layout)
    {
        using IncrementalHash hash = BeginKey(Kind.Map, [charts.ChartOfTriangle.Length, layout.Width, layout.Height, layout.Margin]);
        hash.AppendData(MemoryMarshal.AsBytes(charts.SplitMesh.Indices.Span));
        hash.AppendData(MemoryMarshal.AsBytes<int>(charts.ChartOfTriangle));
        hash.AppendData(MemoryMarshal.AsBytes<Vector2>(layout.Uvs));
        return hash.GetHashAndReset();
    }

    private static IncrementalHash BeginKey(Kind kind, ReadOnlySpan<int> sizes)
    {
        var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(MemoryMarshal.AsBytes<Guid>([typeof(Mesh).Module.ModuleVersionId, typeof(MeshCache).Module.ModuleVersionId]));
        hash.AppendData(MemoryMarshal.AsBytes<int>([(int)kind, .. sizes]));
        return hash;
    }

    private T Reuse<T>(byte[] key, Func<T> build, Action<ArrayWriter, T> write, Func<ArrayReader, T> read)
    {
        if (files.Load(key) is { IsEmpty: false } stored)
        {
            Interlocked.Increment(ref hits);
            return read(new ArrayReader(stored));
        }

        (T built, ArrayWriter writer) = (build(), new ArrayWriter());
        write(writer, built);
        files.Store(key, writer.Bytes);
        return built;
    }

    /// <summary>Writes arrays one after another, each after its length in bytes.</summary>
    private sealed class ArrayWriter
    {
        private readonly List<byte> bytes = [];

        public ReadOnlySpan<byte> Bytes => CollectionsMarshal.AsSpan(bytes);

        public ArrayWriter Add<T>(ReadOnlySpan<T> values)
            where T : unmanaged
        {
            bytes.AddRange(MemoryMarshal.AsBytes<int>([MemoryMarshal.AsBytes(values).Length]));
            bytes.AddRange(MemoryMarshal.AsBytes(values));
            return this;
        }
    }

    private sealed class ArrayReader(ReadOnlyMemory<byte> rest)
    {
        public T[] Next<T>()
            where T : unmanaged
        {
            ReadOnlySpan<byte> values = rest.Span.Slice(sizeof(int), MemoryMarshal.Read<int>(rest.Span));
            rest = rest[(sizeof(int) + values.Length)..];
            return MemoryMarshal.Cast<byte, T>(values).ToArray();
        }
    }
}
