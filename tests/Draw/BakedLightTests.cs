using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Tests.Gpu;
using static Kiln.Tests.Draw.Studio;

namespace Kiln.Tests.Draw;

[Collection("Gpu")]
public sealed class BakedLightTests(GpuFixture gpu) : IDisposable
{
    private readonly Studio studio = new(gpu.Device);

    public void Dispose() => studio.Dispose();

    [Theory]
    [InlineData(LightingPolicy.Pixel)]
    [InlineData(LightingPolicy.Vertex)]
    [InlineData(LightingPolicy.Probe)]
    public void EveryPolicyGivesTheClosedFormUnderEvenLight(LightingPolicy policy)
    {
        Vector3 albedo = new(0.8f, 0.5f, 0.2f), light = new(0.5f, 1, 0.25f);
        studio.AddEvenPage(light);
        studio.Light(studio.Add(Quad(new Material { BaseColor = new Vector4(albedo, 1) })), policy);

        AssertNear(light * (albedo * 0.96f + new Vector3(0.04f)), At(studio.Render()));
    }

    [Theory]
    [InlineData(LightingPolicy.Pixel)]
    [InlineData(LightingPolicy.Vertex)]
    [InlineData(LightingPolicy.Probe)]
    public void APolishedMetalReflectsEvenLightInItsOwnColor(LightingPolicy policy)
    {
        studio.AddEvenPage(Vector3.One, meanDirection: new Vector3(0, 0, 2f / 3));
        studio.Light(studio.Add(Quad(new Material { BaseColor = new(0.9f, 0.6f, 0.3f, 1), Metallic = 1, Roughness = 0.7f })), policy);

        AssertNear(new Vector3(0.9f, 0.6f, 0.3f), At(studio.Render()), 0.01f);
    }

    [Fact]
    public void InstancesOfOneMeshFollowTheirOwnUvStreamsInOneDrawCall()
    {
        studio.AddPage(2, 1, (x, _) => new Vector4(1 - x, x, 0, 0));
        Mesh quad = Quad();
        studio.Light(studio.Add(quad, new Transform(-Vector3.UnitX)), uvs: [.. Enumerable.Repeat(new Vector2(0.25f), 4)]);
        studio.Light(studio.Add(quad, new Transform(Vector3.UnitX)), uvs: [.. Enumerable.Repeat(new Vector2(0.75f), 4)]);
        long before = gpu.Device.DrawCalls;
        FloatImage image = studio.Render();

        AssertNear(Vector3.UnitX, At(image, 4));
        AssertNear(Vector3.UnitY, At(image, 28));
        Assert.Equal(2, gpu.Device.DrawCalls - before); // The other is the tone mapper's.
    }

    [Fact]
    public void VerticesReadTheirTexelsInReadingOrder()
    {
        studio.AddPage(4, 4, (x, y) => new Vector4(x, y, 0, 0) / 4);
        Entity quad = studio.Light(studio.Add(Quad()), LightingPolicy.Vertex);
        studio.World.Get<LightmapPlacement>(quad).Rectangle = new(1, 2, 2, 2);

        AssertNear(new Vector3(1 + 8.5f / Size, 2 + 24.5f / Size, 0) / 4, At(studio.Render(), 8, 24));
    }

    [Fact]
    public void AProbeReproducesAnyQuadraticIrradianceOnBothSides()
    {
        static Vector3 Irradiance(Vector3 n) =>
            new Vector3(0.5f) + 0.2f * n + 0.25f * new Vector3(n.X * n.Y, n.Y * n.Z - n.X * n.X, n.Z * (n.Z + n.X));
        studio.AddPage(4, 3, (x, y) => new Vector4(Irradiance(ProbeBasis.Normals[4 * y + x]), 0));
        studio.Settings.View = RenderView.Irradiance;
        Entity quad = studio.Light(studio.Add(Quad(new Material { TwoSided = true })), LightingPolicy.Probe);
        Vector3[] texels = [.. ProbeBasis.Normals.ToArray().Select(Irradiance)];
        foreach (float yaw in new[] { 0.7f, -0.5f, 2.6f })
        {
            Quaternion rotation = studio.World.Get<Transform>(quad).Rotation = Quaternion.CreateFromYawPitchRoll(yaw, 0.6f, 0);
            Vector3 normal = Vector3.Transform(Vector3.UnitZ, rotation);
            normal *= MathF.Sign(normal.Z);

            AssertNear(Irradiance(normal), At(studio.Render()));
            AssertNear(Irradiance(normal), ProbeBasis.Irradiance(texels, normal), 1e-5f);
        }
    }

