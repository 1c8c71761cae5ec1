using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Makes each placed mesh's choices. Whatever depends on the mesh alone is worked out once for all its instances.</summary>
internal sealed class InstanceResolver
{
    private const float DefaultFadeStartPixels = 36, DefaultFadeEndPixels = 30;

    private readonly LevelSettings settings;
    private readonly FadeRange levelFade;
    private readonly Dictionary<LevelNode, InstanceEntry> entries = [];
    private readonly Dictionary<LevelNode, string> groups = [];
    private readonly Dictionary<LevelNode, NodeDetail> namedDetails;
    private readonly HashSet<LevelNode> projectors = [];
    private readonly Dictionary<Mesh, Shape> shapes = [];

    private InstanceResolver(IList<LevelNode> nodes, LevelSettings settings)
    {
        this.settings = settings;
        namedDetails = settings.UsesLodNames ? DetailNames.Resolve(nodes) : [];
        float start = settings.FadeStartPixels > 0 ? settings.FadeStartPixels : MathF.Max(DefaultFadeStartPixels, settings.FadeEndPixels);
        levelFade = new FadeRange(start, MathF.Min(settings.FadeEndPixels > 0 ? settings.FadeEndPixels : DefaultFadeEndPixels, start));
        if (settings.Instances.Count + settings.LightmapGroups.Count + settings.Decals.Count > 0)
        {
            MatchSettings(new NodeIndex(nodes));
        }
    }

    public static List<ResolvedInstance> Resolve(IList<LevelNode> nodes, LevelSettings settings)
    {
        var resolver = new InstanceResolver(nodes, settings);
        List<ResolvedInstance> instances = [];
        foreach (LevelNode node in nodes)
        {
            if (node.Mesh is { } mesh)
            {
                instances.Add(resolver.Resolve(node, mesh));
            }
        }

        if (instances.Exists(instance => instance.Region is not null))
        {
            resolver.ChoosePermutations(instances);
        }

        return instances;
    }

    private void MatchSettings(NodeIndex index)
    {
        foreach ((string name, InstanceEntry entry) in settings.Instances)
        {
            index.Find(name).ForEach(node => entries[node] = entry);
        }

        foreach ((string group, IList<string> names) in settings.LightmapGroups)
        {
            names.SelectMany(index.Find).ToList().ForEach(node => groups[node] = group);
        }

        projectors.UnionWith(settings.Decals.Select(decal => decal.Projector).OfType<string>().SelectMany(index.Find));
    }

    private ResolvedInstance Resolve(LevelNode node, Mesh mesh)
    {
        InstanceName name = node.ParsedName;
        InstanceEntry? entry = entries.GetValueOrDefault(node);
        Matrix4x4 worldFromLocal = node.ComputeWorldFromLocal();
        Shape shape = shapes.TryGetValue(mesh, out Shape? known) ? known : shapes[mesh] = new Shape(mesh);
        bool isDynamic = entry?.Dynamic ?? node.Skin is not null;
        LightingPolicy policy = isDynamic ? LightingPolicy.Probe : entry?.Lighting ?? name.Policy
            ?? (name.IsInstance && shape.DiameterMeters(worldFromLocal) < settings.ProbeSizeLimitMeters
                ? LightingPolicy.Probe
                : LightingPolicy.Pixel);
        NodeDetail? detail = node.Detail ?? namedDetails.GetValueOrDefault(node);
        FadeRange? ownFade = entry?.Fade ?? name.Fade
            ?? (detail is { LeastPixels: > 0 and var least } ? new FadeRange(least * DefaultFadeStartPixels / DefaultFadeEndPixels, least) : null);
        OpenEdge[] openEdges = name.IsInstance ? shape.OpenEdges : [];

        // One prefixed material among many must not make a whole building come and go.
        bool fromMaterial = name.Region is null && (name.IsInstance || shape.IsOnePermutation);
        (string? permutation, string? region) = entry?.Permutation is { } chosen ? InstanceName.ReadPermutation($"({chosen})") ?? default
            : fromMaterial ? (shape.Permutation, shape.Region) : (name.Permutation, name.Region);
        return new ResolvedInstance
        {
            Node = node,
            WorldFromLocal = worldFromLocal,
            Lighting = new Lighting(policy, entry?.ResolutionScale ?? name.ResolutionScale ?? 1),
            Fade = ownFade ?? (name.IsInstance ? levelFade : default),
            HasLevelFade = name.IsInstance && ownFade is null,
            Detail = detail is not null && entry?.LodPixels is { } pixels ? detail with { BelowPixels = pixels } : detail,
            MaterialOverride = entry is null or { Tint: null, EmissionScale: null }
                ? null
                : new MaterialOverride { Tint = entry.Tint ?? Vector3.One, EmissionScale = entry.EmissionScale ?? 1 },
            Region = region,
            Permutation = permutation,
            IsActivePermutation = true,
            IsHidden = entry?.Hidden ?? (node.IsHidden || projectors.Contains(node)),
            IsDynamic = isDynamic,
            IsCollidable = entry?.Collidable ?? (!name.NoCollision && openEdges.Length == 0 && detail is not { Level: > 0 }),
            OpenEdges = openEdges,
            Pathfinding = entry?.Pathfinding ?? name.Pathfinding,
            LightmapGroup = groups.GetValueOrDefault(node),
            Layer = entry?.Layer ?? 0,
        };
    }

