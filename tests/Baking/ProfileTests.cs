using System.Globalization;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

/// <summary>IES lamps inside a black sphere of radius 1, where lux equals candela.</summary>
[Collection("Gpu")]
public sealed class ProfileTests(GpuFixture gpu)
{
    [Fact]
    public void TheLightOnASphereAddsUpToTheTablesIntegral()
    {
        string[] shared = Repository.Shared is { } folder ? Directory.GetFiles(Path.Combine(folder, "data", "ies"), "*.ies") : [];
        using Stage stage = Sphere(out Entity lamp, texelsPerMeter: 24);
        stage.Engine.BakeSettings.PreparesForChanges = false;
        foreach (IesProfile profile in shared.Select(IesFile.Load).Prepend(Table("0", 1, 100, 100, 100)))
        {
            stage.World.Get<Light>(lamp).Profile = stage.Engine.AddProfile(profile);
            BakeSampler light = stage.Bake();

            // Rings of equal angle, since many lamps put their flux into a narrow beam down the axis.
            double lumens = 0;
            for (int ring = 0; ring < 180; ring++)
            {
                (float sine, float cosine) = MathF.SinCos((ring + 0.5f) * MathF.PI / 180);
                lumens += Math.Tau * sine * Math.PI / 180 * Enumerable.Range(0, 90)
                    .Select(step => MathF.SinCos((step + 0.37f * ring) * MathF.Tau / 90))
                    .Average(turn => light.Sample(Vector3.Zero, new Vector3(sine * turn.Cos, sine * turn.Sin, cosine))!.Value.X);
            }

            Assert.True(Math.Abs(lumens / profile.Lumens - 1) < 0.02, $"{profile.Name}: {lumens} of {profile.Lumens} lm");
        }
    }

    [Theory]
    [InlineData("0 90", new[] { 100f, 300, 100, 300 })]
    [InlineData("0 90 180", new[] { 100f, 300, 500, 300 })]
    [InlineData("90 180 270", new[] { 300f, 100, 300, 500 })]
    [InlineData("0 90 180 270 360", new[] { 100f, 300, 500, 700 })]
    public void EachSymmetryIsMirroredAndAMultiplierCountsOnce(string planes, float[] expected)
    {
        float[] values = [.. planes.Split(' ').SelectMany((_, plane) => new[] { 0, 100f + plane % 4 * 200, 0 })];
        using Stage stage = Sphere(out Entity lamp);
        stage.World.Get<Light>(lamp).Profile = stage.Engine.AddProfile(Table(planes, 2, values));
        BakeSampler light = stage.Bake();
        Vector3[] directions = [Vector3.UnitX, Vector3.UnitY, -Vector3.UnitX, -Vector3.UnitY];
        Assert.All(directions.Zip(expected), pair => Stage.AssertNear(2 * pair.Second, light.Sample(Vector3.Zero, pair.First)!.Value.X, 0.1));
    }

    [Fact]
    public void TheNadirIsMinusZAndTheProfileTurnsWithItsLamp()
    {
        using Stage stage = Sphere(out Entity lamp);
        stage.World.Get<Light>(lamp).Profile = stage.Engine.AddProfile(Table("0 180", 1, 400, 200, 0, 400, 50, 0));
        Vector3 aside = Vector3.Normalize(new Vector3(1, 0, -1));
        BakeSampler upright = stage.Bake();
        Stage.AssertNear(400, upright.Sample(Vector3.Zero, -Vector3.UnitZ)!.Value.X, 0.03);
        Stage.AssertNear(300, upright.Sample(Vector3.Zero, aside)!.Value.X, 0.03);

        stage.World.Get<Transform>(lamp).Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitZ, MathF.PI);
        Stage.AssertNear(225, stage.Bake().Sample(Vector3.Zero, aside)!.Value.X, 0.03);
    }

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(1, -1)]
    public void AMirroredLampHasAMirroredProfile(float x, float y)
    {
        using Stage stage = Sphere(out Entity lamp);
        stage.World.Get<Light>(lamp).Profile = stage.Engine.AddProfile(Table("0 90 180 270", 1, 0, 100, 0, 0, 200, 0, 0, 300, 0, 0, 400, 0));
        stage.World.Get<Transform>(lamp).Scale = new Vector3(x, y, 1);
        BakeSampler light = stage.Bake();
        Stage.AssertNear(100, light.Sample(Vector3.Zero, x * Vector3.UnitX)!.Value.X, 0.1);
        Stage.AssertNear(200, light.Sample(Vector3.Zero, y * Vector3.UnitY)!.Value.X, 0.1);
    }

    /// <summary>A type C table with values at the nadir, the horizon and the zenith of each plane.</summary>
    private static IesProfile Table(string planes, float multiplier, params float[] candela)
    {
        using TempFolder folder = new();
        File.WriteAllText(folder.File("lamp.ies"), string.Create(
            CultureInfo.InvariantCulture,
            $"IESNA:LM-63-2002\nTILT=NONE\n1 -1 {multiplier} 3 {candela.Length / 3} 1 2 0 0 0\n1 1 10\n0 90 180\n"
            + $"{planes}\n{string.Join(' ', candela)}\n"));
        return IesFile.Load(folder.File("lamp.ies"));
    }

    private Stage Sphere(out Entity lamp, float texelsPerMeter = 16)
    {
        Stage stage = new(gpu.Device, texelsPerMeter);
        stage.Add(Stage.Matte(0), shapes => shapes.AddSphere(Vector3.Zero, 1, 64, inward: true));
        lamp = stage.World.Create(new Transform(), new Light { Unit = LightUnit.ProfileMultiplier });
        return stage;
    }
}
