using System.Runtime.CompilerServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>One mesh on the GPU, for rays: its tree, its triangles in the tree's order, and what its materials need of its vertices.</summary>
internal sealed class TraceMesh
{
    /// <summary>A corner has 24 bits for its vertex, and a triangle 16 for its part.</summary>
    public const int MaxVertices = 1 << 24, MaxParts = 1 << 16;

    /// <summary>The triangles or vertices of one step of an upload, which take about a millisecond.</summary>
    private const int BandCount = 8192;

    private readonly GpuHeap heap;
    private int materialsVersion = -1;
    private IEnumerator<int>? upload;

    public TraceMesh(GpuHeap heap, MeshTree tree)
    {
        (this.heap, Tree) = (heap, tree);
        Mesh mesh = tree.Mesh;
        if (mesh.VertexCount > MaxVertices || mesh.Parts.Count > MaxParts)
        {
            throw new ArgumentException($"Mesh \"{mesh.Name}\" has more than {MaxVertices:N0} vertices or {MaxParts:N0} materials. Split it.");
        }
    }

    public MeshTree Tree { get; }

    public HeapRange Nodes { get; private set; }

    public HeapRange Triangles { get; private set; }

    public HeapRange Vertices { get; private set; }

    public HeapRange Materials { get; private set; }

    /// <summary>Whether it is in the heap. Until then its ranges are none.</summary>
    public bool IsUploaded { get; private set; }

    /// <summary>Whether a ray must ask the material before it counts a hit.</summary>
    public bool HasHoles { get; private set; }

    public int EmissiveTriangleCount { get; private set; }

    /// <summary>Uploads all that is not in the heap yet.</summary>
    public void Upload(TraceMaterials materials)
    {
        while (!IsUploaded)
        {
            UploadSome(materials);
        }
    }

    /// <summary>Uploads the next band, and returns about how many bytes that was.</summary>
    public int UploadSome(TraceMaterials materials)
    {
        upload ??= UploadInBands(materials).GetEnumerator();
        IsUploaded = !upload.MoveNext();
        return IsUploaded ? 0 : upload.Current;
    }

    /// <summary>Follows the materials if any has changed, and says whether one had.</summary>
    public bool RefreshMaterials(TraceMaterials materials)
    {
        IReadOnlyList<MeshPart> parts = Tree.Mesh.Parts;
        int version = 0;
        for (int part = 0; part < parts.Count; part++)
        {
            version += parts[part].Material.Version;
        }

        if (version == materialsVersion)
        {
            return false;
        }

        materialsVersion = version;
        if (IsUploaded)
        {
            materials.Write(Materials.Start, parts);
        }

        HasHoles = parts.Any(static part => !part.Material.IsSolid || !part.Material.CastsShadows);
        EmissiveTriangleCount = parts.Sum(static part => part.Material.EmissionNits == Vector3.Zero ? 0 : part.TriangleCount);
        return true;
    }

    /// <summary>Uploads a layout's coordinates for each corner, so that a hit finds its texel with one read. The caller frees them.</summary>
    public HeapRange AddLightmapUvs(ReadOnlySpan<int> indices, ReadOnlySpan<Vector2> uvs)
    {
        int[] order = Tree.Tree.Order;
        uint[] words = new uint[4 * order.Length];
        for (int place = 0; place < order.Length; place++)
        {
            for (int corner = 0; corner < 3; corner++)
            {
                words[4 * place + corner] = Packing.Unorm16(uvs[indices[3 * order[place] + corner]]);
            }
        }

        return heap.Add<uint>(words);
    }

    /// <summary>Takes it out of the heap, if it is there.</summary>
    public void Withdraw(TraceMaterials materials)
    {
        materials.Release(Materials.Start);
        heap.Free(Nodes);
        heap.Free(Triangles);
        heap.Free(Vertices);
        heap.Free(Materials);
        (Nodes, Triangles, Vertices, Materials, IsUploaded) = (default, default, default, default, false);
        upload = null;
    }

    /// <summary>The index of each triangle's part.</summary>
    public static ushort[] PartOfTriangle(Mesh mesh)
    {
        ushort[] parts = new ushort[mesh.TriangleCount];
        for (int part = 0; part < mesh.Parts.Count; part++)
        {
            parts.AsSpan(mesh.Parts[part].FirstTriangle, mesh.Parts[part].TriangleCount).Fill((ushort)part);
        }

        return parts;
    }

