using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Draw.LitStage;

namespace Kiln.Tests.Draw;

[Collection("Gpu")]
public sealed class TransferTests(GpuFixture gpu) : IDisposable
{
    private readonly LitStage lit = new(gpu.Device, texelsPerMeter: 14);

    public void Dispose() => lit.Dispose();

    [Fact]
    public void AConvexMeshNeedsNoTransfer()
    {
        Assert.Equal(0, new MeshTree(new MeshBuilder().AddSphere(new Vector3(5), 1, 12).Build()).Transfer.Sides);
        Mesh sheet = new MeshBuilder { Material = new() { TwoSided = true } }.AddPlane(Vector3.Zero, Vector2.One, 3, 3).Build();
        Assert.Equal(0, new MeshTree(sheet).Transfer.Sides);
    }

    [Theory]
    [InlineData(0, 32)]
    [InlineData(0.8f, 32)]
    [InlineData(0.8f, 256)]
    public void ABowlMatchesTheClosedFormOfASphericalCavity(float albedo, int segments)
    {
        // Every point inside a sphere sees each part of it in proportion to its area, so half a sphere blocks half, everywhere.
        Mesh sphere = new MeshBuilder().AddSphere(Vector3.Zero, 1, segments, inward: true).Build();
        int[] lower = [.. sphere.Indices.ToArray().Chunk(3)
            .Where(corners => corners.Sum(i => sphere.Positions.Span[i].Y) < 0).SelectMany(corners => corners)];
        MeshPart part = new(0, lower.Length / 3, Stage.Matte(albedo));
        Mesh bowl = new() { Positions = sphere.Positions, Normals = sphere.Normals, Indices = lower, Parts = [part] };
        RadianceTransfer transfer = new MeshTree(bowl).Transfer;

        Assert.Equal(segments > 32, bowl.VertexCount > TransferSites.MaxCount);
        float[] shares = [.. lower.Distinct()
            .Select(vertex => 1 + ProbeBasis.Normals.ToArray().Sum(normal => transfer.At(vertex, false).WeightOf(normal).X))];
        float expected = 0.5f / (1 - 0.5f * albedo);
        Stage.AssertNear(expected, shares.Average(), 0.03);
        Assert.All(shares, share => Assert.InRange(share, expected - 0.08f, expected + 0.08f));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ThePoliciesAgreeUnderEvenLight(bool isConcave)
    {
        Vector3 albedo = new(0.8f, 0.5f, 0.2f);
        var builder = new MeshBuilder { Material = Stage.Matte(albedo) };
        Entity entity =
            lit.Stage.Add((isConcave ? builder.AddTorus(Vector3.Zero, 0.55f, 0.35f, 24, 24) : builder.AddSphere(Vector3.Zero, 0.9f, 16)).Build());
        lit.Engine.Sky = new Sky(new Vector3(10));

        // At the default tolerance one texel in the hole can be 10% off in its dimmest colour, which is no measure for the others.
        lit.Engine.BakeSettings.Tolerance = isConcave ? 0 : lit.Engine.BakeSettings.Tolerance;
        (Vector3 From, Vector3 Toward)[] rays =
        [
            (new(2, 0.1f, 0.3f), -Vector3.UnitX), (new(0.5f, 2, 0.1f), -Vector3.UnitY), (new(0.05f, 2, -0.3f), -Vector3.UnitY),
            isConcave ? (new(0, 0.02f, 0.03f), Vector3.UnitX) : (new(0, -2, 0.1f), Vector3.UnitY),
        ];
        (Vector3 Lux, Vector3 Nits)[] Measure(LightingPolicy policy)
        {
            lit.World.Add(entity, new Lighting(policy));
            BakeSampler sampler = lit.Stage.Bake();
            Assert.All(
                rays, ray => AssertNear(sampler.Sample(ray.From, ray.Toward)!.Value, lit.Engine.RaycastLight(ray.From, ray.Toward).BakedLux, 0.01f));
            return [.. rays.Select(ray => (sampler.Sample(ray.From, ray.Toward)!.Value, lit.Nits(ray.From, ray.From + ray.Toward)))];
        }

        (Vector3 Lux, Vector3 Nits)[] perPixel = Measure(LightingPolicy.Pixel);
        Assert.Equal(isConcave, perPixel[^1].Lux.Z < 0.7f * 10 * MathF.PI);
        foreach (LightingPolicy policy in (LightingPolicy[])[LightingPolicy.Vertex, LightingPolicy.Probe])
        {
            Assert.All(Measure(policy), (seen, index) =>
            {
                AssertNear(Vector3.One, seen.Lux / perPixel[index].Lux, 0.05f);
                AssertNear(Vector3.One, seen.Nits / perPixel[index].Nits, 0.05f);
            });
        }
    }

    [Fact]
    public void ABakeTracesNoTransferAndFramesTraceAFewMeshesEach()
    {
        Entity[] rings = [.. Enumerable.Range(0, 20).Select(ring => lit.Stage.Add(
            Stage.Matte(0), shapes => shapes.AddTorus(Vector3.Zero, 0.55f, 0.35f, 8, 6), new Transform(new Vector3(20 * ring, 0, 0))))];
        Array.ForEach(rings, ring => lit.World.Add(ring, new Lighting(LightingPolicy.Probe)));
        MeshHandle[] meshes = [.. rings.Select(ring => lit.World.Read<Instance>(ring).Mesh)];
        lit.Engine.Sky = new Sky(new Vector3(100));
        lit.Stage.Bake();
        Assert.DoesNotContain(meshes, lit.Engine.Meshes.HasTransfer);

        lit.Aim(new Vector3(380, 0, 0), new Vector3(381, 0, 0.3f));
        lit.Frame(0.016f);
        Assert.InRange(meshes.Count(lit.Engine.Meshes.HasTransfer), 1, 10);
        float unshadowed = lit.Middle().Y;
        lit.World.Destroy(rings[15]);
        lit.Frame(0.016f);
        lit.Frame(0.016f);
        Assert.InRange(lit.Middle().Y / unshadowed, 0.2f, 0.7f);
    }

    [Fact]
    public void ATurnedAndMirroredMeshShadowsItselfOnTheSideAwayFromTheLight()
    {
        // A floor with a two-sided wall down its middle.
        var builder = new MeshBuilder { Material = new() { BaseColor = new(0.2f, 0.2f, 0.2f, 1), TwoSided = true } };
        builder.AddPlane(Vector3.Zero, new Vector2(2), 8, 8).AddQuad(new(0, 0, -1), new(0, 0, 1), new(0, 1, 1), new(0, 1, -1));
        var place = new Transform { Rotation = Quaternion.CreateFromYawPitchRoll(1, 0.5f, 0.3f), Scale = new Vector3(-2, 2, 2) };
        Vector3 Placed(float x, float y) => Vector3.Transform(new Vector3(x, y, 0.03f), place.ParentFromLocal);
        lit.World.Add(lit.Stage.Add(builder.Build(), place), new Lighting(LightingPolicy.Probe));
        lit.World.Create(Transform.LookAt(Placed(1, 0.6f), Placed(0, 0)), new Light { Type = LightType.Sun, Intensity = 100 });
        BakeSampler sampler = lit.Stage.Bake();

        Vector3 up = Vector3.Normalize(Placed(0, 1) - Placed(0, 0));
        Vector3 sunny = sampler.At(Placed(0.3f, 0), up), shaded = sampler.At(Placed(-0.3f, 0), up);
        Assert.InRange(sunny.Y, 40, 60);
        Assert.InRange(shaded.Y, 0, 0.45f * sunny.Y);
        Studio.AssertNear(sunny, lit.Lux(Placed(0.3f, 0), 0.2f, up), 0.5f);
        Studio.AssertNear(shaded, lit.Lux(Placed(-0.3f, 0), 0.2f, up), 0.5f);
    }
}
