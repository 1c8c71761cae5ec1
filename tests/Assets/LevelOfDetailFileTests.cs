using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Tests.Support;

namespace Kiln.Tests.Assets;

/// <summary>The names and the glTF extension that make levels of detail.</summary>
public sealed class LevelOfDetailFileTests : IDisposable
{
    private static readonly Mesh Cube = new MeshBuilder().AddBox(-Vector3.One, Vector3.One).Build();

    private readonly TempFolder folder = new();
    private readonly Level level = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("rock_LOD0 rock_LOD1 rock_LOD2", "0 1 2")]
    [InlineData("rock_lod2 Rock_Lod0", "2 0")]
    [InlineData("%!rock_LOD0(2)@30-20 %>*rock_LOD1.004", "0 1")]
    [InlineData("rock rock_LOD1", "0 1")]
    [InlineData("rock_LOD1 rock_LOD3", "0 2")]
    [InlineData("rock_LOD0_a rock_LOD1_a rock_LOD1_b", "0 1 -")]
    [InlineData("rock_LOD0 tree_LOD1", "- -")]
    [InlineData("ski_LODGE ski_LOD1x rock_LOD1", "- - -")]
    public void NamesMakeGroups(string names, string levels)
    {
        Array.ForEach(names.Split(' '), name => Add(name));
        Assert.Equal(levels, string.Join(' ', level.ResolveInstances().Select(static each => each.Detail is null ? "-" : $"{each.LevelOfDetail}")));
        Assert.All(level.ResolveInstances().Where(static each => each.LevelOfDetail > 0), static each => Assert.False(each.IsCollidable));
    }

    [Fact]
    public void CopiesAreMatchedByWhereTheyStand()
    {
        LevelNode[] finest = [Add("rock_LOD0", 0), Add("rock_LOD0.001", 1), Add("rock_LOD0.002", 20)];
        LevelNode[] coarse = [Add("rock_LOD1.002", 0), Add("rock_LOD1", 1), Add("rock_LOD1.001", 20.1f)];
        LevelNode backdrop = Add("rock_LOD1.003", 90);
        Assert.Equal(finest, coarse.Select(node => DetailOf(node)!.Group));
        Assert.Null(DetailOf(backdrop));
    }

    [Fact]
    public void AVersionTakesAlongWhatIsUnderItAndAMeshsNameCountsToo()
    {
        LevelNode near = Add("house_LOD0"), far = Add("house_LOD1", 30);
        (near.Mesh, far.Mesh) = (null, null);
        LevelNode walls = Add("walls", parent: near), roof = Add("roof", parent: near), shell = Add("shell", parent: far);
        LevelNode[] trees = [Add("a", 50), Add("b", 50)];
        trees[0].Mesh = new MeshBuilder().AddSphere(Vector3.Zero, 1).Build("tree_LOD0");
        trees[1].Mesh = new MeshBuilder().AddSphere(Vector3.Zero, 1, 6).Build("tree_LOD1");
        Assert.Equal([new(near, 0), new(near, 0), new(near, 1), new(trees[0], 1)], new[] { walls, roof, shell, trees[1] }.Select(DetailOf));

        level.Settings = LevelSettings.Parse(new JsonSource("settings", """{ "lodNames": false }"""));
        Assert.All(level.ResolveInstances(), static each => Assert.Null(each.Detail));
    }

    [Fact]
    public void MsftLodBringsItsNodesWithTheirSizes()
    {
        Level read = Read("""
            { "name": "main", "mesh": 0, "translation": [5, 0, 0], "extensions": { "MSFT_lod": { "ids": [1, 2] } },
              "extras": { "MSFT_screencoverage": [0.25, 0.01, 0.0001] } },
            { "name": "middle", "mesh": 0, "translation": [5, 0, 0] },
            { "name": "far", "translation": [5, 1, 0], "children": [3] },
            { "name": "card", "mesh": 0 }
            """);
        IReadOnlyList<ResolvedInstance> instances = read.ResolveInstances();
        Assert.Equal([("main", 0), ("middle", 1), ("card", 2)], instances.Select(static each => (each.Node.Name, each.LevelOfDetail)));
        Assert.Equal([new(5, 0, 0), new(5, 0, 0), new Vector3(5, 1, 0)], instances.Select(static each => each.WorldFromLocal.Translation));
        Assert.Same(instances[0].Node, instances[1].Node.Parent);

        // A disc of a quarter of 1920 by 1080 pixels is 812 across.
        Assert.Equal([0, 812, 162], instances.Select(static each => MathF.Round(each.Detail!.BelowPixels)));
        Assert.All(instances, static each => Assert.Equal(16.25f, each.Fade.EndPixels, 0.01f));
    }

    [Theory]
    [InlineData("7")]
    [InlineData("0")]
    [InlineData("\"one\"")]
    public void MsftLodThatNamesNoOtherNodeIsRefused(string id)
    {
        string nodes = $$"""{ "mesh": 0, "extensions": { "MSFT_lod": { "ids": [{{id}}] } } }""";
        Assert.Contains("node 0: its MSFT_lod lists", Assert.Throws<InputException>(() => Read(nodes)).Message, StringComparison.Ordinal);
    }

    private Level Read(string nodes)
    {
        string corners = Convert.ToBase64String(System.Runtime.InteropServices.MemoryMarshal.AsBytes<float>([0, 0, 0, 1, 0, 0, 0, 1, 0]));
        File.WriteAllText(folder.File("lod.gltf"), $$"""
            { "asset": { "version": "2.0" }, "extensionsUsed": ["MSFT_lod"], "extensionsRequired": ["MSFT_lod"],
              "scenes": [{ "nodes": [0] }], "nodes": [{{nodes}}],
              "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
              "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0] }],
              "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
              "buffers": [{ "byteLength": 36, "uri": "data:application/octet-stream;base64,{{corners}}" }] }
            """);
        return Level.Load(folder.File("lod.gltf"));
    }

    private NodeDetail? DetailOf(LevelNode node) => level.ResolveInstances().Single(each => each.Node == node).Detail;

    private LevelNode Add(string name, float x = 0, LevelNode? parent = null)
    {
        level.Nodes.Add(new LevelNode { Name = name, Mesh = Cube, Transform = new Transform(new Vector3(x, 0, 0)), Parent = parent });
        return level.Nodes[^1];
    }
}
