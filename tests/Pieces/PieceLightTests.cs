using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Pieces;

[Collection("Gpu")]
[Trait("Category", "Pieces")]
public sealed class PieceLightTests(GpuFixture gpu)
{
    [Theory]
    [InlineData(1f, false)]
    [InlineData(0.01f, true)]
    public void TheLightOfALampOverAVastFloorHasItsClosedFormAndNoStep(float scale, bool isTurned)
    {
        using Stage stage = new(gpu.Device, 8 / scale);
        Quaternion turn = isTurned ? Quaternion.CreateFromYawPitchRoll(0.5f, 0.3f, 0.2f) : Quaternion.Identity;
        Transform place = new() { Rotation = turn, Scale = new Vector3(900, 1, 400) * scale };
        stage.Add(Stage.Matte(0), static shapes => shapes.AddBox(new Vector3(-0.5f, -1, -0.5f), new Vector3(0.5f, 0, 0.5f)), place);
        stage.AddLight(InWorld(new Vector3(11, 2, -7)), new Light { Intensity = 1e5f * scale * scale, FalloffSizeMeters = 1e-4f });
        BakeSampler light = stage.Bake();

        // Steps are a small part of a texel, so a seam would show as a change in the error from one to the next.
        foreach (Vector3 way in (Vector3[])[Vector3.UnitX, Vector3.Normalize(new Vector3(-2, 0, 1)), Vector3.Normalize(new Vector3(-1, 0, -3))])
        {
            float? last = null;
            for (float meters = 0; meters < 150; meters += 0.005f + meters / 500)
            {
                Vector3 lux = light.Sample(InWorld(new Vector3(11, 0.1f, -7) + way * meters), Vector3.Transform(-Vector3.UnitY, turn))!.Value;
                float error = lux.Y / (2e5f / MathF.Pow(4 + meters * meters, 1.5f)) - 1;
                Assert.InRange(error, -0.025f, 0.025f);
                Assert.InRange(error - (last ?? error), -0.015f, 0.015f);
                last = error;
            }
        }

        Vector3 InWorld(Vector3 point) => Vector3.Transform(point * scale, turn);
    }

    [Fact]
    public void NoSunGetsThroughTheCutsIntoACellar()
    {
        using Stage stage = new(gpu.Device, 4);
        Quaternion turn = Quaternion.CreateFromYawPitchRoll(0.4f, 0.1f, 0);
        Transform place = new(new Vector3(130, 7, -60)) { Rotation = turn };
        stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddPlane(new Vector3(-100, 0, 200), new Vector2(800)), place);
        stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddBox(new Vector3(-0.5f), new Vector3(0.5f)), place);
        stage.Add(
            Stage.Matte(0.8f),
            static shapes => shapes.AddPlane(new Vector3(0, -2, 0), new Vector2(24))
                .AddCylinder(new Vector3(0, -2.1f, 0), 11, 2.2f, 8, capped: false),
            place);
        stage.AddLight(Vector3.Zero, new Light { Type = LightType.Sun, Intensity = 100_000 });
        BakeSampler light = stage.Bake();
        for (int index = 0; index < 3600; index++)
        {
            Vector3 point = Vector3.Transform(new Vector3(index % 60 / 5f - 6, -1.9f, index / 60 / 5f - 6), place.ParentFromLocal);
            Assert.InRange(light.Sample(point, Vector3.Transform(-Vector3.UnitY, turn))!.Value.Y, 0, 0.01f);
        }
    }

    [Fact]
    public void AnExportHasTheShadowsOnThePieces()
    {
        using Field field = new(gpu.Device);
        using TempFolder folder = new();
        field.Engine.Bake();
        string path = Path.Combine(folder.Path, "field.glb");
        BakeExporter.SaveGltf(field.Engine.CaptureBake(), path);

        // An export's second UVs are coordinates on the page.
        FloatImage page = field.Engine.CaptureBake().Pages[0].Color;
        Mesh ground = Level.Load(path).Nodes.Select(static node => node.Mesh).OfType<Mesh>().MaxBy(static mesh => mesh.ComputeBounds().Size.X)!;
        MeshTree tree = new(ground);
        Field.AssertShadow(Vector3.Zero, point =>
        {
            Assert.True(tree.Raycast(point + Vector3.UnitY, -Vector3.UnitY, 2, out TriangleHit hit));
            Vector2 Corner(int corner) => ground.SecondUvs.Span[ground.Indices.Span[3 * hit.Triangle + corner]] * hit.Weights[corner];

            return page.SampleBilinear(Corner(0) + Corner(1) + Corner(2)).Y;
        });
    }
}
