using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Baking;

[Collection("Gpu")]
public sealed class SkyTests(GpuFixture gpu)
{
    [Fact]
    public void AUniformSkyGivesPiTimesItsRadiance()
    {
        using Stage stage = new(gpu.Device);
        stage.AddFloor(2, albedo: 0.5f);
        stage.Engine.Sky = new Sky(new Vector3(100, 200, 30_000));
        Vector3 lux = stage.Bake().At(Vector3.Zero);
        Stage.AssertNear(100 * Math.PI, lux.X, 0.003);
        Stage.AssertNear(30_000 * Math.PI, lux.Z, 0.003);
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(2f)]
    public void EachFaceOfABoxGetsTheIntegralOfATurnedPicture(float rotationRadians)
    {
        foreach (FloatImage image in Skies())
        {
            using Stage stage = new(gpu.Device, 12);
            stage.Add(Stage.Matte(0), shapes => shapes.AddBox(-Vector3.One, Vector3.One));
            stage.Engine.Sky = new Sky(new Vector3(3)) { Image = image, RotationRadians = rotationRadians };
            BakeSampler light = stage.Bake();
            foreach (Vector3 normal in new[] { Vector3.UnitX, Vector3.UnitY, Vector3.UnitZ, -Vector3.UnitX, -Vector3.UnitY, -Vector3.UnitZ })
            {
                Vector3 expected = 3 * Integrate(image, Vector3.Transform(normal, Matrix4x4.CreateRotationY(-rotationRadians)));
                Assert.InRange(Stage.MeanError([expected], [light.At(normal, normal)]), 0, 0.025f);
            }
        }
    }

    [Fact]
    public void TheSunInAPictureCastsACleanShadow()
    {
        foreach (FloatImage image in Skies())
        {
            int brightest = Enumerable.Range(0, image.Pixels.Length).MaxBy(index => image.Pixels.Span[index].Y);
            Vector3 sun = Direction(image, brightest), along = Vector3.Normalize(Vector3.Cross(sun, Vector3.UnitY));
            using Stage stage = new(gpu.Device, 8);
            stage.AddFloor(6);
            stage.Add(Stage.Matte(0), shapes => shapes.AddSphere(sun * 8, 0.8f, 24));
            stage.Engine.Sky = new Sky(Vector3.One) { Image = image };
            BakeSampler light = stage.Bake();

            float open = Integrate(image, Vector3.UnitY).Y;
            Assert.InRange(light.At(Vector3.Zero).Y, 0, 0.7f * open);
            Assert.All(Enumerable.Range(0, 12), step => Stage.AssertNear(open, light.At(along * (1.6f + 0.1f * step)).Y, 0.04));
        }
    }

    /// <summary>A tinted gradient with a sun of one pixel, and a photographed beach where it is at hand.</summary>
    private static IEnumerable<FloatImage> Skies()
    {
        Vector4[] pixels = [.. Enumerable.Range(0, 256 * 128).Select(index => new Vector4(0.5f + index % 256 / 256f, 1, 2 - index / 256 / 80f, 1))];
        pixels[35 * 256 + 160] = new Vector4(15_000, 14_000, 9_000, 1);
        yield return new FloatImage(256, 128, pixels);
        if (Repository.Shared is { } folder)
        {
            yield return ImageFile.LoadFloat(Path.Combine(folder, "data", "sky", "spiaggia_di_mondello_1k.hdr"));
        }
    }

    private static Vector3 Direction(FloatImage image, int pixel)
    {
        float polar = MathF.PI * (pixel / image.Width + 0.5f) / image.Height, azimuth =
            MathF.Tau * ((pixel % image.Width + 0.5f) / image.Width - 0.5f);
        return new Vector3(MathF.Sin(polar) * MathF.Sin(azimuth), MathF.Cos(polar), -MathF.Sin(polar) * MathF.Cos(azimuth));
    }

    private static Vector3 Integrate(FloatImage image, Vector3 normal)
    {
        Vector3 sum = Vector3.Zero;
        for (int row = 0; row < image.Height; row++)
        {
            Vector3 rowSum = Vector3.Zero;
            for (int pixel = row * image.Width; pixel < (row + 1) * image.Width; pixel++)
            {
                rowSum += image.Pixels.Span[pixel].AsVector3() * MathF.Max(Vector3.Dot(Direction(image, pixel), normal), 0);
            }

            sum += rowSum * MathF.Sin(MathF.PI * (row + 0.5f) / image.Height);
        }

        return sum * (MathF.PI * MathF.Tau / image.Pixels.Length);
    }
}
