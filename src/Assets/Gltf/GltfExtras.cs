using System.Text.Json.Nodes;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>What glTF cannot say, kept under "kiln" in the extras of a file that Kiln writes.</summary>
internal static class GltfExtras
{
    public static void Read(JsonNode extras, Material material)
    {
        if (extras is JsonObject all && all["kiln"] is JsonObject kiln)
        {
            material.Visible = (bool?)kiln["visible"] ?? true;
            material.CastsShadows = (bool?)kiln["castsShadows"] ?? true;
        }
    }
}
