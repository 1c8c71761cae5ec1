using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>Trim and kit pieces shut parts of a surface away in the dark. None of that darkness may show on the open part.</summary>
[Collection("Gpu")]
public sealed class CavityTests(GpuFixture gpu)
{
    public static IEnumerable<object[]> Cases =>
        from piece in (string[])["rug", "framed picture", "cornice", "crossed boxes", "crossed walls", "cupboard", "stacked boxes", "two-sided frame"]
        from turnRadians in (float[])[0, 0.4f]
        select new object[] { piece, turnRadians };

    /// <summary>Every piece covers the floor where x is below 0, and a sun from the open side lights all the rest.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void TheFloorBesideACavityKeepsItsLight(string piece, float turnRadians)
    {
        using Stage stage = new(gpu.Device, 8);
        stage.AddFloor(5, 0.5f);
        Transform place = new(new Vector3(0.03f, 0, 0)) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, turnRadians) };
        stage.Add(new Material { BaseColor = new Vector4(0.5f), TwoSided = piece == "two-sided frame" }, shapes => Build(piece, shapes), place);
        stage.World.Create(Transform.LookAt(new Vector3(1, 1, -0.2f), Vector3.Zero), new Light { Type = LightType.Sun, Intensity = 1000 });
        BakeSampler light = stage.Bake();

        float sunLux = 1000 / new Vector3(1, 1, -0.2f).Length();

        // It stops short of the far end, behind which there is a real shadow.
        for (float along = -0.8f; along < 0.7f; along += 0.023f)
        {
            float lux = light.At(Vector3.Transform(new Vector3(0.025f, 0, along), place.ParentFromLocal)).X;
            Assert.True(lux > 0.95f * sunLux, $"{lux} lux at {along}, where the sun alone gives {sunLux}");
        }
    }

    [Fact]
    public void ARoomOfTwoSidedFacesThatPointOutwardIsBakedAsCarefullyAsAnyOther()
    {
        (Vector3[] Lux, long Rays) Bake(bool inward)
        {
            using Stage stage = new(gpu.Device, 6);
            Material plaster = new() { BaseColor = new Vector4(0.7f, 0.7f, 0.7f, 1), TwoSided = true };
            stage.Add(plaster, shapes => shapes.AddBox(new Vector3(-1.5f), new Vector3(1.5f), inward: inward));
            stage.AddLight(new Vector3(0.5f, -1, 0), new Light { Type = LightType.Spot, Intensity = 100 });
            BakeSampler light = stage.Bake();
            Random random = new(1);
            Vector3 Direction() => new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) - new Vector3(0.5f, 0.2f, 0.5f);
            return ([.. Enumerable.Range(0, 200).Select(_ => light.Sample(Vector3.Zero, Direction())!.Value)], stage.Engine.Progress.Rays);
        }

        var (plain, outward) = (Bake(inward: true), Bake(inward: false));
        Assert.InRange(Stage.MeanError(plain.Lux, outward.Lux), 0, 0.03f);
        Stage.AssertNear(plain.Rays, outward.Rays, 0.3);
    }

    private static MeshBuilder Build(string piece, MeshBuilder shapes) => piece switch
    {
        "rug" => shapes.AddPlane(new Vector3(-0.5f, 0.008f, 0), new Vector2(1, 2)),
        "cornice" => shapes.AddQuad(new(0, 0, 3), new(0, 0, -3), new(-0.1f, 0.12f, -3), new(-0.1f, 0.12f, 3))
            .AddBox(new Vector3(-0.4f, 0, -3), new Vector3(-0.1f, 1, 3)),
        "crossed boxes" => shapes.AddBox(new Vector3(-1.5f, -0.01f, -1), new Vector3(0, 0.35f, 1))
            .AddBox(new Vector3(-2, -0.1f, -1.1f), new Vector3(-0.001f, 0.3f, -0.7f)),
        "crossed walls" => shapes.AddBox(new Vector3(-0.4f, -0.05f, -2), new Vector3(0, 2, 2))
            .AddBox(new Vector3(-2, -0.05f, -0.2f), new Vector3(-0.1f, 2, 0.2f)),
        "cupboard" => shapes.AddBox(new Vector3(-1.5f, 0, -1), new Vector3(0, 0.33f, 1))
            .AddBox(new Vector3(-1.5f, 0.33f, -1), new Vector3(0, 0.35f, 1)),
        "stacked boxes" => shapes.AddBox(new Vector3(-0.06f, 0, -1), new Vector3(0, 0.6f, 1))
            .AddBox(new Vector3(-1, 0, -1), new Vector3(-0.07f, 0.6f, 1)),
        _ => shapes.AddPlane(new Vector3(-0.5f, 0.022f, 0), new Vector2(0.96f, 1.96f))
            .AddBox(new Vector3(-0.025f, 0, -1), new Vector3(0, 0.035f, 1))
            .AddBox(new Vector3(-1, 0, -1), new Vector3(-0.975f, 0.035f, 1))
            .AddBox(new Vector3(-1, 0, -1), new Vector3(0, 0.035f, -0.975f))
            .AddBox(new Vector3(-1, 0, 0.975f), new Vector3(0, 0.035f, 1)),
    };
}
