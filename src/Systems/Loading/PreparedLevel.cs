using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>All that can be worked out for a level before an engine is touched, and so on any thread.</summary>
internal sealed class PreparedLevel
{
    /// <summary>A library of its own. The engine's takes over the entries.</summary>
    private readonly MeshLibrary meshes = new();

    /// <exception cref="ArgumentException">A mesh is malformed.</exception>
    public PreparedLevel(Level level, LoadOptions options, bool isBaked)
    {
        (Level, Options, IsBaked, Instances) = (level, options, isBaked, level.ResolveInstances());
        Entries = [.. Instances.Select(instance => EntryOf(instance.Node.Mesh!)).Distinct()];
        Groups = isBaked ? BakedGroups() : LightmapGrouping.Resolve(Instances, meshes);
        DecalMaterials = [.. level.Settings.Decals.Select(level.GetDecalMaterial)];
    }

    public Level Level { get; }

    public LoadOptions Options { get; }

    /// <summary>Whether its nodes have placements, which then decide the policies and the groups.</summary>
    public bool IsBaked { get; }

    public IReadOnlyList<ResolvedInstance> Instances { get; }

    public MeshEntry[] Entries { get; }

    /// <summary>The instances that share a rectangle.</summary>
    public List<ResolvedInstance[]> Groups { get; }

    /// <summary>One for each decal of the settings.</summary>
    public Material[] DecalMaterials { get; }

    /// <summary>The room that <see cref="PlanRoom"/> found for each node.</summary>
    public List<(LevelNode Node, AtlasEntry Entry)> Plan { get; } = [];

    /// <summary>The settings that the plan was made for.</summary>
    public (float TexelsPerMeter, int PageSize) PlannedFor { get; private set; }

    public List<string> Warnings { get; } = [];

    public MeshEntry EntryOf(Mesh mesh) => meshes.EntryOf(meshes.Add(mesh));

    public LightingPolicy PolicyOf(ResolvedInstance instance) => instance.IsDynamic || instance.Node.Skin is not null ? LightingPolicy.Probe
        : (IsBaked ? instance.Node.Placement?.Policy : null) ?? instance.Lighting.Policy;

    /// <summary>To the last bit as the transform system will find it.</summary>
    public Matrix4x4 WorldFromLocal(LevelNode node) =>
        node.Parent is not null ? node.Transform.ParentFromLocal * WorldFromLocal(node.Parent)
        : Options.Placement is null ? node.Transform.ParentFromLocal
        : node.Transform.ParentFromLocal * Options.WorldFromLevel;

    /// <summary>Builds each mesh's tree and charts, which the first update would otherwise wait for.</summary>
    /// <param name="tracesTransfers">Whether to find how probe-lit meshes shadow themselves too, which only a picture needs.</param>
    /// <param name="report">Is told the share that is done, on any thread.</param>
    /// <param name="stop">Ends it between two meshes.</param>
    public void BuildMeshes(bool tracesTransfers, Action<float> report, CancellationToken stop)
    {
        ILookup<Mesh, LightingPolicy> policies = Instances.ToLookup(static instance => instance.Node.Mesh!, PolicyOf);
        long whole = Entries.Sum(static entry => entry.Mesh.TriangleCount + 1L), done = 0;
        ParallelWork.For(2 * Entries.Length, job =>
        {
            stop.ThrowIfCancellationRequested();
            MeshEntry entry = Entries[job / 2];
            if (job % 2 == 0 && entry.Mesh.Joints.IsEmpty)
            {
                MeshTree tree = entry.Tree;
                _ = tracesTransfers && policies[entry.Mesh].Contains(LightingPolicy.Probe) ? tree.Transfer : default;
                _ = !IsBaked && policies[entry.Mesh].Any(static policy => policy != LightingPolicy.Probe) && entry.IsTwoSidedSolid;
            }
            else if (job % 2 == 1 && policies[entry.Mesh].Contains(LightingPolicy.Pixel))
            {
                if (IsBaked && !entry.Mesh.SecondUvs.IsEmpty)
                {
                    entry.TrustSecondUvs();
                }

                _ = (entry.SplitMesh, entry.EstimateArea(Vector3.One));
            }

            report(Interlocked.Add(ref done, entry.Mesh.TriangleCount + 1L) / (2f * whole));
        });
    }

    /// <summary>Packs the charts of a level that has not been baked, as the atlas system would.</summary>
    public void PlanRoom(BakeSettings settings, long usedTexels)
    {
        PlannedFor = (settings.TexelsPerMeter, settings.PageSize);
        World world = new();
        Dictionary<LevelNode, Entity> entities = Instances.Where(static instance => instance is { IsDynamic: false, Node.Skin: null }).ToDictionary(
            static instance => instance.Node,
            instance => world.Create(
                new Instance(meshes.Add(instance.Node.Mesh!)), instance.Lighting,
                new WorldTransform { WorldFromLocal = WorldFromLocal(instance.Node) }));
        foreach ((int index, ResolvedInstance[] group) in Groups.Index())
        {
            foreach (ResolvedInstance member in group.Where(member => entities.ContainsKey(member.Node)))
            {
                world.Add(entities[member.Node], new LightmapGroup(index + 1));
            }
        }

        Dictionary<Entity, LevelNode> nodes = entities.ToDictionary(static pair => pair.Value, static pair => pair.Key);
        AtlasPlanner planner = new(meshes, SurroundingsReader.OfLevel(Level, WorldFromLocal, world, meshes), settings, Warnings.Add);
        new SolidOpener(world, meshes).Update(since: 0);
        foreach (AtlasEntry entry in planner.Plan([.. nodes.Keys.Select(entity => (entity, AtlasRequest.For(world, entity, meshes)))], usedTexels))
        {
            _ = entry.Layout?.Map;
            entry.Region.IsStreamed = true;
            Plan.Add((nodes[entry.Entity], entry));
        }
    }

    /// <summary>The meshes that the renderer will be given. Call <see cref="BuildMeshes"/> first.</summary>
    public Mesh[] FindDrawnMeshes() =>
    [
        .. Instances.Select(instance => PolicyOf(instance) == LightingPolicy.Pixel ? EntryOf(instance.Node.Mesh!).SplitMesh : instance.Node.Mesh!)
            .Distinct(),
    ];

    private List<ResolvedInstance[]> BakedGroups() =>
    [
        .. Instances.Where(static instance => instance.Node.Placement is { Policy: LightingPolicy.Pixel })
            .GroupBy(static instance => (instance.Node.Placement!.Value.Page, instance.Node.Placement.Value.Rectangle))
            .Select(static group => group.ToArray()).Where(static group => group.Length > 1),
    ];
}
