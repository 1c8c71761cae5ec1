using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>How a mesh's lightmap is laid out.</summary>
public sealed class LayoutSummary
{
    internal LayoutSummary(int charts, bool isAuthored, string? problem) => (Charts, IsAuthored, Problem) = (charts, isAuthored, problem);

    /// <summary>The number of separate pieces.</summary>
    public int Charts { get; }

    /// <summary>Whether the layout is the mesh's own second UVs, and not Kiln's.</summary>
    public bool IsAuthored { get; }

    /// <summary>Why its second UVs were not kept, as in "12 triangles overlap others", or null.</summary>
    public string? Problem { get; }
}

/// <summary>The part of an instance's surface that has about one density.</summary>
public readonly struct DensityShare
{
    internal DensityShare(float texelsPerMeter, float squareMeters) => (TexelsPerMeter, SquareMeters) = (texelsPerMeter, squareMeters);

    /// <summary>Its mean density.</summary>
    public float TexelsPerMeter { get; }

    /// <summary>Its area in the world, on one side.</summary>
    public float SquareMeters { get; }
}

/// <summary>Where a level's lightmap texels go. It runs the engine's own unwrapping and packing, and needs no GPU.</summary>
public sealed class AtlasUsage
{
    /// <summary>A texel's colour in four half floats, and its direction in four bytes.</summary>
    private const int BytesPerTexel = 12;

    private readonly Dictionary<LevelNode, int> texels = [];
    private readonly Dictionary<Mesh, LayoutSummary> layouts = [];
    private readonly Dictionary<LevelNode, MeshLayout> layoutOfNode = [];
    private readonly List<string> warnings = [];
    private readonly MeshLibrary meshes = new();

    /// <summary>Works out what a bake of a level would use.</summary>
    /// <param name="level">The level.</param>
    /// <param name="texelsPerMeter">The density, or null for the level's own.</param>
    public AtlasUsage(Level level, float? texelsPerMeter = null)
    {
        BakeSettings settings = new();
        settings.TexelsPerMeter = TexelsPerMeter = texelsPerMeter ?? level.Settings.Bake.TexelsPerMeter ?? settings.TexelsPerMeter;
        settings.PageSize = Math.Min(level.Settings.Bake.PageSize ?? settings.PageSize, settings.PageSize);

        ResolvedInstance[] instances = [.. level.ResolveInstances().Where(static instance => !instance.IsDynamic)];
        World world = new();
        Dictionary<LevelNode, Entity> entities = instances.ToDictionary(static instance => instance.Node, instance => world.Create(
            new Instance(meshes.Add(instance.Node.Mesh!)), instance.Lighting, new WorldTransform { WorldFromLocal = instance.WorldFromLocal }));
        foreach ((int index, IEnumerable<ResolvedInstance> group) in LightmapGrouping.Resolve(instances, meshes).Index())
        {
            group.ToList().ForEach(member => world.Add(entities[member.Node], new LightmapGroup(index + 1)));
        }

        Dictionary<Entity, LevelNode> nodes = entities.ToDictionary(static pair => pair.Value, static pair => pair.Key);
        var reader = SurroundingsReader.OfLevel(level, static node => node.ComputeWorldFromLocal(), world, meshes);
        new SolidOpener(world, meshes).Update(since: 0);
        List<AtlasEntry> entries = new AtlasPlanner(meshes, reader, settings, warnings.Add)
            .Plan([.. nodes.Keys.Select(entity => (entity, AtlasRequest.For(world, entity, meshes)))], usedTexels: 0);
        foreach (IGrouping<AtlasRegion, AtlasEntry> region in entries.GroupBy(static entry => entry.Region))
        {
            Share(region.Key.Width * region.Key.Height, region.First().Request.Policy, [.. region.Select(entry => nodes[entry.Entity])]);
        }

        entries.FindAll(static entry => entry.Layout is not null).ForEach(entry => layoutOfNode[nodes[entry.Entity]] = entry.Layout!);
        foreach (MeshLayout layout in layoutOfNode.Values.DistinctBy(static layout => layout.Source))
        {
            (MeshEntry entry, MeshCharts charts) = (layout.Source, layout.Pieces?.Surface.Charts ?? layout.Source.Charts);
            layouts[entry.Mesh] = new LayoutSummary(layout.Entry.Charts.ChartCount, charts.IsAuthored, charts.AuthoredProblem);
            if (entry.Charts.AuthoredProblem is { } problem)
            {
                string name = entry.Mesh.Name is "" ? instances.First(instance => instance.Node.Mesh == entry.Mesh).Node.Name : entry.Mesh.Name;
                warnings.Add($"The lightmap UVs of mesh \"{name}\" are replaced, because {problem}.");
            }
        }
    }

