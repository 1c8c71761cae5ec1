using System.Text.Json.Nodes;
using Kiln.Assets;
using Kiln.Systems;
using Kiln.Tests.Cli;
using Kiln.Tests.Support;

namespace Kiln.Tests.Pieces;

[Trait("Category", "Pieces")]
public sealed class InspectPieceTests() : CommandTests(null)
{
    [Fact]
    public void InspectGivesTheDensityThatEachPartReallyGot()
    {
        LevelNode field = Node("ground", Vector3.One, static shapes => shapes.AddPlane(default, new Vector2(1000)));
        string level = WriteLevel("field.glb", field, Cube("crate"));
        Outcome text = Run("inspect", level).AssertDone();
        Assert.Matches(@"under their density.*\s+16\.4 on [0-9.]+ m2, 8\.19 on .* m2: ground", text.Output);
        Assert.DoesNotContain("texels", text.Error, StringComparison.Ordinal);

        (float Density, float Area)[] ground = DensitiesOf(level, "ground"), crate = DensitiesOf(level, "crate");
        Stage.AssertNear(1e6, ground.Sum(static share => share.Area), 1e-3);
        Assert.All(ground.Zip(ground[1..]), static pair => Stage.AssertNear(pair.First.Density / 2, pair.Second.Density, 0.01));
        Stage.AssertNear(16, Assert.Single(crate).Density, 0.01);
        Stage.AssertNear(1.5, crate[0].Area, 1e-3);
    }

    /// <summary>The fixture is a kilometre of ground at 1 texel a metre, with a table 8 m wide under a sun of 100 lux.</summary>
    [Fact]
    public void ASavedBakeOfVersion1KeepsItsPieces()
    {
        string bake = Fixture("bake-v1-cut");
        (float Density, float Area)[] ground = DensitiesOf(bake, "ground");
        Stage.AssertNear(1, ground[0].Density, 0.05);
        Assert.InRange(ground[^1].Density, 0.01f, 0.1f);

        BakeSampler light = new(SavedBake.Load(bake));
        Assert.InRange(light.At(new Vector3(2, 0, 2)).Y, 0, 1);
        Stage.AssertNear(100, light.At(new Vector3(6, 0, 2)).Y, 0.02);
    }

    private (float Density, float Area)[] DensitiesOf(string path, string name) =>
    [
        .. JsonNode.Parse(Run("inspect", path, "--json").AssertDone().Output)!["instances"]!.AsArray()
            .Single(instance => (string?)instance!["name"] == name)!["densities"]!.AsArray()
            .Select(static share => ((float)share!["texelsPerMeter"]!, (float)share["squareMeters"]!)),
    ];
}
