using System.Text.Json.Nodes;
using Kiln.Ecs;
using Schema = SharpGLTF.Schema2;

namespace Kiln.Assets;

/// <summary>Reads <c>MSFT_lod</c> on nodes, which names the nodes outside the scene that take the place of one in it, from fine to coarse.</summary>
internal sealed class GltfLevelsOfDetail
{
    private const string Extension = "MSFT_lod";

    /// <summary>The file gives sizes as shares of the screen's area. They are read for a screen of 1920 by 1080.</summary>
    private const float ScreenPixels = 1920 * 1080;

    private readonly List<(int Main, int[] Coarser, float[] Pixels)> groups = [];

    /// <summary>The coarser nodes that were put under their main node, in its very place.</summary>
    private readonly HashSet<int> attached = [];

    /// <summary>SharpGLTF keeps an extension that it does not know to itself, so a file that mentions this one is parsed again.</summary>
    public GltfLevelsOfDetail(byte[] file, int nodeCount)
    {
        JsonArray? nodes = file.AsSpan().IndexOf("\"MSFT_lod\""u8) < 0 ? null : GltfTidier.ParseTidied(file)["nodes"] as JsonArray;
        foreach ((int main, JsonNode? node) in (nodes ?? []).Index())
        {
            if (node?["extensions"]?[Extension]?["ids"] is JsonArray ids)
            {
                JsonArray coverages = (node["extras"] as JsonObject)?["MSFT_screencoverage"] as JsonArray ?? [];
                groups.Add((main, [.. ids.Select(id => IndexOf(id, main))], [.. coverages.Select(PixelsOf)]));
            }
        }

        int IndexOf(JsonNode? id, int main) =>
            GltfTidier.Number(id) is { } number && double.IsInteger(number) && number >= 0 && number < nodeCount && number != main
                ? (int)number
                : throw new InvalidDataException($"node {main}: its {Extension} lists {id?.ToJsonString() ?? "null"}, which is no other node");
    }

    /// <summary>
    /// Gives the coarser nodes parents. One goes under its main node, so that it moves with that, unless it has a place or a motion of its
    /// own. It then goes beside it.
    /// </summary>
    public void Attach(Schema.ModelRoot model, int[] parents)
    {
        HashSet<Schema.Node> animated = groups.Count == 0
            ? []
            : [.. model.LogicalAnimations.SelectMany(static animation => animation.Channels, static (_, channel) => channel.TargetNode)];
        foreach ((int main, int[] coarser, _) in groups)
        {
            foreach (int index in coarser.Where(index => parents[index] < 0))
            {
                Schema.Node node = model.LogicalNodes[index];
                bool follows = (node.LocalMatrix.IsIdentity || node.LocalMatrix == model.LogicalNodes[main].LocalMatrix) && !animated.Contains(node);
                parents[index] = follows ? main : parents[main];
                attached.UnionWith(follows ? [index] : []);
            }
        }
    }

    /// <summary>Wants the coarser nodes of each node that is wanted. Returns whether that is news for any.</summary>
    public bool WantMore(bool[] wanted)
    {
        int[] more = [.. groups.Where(group => wanted[group.Main]).SelectMany(static group => group.Coarser).Where(index => !wanted[index])];
        Array.ForEach(more, index => wanted[index] = true);
        return more.Length > 0;
    }

    /// <summary>Marks each level's node and all that is under it. A lamp or a camera there would be a second copy of the finest level's.</summary>
    /// <param name="nodes">By their index in the file.</param>
    /// <param name="all">With parents first.</param>
    public void Assign(LevelNode?[] nodes, IList<LevelNode> all)
    {
        foreach ((int main, int[] coarser, float[] pixels) in groups.Where(group => nodes[group.Main] is not null))
        {
            NodeDetail finest = new(nodes[main]!, 0) { LeastPixels = pixels.ElementAtOrDefault(coarser.Length) };
            nodes[main]!.Detail ??= finest;
            foreach ((int before, int index) in coarser.Index().Where(item => nodes[item.Item] is not null))
            {
                LevelNode node = nodes[index]!;
                node.Detail = finest with { Level = before + 1, BelowPixels = pixels.ElementAtOrDefault(before) };
                (node.Transform, node.Parent) = attached.Contains(index) ? (new Transform(), nodes[main]) : (node.Transform, node.Parent);
            }
        }

        foreach (LevelNode node in groups.Count == 0 ? [] : all)
        {
            node.Detail ??= node.Parent?.Detail;
            (node.Light, node.Camera) = node.Detail?.Level > 0 ? (null, null) : (node.Light, node.Camera);
        }
    }

    /// <summary>The width of the disc that covers a share of the screen.</summary>
    private static float PixelsOf(JsonNode? coverage) =>
        2 * MathF.Sqrt((float)Math.Clamp(GltfTidier.Number(coverage) ?? 0, 0, 1) * ScreenPixels / MathF.PI);
}
