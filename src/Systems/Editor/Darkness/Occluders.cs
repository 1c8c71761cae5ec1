using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>What stopped a ray of light.</summary>
/// <param name="Instance">An index into <see cref="Occluders.Placed"/>.</param>
/// <param name="Material">Of the triangle that was hit.</param>
/// <param name="DistanceMeters">From the ray's origin.</param>
/// <param name="IsBack">Whether the ray came from behind.</param>
internal readonly record struct Blocker(int Instance, Material Material, float DistanceMeters, bool IsBack);

/// <summary>The instances of a level that are part of its bake, ready for rays on the CPU.</summary>
internal sealed class Occluders
{
    /// <summary>A surface that passes more than this is not what makes a level dark.</summary>
    private const float LeastTransmittance = 0.02f;

    private const int MostLayers = 32;

    private readonly Level level;
    private readonly LevelNode[] nodes;
    private readonly SceneTree all;

    public Occluders(Level level, Func<Mesh, MeshTree> treeOf)
    {
        ResolvedInstance[] instances =
            [.. level.ResolveInstances()
                .Where(static instance => instance is { IsHidden: false, IsDynamic: false, IsActivePermutation: true, LevelOfDetail: 0 })];
        (this.level, nodes) = (level, Array.ConvertAll(instances, static instance => instance.Node));
        Mesh[] meshes = [.. nodes.Select(static node => node.Mesh!).Distinct()];
        var trees = new MeshTree[meshes.Length];
        ParallelWork.For(meshes.Length, index => trees[index] = treeOf(meshes[index]));
        Dictionary<Mesh, MeshTree> byMesh = meshes.Zip(trees).ToDictionary();
        Placed = Array.ConvertAll(instances, instance => new PlacedTree(byMesh[instance.Node.Mesh!], instance.WorldFromLocal));
        Bounds = Placed.Aggregate(Box.Empty, static (box, placed) => box.Union(placed.Bounds));
        all = new SceneTree(Placed);
    }

    public PlacedTree[] Placed { get; }

    public Box Bounds { get; }

    /// <summary>One of a number of directions that cover the sphere evenly, from the top down: a Fibonacci lattice.</summary>
    public static Vector3 Direction(int index, int count)
    {
        const float GoldenAngle = 2.3999632f;
        float height = 1 - (2 * index + 1f) / count, radius = MathF.Sqrt(1 - height * height);
        (float sine, float cosine) = MathF.SinCos(index * GoldenAngle);
        return new Vector3(radius * cosine, height, radius * sine);
    }

    /// <summary>How to make a material let light through, in the words of the settings file.</summary>
    public static string RemedyFor(Material material) => material.Name.Length > 0
        ? $"set \"castsShadows\": false for the material '{material.Name}' in the level's settings"
        : "give it a named material, and set \"castsShadows\": false for that in the level's settings";

    public string NameOf(int instance) => NameOf(nodes[instance]);

    /// <summary>In quotes. Exporters often hang a lamp with no name under the node that has the artist's name for it.</summary>
    public string NameOf(LevelNode node) =>
        $"'{(node.Name.Length > 0 ? node.Name : node.Parent is { Name.Length: > 0 } parent ? parent.Name : level.KeyOf(node))}'";

    /// <summary>Finds the first surface that stops light, of all instances or of only one.</summary>
    public Blocker? Trace(Vector3 origin, Vector3 direction, int? onlyInstance = null)
    {
        float travelled = 0;
        for (int layer = 0; layer < MostLayers; layer++)
        {
            Vector3 from = origin + direction * travelled;
            int instance = onlyInstance is not { } only ? all.Raycast(from, direction, float.MaxValue, out TriangleHit hit)
                : Placed[only].Raycast(from, direction, float.MaxValue, out hit) ? only : -1;
            if (instance < 0)
            {
                break;
            }

            MeshTree tree = Placed[instance].Tree;
            Material material = tree.MaterialOf(hit.Triangle);
            if (material.CastsShadows
                && Photometry.Luminance(SurfaceOpacity.At(tree.Mesh, material, hit.Triangle, hit.Weights).Transmittance) < LeastTransmittance)
            {
                return new Blocker(instance, material, travelled + hit.Distance, hit.IsBack);
            }

            travelled += hit.Distance + 1e-5f * (1 + from.Length() + hit.Distance);
        }

        return null;
    }
}