    [Fact]
    public void ProjectionRecoversEachHarmonic()
    {
        float[] values = new float[ProbeBasis.HarmonicCount];
        var coefficients = new Vector3[ProbeBasis.HarmonicCount];
        for (int k = 0; k < values.Length; k++)
        {
            ProbeBasis.Project([.. ProbeBasis.Normals.ToArray().Select(normal => Harmonic(normal, k))], coefficients);
            Assert.All(coefficients, (coefficient, index) => AssertNear(index == k ? 1 : 0, coefficient, 1e-5f));
        }

        Vector3 Harmonic(Vector3 normal, int k)
        {
            ProbeBasis.EvaluateHarmonics(normal, values);
            return new Vector3(values[k]);
        }
    }

    [Theory]
    [InlineData(LightingPolicy.Pixel)]
    [InlineData(LightingPolicy.Vertex)]
    public void TheBackOfATwoSidedFaceReadsItsOwnTexels(LightingPolicy policy)
    {
        studio.AddPage(4, 8, (_, y) => y < 4 ? Vector4.UnitX : Vector4.UnitY);
        Entity quad = studio.Light(studio.Add(Quad(new Material { TwoSided = true })), policy);
        ref LightmapPlacement placement = ref studio.World.Get<LightmapPlacement>(quad);
        (placement.ScaleOffset, placement.BackOffset) = (new Vector4(1, 0.5f, 0, 0), new Vector2(0, 0.5f));
        AssertNear(Vector3.UnitX, At(studio.Render()));

        studio.Eye = Transform.LookAt(new Vector3(0, 0, -5), Vector3.Zero);
        AssertNear(Vector3.UnitY, At(studio.Render()));
    }

    [Theory]
    [InlineData(1, true, 2.0 / 3)]
    [InlineData(0.5f, true, (1 + 2.0 / 3) / 2)]
    [InlineData(0, true, 1)]
    [InlineData(1, false, 1)]
    public void OnlyKilnsOwnAlphaTurnsOnTheBSpline(float alpha, bool isKilns, double peak)
    {
        studio.AddPage(Size, 1, (x, _) => new Vector4(new Vector3(x == 16 ? 1 : 0), alpha));
        studio.Pages[0] = studio.Pages[0] with { AlphaAllowsBicubic = isKilns };
        studio.Light(studio.Add(Quad()));
        FloatImage image = studio.Render();

        AssertNear((float)peak, At(image, 16, 4), 0.006f);
        AssertNear((float)(1 - peak) / 2, At(image, 15, 4), 0.006f);
        AssertNear((float)(1 - peak) / 2, At(image, 17, 4), 0.006f);
    }

