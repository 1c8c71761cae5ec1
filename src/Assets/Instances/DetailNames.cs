using System.Globalization;
using System.Text.RegularExpressions;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Groups the nodes that are named as levels of detail, such as <c>rock_LOD1</c>, each with all that is under it.</summary>
/// <remarks>
/// A level holds many copies of one rock, and tools number the copies of each level independently. So names say only what a node is a
/// version of, and it joins the copy that stands where it does.
/// </remarks>
internal static partial class DetailNames
{
    /// <summary>Two versions stand in one place if their middles are closer than this share of the diagonal of the coarser one's box.</summary>
    private const float SamePlaceShare = 0.5f;

    public static Dictionary<LevelNode, NodeDetail> Resolve(IList<LevelNode> nodes)
    {
        Dictionary<LevelNode, NodeDetail> details = [];
        foreach (IGrouping<string, Version> stem in FindVersions(nodes).GroupBy(static version => version.Stem, NameComparer.Instance))
        {
            foreach (List<Version> group in Match([.. stem]).Where(static group => group.Count > 1))
            {
                Version finest = group[0];
                group.ForEach(version => version.Meshes.ForEach(node => details[node] = new NodeDetail(finest.Node, version.Level - finest.Level)));
            }
        }

        return details;
    }

    private static List<Version> FindVersions(IList<LevelNode> nodes)
    {
        Dictionary<LevelNode, Version> versionOf = [];
        Dictionary<Mesh, Box> bounds = [];
        List<Version> versions = [];
        foreach (LevelNode node in nodes.Where(static node => node.Detail is null))
        {
            Version? inherited = node.Parent is null ? null : versionOf.GetValueOrDefault(node.Parent);
            if ((Read(node, node.Name) ?? inherited ?? Read(node, node.Mesh?.Name ?? "")) is { } version)
            {
                versionOf[node] = version;
                Add(node, version);
            }
        }

        // Where there is no rock_LOD0, a plain rock is the finest.
        HashSet<string> headless = new(versions.Select(static version => version.Stem), NameComparer.Instance);
        headless.ExceptWith(versions.Where(static version => version.Level == 0).Select(static version => version.Stem));
        foreach (LevelNode node in headless.Count == 0 ? [] : nodes)
        {
            if (node is { Mesh: not null, Detail: null } && !versionOf.ContainsKey(node) && StemOf(node.Name) is var stem && headless.Contains(stem))
            {
                Add(node, new Version(node, stem, 0));
            }
        }

        return versions;

        void Add(LevelNode node, Version version)
        {
            if (node.Mesh is { } mesh)
            {
                Box local = bounds.TryGetValue(mesh, out Box known) ? known : bounds[mesh] = mesh.ComputeBounds();
                version.Bounds = version.Bounds.Union(local.Transform(node.ComputeWorldFromLocal()));
                version.Meshes.Add(node);
                versions.AddRange(version.Meshes.Count == 1 ? [version] : []);
            }
        }
    }

    private static Version? Read(LevelNode node, string name) =>
        name.Contains("_LOD", StringComparison.OrdinalIgnoreCase) && Suffix().Match(name) is { Success: true } suffix
            ? new Version(node, StemOf(name.Remove(suffix.Index, suffix.Length)), int.Parse(suffix.Groups[1].Value, CultureInfo.InvariantCulture))
            : null;

    private static string StemOf(string name) => Decoration().Replace(name, "");

    /// <summary>From the finest level on, each version joins a group that lacks its level, or else starts one.</summary>
    private static List<List<Version>> Match(List<Version> versions)
    {
        List<List<Version>> groups = [];
        foreach (IGrouping<int, Version> level in versions.GroupBy(static version => version.Level).OrderBy(static level => level.Key))
        {
            List<Version>[] finer = [.. groups.OrderBy(static group => group[0].Bounds.Center.X)];
            float[] places = Array.ConvertAll(finer, static group => group[0].Bounds.Center.X);
            ILookup<LevelNode?, List<Version>> finerByParent = finer.ToLookup(static group => group[0].Node.Parent);
            ILookup<LevelNode?, Version> byParent = level.ToLookup(static version => version.Node.Parent);
            foreach (Version version in level)
            {
                // The only two under one parent belong together wherever they stand, unless it is just their meshes that are so named.
                LevelNode? parent = version.Node.Parent;
                bool isPair = Suffix().IsMatch(version.Node.Name) && byParent[parent].Count() == 1 && finerByParent[parent].Count() == 1
                    && finerByParent[parent].First()[^1].Level < level.Key;
                if ((FindInPlace(version, finer, places) ?? (isPair ? finerByParent[parent].First() : null)) is { } group)
                {
                    group.Add(version);
                }
                else
                {
                    groups.Add([version]);
                }
            }
        }

        return groups;
    }

    /// <param name="version">What looks for a group.</param>
    /// <param name="groups">Sorted along X.</param>
    /// <param name="places">Where each is along X.</param>
    private static List<Version>? FindInPlace(Version version, List<Version>[] groups, float[] places)
    {
        Vector3 center = version.Bounds.Center;
        float reach = SamePlaceShare * version.Bounds.Size.Length(), nearestMeters = reach;
        int first = Array.BinarySearch(places, MathF.BitDecrement(center.X - reach));
        List<Version>? nearest = null;
        for (int index = first < 0 ? ~first : first; index < groups.Length && places[index] <= center.X + reach; index++)
        {
            float meters = Vector3.Distance(groups[index][0].Bounds.Center, center);
            if (groups[index][^1].Level < version.Level && meters < nearestMeters)
            {
                (nearest, nearestMeters) = (groups[index], meters);
            }
        }

        return nearest;
    }

    [GeneratedRegex(@"_LOD([0-9]{1,2})(?![\p{L}0-9])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Suffix();

    /// <summary>What may differ between levels: an instance's symbols, its resolution, its fade, and Blender's number for a copy.</summary>
    [GeneratedRegex(@"^%[!?>+\-*&^<|]*|\([0-9.,]+\)|@[0-9.]+-[0-9.]+|\.[0-9]{3}$", RegexOptions.CultureInvariant)]
    private static partial Regex Decoration();

    /// <summary>One level of one copy of a thing.</summary>
    private sealed class Version(LevelNode node, string stem, int level)
    {
        public LevelNode Node => node;

        public string Stem => stem;

        public int Level => level;

        /// <summary>The node and those under it, as far as they have meshes.</summary>
        public List<LevelNode> Meshes { get; } = [];

        public Box Bounds { get; set; } = Box.Empty;
    }
}