    private IEnumerable<int> UploadInBands(TraceMaterials materials)
    {
        (Mesh mesh, WideNode[] nodes, ushort[] parts) = (Tree.Mesh, Tree.Tree.Nodes, PartOfTriangle(Tree.Mesh));
        int nodeSize = Unsafe.SizeOf<WideNode>() / GpuHeap.ElementBytes;
        Nodes = heap.Allocate(nodes.Length * nodeSize);
        Triangles = heap.Allocate(parts.Length * TriangleRecord.HeapSize);
        Vertices = mesh.Uvs.IsEmpty && mesh.Colors.IsEmpty ? default : heap.Allocate(mesh.VertexCount);
        Materials = heap.Allocate(mesh.Parts.Count * TraceMaterials.RecordSize);
        for (int first = 0; first < Math.Max(parts.Length, Math.Max(nodes.Length, Vertices.Count)); first += BandCount)
        {
            heap.Write<WideNode>(Nodes.Start + first * nodeSize, nodes.AsSpan(Math.Min(first, nodes.Length), CountFrom(first, nodes.Length)));
            heap.Write<TriangleRecord>(Triangles.Start + first * TriangleRecord.HeapSize, TriangleRecords(Tree, parts, first));
            heap.Write<VertexRecord>(Vertices.Start + first, VertexRecords(mesh, first, CountFrom(first, Vertices.Count)));
            yield return 12 * CountFrom(first, parts.Length) + 32 * CountFrom(first, mesh.VertexCount);
        }

        // Each texture is reduced when a material first names it, so the parts come in one by one.
        for (int part = 0; part < mesh.Parts.Count; part++)
        {
            if (materials.Prepare(Materials.Start, mesh.Parts[part].Material))
            {
                yield return 0;
            }
        }

        materials.Write(Materials.Start, mesh.Parts);
    }

    private static int CountFrom(int first, int count) => Math.Clamp(count - first, 0, BandCount);

    private static TriangleRecord[] TriangleRecords(MeshTree tree, ushort[] parts, int first)
    {
        ReadOnlySpan<Vector3> positions = tree.Mesh.Positions.Span;
        TriangleRecord[] records = GC.AllocateUninitializedArray<TriangleRecord>(CountFrom(first, parts.Length));
        for (int place = 0; place < records.Length; place++)
        {
            int triangle = tree.Tree.Order[first + place], part = parts[triangle];
            ReadOnlySpan<int> corners = tree.Mesh.Indices.Span.Slice(3 * triangle, 3);
            records[place] = new TriangleRecord(
                positions[corners[0]], corners[0] | part << 24,
                positions[corners[1]], corners[1] | part >> 8 << 24,
                positions[corners[2]], corners[2]);
        }

        return records;
    }

    private static VertexRecord[] VertexRecords(Mesh mesh, int first, int count)
    {
        ReadOnlySpan<Vector2> uvs = mesh.Uvs.Span, secondUvs = mesh.MaterialSecondUvs.IsEmpty ? mesh.SecondUvs.Span : mesh.MaterialSecondUvs.Span;
        ReadOnlySpan<Vector4> colors = mesh.Colors.Span;
        VertexRecord[] records = new VertexRecord[count];
        for (int vertex = first; vertex < first + count; vertex++)
        {
            records[vertex - first] = new VertexRecord(
                uvs.IsEmpty ? default : uvs[vertex],
                secondUvs.IsEmpty ? 0 : Packing.Halves(secondUvs[vertex].X, secondUvs[vertex].Y),
                colors.IsEmpty ? uint.MaxValue : TraceMaterials.PackRootColor(colors[vertex]));
        }

        return records;
    }

    private readonly record struct VertexRecord(Vector2 Uv, uint SecondUv, uint Color);
}

/// <summary>See <c>TRIANGLE_SIZE</c> in <c>bake/scene/scene.wgsl</c>. The light tree keeps its emitters in the same shape.</summary>
internal readonly record struct TriangleRecord(Vector3 A, int TagA, Vector3 B, int TagB, Vector3 C, int TagC)
{
    public const int HeapSize = 3;
}
