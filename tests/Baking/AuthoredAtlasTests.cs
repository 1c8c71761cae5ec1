using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Gpu;
using Kiln.Tests.Instances;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>What layouts from modelling tools, and from earlier bakes, cost in the atlas.</summary>
[Collection("Gpu")]
public sealed class AuthoredAtlasTests(GpuFixture gpu) : ScratchFolder
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALayoutOfTheWholeLevelIsSharedWhateverElseIsThere(bool inRows)
    {
        const int Side = 18;
        Level level = new() { Nodes = { new LevelNode { Mesh = Squares((0, 0, 0.6f)) } } };
        for (int row = 0; row < Side; row++)
        {
            LevelNode parent = new();
            level.Nodes.Add(parent);
            for (int column = 0; column < Side; column++)
            {
                Mesh piece = Squares((1f * column / Side, 1f * row / Side, 0.8f / Side));
                level.Nodes.Add(new LevelNode { Parent = inRows ? parent : null, Mesh = piece });
            }
        }

        AtlasUsage usage = new(level);
        Stage.AssertNear(Math.Pow(16 * Side / 0.8, 2), level.Nodes.Sum(usage.TexelsOf), 0.03);
        Assert.Empty(usage.Warnings);
    }

    [Fact]
    public void AMemberMapsOnlyItsOwnCornerAndIsLitThere()
    {
        Mesh[] pieces = [Squares((0.1f, 0.7f, 0.1f)), Squares((0.8f, 0.2f, 0.1f))];
        Assert.InRange(new TexelMap(pieces[0].Indices, pieces[0].SecondUvs, [0, 0], 100, 100, 1).Texels.Length, 12 * 12, 16 * 16);

        using Stage stage = new(gpu.Device, 8);
        stage.Engine.Load(new Level
        {
            Nodes = { new LevelNode { Mesh = pieces[0] }, new LevelNode { Mesh = pieces[1], Transform = new Transform(Vector3.UnitX) } },
        });
        stage.World.Create(new Transform(2 * Vector3.UnitZ), new Light { Intensity = 100 });
        BakeSampler light = stage.Bake();
        Assert.All(new Vector3[] { new(0.02f, 0.03f, 0), new(0.6f, 0.5f, 0), new(1.5f, 0.4f, 0), new(1.9f, 0.9f, 0) }, point =>
            Stage.AssertNear(200 / Math.Pow(4 + point.LengthSquared(), 1.5), light.At(point, Vector3.UnitZ).X, 0.02));
    }

    [Fact]
    public void EachRoomKeepsItsOwnLayout()
    {
        Level level = new();
        Mesh[] parts = [Squares((0, 0, 0.4f)), Squares((0.5f, 0, 0.4f)), Squares((0, 0, 0.4f)), Squares((0.5f, 0, 0.4f))];
        foreach (int first in (int[])[0, 2, 0])
        {
            LevelNode room = new();
            level.Nodes.Add(room);
            level.Nodes.Add(new LevelNode { Parent = room, Mesh = parts[first] });
            level.Nodes.Add(new LevelNode { Parent = room, Mesh = parts[first + 1] });
        }

        List<ResolvedInstance[]> groups = LightmapGrouping.Resolve(level.ResolveInstances(), new MeshLibrary());
        Assert.Equal([2, 2, 2], groups.Select(group => group.Length));
        Assert.All(groups, group => Assert.Same(group[0].Node.Parent, group[1].Node.Parent));
    }

    [Fact]
    public void AStrayPieceOfALayoutIsUnwrapped()
    {
        LevelNode node = new() { Mesh = Squares((0.5f, 0.5f, 0.001f)) };
        AtlasUsage usage = new(new Level { Nodes = { node } });
        Assert.InRange(usage.TexelsOf(node), 256, 400);
        Assert.Contains("under 0.5%", Assert.Single(usage.Warnings));
    }

    [Fact]
    public void WastefulLayoutsKeepToTheLimitOfTexels()
    {
        Mesh mesh = Squares((0, 0, 0.1f));
        Level level = new();
        Enumerable.Range(0, 1000).ToList().ForEach(_ => level.Nodes.Add(new LevelNode { Mesh = mesh }));
        AtlasUsage usage = new(level);
        Assert.InRange(level.Nodes.Sum(usage.TexelsOf) / (double)new BakeSettings().MaximumTexels, 0.7, 1.15);
        Assert.Contains("Authored lightmap UVs", Assert.Single(usage.Warnings));
    }

    [Fact]
    public void OpeningGapsCostsAnUnevenLayoutNoMoreThanAnEvenOne()
    {
        // A wall and its narrow edge get the same square, as Blender's Lightmap Pack gives them.
        LevelNode node = new() { Mesh = Squares([new(8, 0.1f), new(0.1f, 8)], (0, 0, 0.499f), (0.5f, 0, 0.499f)) };
        int texels = new AtlasUsage(new Level { Nodes = { node } }).TexelsOf(node);
        Stage.AssertNear(Math.Pow(16 * 8 / Math.Sqrt(2) / 0.499, 2), texels, 0.05);
    }

    [Fact]
    public void ASavedBakeIsLaidOutAgainAsItsLevelWouldBe()
    {
        using Stage before = new(gpu.Device, 16), after = new(gpu.Device);
        before.Add(Stage.Matte(0), shapes => shapes.AddBox(-Vector3.One, Vector3.One));
        before.Engine.Sky = new Sky(Vector3.One);
        before.Engine.BakeSettings.BudgetMilliseconds = 0;
        SavedBake bake = before.Engine.CaptureBake();
        bake.Save(Folder);
        Level again = Level.Load(In("level.glb"));
        Stage.AssertNear(bake.Level.Nodes.Sum(new AtlasUsage(bake).TexelsOf), again.Nodes.Sum(new AtlasUsage(again).TexelsOf), 0.05);

        after.Engine.Load(Folder);
        after.Engine.Camera = after.World.Create(new Transform(4 * Vector3.UnitZ), new Camera());
        after.Engine.Picture(8, 8);
        before.Engine.BakeSettings.TexelsPerMeter = after.Engine.BakeSettings.TexelsPerMeter = 4;
        Stage.AssertNear(Math.PI, after.Bake().At(Vector3.UnitY).X, 0.01);
        after.Engine.Picture(8, 8);
        before.Engine.Update();
        Stage.AssertNear(before.Engine.Atlas.UsedTexels, after.Engine.Atlas.UsedTexels, 0.05);
    }

    [Fact]
    public void UnwrappingKeepsTheUvsThatTexturesFollow()
    {
        Mesh square = Squares((0, 0, 1));
        Mesh mesh = new()
        {
            Positions = square.Positions,
            Normals = square.Normals,
            Indices = square.Indices,
            Parts = square.Parts,
            SecondUvs = new Vector2[6],
            MaterialSecondUvs = square.SecondUvs,
        };
        Mesh split = MeshCharts.Build(mesh).SplitMesh;
        Assert.Equal(split.Positions.ToArray().Select(position => position.AsVector4().AsVector2()), split.MaterialSecondUvs.ToArray());
    }

    [Fact]
    public void LightGroupsBakedElsewhereAreAddedIn()
    {
        new SavedBake(new Level { Nodes = { new LevelNode { Name = "wall", Mesh = Squares((0, 0, 1)) } } }).Save(In("export"));
        Write("export/level.kiln.json", """{"lightGroups": [{"name": "hall", "tint": [1, 0.5, 0]}]}""");
        using (FileStream stream = File.Create(In("page.exr")))
        {
            ExrWriter.Write(stream, new FloatImage(3, 5, [.. Enumerable.Repeat(new Vector4(10), 15)]));
        }

        using Stage stage = new(gpu.Device);
        stage.Engine.Load(Write("manifest.json", """
            {"level": "export/level.glb", "instances": [{"name": "wall"}],
             "pages": [{"color": "page.exr", "groups": [{"group": 1, "color": "page.exr"}]}]}
            """));
        AssertNear(new Vector3(20, 15, 10), stage.Bake().At(new Vector3(0.5f, 0.4f, 0), Vector3.UnitZ), 0.05f);
    }

    private static Mesh Squares(params (float X, float Y, float Size)[] places) => Squares([.. places.Select(_ => Vector2.One)], places);

    /// <summary>Rectangles that face +Z, one behind the other, each on a square of the layout.</summary>
    private static Mesh Squares(Vector2[] meters, params (float X, float Y, float Size)[] places)
    {
        Vector2[] corners = [new(0, 0), new(1, 0), new(1, 1), new(0, 0), new(1, 1), new(0, 1)];
        return new Mesh
        {
            Positions = meters.SelectMany((size, depth) => corners.Select(corner => new Vector3(corner * size, depth))).ToArray(),
            Normals = Enumerable.Repeat(Vector3.UnitZ, 6 * places.Length).ToArray(),
            SecondUvs = places.SelectMany(place => corners.Select(corner => new Vector2(place.X, place.Y) + corner * place.Size)).ToArray(),
            Indices = Enumerable.Range(0, 6 * places.Length).ToArray(),
            Parts = [new MeshPart(0, 2 * places.Length, Stage.Matte(0))],
        };
    }
}
