using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>One packing of a mesh's charts, shared by the instances that have about the same scale.</summary>
/// <param name="entry">The mesh.</param>
/// <param name="packing">Where its charts lie.</param>
/// <param name="texelMeters">The size of a texel on those instances.</param>
internal sealed class MeshLayout(MeshEntry entry, LightmapLayout packing, float texelMeters)
{
    /// <summary>Hundreds of meshes may be scattered over one shared layout, so a map that is emptier than this is not kept.</summary>
    private const float LeastKeptFill = 0.05f;

    private readonly Lazy<TexelMap> map = new(() => entry.Cache?.MapOf(entry.Charts, packing) ?? TexelMap.Of(entry.Charts, packing));

    public int Id { get; set; }

    public int Users { get; set; }

    public MeshEntry Entry => entry;

    public LightmapLayout Packing => packing;

    public float TexelMeters => texelMeters;

    public TexelMap Map => entry.Charts.Authored?.Fill < LeastKeptFill ? TexelMap.Of(entry.Charts, packing) : map.Value;

    /// <summary>The mesh with this layout for its second UVs.</summary>
    public Mesh LitMesh => field ??= ToMesh();

    /// <summary>The mesh's own second UVs, over a rectangle of a given size.</summary>
    public static MeshLayout Authored(MeshEntry entry, int width, int height, int margin, float texelMeters) =>
        new(entry, new LightmapLayout { Uvs = ArrayOf(entry.SplitMesh.SecondUvs), Width = width, Height = height, Margin = margin },
            texelMeters);

    /// <summary>Whether each triangle has texels behind it: it does if any triangle of its chart is two-sided, so that charts stay whole.</summary>
    public bool[] FindBacks()
    {
        int[] chartOfTriangle = entry.Charts.ChartOfTriangle;
        bool[] charts = new bool[entry.Charts.ChartCount];
        foreach (MeshPart part in entry.Mesh.Parts.Where(static part => part.Material.TwoSided))
        {
            foreach (int chart in chartOfTriangle.AsSpan(part.FirstTriangle, part.TriangleCount))
            {
                charts[chart] = true;
            }
        }

        return Array.ConvertAll(chartOfTriangle, chart => charts[chart]);
    }

    /// <summary>A copy only if they are part of a larger array.</summary>
    private static Vector2[] ArrayOf(ReadOnlyMemory<Vector2> uvs) =>
        MemoryMarshal.TryGetArray(uvs, out ArraySegment<Vector2> run) && run.Count == run.Array!.Length ? run.Array : uvs.ToArray();

    private Mesh ToMesh()
    {
        Mesh split = entry.Charts.SplitMesh;
        return entry.Charts.IsAuthored ? split : new Mesh
        {
            Name = split.Name,
            Positions = split.Positions,
            Normals = split.Normals,
            Indices = split.Indices,
            Parts = split.Parts,
            Uvs = split.Uvs,
            SecondUvs = packing.Uvs,
            IsUnwrapped = true,
            MaterialSecondUvs = split.MaterialSecondUvs.IsEmpty ? split.SecondUvs : split.MaterialSecondUvs,
            Colors = split.Colors,
            Tangents = split.Tangents,
            Joints = split.Joints,
        };
    }
}
