using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

public class MeshBuilderTests
{
    [Theory]
    [InlineData("box", 6)]
    [InlineData("room", -6)]
    [InlineData("sphere", 4 * Math.PI / 3)]
    [InlineData("dome", -4 * Math.PI / 3)]
    [InlineData("cylinder", 2 * Math.PI)]
    [InlineData("cone", Math.PI)]
    [InlineData("torus", Math.PI * Math.PI)]
    [InlineData("lathe", 3 * Math.PI)]
    [InlineData("rounded", 1 + 6 * 0.5 + 3 * Math.PI * 0.25 + Math.PI / 6)]
    [InlineData("plane", 2)]
    public void AShapeEnclosesItsVolumeAndItsNormalsFaceTheFront(string shape, double volume)
    {
        foreach (Vector3 scale in (Vector3[])[Vector3.One, new(-2, 1, 0.5f)])
        {
            var builder = new MeshBuilder { Transform = Matrix4x4.CreateScale(scale) };
            Mesh mesh = (shape switch
            {
                "box" or "room" => builder.AddBox(Vector3.One, new Vector3(2, 3, 4), inward: shape == "room"),
                "sphere" or "dome" => builder.AddSphere(Vector3.One, 1, 64, inward: shape == "dome"),
                "cylinder" => builder.AddCylinder(Vector3.One, 1, 2, 64),
                "cone" => builder.AddCone(Vector3.One, 1, 0, 3, 64),
                "torus" => builder.AddTorus(Vector3.One, 2, 0.5f, 64, 48),
                "lathe" => builder.AddLathe(Vector3.One, [new(1, 0), new(2, 0), new(2, 1), new(1, 1), new(1, 0)], 64),
                "rounded" => builder.AddRoundedBox(Vector3.Zero, new Vector3(2), 0.5f, 6),
                _ => builder.AddPlane(Vector3.UnitY, new Vector2(2, 3), 3, 2),
            }).Build();
            double sum = 0;
            foreach ((int triangle, Vector3[] corners) in TestMeshes.Corners(mesh).Chunk(3).Index())
            {
                Vector3 cross = Vector3.Cross(corners[1] - corners[0], corners[2] - corners[0]);
                sum += Vector3.Dot(corners[0], cross) / 6;
                Assert.InRange(Vector3.Dot(Vector3.Normalize(cross), mesh.Normals.Span[mesh.Indices.Span[triangle * 3]]), 0.9f, 1.001f);
            }

            Assert.Equal(1, sum / volume, 0.01);
        }
    }

    [Fact]
    public void PartsAndColoursFollowTheCurrentSettings()
    {
        MeshBuilder builder = new MeshBuilder().AddBox(Vector3.Zero, Vector3.One).AddPlane(Vector3.Zero, Vector2.One);
        Assert.True(builder.Build().Colors.IsEmpty);
        Material first = builder.Material;
        (builder.Material, builder.Color) = (new Material(), Vector4.UnitW);
        Mesh mesh = builder.AddQuad(new(0, 0, 0), new(3, 0, 0), new(3, 2, 0), new(0, 2, 0)).Build();
        Assert.Equal([new MeshPart(0, 14, first), new MeshPart(14, 2, builder.Material)], mesh.Parts);
        Assert.Equal((Vector4.One, Vector4.UnitW), (mesh.Colors.Span[0], mesh.Colors.Span[^1]));
        Assert.Equal([new(0, 2), new(3, 2), new(0, 0), new(3, 0)], mesh.Uvs[^4..].ToArray());
    }

    [Theory]
    [InlineData("2 normals for 3 vertices")]
    [InlineData("position of vertex 1 is not finite")]
    [InlineData("4 UVs for 3 vertices")]
    [InlineData("triangle 0 uses vertex 3")]
    [InlineData("not a whole number of triangles")]
    [InlineData("parts cover 0 of its 1")]
    [InlineData("part 0 has no material")]
    public void ValidationNamesTheMeshAndTheCause(string cause)
    {
        var mesh = new Mesh
        {
            Name = "Broken",
            Positions = new Vector3[] { default, new(Has("position") ? float.NaN : 1), Vector3.UnitY },
            Normals = new Vector3[Has("normals") ? 2 : 3],
            Uvs = new Vector2[Has("UVs") ? 4 : 0],
            Indices = Has("whole") ? [0, 1, 2, 0] : new[] { 0, 1, Has("uses") ? 3 : 2 },
            Parts = Has("cover") ? [] : [new MeshPart(0, 1, Has("material") ? null! : new Material())],
        };
        string message = Assert.Throws<ArgumentException>(() => MeshValidation.ThrowIfInvalid(mesh)).Message;
        Assert.Contains("'Broken'", message);
        Assert.Contains(cause, message);

        bool Has(string word) => cause.Contains(word, StringComparison.Ordinal);
    }
}
