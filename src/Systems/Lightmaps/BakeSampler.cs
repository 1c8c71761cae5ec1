using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Reads the light of a saved bake where rays meet its level. It needs no GPU, and is safe on many threads.</summary>
public sealed class BakeSampler
{
    private readonly SavedBake bake;
    private readonly LevelNode[] nodes;
    private readonly SceneTree level;

    /// <summary>Builds the trees over the bake's static, visible instances.</summary>
    public BakeSampler(SavedBake bake)
    {
        this.bake = bake;
        ResolvedInstance[] instances =
            [.. bake.Level.ResolveInstances()
                .Where(static instance => instance is { IsHidden: false, IsDynamic: false, IsActivePermutation: true, LevelOfDetail: 0 })];
        nodes = [.. instances.Select(static instance => instance.Node)];
        Dictionary<Mesh, MeshTree> trees = nodes.Select(static node => node.Mesh!).Distinct().AsParallel().Select(static mesh => new MeshTree(mesh))
            .ToDictionary(static tree => tree.Mesh);
        level = new SceneTree([.. instances.Select(instance => new PlacedTree(trees[instance.Node.Mesh!], instance.WorldFromLocal))]);
    }

    /// <summary>
    /// The baked irradiance in lux at the first surface that a ray meets, under any lighting policy, or null if it meets none.
    /// Texels are read bilinearly. The back of a single-sided face has no light.
    /// </summary>
    public Vector3? Sample(Vector3 origin, Vector3 direction)
    {
        int instance = level.Raycast(origin, direction, float.MaxValue, out TriangleHit hit);
        if (instance < 0)
        {
            return null;
        }

        if (nodes[instance].Placement is not { } placement)
        {
            return Vector3.Zero;
        }

        SavedPage page = bake.Pages[placement.Page];
        Span<LightmapTap> taps = stackalloc LightmapTap[LightmapTap.MaxCount];
        Vector2 pageSize = new(page.Color.Width, page.Color.Height);
        Vector3 sum = Vector3.Zero;
        Mesh mesh = nodes[instance].Mesh!;
        foreach (LightmapTap tap in LightmapTap.At(level.Instances[instance], hit, placement, mesh.Indices.Span, mesh.SecondUvs.Span, pageSize, taps))
        {
            sum += page.Color.SampleBilinear(tap.Uv).AsVector3() * tap.Weight;
            foreach ((int group, SavedLayer layer) in page.Groups)
            {
                Vector3 tint = bake.Level.Settings.LightGroups.ElementAtOrDefault(group - 1)?.Tint ?? Vector3.One;
                sum += layer.Color.SampleBilinear(tap.Uv).AsVector3() * tint * tap.Weight;
            }
        }

        return Vector3.Max(sum, Vector3.Zero);
    }
}
