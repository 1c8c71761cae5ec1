using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kiln.Assets;

/// <summary>
/// Mends the harmless slips of scripts and exporters that SharpGLTF refuses even with its validation off: empty lists, undeclared
/// extensions, "3.0" for a count, -1 for none, and broken embedded images. It is slow, so it runs only after a first read has failed.
/// </summary>
internal static class GltfTidier
{
    /// <summary>The URI that an image gets when it has no usable data.</summary>
    public const string BrokenImage = "kiln-broken-image-";

    private const string Quantization = "KHR_mesh_quantization", Webp = "EXT_texture_webp";

    public static byte[] Tidy(byte[] bytes) => ReplaceJson(bytes, ParseTidied(bytes));

    /// <summary>The same glTF or GLB file with other JSON.</summary>
    public static byte[] ReplaceJson(byte[] bytes, JsonObject root)
    {
        byte[] json = Encoding.UTF8.GetBytes(root.ToJsonString());
        json = [.. json, .. "   "u8[..(-json.Length & 3)]];
        ReadOnlySpan<byte> rest = bytes.AsSpan(JsonRange(bytes).End);
        uint[] header = [GltfFile.Magic, 2, (uint)(20 + json.Length + rest.Length), (uint)json.Length, GltfFile.JsonChunk];
        return bytes.AsSpan().StartsWith("glTF"u8) ? [.. MemoryMarshal.AsBytes<uint>(header), .. json, .. rest] : json;
    }

    public static JsonObject ParseTidied(byte[] bytes)
    {
        JsonObject root = JsonNode.Parse(Encoding.UTF8.GetString(bytes.AsSpan(JsonRange(bytes))).Trim('\uFEFF', '\0'))!.AsObject();
        HashSet<string> extensions = [Quantization];
        Tidy(root, extensions);
        root["extensionsUsed"] = new JsonArray([.. extensions.Select(name => JsonValue.Create(name))]);

        // The file's own have been checked already. Integer attributes, and a WebP texture with no fallback, are accepted only under these.
        root["extensionsRequired"] = new JsonArray([.. extensions.Intersect([Quantization, Webp]).Select(name => JsonValue.Create(name))]);
        foreach ((int index, JsonNode? image) in (root["images"]?.AsArray() ?? []).Index())
        {
            if (image is JsonObject && image["bufferView"] is null && !IsUsable((string?)image["uri"]))
            {
                image["uri"] = BrokenImage + index;
            }
        }

        return root;
    }

    private static Range JsonRange(byte[] bytes) => bytes.AsSpan().StartsWith("glTF"u8) ? 20..(20 + BitConverter.ToInt32(bytes, 12)) : ..;

    /// <summary>Embedded data must start as a PNG, a JPEG or a WebP file does.</summary>
    private static bool IsUsable(string? uri) => uri is { Length: > 0 } && (!uri.StartsWith("data:", StringComparison.OrdinalIgnoreCase)
        || uri.StartsWith("data:image/png;base64,iVBOR", StringComparison.Ordinal)
        || uri.StartsWith("data:image/jpeg;base64,/9j/", StringComparison.Ordinal)
        || uri.StartsWith("data:image/webp;base64,UklGR", StringComparison.Ordinal)
        || uri.Contains("stream;base64,iVBOR", StringComparison.Ordinal) || uri.Contains("stream;base64,/9j/", StringComparison.Ordinal));

    private static void Tidy(JsonNode? node, HashSet<string> extensions)
    {
        if (node is JsonArray list)
        {
            list.ToList().ForEach(item => Tidy(item, extensions));
        }
        else if (node is JsonObject members)
        {
            extensions.UnionWith((members["extensions"] as JsonObject)?.Select(pair => pair.Key) ?? []);
            foreach ((string key, JsonNode? value) in members.Where(pair => pair.Key != "extras").ToList())
            {
                if (MeansNothing(members, key, value))
                {
                    members.Remove(key);
                }
                else
                {
                    Tidy(value, extensions);
                }
            }
        }
        else if (Number(node) is { } number && double.IsInteger(number) && Math.Abs(number) < 1e15 && node!.ToJsonString().Contains('.'))
        {
            // JsonNode.ReplaceWith goes through the serializer, which a program compiled ahead of time cannot rely on.
            if (node.Parent is JsonArray items)
            {
                items[node.GetElementIndex()] = (long)number;
            }
            else
            {
                node.Parent![node.GetPropertyName()] = (long)number;
            }
        }
    }

    private static bool MeansNothing(JsonObject parent, string key, JsonNode? value) => value is null or JsonArray { Count: 0 } || key switch
    {
        "material" or "mesh" or "skin" or "camera" or "indices" or "sampler" or "source" or "scene" => Number(value) == -1,
        "rotation" => value is JsonArray parts && parts.All(part => Number(part) == 0),
        "normalized" => Number(parent["componentType"]) == GltfBufferWriter.Float,
        _ => false,
    };

    public static double? Number(JsonNode? node) =>
        node?.GetValueKind() == JsonValueKind.Number && TextNumber.TryParse(node.ToJsonString(), out double value) ? value : null;
}
