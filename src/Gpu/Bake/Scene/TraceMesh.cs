using System.Runtime.CompilerServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>One mesh on the GPU, for rays: its tree, the pairs of triangles at its leaves, and what its materials need of its vertices.</summary>
internal sealed class TraceMesh(GpuHeap heap, MeshTree tree)
{
    /// <summary>The pairs or vertices of one step of an upload, which take about a millisecond.</summary>
    private const int BandCount = 4096;

    private int materialsVersion = -1;
    private IEnumerator<int>? upload;

    public MeshTree Tree => tree;

    public HeapRange Nodes { get; private set; }

    public HeapRange Pairs { get; private set; }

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
        int[] corners = TrianglePairs.CornersOfLeaves(tree);
        uint[] words = new uint[corners.Length / 3 * 4];
        for (int corner = 0; corner < corners.Length; corner++)
        {
            words[corner + corner / 3] = Packing.Unorm16(uvs[indices[corners[corner]]]);
        }

        return heap.Add<uint>(words);
    }

    /// <summary>What shaders call the triangle at a place in the tree's order.</summary>
    public int NameOfTriangle(int place) => 2 * (Pairs.Start + place / 2 * PairRecord.HeapSize) + place % 2;

    /// <summary>Takes it out of the heap, if it is there.</summary>
    public void Withdraw(TraceMaterials materials)
    {
        materials.Release(Materials.Start);
        heap.Free(Nodes);
        heap.Free(Pairs);
        heap.Free(Vertices);
        heap.Free(Materials);
        (Nodes, Pairs, Vertices, Materials, IsUploaded) = (default, default, default, default, false);
        upload = null;
    }

    /// <summary>The index of each triangle's part.</summary>
    public static int[] PartOfTriangle(Mesh mesh)
    {
        int[] parts = new int[mesh.TriangleCount];
        for (int part = 0; part < mesh.Parts.Count; part++)
        {
            parts.AsSpan(mesh.Parts[part].FirstTriangle, mesh.Parts[part].TriangleCount).Fill(part);
        }

        return parts;
    }

    private IEnumerable<int> UploadInBands(TraceMaterials materials)
    {
        (Mesh mesh, WideNode[] nodes, int[] parts) = (tree.Mesh, tree.Tree.Nodes, PartOfTriangle(tree.Mesh));
        (int[] corners, int pairCount) = (TrianglePairs.CornersOfLeaves(tree), tree.Tree.LeafCount);
        int nodeSize = Unsafe.SizeOf<WideNode>() / GpuHeap.ElementBytes;
        Nodes = heap.Allocate(nodes.Length * nodeSize);
        Pairs = heap.Allocate(pairCount * PairRecord.HeapSize);
        Vertices = mesh.Uvs.IsEmpty && mesh.Colors.IsEmpty ? default : heap.Allocate(mesh.VertexCount);
        Materials = heap.Allocate(mesh.Parts.Count * TraceMaterials.RecordSize);
        for (int first = 0; first < Math.Max(pairCount, Math.Max(nodes.Length, Vertices.Count)); first += BandCount)
        {
            heap.Write<WideNode>(Nodes.Start + first * nodeSize, nodes.AsSpan(Math.Min(first, nodes.Length), CountFrom(first, nodes.Length)));
            heap.Write<PairRecord>(Pairs.Start + first * PairRecord.HeapSize, PairRecords(mesh, corners, parts, first));
            heap.Write<VertexRecord>(Vertices.Start + first, VertexRecords(mesh, first, CountFrom(first, Vertices.Count)));
            yield return 24 * CountFrom(first, pairCount) + 32 * CountFrom(first, mesh.VertexCount);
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

    private static PairRecord[] PairRecords(Mesh mesh, int[] corners, int[] parts, int first)
    {
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        PairRecord[] records = GC.AllocateUninitializedArray<PairRecord>(CountFrom(first, corners.Length / 6));
        for (int pair = 0; pair < records.Length; pair++)
        {
            ReadOnlySpan<int> six = corners.AsSpan(6 * (first + pair), 6);
            TriangleTag abc = new(indices[six[0]], indices[six[1]], indices[six[2]], parts[six[0] / 3]);
            TriangleTag acd = new(indices[six[3]], indices[six[4]], indices[six[5]], parts[six[3] / 3]);
            Vector3 d = positions[acd.Third];
            records[pair] = new PairRecord(positions[abc.First], d.X, positions[abc.Second], d.Y, positions[abc.Third], d.Z, abc, acd);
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

/// <summary>A triangle's vertices, and its part of the mesh.</summary>
internal readonly record struct TriangleTag(int First, int Second, int Third, int Part);

/// <summary>A leaf of a mesh's tree, for <c>bake/scene/triangles.wgsl</c>.</summary>
internal readonly record struct PairRecord(Vector3 A, float DX, Vector3 B, float DY, Vector3 C, float DZ, TriangleTag FirstTag, TriangleTag SecondTag)
{
    public const int HeapSize = 5;
}
