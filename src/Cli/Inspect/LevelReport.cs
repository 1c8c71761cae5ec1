using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>A mesh, with the sums over all its instances.</summary>
internal sealed record MeshReport(Mesh Mesh, string Name, int Instances, long Texels, LayoutSummary? Layout, IReadOnlyList<OpenEdge> OpenEdges)
{
    public long PlacedTriangles => (long)Instances * LevelReport.TrianglesOf(Mesh);
}

/// <summary>A region, and which of its permutations shows at first.</summary>
internal sealed record RegionReport(string Name, string[] Permutations, string Active);

/// <summary>All that <c>kiln inspect</c> says of a level or a saved bake, in text and in JSON alike.</summary>
internal sealed class LevelReport
{
    private readonly Dictionary<LevelNode, IReadOnlyList<DensityShare>> densities = [];

    public LevelReport(Level level, SavedBake? bake, float? texelsPerMeter)
    {
        (Level, Bake) = (level, bake);
        Usage = bake is null ? new AtlasUsage(level, texelsPerMeter) : new AtlasUsage(bake);
        Instances = [.. level.ResolveInstances().Select(static instance => instance.Node.Placement is { } placement
            ? instance with { Lighting = instance.Lighting with { Policy = placement.Policy } }
            : instance)];
        Meshes = [.. Instances.GroupBy(static instance => instance.Node.Mesh!).Select(Describe)
            .OrderByDescending(static mesh => mesh.PlacedTriangles)];
        Regions = [.. Instances.Where(static instance => instance.Region is not null).GroupBy(static instance => instance.Region!).Select(Describe)];
        Dictionary<Mesh, Box> boxes = Meshes.ToDictionary(static mesh => mesh.Mesh, static mesh => mesh.Mesh.ComputeBounds());
        Bounds = Instances.Aggregate(Box.Empty, (all, instance) => all.Union(boxes[instance.Node.Mesh!].Transform(instance.WorldFromLocal)));
    }

    public Level Level { get; }

    public SavedBake? Bake { get; }

    public AtlasUsage Usage { get; }

    public ResolvedInstance[] Instances { get; }

    /// <summary>The most triangles first.</summary>
    public MeshReport[] Meshes { get; }

    public RegionReport[] Regions { get; }

    public Box Bounds { get; }

    public IEnumerable<MeshReport> MeshesByTexels => Meshes.OrderByDescending(static mesh => mesh.Texels);

    public long Triangles => Meshes.Sum(static mesh => mesh.PlacedTriangles);

    public long DroppedTriangles => Meshes.Sum(static mesh => (long)mesh.Instances * mesh.Mesh.DroppedTriangleCount);

    public long Texels => Meshes.Sum(static mesh => mesh.Texels);

    public IEnumerable<LevelNode> Lights => Level.Nodes.Where(static node => node.Light is not null);

    public IEnumerable<LevelNode> Cameras => Level.Nodes.Where(static node => node.Camera is not null);

    public IEnumerable<LevelNode> Markers => Level.Nodes.Where(static node => node.ParsedName.IsMarker);

    public IEnumerable<LevelNode> MalformedNames =>
        Level.Nodes.Where(static node => node.ParsedName.Problem is not null).DistinctBy(static node => node.Name);

    /// <summary>The instances that have less than they asked for anywhere, by more than rounding. The most texels come first.</summary>
    public LevelNode[] UnderDensity => field ??=
    [
        .. Instances.Where(instance => DensitiesOf(instance.Node) is [.., var least]
                && least.TexelsPerMeter < 0.8f * Usage.TexelsPerMeter * instance.Lighting.ResolutionScale)
            .Select(static instance => instance.Node).OrderByDescending(Usage.TexelsOf),
    ];

    public string[] Warnings => field ??= [.. Level.Warnings.Concat(Usage.Warnings).Concat(LightingCheck.FindWarnings(Level)).Distinct()];

    private Dictionary<LevelNode, int> NodeIndices =>
        field ??= Level.Nodes.Index().ToDictionary(static pair => pair.Item, static pair => pair.Index);

    /// <summary>As in the file, so that it matches what a modelling tool counts.</summary>
    public static int TrianglesOf(Mesh mesh) => mesh.TriangleCount + mesh.DroppedTriangleCount;

    /// <summary>A node's name, or what stands for it in settings files and in <c>--camera</c>.</summary>
    public string LabelOf(LevelNode node) => node.Name.Length > 0 ? node.Name : $"node {NodeIndices[node]}";

    public IReadOnlyList<DensityShare> DensitiesOf(LevelNode node) =>
        densities.GetValueOrDefault(node) ?? (densities[node] = Usage.DensitiesOf(node));

    public int CountOf(LightingPolicy policy) => Instances.Count(instance => instance.Lighting.Policy == policy);

    private static RegionReport Describe(IGrouping<string, ResolvedInstance> region) => new(
        region.Key,
        [.. region.Select(static instance => instance.Permutation!).Distinct()],
        region.First(static instance => instance.IsActivePermutation).Permutation!);

    private MeshReport Describe(IGrouping<Mesh, ResolvedInstance> instances) => new(
        instances.Key,
        instances.Key.Name.Length > 0 ? instances.Key.Name : LabelOf(instances.First().Node),
        instances.Count(),
        instances.Sum(instance => (long)Usage.TexelsOf(instance.Node)),
        Usage.LayoutOf(instances.Key),
        instances.MaxBy(static instance => instance.OpenEdges.Count)!.OpenEdges);
}
