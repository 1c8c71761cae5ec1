using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Cli;

/// <summary>What <c>kiln inspect --json</c> prints. Scripts depend on these names: add to them, and never change one.</summary>
internal static class JsonReport
{
    public static void Write(IesProfile profile, TextWriter output) =>
        Write(
            new JsonObject { ["kind"] = "ies", ["name"] = profile.Name, ["peakCandela"] = profile.PeakCandela, ["lumens"] = profile.Lumens }, output);

    public static void Write(LevelReport report, TextWriter output)
    {
        Dictionary<Mesh, int> indices = report.Meshes.Index().ToDictionary(static pair => pair.Item.Mesh, static pair => pair.Index);
        JsonObject level = new()
        {
            ["kind"] = report.Bake is null ? "level" : "bake",
            ["name"] = report.Level.Name,
            ["triangles"] = report.Triangles,
            ["droppedTriangles"] = report.DroppedTriangles,
            ["bounds"] = report.Bounds.IsEmpty ? null : new JsonObject { ["min"] = Point(report.Bounds.Min), ["max"] = Point(report.Bounds.Max) },
            ["texelsPerMeter"] = report.Usage.TexelsPerMeter,
            ["texels"] = report.Texels,
            ["vertexLighting"] = new JsonObject
            {
                ["instances"] = report.CountOf(LightingPolicy.Vertex),
                ["vertices"] = report.Usage.LitVertices,
                ["bytes"] = report.Usage.LitVertexBytes,
            },
            ["bake"] = report.Bake is { } bake ? Describe(bake) : null,
            ["instances"] =
                List(report.Instances, instance => Describe(instance, indices[instance.Node.Mesh!], report)),
            ["meshes"] = List(report.Meshes, Describe),
            ["meshesByTexels"] = List(report.MeshesByTexels, mesh => indices[mesh.Mesh]),
            ["regions"] = List(report.Regions, Describe),
            ["markers"] = List(report.Markers, Place),
            ["cameras"] = List(report.Cameras, Place),
            ["lights"] = List(report.Lights, DescribeLight),
            ["malformedNames"] =
                List(report.MalformedNames, static node => new JsonObject { ["name"] = node.Name, ["problem"] = node.ParsedName.Problem }),
            ["warnings"] = List(report.Warnings, static warning => warning),
        };
        Write(level, output);
    }

    // The default encoder would spell the + and > of instance names as escapes, for the sake of HTML.
    public static void Write(JsonObject root, TextWriter output) =>
        output.WriteLine(root.ToJsonString(
            new JsonSerializerOptions { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }));

    private static JsonObject Describe(ResolvedInstance instance, int mesh, LevelReport report) => new()
    {
        ["name"] = instance.Node.Name,
        ["triangles"] = LevelReport.TrianglesOf(instance.Node.Mesh!),
        ["lighting"] = Word(instance.Lighting.Policy),
        ["resolutionScale"] = instance.Lighting.ResolutionScale,
        ["fadeStart"] = instance.Fade.StartPixels,
        ["fadeEnd"] = instance.Fade.EndPixels,
        ["region"] = instance.Region,
        ["permutation"] = instance.Permutation,
        ["collidable"] = instance.IsCollidable,
        ["structure"] = !instance.Node.ParsedName.IsInstance,
        ["pathfinding"] = Word(instance.Pathfinding),
        ["dynamic"] = instance.IsDynamic,
        ["hidden"] = instance.IsHidden || !instance.IsActivePermutation,
        ["levelOfDetail"] = instance.LevelOfDetail,
        ["mesh"] = mesh,
        ["texels"] = report.Usage.TexelsOf(instance.Node),
        ["densities"] = List(
            report.DensitiesOf(instance.Node),
            static share => new JsonObject { ["texelsPerMeter"] = share.TexelsPerMeter, ["squareMeters"] = share.SquareMeters }),
        ["openEdges"] = instance.OpenEdges.Count,
    };

    private static JsonObject Describe(MeshReport mesh) => new()
    {
        ["name"] = mesh.Name,
        ["instances"] = mesh.Instances,
        ["triangles"] = LevelReport.TrianglesOf(mesh.Mesh),
        ["droppedTriangles"] = mesh.Mesh.DroppedTriangleCount,
        ["vertices"] = mesh.Mesh.VertexCount,
        ["placedTriangles"] = mesh.PlacedTriangles,
        ["texels"] = mesh.Texels,
        ["layout"] = mesh.Layout is null ? null : mesh.Layout.IsAuthored ? "authored" : "generated",
        ["charts"] = mesh.Layout?.Charts ?? 0,
        ["uvProblem"] = mesh.Layout?.Problem,
        ["openEdges"] = List(mesh.OpenEdges, static edge => new JsonObject { ["from"] = Point(edge.From), ["to"] = Point(edge.To) }),
    };

    private static JsonObject Describe(RegionReport region) =>
        new() { ["name"] = region.Name, ["permutations"] = List(region.Permutations, static name => name), ["active"] = region.Active };

    private static JsonObject Describe(SavedBake bake) => new()
    {
        ["converged"] = bake.IsConverged,
        ["rays"] = bake.Rays,
        ["seconds"] = bake.Seconds,
        ["pages"] = List(bake.Pages, static page => new JsonObject { ["width"] = page.Color.Width, ["height"] = page.Color.Height }),
    };

    private static JsonObject DescribeLight(LevelNode node)
    {
        (JsonObject entry, Light light) = (Place(node), node.Light!.Value);
        (entry["type"], entry["mode"], entry["intensity"], entry["unit"]) = (Word(light.Type), Word(light.Mode), light.Intensity, Word(light.Unit));
        entry["ies"] = node.Profile?.Name;
        return entry;
    }

    private static JsonObject Place(LevelNode node) => new() { ["name"] = node.Name, ["position"] = Point(node.ComputeWorldFromLocal().Translation) };

    public static JsonArray Point(Vector3 point) => new(point.X, point.Y, point.Z);

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) => new([.. items.Select(describe)]);

    public static string Word(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());
}
