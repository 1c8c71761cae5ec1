using System.Text.Json.Nodes;
using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Tests.Cli;

public sealed class InspectCommandTests() : CommandTests(null)
{
    private static readonly string[] PromisedKeys =
        ["name", "triangles", "lighting", "resolutionScale", "fadeStart", "fadeEnd", "region", "permutation", "collidable"];

    [Fact]
    public void EachPlacedMeshIsListedWithWhatItsNameAsks()
    {
        LevelNode crate = Cube("%!crate(4)"), sheet = Floor();
        sheet.Name = "%sheet";
        JsonNode report = Inspect(WriteYard(
            crate, new() { Name = "%?*rock@30-20.001", Mesh = crate.Mesh }, Cube("%(damaged door)panel"), sheet, new() { Name = "#socket" }));

        Assert.Equal(2 + 3 * 12 + 2, (int)report["triangles"]!);
        Assert.Equal(
            [
                "floor 2 pixel 1 0 0   true",
                "%!crate(4) 12 pixel 4 36 30   true",
                "%?*rock@30-20.001 12 vertex 1 30 20   false",
                "%(damaged door)panel 12 probe 1 36 30 door damaged true",
                "%sheet 2 probe 1 36 30   false",
            ],
            report["instances"]!.AsArray().Select(static instance => string.Join(' ', PromisedKeys.Select(key => instance![key]))));
        Assert.Equal(4, report["meshes"]![(int)report["instances"]![4]!["mesh"]!]!["openEdges"]!.AsArray().Count);
        Assert.Equal("#socket", (string?)report["markers"]![0]!["name"]);
    }

    [Fact]
    public void MeshesAreListedHeaviestFirstByTrianglesAndByTexels()
    {
        string level = WriteYard(Cube("crate"), Node("pea", Vector3.One, static shapes => shapes.AddSphere(Vector3.One, 0.02f)));
        Assert.Matches(@"(?s)by triangles.*pea.*crate.*floor.*by texels.*floor.*crate.*pea", Run("inspect", level).AssertDone().Output);
        Assert.InRange((int)Inspect(level, "--texels-per-meter", "10")["instances"]![0]!["texels"]!, 40 * 40, 44 * 44);
    }

    [Fact]
    public void OverlappingLightmapUvsGetAWarning()
    {
        Mesh cube = Cube("crate").Mesh!;
        Mesh stacked = new()
        {
            Name = "stacked",
            Positions = cube.Positions,
            Normals = cube.Normals,
            Indices = cube.Indices,
            Parts = cube.Parts,
            SecondUvs = cube.Uvs,
        };
        Assert.Matches("warning: .*stacked.*overlap", Run("inspect", WriteYard(new LevelNode { Mesh = stacked })).AssertDone().Error);
    }

    [Fact]
    public void NamesStayText()
    {
        const string Name = "%a\"\\,[red]{0}<é>\n\u001b[2J❤";
        string level = WriteYard(Cube(Name));
        Assert.Equal(Name, (string?)Inspect(level)["instances"]![1]!["name"]);
        Assert.Contains("%a\"\\,[red]{0}<é>\uFFFD\uFFFD[2J❤", Run("inspect", level).AssertDone().Output);
    }

    [Fact]
    public void SettingsThatSilentlyDoNothingGetAWarning()
    {
        string level = WriteYard(Cube("caf\u00e9"));
        Write("yard.kiln.json", "");
        Assert.Contains("yard.kiln.json: the file is empty", Run("inspect", level).AssertDone().Error);
        Write("yard.kiln.json", "{ \"instances\": { \"cafe\u0301\": { \"hidden\": true } } }");
        Assert.DoesNotContain("has no node", Run("inspect", level).AssertDone().Error);
    }

    [Fact]
    public void AnIesFileGivesItsPeakAndItsIntegral()
    {
        // The file claims 1,000 lumens, but its table has 100 candela all round.
        JsonNode report = Inspect(Write("BALL.IES", "IESNA91\nTILT=NONE\n1 1000 2 2 1 1 2 0 0 0\n1 1 10\n0 180\n0\n50 50\n"));
        Assert.Equal(100, (float)report["peakCandela"]!);
        Assert.Equal(400 * MathF.PI, (float)report["lumens"]!, tolerance: 1);
        Run("inspect", Write("cut.ies", "IESNA91\nTILT=NONE\n1 1000 2 2")).AssertFailed(2, "cut.ies");
        Assert.All(SharedFiles("ies", "*.ies"), file => Assert.True((float)Inspect(file)["lumens"]! > 0));
    }

    private JsonNode Inspect(string path, params string[] options) =>
        JsonNode.Parse(Run(["inspect", path, "--json", .. options]).AssertDone().Output)!;
}
