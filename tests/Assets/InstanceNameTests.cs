using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Tests.Assets;

public class InstanceNameTests
{
    [Theory]
    [InlineData("wall(4)@9-1", LightingPolicy.Pixel, 1, 0, 0)]
    [InlineData("%rock", LightingPolicy.Probe, 1, 36, 30)]
    [InlineData("%!crate(4)", LightingPolicy.Pixel, 4, 36, 30)]
    [InlineData("%!crate(0.5).001", LightingPolicy.Pixel, 0.5f, 36, 30)]
    [InlineData("%rock@30-20", LightingPolicy.Probe, 1, 30, 20)]
    [InlineData("%rock@30-20.001", LightingPolicy.Probe, 1, 30, 20)]
    [InlineData("%rock@0-0", LightingPolicy.Probe, 1, 0, 0)]
    [InlineData("%-?name01@10-5_01", LightingPolicy.Vertex, 1, 10, 5)]
    [InlineData("%*(damaged door)!panel@7.5-2(3)", LightingPolicy.Pixel, 3, 7.5f, 2)]
    [InlineData("%+ramp_15'_wide_02", LightingPolicy.Probe, 1, 36, 30)]
    public void ANameSetsLightingAndFade(string name, LightingPolicy policy, float scale, float start, float end)
    {
        ResolvedInstance instance = Resolve(new LevelNode { Name = name, Mesh = Tetrahedron() });
        Assert.Equal(
            (new Lighting(policy, scale), new FadeRange(start, end), null), (instance.Lighting, instance.Fade, instance.Node.ParsedName.Problem));
    }

    [Theory]
    [InlineData("%")]
    [InlineData("#")]
    [InlineData("%!?both")]
    [InlineData("%+-both")]
    [InlineData("%crate(")]
    [InlineData("%crate(0)")]
    [InlineData("%crate(NaN)")]
    [InlineData("%rock@30")]
    [InlineData("%rock@20-30")]
    [InlineData("%(damaged)panel")]
    [InlineData("%(damaged door")]
    public void AMalformedNameHasAProblem(string name) => Assert.NotNull(InstanceName.Parse(name).Problem);

    [Theory]
    [InlineData(14, LightingPolicy.Probe)]
    [InlineData(14.2f, LightingPolicy.Pixel)]
    public void SizeInTheWorldChoosesThePolicy(float scale, LightingPolicy policy)
    {
        // The diagonal of a unit cube reaches 24.384 m at a scale of 14.08.
        var parent =
            new LevelNode { Transform = new Transform { Scale = new Vector3(scale), Rotation = Quaternion.CreateFromYawPitchRoll(1, 2, 3) } };
        Assert.Equal(policy, Resolve(new LevelNode { Name = "%rock", Parent = parent, Mesh = Tetrahedron() }).Lighting.Policy);
    }

    [Theory]
    [InlineData(12, LightingPolicy.Probe)]
    [InlineData(12.3f, LightingPolicy.Pixel)]
    public void ABallIsAsLargeAsItsDiameter(float radius, LightingPolicy policy) => Assert.Equal(
        policy, Resolve(new LevelNode { Name = "%ball", Mesh = new MeshBuilder().AddSphere(Vector3.One, radius, 8).Build() }).Lighting.Policy);

    [Fact]
    public void AMarkersShapeInAGltfFileIsNotLevelGeometry()
    {
        using var folder = new Support.TempFolder();
        string path = Path.Combine(folder.Path, "level.gltf");
        string corners = Convert.ToBase64String(System.Runtime.InteropServices.MemoryMarshal.AsBytes(Tetrahedron(1).Positions.Span));
        File.WriteAllText(path, $$"""
            { "asset": { "version": "2.0" }, "nodes": [{ "name": "#socket", "mesh": 0 }, { "name": "wall", "mesh": 0 }],
              "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }], "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
              "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
              "buffers": [{ "byteLength": 36, "uri": "data:application/octet-stream;base64,{{corners}}" }] }
            """);
        Assert.Equal([("#socket", false), ("wall", true)], Level.Load(path).Nodes.Select(static node => (node.Name, node.Mesh is not null)));
    }

    [Theory]
    [InlineData("%closed", 4, true, 0)]
    [InlineData("%*ghost", 4, false, 0)]
    [InlineData("%open", 3, false, 3)]
    [InlineData("structure", 3, true, 0)]
    public void OpenEdgesAfterWeldingRuleOutCollision(string name, int faces, bool collidable, int edges)
    {
        ResolvedInstance instance = Resolve(new LevelNode { Name = name, Mesh = Tetrahedron(faces) });
        Assert.Equal((collidable, edges), (instance.IsCollidable, instance.OpenEdges.Count));
        Assert.DoesNotContain(instance.OpenEdges, edge => edge.From == Vector3.Zero || edge.To == Vector3.Zero);
    }

    [Fact]
    public void RoundingErrorsOpenNoEdge()
    {
        Mesh box = new MeshBuilder().AddBox(-Vector3.One, Vector3.One).Build();
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            Quaternion turn = Quaternion.CreateFromYawPitchRoll(trial, 2 * trial, 3 * trial);
            Vector3[] positions =
                [.. box.Positions.ToArray().Select(corner => Vector3.Transform(corner, turn) * (1 + 3e-7f * random.NextSingle()))];
            Mesh mesh = new() { Positions = positions, Normals = box.Normals, Indices = box.Indices, Parts = box.Parts };
            Assert.Empty(Resolve(new LevelNode { Name = "%box", Mesh = mesh }).OpenEdges);
        }
    }

    [Fact]
    public void ANodesPermutationOverridesItsMaterialsAndOneShows()
    {
        Mesh mesh = Tetrahedron(material: "(whole door)wood");
        var level = new Level { Nodes = { new LevelNode { Name = "%a", Mesh = mesh }, new LevelNode { Name = "%+(damaged door)b", Mesh = mesh } } };
        Assert.Equal(
            [("door", "whole", true, PathfindingPolicy.Avoid), ("door", "damaged", false, PathfindingPolicy.Walkable)],
            level.ResolveInstances()
                .Select(instance => (instance.Region!, instance.Permutation!, instance.IsActivePermutation, instance.Pathfinding)));
    }

    private static ResolvedInstance Resolve(LevelNode node) => new Level { Nodes = { node } }.ResolveInstances()[0];

    /// <summary>With separate vertices for each face. The last face is the one away from the origin.</summary>
    private static Mesh Tetrahedron(int faces = 4, string material = "")
    {
        Vector3[] corners = [Vector3.Zero, Vector3.UnitX, Vector3.UnitY, Vector3.UnitZ];
        Vector3[] positions = [.. new[] { 0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3 }.Take(3 * faces).Select(corner => corners[corner])];
        return new Mesh
        {
            Positions = positions,
            Normals = positions,
            Indices = Enumerable.Range(0, positions.Length).ToArray(),
            Parts = [new MeshPart(0, faces, new Material { Name = material })],
        };
    }
}