    /// <summary>Reads what a saved bake uses.</summary>
    public AtlasUsage(SavedBake bake)
    {
        TexelsPerMeter = bake.TexelsPerMeter;
        IEnumerable<LevelNode> lit = bake.Level.Nodes.Where(static node => node is { Mesh: not null, Placement: not null });
        foreach (var region in lit.GroupBy(static node => (node.Placement!.Value.Page, node.Placement.Value.Rectangle)))
        {
            LightmapPlacement placement = region.First().Placement!.Value;
            int sides = placement.BackOffset == Vector2.Zero ? 1 : 2;
            Share(sides * placement.Rectangle.Width * placement.Rectangle.Height, placement.Policy, [.. region]);
        }

        foreach (Mesh mesh in lit.Where(static node => node.Placement!.Value.Policy == LightingPolicy.Pixel)
            .Select(static node => node.Mesh!).Distinct())
        {
            // Kiln's own layouts were valid when it made them.
            string? problem = bake.TexelsPerMeter > 0 ? null : AuthoredLayout.FindProblem([mesh]);
            MeshEntry entry = meshes.EntryOf(meshes.Add(mesh));
            entry.TrustSecondUvs();
            layouts[mesh] = new LayoutSummary(entry.Charts.ChartCount, isAuthored: true, problem: null);
            if (problem is not null)
            {
                warnings.Add($"In the lightmap UVs of mesh \"{mesh.Name}\", {problem}.");
            }
        }

        foreach (LevelNode node in lit.Where(static node => node.Placement!.Value.Policy == LightingPolicy.Pixel))
        {
            // Another lightmapper's placement need not span its rectangle.
            (LightmapPlacement placement, MeshEntry entry) = (node.Placement!.Value, meshes.EntryOf(meshes.Add(node.Mesh!)));
            FloatImage page = bake.Pages[placement.Page].Color;
            Vector2 size = Vector2.Round(Vector2.Abs(placement.ScaleOffset.AsVector2()) * new Vector2(page.Width, page.Height));
            layoutOfNode[node] = MeshLayout.Authored(entry, (int)size.X, (int)size.Y, 0, TexelsPerMeter > 0 ? 1 / TexelsPerMeter : 0);
        }
    }

    /// <summary>The density that was asked for, or 0 if a saved bake does not say.</summary>
    public float TexelsPerMeter { get; }

    /// <summary>The vertices of all instances that are lit per vertex.</summary>
    public long LitVertices { get; private set; }

    /// <summary>The memory that those vertices' light takes while drawing.</summary>
    public long LitVertexBytes { get; private set; }

    /// <summary>What a bake would have to work around, and UVs that are unfit for a lightmap.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The texels that a node takes, gutters and back included. The members of a lightmap group share theirs by area.</summary>
    public int TexelsOf(LevelNode node) => texels.GetValueOrDefault(node);

    /// <summary>
    /// The densities that a node's surface really has, finest first. A large surface that is cut into pieces has several, any other
    /// that is lit per pixel has one, and the rest have none.
    /// </summary>
    public IReadOnlyList<DensityShare> DensitiesOf(LevelNode node)
    {
        if (!layoutOfNode.TryGetValue(node, out MeshLayout? layout))
        {
            return [];
        }

        ChartDensity[] charts = Array.FindAll(
            ChartDensity.Measure(layout.Entry.Charts, layout.Packing, node.ComputeWorldFromLocal()), static chart => chart.TexelMeters > 0);
        return
        [
            .. charts.GroupBy(chart => layout.IsCut ? MathF.Max(MathF.Round(MathF.Log2(chart.TexelMeters / layout.TexelMeters)), 0) : 0)
                .OrderBy(static level => level.Key).Select(static level => Sum([.. level])),
        ];

        static DensityShare Sum(ChartDensity[] charts)
        {
            float area = charts.Sum(static chart => chart.SquareMeters);
            return new DensityShare(area / charts.Sum(static chart => chart.SquareMeters * chart.TexelMeters), area);
        }
    }

    /// <summary>A mesh's layout, or null if no instance of it is lit per pixel.</summary>
    public LayoutSummary? LayoutOf(Mesh mesh) => layouts.GetValueOrDefault(mesh);

    private void Share(int regionTexels, LightingPolicy policy, LevelNode[] members)
    {
        double[] areas = members.Length == 1 ? [1] : Array.ConvertAll(members, AreaOf);
        double whole = areas.Sum(), soFar = 0;
        int given = 0;
        for (int member = 0; member < members.Length; member++)
        {
            soFar += areas[member];
            given += texels[members[member]] = (int)Math.Round(regionTexels * soFar / whole) - given;
        }

        if (policy == LightingPolicy.Vertex)
        {
            LitVertices += members[0].Mesh!.VertexCount;
            LitVertexBytes += (long)BytesPerTexel * regionTexels;
        }

        double AreaOf(LevelNode node) =>
            1e-30 + meshes.EntryOf(meshes.Add(node.Mesh!)).EstimateArea(AtlasRequest.ScaleOf(node.ComputeWorldFromLocal()));
    }
}
