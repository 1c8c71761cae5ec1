using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>One packing of a mesh's charts, shared by the instances that have about the same scale.</summary>
/// <remarks>That of a large surface belongs to one instance, and has a mesh of its own: a copy that is cut into pieces.</remarks>
/// <param name="entry">The mesh that it lays out.</param>
/// <param name="packing">Where its charts lie.</param>
/// <param name="texelMeters">The size of a texel on those instances, or on their finest pieces.</param>
internal sealed class MeshLayout(MeshEntry entry, LightmapLayout packing, float texelMeters)
{
    /// <summary>Hundreds of meshes may be scattered over one shared layout, so a map that is emptier than this is not kept.</summary>
    private const float LeastKeptFill = 0.05f;

    private readonly Lazy<TexelMap> map = new(() => entry.Cache?.MapOf(entry.Charts, packing) ?? TexelMap.Of(entry.Charts, packing));

    public int Id { get; set; }

    public int Users { get; set; }

    public MeshEntry Entry => entry;

    /// <summary>The instances' own mesh. It is <see cref="Entry"/>, unless that was cut from it.</summary>
    public MeshEntry Source { get => field ?? entry; private init; }

    /// <summary>Whether its charts differ in density. A saved bake's may too, although its mesh is then the instance's own.</summary>
    public bool IsCut => entry.HasSavedPieces;

    /// <summary>Null unless <see cref="Entry"/> was cut from <see cref="Source"/>. It goes on to later layouts of the same room.</summary>
    public PieceLayout? Pieces { get; private init; }

    /// <summary>Between the triangles of <see cref="Source"/> and those of <see cref="Entry"/>.</summary>
    public TriangleLocator Locator => new(entry.Tree, SourceTriangles);

    /// <summary>That of the last layout of the same room, or 0.</summary>
    public int LastId { get; private init; }

    /// <summary>The pieces that it adds to that one.</summary>
    public TexelMap[] AddedMaps { get; private init; } = [];

    /// <summary>In the world, around what those pieces take the place of.</summary>
    public Box[] ReplacedBounds { get; private init; } = [];

    public LightmapLayout Packing => packing;

    public float TexelMeters => texelMeters;

    public TexelMap Map => entry.Charts.Authored?.Fill < LeastKeptFill ? TexelMap.Of(entry.Charts, packing) : map.Value;

    /// <summary>The mesh with this layout for its second UVs.</summary>
    public Mesh LitMesh => field ??= ToMesh();

    private int[]? SourceTriangles { get; init; }

    /// <summary>Cuts an instance's mesh into its pieces.</summary>
    public static MeshLayout Cut(MeshEntry source, PieceLayout pieces) => Cut(source, pieces, firstAdded: int.MaxValue, [], 0);

    /// <summary>The mesh's own second UVs, over a rectangle of a given size.</summary>
    public static MeshLayout Authored(MeshEntry entry, int width, int height, int margin, float texelMeters) =>
        new(entry, new LightmapLayout { Uvs = ArrayOf(entry.SplitMesh.SecondUvs), Width = width, Height = height, Margin = margin },
            texelMeters);

    /// <summary>The next layout of the same room, once its <see cref="Pieces"/> have grown.</summary>
    /// <param name="firstAdded">The first piece that this one does not have.</param>
    /// <param name="replaced">See <see cref="ReplacedBounds"/>.</param>
    public MeshLayout Recut(int firstAdded, Box[] replaced) => Cut(Source, Pieces!, firstAdded, replaced, Id);

    /// <summary>For an instance with this layout. Its triangles are those of <see cref="Entry"/>.</summary>
    public SurfaceSampler SamplerAt(in Matrix4x4 worldFromLocal, FinestLevel? finest = null)
    {
        ChartDensity[]? charts = IsCut ? ChartDensity.Measure(entry.Charts, packing, worldFromLocal) : null;
        return new SurfaceSampler(entry.Mesh, new PlacedTree(entry.Tree, worldFromLocal), finest)
        {
            CoarseMeters = charts is null ? null : SpreadOver(entry.Charts.ChartOfTriangle, charts),
        };

        static float[] SpreadOver(int[] chartOfTriangle, ChartDensity[] charts) =>
            Array.ConvertAll(chartOfTriangle, chart => charts[chart].TexelMeters);
    }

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

    private static MeshLayout Cut(MeshEntry source, PieceLayout pieces, int firstAdded, Box[] replaced, int lastId)
    {
        CutMesh cut = pieces.Cut();
        MeshEntry entry = new(cut.Mesh);
        entry.TrustSecondUvs();
        LightmapLayout packing =
            new() { Uvs = ArrayOf(cut.Mesh.SecondUvs), Width = pieces.Width, Height = pieces.Height, DensityScale = pieces.DensityScale };
        return new MeshLayout(entry, packing, pieces.Surface.TexelMeters)
        {
            Source = source,
            SourceTriangles = cut.SourceTriangles,
            Pieces = pieces,
            LastId = lastId,
            ReplacedBounds = replaced,
            AddedMaps =
            [
                .. Enumerable.Range(0, cut.Mesh.TriangleCount).Where(triangle => cut.PieceOfTriangle[triangle] >= firstAdded)
                    .GroupBy(triangle => cut.PieceOfTriangle[triangle]).Select(piece => new TexelMap(
                        cut.Mesh.Indices, packing.Uvs, entry.Charts.ChartOfTriangle, packing.Width, packing.Height, margin: 0, only: [.. piece])),
            ],
        };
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