    /// <summary>A region shows the permutation that the settings name, or else the one called "default" or "base", or else its first.</summary>
    private void ChoosePermutations(List<ResolvedInstance> instances)
    {
        Dictionary<string, string?> active = instances.Where(instance => instance.Region is not null)
            .GroupBy(instance => instance.Region!, instance => instance.Permutation, NameComparer.Instance)
            .ToDictionary(region => region.Key, region =>
            {
                string? asked = settings.Permutations.FirstOrDefault(pair => Same(pair.Key, region.Key)).Value;
                return region.FirstOrDefault(name => Same(name, asked))
                    ?? region.FirstOrDefault(name => Same(name, "default") || Same(name, "base")) ?? region.First();
            }, NameComparer.Instance);
        for (int i = 0; i < instances.Count; i++)
        {
            if (instances[i].Region is { } region && !Same(active[region], instances[i].Permutation))
            {
                instances[i] = instances[i] with { IsActivePermutation = false };
            }
        }

        static bool Same(string? first, string? second) => NameComparer.Same(first, second);
    }

    private sealed class Shape
    {
        private readonly Mesh mesh;
        private Box? bounds;
        private float? radius;

        public Shape(Mesh mesh)
        {
            this.mesh = mesh;
            foreach (MeshPart part in mesh.Parts)
            {
                (string? permutation, string? region) = InstanceName.ReadPermutation(part.Material.Name.AsSpan().TrimStart('%')) ?? default;
                (Permutation, Region) = (Permutation ?? permutation, Region ?? region);
                IsOnePermutation &= region is not null && region == Region && permutation == Permutation;
            }
        }

        public string? Region { get; }

        public string? Permutation { get; }

        public bool IsOnePermutation { get; } = true;

        public OpenEdge[] OpenEdges => field ??= OpenEdgeFinder.Find(mesh, Bounds);

        private Box Bounds => bounds ??= mesh.ComputeBounds();

        /// <summary>Of a sphere about the middle of its own box, so that turning an instance never changes its policy.</summary>
        public float DiameterMeters(in Matrix4x4 worldFromLocal)
        {
            Vector3 scale = new(worldFromLocal.X.Length(), worldFromLocal.Y.Length(), worldFromLocal.Z.Length());
            return MathF.Min((Bounds.Size * scale).Length(), 2 * (radius ??= MeasureRadius()) * MathF.Max(scale.X, MathF.Max(scale.Y, scale.Z)));
        }

        private float MeasureRadius()
        {
            (Vector3 center, float squared) = (Bounds.Center, 0);
            foreach (Vector3 position in mesh.Positions.Span)
            {
                squared = MathF.Max(squared, Vector3.DistanceSquared(position, center));
            }

            return MathF.Sqrt(squared);
        }
    }
}
