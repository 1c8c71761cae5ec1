using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Decals.DecalStage;

namespace Kiln.Tests.Decals;

[Collection("Gpu")]
[Trait("Category", "Decals")]
public sealed class TrailTests(GpuFixture gpu)
{
    [Theory]
    [InlineData(DecalMode.Cpu, 2f)]
    [InlineData(DecalMode.Gpu, 2f)]
    [InlineData(DecalMode.Gpu, 0.3f)]
    public void ATurnHasNoGapNoOverlapAndContinuousUvs(DecalMode mode, float radius)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(10, 7);
        DecalSpawner spawner = stage.Spawner(mode);
        DecalTrail trail = spawner.CreateTrail(widthMeters: 0.4f, intervalMeters: 0.01f, vScale: 3);
        for (int step = 0; step <= 30; step++)
        {
            Assert.Equal(step == 0, trail.Extend(radius * new Vector3(MathF.Cos(0.15f * step), 0, MathF.Sin(0.15f * step)), Down).IsEmpty);
        }

        DecalPoint[] points = stage.PointsOf(spawner.ReadBack());
        Stage.AssertNear(0.4 * 4.5 * radius, points.Area(), 0.01);
        Stage.AssertNear(3 * 4.5 * radius, points.Max(static point => point.Uv.Y), 0.002);
        AssertContinuous(points);
        Random random = new(6);
        for (int probe = 0; probe < 300; probe++)
        {
            (float angle, float distance) = (random.Between(0.3f, 4.2f), radius + random.Between(-0.18f, 0.18f));
            Assert.Equal(1, Layers(points, distance * new Vector3(MathF.Cos(angle), 0, MathF.Sin(angle))));
        }
    }

    [Theory]
    [InlineData(20, 1)]
    [InlineData(60, 0.1f)]
    [InlineData(90, 0.1f)]
    [InlineData(-90, 1)]
    [InlineData(135, 0.1f)]
    [InlineData(180, 0.1f)]
    public void ASharpCornerLeavesNoGapAndUpToARightAngleNoOverlap(float turnDegrees, float stepMeters)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(10, 7);
        DecalSpawner spawner = stage.Spawner(DecalMode.Cpu);
        DecalTrail trail = spawner.CreateTrail(0.4f, 0.05f);
        Vector3 onward = Vector3.Transform(Vector3.UnitX, Matrix4x4.CreateRotationY(float.DegreesToRadians(turnDegrees)));
        Vector3 PointAt(float meters) => meters * (meters < 0 ? Vector3.UnitX : onward);
        for (float step = -2 / stepMeters; step <= 2 / stepMeters; step++)
        {
            trail.Extend(PointAt(stepMeters * step), Down);
        }

        DecalPoint[] points = stage.PointsOf(spawner.ReadBack());
        Random random = new(7);
        for (int probe = 0; probe < 500; probe++)
        {
            Vector3 place = PointAt(random.Between(-1, 1)) + random.InCube(0.08f) with { Y = 0 };
            Assert.InRange(Layers(points, place), 1, turnDegrees > 90 ? 2 : 1);
        }

        if (turnDegrees <= 90)
        {
            AssertContinuous(points);
        }
    }

    [Fact]
    public void ItWaitsForTheIntervalAndRestartsAfterItsEnd()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(10);
        DecalSpawner spawner = stage.Spawner(DecalMode.Gpu);
        DecalTrail trail = spawner.CreateTrail(0.5f, intervalMeters: 0.45f, vScale: 2);
        foreach (int z in (int[])[0, 2])
        {
            for (int step = 0; step <= 12; step++)
            {
                Assert.Equal(step is not (5 or 10), trail.Extend(new Vector3(0.1f * step, 0, z), Down).IsEmpty);
            }

            trail.End();
        }

        DecalPoint[] points = stage.PointsOf(spawner.ReadBack());
        Stage.AssertNear(2 * 0.5, points.Area(), 1e-4);
        Assert.All(points, static point => Assert.Equal(2 * point.Position.X, point.Uv.Y, 1e-4f));
    }

    [Fact]
    public void ItRunsFromAFloorUpAWall()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddBox(new Vector3(-4, 0, -2), new Vector3(0, 4, 2), inward: true));
        DecalSpawner spawner = stage.Spawner(DecalMode.Gpu);
        DecalTrail trail = spawner.CreateTrail(0.3f, 0.05f);
        for (float along = -1.05f; along < 1.1f; along += 0.1f)
        {
            trail.Extend(along < 0 ? new Vector3(along, 0, 0) : new Vector3(0, along, 0), along < 0 ? Down : Vector3.UnitX);
        }

        DecalPoint[] points = stage.PointsOf(spawner.ReadBack());
        Stage.AssertNear(0.3 * 2.1, points.Area(), 0.01);
        AssertContinuous(points);
    }

    private static void AssertContinuous(DecalPoint[] points) => Assert.All(points, point => Assert.DoesNotContain(
        points, other => Vector3.Distance(point.Position, other.Position) < 1e-5f && Vector2.Distance(point.Uv, other.Uv) > 2e-3f));

    /// <summary>How many triangles cover a place on the floor.</summary>
    private static int Layers(DecalPoint[] points, Vector3 place) => points.Chunk(3).Count(three => Enumerable.Range(0, 3)
        .All(corner => Vector3.Cross(three[corner].Position - place, three[(corner + 1) % 3].Position - place).Y > 0));
}