    [Theory]
    [InlineData(LightmapEncoding.Rgbm8, false)]
    [InlineData(LightmapEncoding.RgbmGamma, true)]
    [InlineData(LightmapEncoding.RgbmLinear, false)]
    [InlineData(LightmapEncoding.RgbmLinear, true)]
    [InlineData(LightmapEncoding.DoubleLdrGamma, false)]
    [InlineData(LightmapEncoding.DoubleLdrLinear, false)]
    public void ForeignEncodingsDecodeAsOnTheCpu(LightmapEncoding encoding, bool isSrgbFormat)
    {
        Texture2D page = studio.Own(Texture2D.FromImage(gpu.Device, new ByteImage(1, 1, [200, 120, 40, 90]), isSrgbFormat));
        studio.Pages = [new PageBinding(page, null, null, WhiteLux / 3, encoding, false)];
        studio.Light(studio.Add(Quad()));

        AssertNear(encoding.Decode(new Vector4(200, 120, 40, 90) / 255) / 3, At(studio.Render()), 0.008f);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(false, -1)]
    [InlineData(true, 1)]
    [InlineData(true, -1)]
    public void ANormalMapFollowsTheDirectionPageWithOrWithoutTangents(bool hasTangents, float mirror)
    {
        Vector3 mean = new(0.5f, 0.3f, 0.6f), bump = new Vector3(204, 178, 215) / 127.5f - Vector3.One;
        var material = new Material { NormalTexture = new(new ByteImage(1, 1, [204, 178, 215, 255])) };
        studio.AddEvenPage(new Vector3(0.5f), mean);
        studio.Settings.View = RenderView.Irradiance;
        Mesh quad = Quad(material, tangents: hasTangents ? [.. Enumerable.Repeat(new Vector4(1, 0, 0, 1), 4)] : null);
        studio.Light(studio.Add(quad, new Transform { Scale = new Vector3(2 * mirror, 1, 1) }));

        Vector3 normal = Vector3.Normalize(bump) * new Vector3(mirror, 1, 1);
        AssertNear(0.5f * (Vector3.Dot(normal, mean) + 1) / (mean.Z + 1), At(studio.Render()));
    }

    [Fact]
    public void ASingleLampGivesTheGgxHighlightInTheMirrorDirection()
    {
        Vector3 lamp = new(0.6f, 0, 0.8f);
        studio.AddEvenPage(new Vector3(0.1f), lamp);
        studio.Light(studio.Add(Quad(new Material { Metallic = 1, Roughness = 0.5f })));
        studio.Eye = Transform.LookAt(new Vector3(-3, 0, 4), Vector3.Zero);

        // At the mirror angle D is 1 / (pi alpha^2), and F is 1 for a white metal.
        const float AlphaSquared = 0.0625f, Cosine = 0.8f;
        float masking = 0.25f / (Cosine * MathF.Sqrt(Cosine * Cosine * (1 - AlphaSquared) + AlphaSquared));
        AssertNear(0.1f * masking / AlphaSquared, At(studio.Render()), 0.03f);

        studio.Eye = Transform.LookAt(lamp * 5, Vector3.Zero);
        Assert.InRange(At(studio.Render()).X, 0, 0.03f);
    }

    [Fact]
    public void ASwappedPageShowsOnTheNextFrameAndADisposedOneLeavesAmbientLight()
    {
        studio.AddEvenPage(Vector3.UnitX);
        studio.AddEvenPage(Vector3.UnitY);
        studio.Light(studio.Add(Quad()));
        AssertNear(Vector3.UnitX, At(studio.Render()));

        studio.Pages = [studio.Pages[1]];
        AssertNear(Vector3.UnitY, At(studio.Render()));

        studio.Pages[0].Color.Dispose();
        AssertNear(1, At(studio.Render()));
    }

    [Fact]
    public void DebugViewsShowDataWhateverTheExposure()
    {
        studio.AddPage(16, 16, (_, _) => Vector4.One);
        studio.Light(studio.Add(Quad(new Material { BaseColor = new(0.8f, 0.5f, 0.2f, 1) })));
        (studio.Settings.ExposureEv100, studio.Settings.ToneMapping, studio.Settings.View) = (null, true, RenderView.Albedo);
        AssertNear(new Vector3(0.8f, 0.5f, 0.2f), At(studio.Render()));

        studio.Settings.View = RenderView.LightingPolicy;
        AssertNear(new Vector3(0.1f, 0.6f, 0.15f), At(studio.Render()));

        studio.Settings.View = RenderView.TexelDensity;
        FloatImage image = studio.Render();
        AssertNear(new Vector3(0.1f, 0.9f, 0.1f), At(image, 2, 0));
        AssertNear(new Vector3(0.05f, 0.45f, 0.05f), At(image, 4, 0));
    }
}
