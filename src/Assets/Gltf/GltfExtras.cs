using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>What glTF cannot say, kept under "kiln" in the extras of a file that Kiln writes.</summary>
internal static class GltfExtras
{
    public static void Write(Utf8JsonWriter json, Material material)
    {
        if (!material.Visible || !material.CastsShadows)
        {
            json.WriteStartObject("extras");
            json.WriteStartObject("kiln");
            json.WriteBoolean("visible", material.Visible);
            json.WriteBoolean("castsShadows", material.CastsShadows);
            json.WriteEndObject();
            json.WriteEndObject();
        }
    }

    public static void Write(Utf8JsonWriter json, Mesh mesh)
    {
        if (mesh.IsUnwrapped)
        {
            using JsonWriting.Scope scope = json.Open("extras", "kiln");
            json.WriteBoolean("unwrapped", true);
            if (mesh.IsCut)
            {
                json.WriteBoolean("cut", true);
            }
        }
    }

    /// <param name="json">Inside a node.</param>
    /// <param name="detail">Its level of detail.</param>
    /// <param name="group">The index of the node that names the group.</param>
    public static void Write(Utf8JsonWriter json, NodeDetail detail, int group)
    {
        using JsonWriting.Scope scope = json.Open("extras", "kiln", "lod");
        json.WriteNumber("group", group);
        json.WriteNumber("level", detail.Level);
        json.WriteNumber("belowPixels", detail.BelowPixels);
    }

    /// <param name="extras">A node's.</param>
    /// <param name="nodes">By their index in the file.</param>
    public static NodeDetail? ReadDetail(JsonNode? extras, LevelNode?[] nodes)
    {
        if (extras is not JsonObject all || all["kiln"] is not JsonObject kiln || kiln["lod"] is not JsonObject lod)
        {
            return null;
        }

        return GltfTidier.Number(lod["group"]) is >= 0 and var index && nodes.ElementAtOrDefault((int)index) is { } group
            && GltfTidier.Number(lod["level"]) is >= 0 and <= int.MaxValue and var level
            && GltfTidier.Number(lod["belowPixels"]) is >= 0 and <= float.MaxValue and var pixels
            ? new NodeDetail(group, (int)level, (float)pixels)
            : throw new InvalidDataException("its level of detail needs a group that is a node, and a level and a size that are not negative");
    }

    public static bool HasFlag(JsonNode? extras, string name) =>
        extras is JsonObject all && all["kiln"] is JsonObject kiln && (bool?)kiln[name] == true;

    public static void Read(JsonNode extras, Material material)
    {
        if (extras is JsonObject all && all["kiln"] is JsonObject kiln)
        {
            material.Visible = (bool?)kiln["visible"] ?? true;
            material.CastsShadows = (bool?)kiln["castsShadows"] ?? true;
        }
    }
}
