using Kiln.Geometry;

namespace Kiln.Tests.Tracing;

public sealed class SolidMeshTests
{
    private static readonly Vector3 Far = new(3, 0, 0);

    private static readonly Dictionary<string, (bool IsSolid, Func<MeshBuilder, MeshBuilder> Add)> Shapes = new()
    {
        ["box"] = (true, Box),
        ["sphere"] = (true, static shapes => shapes.AddSphere(default, 1, 16)),
        ["torus"] = (true, static shapes => shapes.AddTorus(default, 1, 0.3f)),
        ["cylinder"] = (true, static shapes => shapes.AddCylinder(default, 1, 2)),
        ["boxes that overlap"] = (true, static shapes => Box(shapes).AddBox(new Vector3(0.5f), new Vector3(2))),
        ["boxes that share a face"] = (true, static shapes => Box(shapes).AddBox(new Vector3(1, -1, -1), new Vector3(3, 1, 1))),
        ["thick-walled room"] = (true, static shapes => Box(shapes).AddBox(new Vector3(-0.9f), new Vector3(0.9f), inward: true)),
        ["tube"] = (false, static shapes => shapes.AddCylinder(default, 1, 2, capped: false)),
        ["box and a sheet"] = (false, static shapes => Box(shapes).AddPlane(Far, Vector2.One)),
        ["room that faces inward"] = (false, static shapes => shapes.AddBox(-Vector3.One, Vector3.One, inward: true)),
        ["box and a mirrored knob"] = (false, static shapes => Box(shapes).AddBox(Far, Far + new Vector3(0.05f), inward: true)),
        ["lining that pokes through"] = (false, static shapes => Box(shapes).AddBox(new Vector3(-0.9f), new Vector3(0.9f, 0.9f, 1.1f), inward: true)),
        ["sheet modelled for each side"] = (false, static shapes => shapes
            .AddQuad(default, Vector3.UnitX, new(1, 1, 0), Vector3.UnitY).AddQuad(default, Vector3.UnitY, new(1, 1, 0), Vector3.UnitX)),
    };

    public static TheoryData<string> Names => [.. Shapes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void OnlyAShapeThatHidesEveryBackIsASolidAtAnyScaleAndTurn(string name)
    {
        foreach ((float scale, float radians) in ((float, float)[])[(1, 0), (1e-3f, 0.7f), (500, 2)])
        {
            Matrix4x4 place = Matrix4x4.CreateFromYawPitchRoll(radians, radians, 0) * Matrix4x4.CreateTranslation(20, 0, 5)
                * Matrix4x4.CreateScale(scale);
            Mesh mesh = Shapes[name].Add(new MeshBuilder { Transform = place }).Build();
            Assert.Equal(Shapes[name].IsSolid, SolidMesh.IsClosed(mesh) && SolidMesh.HidesEveryBack(new MeshTree(mesh)));
        }
    }

    [Theory]
    [InlineData(0, 0, false)]
    [InlineData(0.95f, 0, true)]
    [InlineData(0.8f, 0.05f, false)]
    [InlineData(0.8f, 0.12f, true)]
    [InlineData(1.2f, 0.1f, false)]
    [InlineData(1.2f, 0.2f, false)]
    [InlineData(1.2f, 0.25f, true)]
    [InlineData(1, 0, true)]
    public void AThickWalledRoomHoldsWhatReachesIntoItsWalls(float x, float reach, bool holds)
    {
        MeshTree room = new(Shapes["thick-walled room"].Add(new MeshBuilder()).Build());
        Assert.Equal(holds, SolidMesh.Holds(room, new Box(new Vector3(x - reach, -reach, -reach), new Vector3(x + reach, reach, reach))));
    }

    private static MeshBuilder Box(MeshBuilder shapes) => shapes.AddBox(-Vector3.One, Vector3.One);
}
