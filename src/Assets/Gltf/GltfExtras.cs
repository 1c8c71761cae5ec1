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
        }
    }

    public static bool IsUnwrapped(JsonNode? extras) =>
        extras is JsonObject all && all["kiln"] is JsonObject kiln && (bool?)kiln["unwrapped"] == true;

    public static void Read(JsonNode extras, Material material)
    {
        if (extras is JsonObject all && all["kiln"] is JsonObject kiln)
        {
            material.Visible = (bool?)kiln["visible"] ?? true;
            material.CastsShadows = (bool?)kiln["castsShadows"] ?? true;
        }
    }
}
