using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kiln.Assets;

/// <summary>Finds where a glTF that SharpGLTF could not read is wrong, which its exceptions do not say. It runs only after a failure.</summary>
internal sealed class GltfFaultFinder(JsonObject root)
{
    private const string LightsExtension = "KHR_lights_punctual";

    /// <summary>Returns the first fault and its place, such as <c>nodes[3].mesh</c>, or null.</summary>
    public static string? Find(byte[] bytes)
    {
        try
        {
            return new GltfFaultFinder(GltfTidier.ParseTidied(bytes)).CheckRoot();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException or FormatException)
        {
            return null;
        }
    }

    private string? CheckRoot() => CheckMembers(root, "", "") ?? (root["bufferViews"] as JsonArray ?? []).Select(CheckView).FirstOrDefault(IsFault);

    private static bool IsFault(string? fault) => fault is not null;

    private string? CheckMembers(JsonObject members, string path, string owner) => members
        .Where(pair => pair.Key != "extras" && (owner != "extensions" || pair.Key.StartsWith("KHR_", StringComparison.Ordinal)
            || pair.Key == "EXT_mesh_gpu_instancing"))
        .Select(pair => Check(pair.Value, path.Length == 0 ? pair.Key : $"{path}.{pair.Key}", owner, pair.Key))
        .FirstOrDefault(IsFault);

    private string? Check(JsonNode? value, string path, string owner, string key)
    {
        if (LengthOf(owner, key) is > 0 and int length)
        {
            return value is JsonArray numbers && numbers.Count == length && numbers.All(static item => GltfTidier.Number(item) is not null)
                ? null
                : $"{path} must be {length} finite numbers, not {Show(value)}";
        }

        return value switch
        {
            JsonArray list => list.Select((item, index) => Check(item, $"{path}[{index}]", owner, key)).FirstOrDefault(IsFault),
            JsonObject members => CheckMembers(members, path, key),
            _ when ListOf(owner, key) is { } target => CheckIndex(value, path, target),
            _ when ChoicesOf(owner, key) is { } choices && !choices.Contains(value?.ToString(), StringComparer.OrdinalIgnoreCase) =>
                $"{path} is {Show(value)}, but must be one of {string.Join(", ", choices)}",
            _ when IsNumber(key) && GltfTidier.Number(value) is null => $"{path} must be a finite number, not {Show(value)}",
            _ => null,
        };
    }

    private string? CheckIndex(JsonNode? value, string path, string target)
    {
        int count = ((target == "lights" ? root["extensions"]?[LightsExtension] : root)?[target] as JsonArray)?.Count ?? 0;
        return GltfTidier.Number(value) is { } index && double.IsInteger(index) && index >= 0 && index < count
            ? null
            : $"{path} is {Show(value)}, which is out of range: '{target}' has {count}, counted from 0";
    }

    private string? CheckView(JsonNode? view, int index) =>
        GltfTidier.Number(view?["buffer"]) is { } buffer
        && (GltfTidier.Number(view!["byteOffset"]) ?? 0) + GltfTidier.Number(view["byteLength"]) is { } end
        && GltfTidier.Number(root["buffers"]![(int)buffer]?["byteLength"]) is { } size && end > size
            ? $"bufferViews[{index}] ends at byte {TextNumber.Format(end)} of a buffer of {TextNumber.Format(size)}"
            : null;

    private static string Show(JsonNode? value) => TextFile.Quote(value?.ToJsonString() ?? "null");

    private static int LengthOf(string owner, string key) => (owner, key) switch
    {
        ("nodes", "translation" or "scale") or ("lights", "color") or (_, "emissiveFactor") => 3,
        ("nodes", "rotation") or (_, "baseColorFactor" or "diffuseFactor") => 4,
        ("nodes", "matrix") => 16,
        ("KHR_texture_transform", "offset" or "scale") => 2,
        _ => 0,
    };

    private static string? ListOf(string owner, string key) => (owner, key) switch
    {
        ("", "scene") => "scenes",
        ("scenes", "nodes") or ("nodes", "children") or ("skins", "joints" or "skeleton") or ("target", "node") => "nodes",
        ("nodes", "mesh") => "meshes",
        ("nodes", "camera" or "skin") or ("primitives", "material") or ("textures", "sampler") or (_, "bufferView" or "buffer") => key + "s",
        ("attributes" or "targets", _) or ("primitives", "indices") or ("samplers", "input" or "output") or (_, "inverseBindMatrices") => "accessors",
        ("textures", "source") => "images",
        (LightsExtension, "light") => "lights",
        (_, "index") when owner.EndsWith("Texture", StringComparison.Ordinal) => "textures",
        _ => null,
    };

    private static string[]? ChoicesOf(string owner, string key) => (owner, key) switch
    {
        ("lights", "type") => ["point", "spot", "directional"],
        ("accessors", "type") => ["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"],
        (_, "componentType") => ["5120", "5121", "5122", "5123", "5125", "5126"],
        (_, "alphaMode") => ["OPAQUE", "MASK", "BLEND"],
        _ => null,
    };

    private static bool IsNumber(string key) =>
        key is "count" or "byteOffset" or "byteLength" or "byteStride" or "intensity" or "range" or "alphaCutoff" or "min" or "max" or "yfov"
        || key.EndsWith("Factor", StringComparison.Ordinal) || key.EndsWith("Angle", StringComparison.Ordinal);
}
