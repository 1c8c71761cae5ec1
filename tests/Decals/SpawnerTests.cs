using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Decals.DecalStage;

namespace Kiln.Tests.Decals;

[Collection("Gpu")]
[Trait("Category", "Decals")]
public sealed class SpawnerTests(GpuFixture gpu)
{
    public static TheoryData<DecalMode> Modes => [DecalMode.Cpu, DecalMode.Gpu];

    [Fact]
    public void EqualSettingsShareASpawnerUntilItIsRemoved()
    {
        using Stage stage = Unlit(gpu.Device);
        DecalSettings settings = new(new Material());
        DecalSpawner spawner = stage.Spawner(settings);
        Assert.Same(spawner, stage.Spawner(settings with { }));
        Assert.NotSame(spawner, stage.Spawner(settings with { Tangents = true }));
        stage.Engine.Decals.RemoveSpawner(spawner);
        Assert.NotSame(spawner, stage.Spawner(settings));
        Assert.Throws<ObjectDisposedException>(() => spawner.Spawn(Vector3.Zero, Down, 1));
    }

    [Fact]
    public void ThereIsAPoolForEachVariantPageAndParent()
    {
        using Stage stage = Unlit(gpu.Device);
        (stage.Engine.BakeSettings.PageSize, stage.Engine.BakeSettings.TexelsPerMeter) = (32, 24);
        Material metal = new(), dent = new();
        Entity[] tiles = [.. Enumerable.Range(0, 5).Select(x => stage.AddGrid(1, 1, new Vector3(2 * x, 0, 0), x == 4 ? metal : null))];
        stage.World.Add<Dynamic>(tiles[2]);
        stage.World.Add<Dynamic>(tiles[3]);
        DecalSpawner spawner = stage.Spawner(new DecalSettings(new Material()) { ReplaceMaterial = surface => surface == metal ? dent : null });
        Assert.NotEqual(stage.World.Read<LightmapPlacement>(tiles[0]).Page, stage.World.Read<LightmapPlacement>(tiles[1]).Page);
        for (int shot = 0; shot < 10; shot++)
        {
            Assert.Equal(tiles[shot % 5], spawner.Spawn(new Vector3(shot % 5 * 2, 0, 0), Down, 0.5f).Receiver);
        }

        Assert.Equal((5, 10), (spawner.ReadStatistics().Pools, spawner.ReadStatistics().Decals));
        Assert.Equal(tiles[4], spawner.ReadBack().Single(decal => decal.Mesh.Parts[0].Material == dent).Receiver);
    }

    [Fact]
    public void ARequestComponentSpawnsOnce()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(4);
        DecalSpawner spawner = stage.Spawner(DecalMode.Gpu);
        DecalRequest request = new(spawner.Handle, new DecalProjection(Vector3.Zero, Down, Vector2.One));
        Entity bare = stage.World.Create(request), bullet = stage.World.Create(request, new Transform());
        stage.Engine.Update();
        stage.Engine.Update();
        Assert.Equal(2, spawner.ReadStatistics().Decals);
        Assert.False(stage.World.IsAlive(bare) || stage.World.Has<DecalRequest>(bullet));

        stage.World.Create(request with { Spawner = default });
        Assert.Contains("names no spawner", Assert.Throws<InvalidOperationException>(() => stage.Engine.Update()).Message);
        stage.Engine.Update();
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void TheOldestWholeDecalsMakeWay(DecalMode mode)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(50, 83);
        DecalSpawner spawner = stage.Spawner(new DecalSettings(new Material()) { Mode = mode, MaxTrisTotal = 100 });
        for (int x = 0; x < 20; x++)
        {
            spawner.Spawn(new Vector3(x, 0, 0), Down, 0.8f);
            (DecalStatistics held, DecalPoint[] points) = (spawner.ReadStatistics(), stage.PointsOf(spawner.ReadBack()));
            Assert.InRange(held.Triangles, x < 10 ? 1 : 70, 100);
            Stage.AssertNear(0.64 * held.Decals, points.Area(), 1e-4);
            Assert.Equal(x - held.Decals + 0.6f, points.Bounds().Min.X, 1e-3f);
        }
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void ADecalOverItsLimitIsCountedAndHarmsNoOther(DecalMode mode)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(10, 100);
        DecalSpawner spawner = stage.Spawner(new DecalSettings(new Material()) { Mode = mode, MaxTrisInDecal = 50 });
        spawner.Spawn(Vector3.Zero, Down, 0.15f);
        DecalPoint[] small = stage.PointsOf(spawner.ReadBack());
        spawner.Spawn(Vector3.Zero, Down, 9);
        spawner.Spawn(Vector3.Zero, Down, 0.15f);
        DecalPoint[] all = stage.PointsOf(spawner.ReadBack());
        Assert.Equal(new DecalStatistics(1, 3, 2 * small.Length / 3 + 50, 1), spawner.ReadStatistics());
        Assert.Equal(small, all[..small.Length]);
        Assert.Equal(small, all[^small.Length..]);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void DestroyingAReceiverRemovesItsDecalsAlone(DecalMode mode)
    {
        using Stage stage = Unlit(gpu.Device);
        Entity left = stage.AddGrid(10, 200, new Vector3(-5, 0, 0)), right = stage.AddGrid(10, 3, new Vector3(5, 0, 0));
        DecalSpawner spawner = stage.Spawner(new DecalSettings(new Material()) { Mode = mode, MaxTrisTotal = 100_000, MaxTrisInDecal = 32_768 });
        for (int shot = 0; shot < 4; shot++)
        {
            spawner.Spawn(Vector3.Zero, Down, 7);
        }

        Assert.InRange(spawner.ReadStatistics().Triangles, 70_000, 100_000);
        stage.World.Destroy(left);
        Stage.AssertNear(4 * 24.5, stage.PointsOf(spawner.ReadBack()).Area(), 1e-4);
        stage.World.Destroy(right);
        stage.AddGrid(10);
        stage.Engine.Update();
        Assert.Equal(default, spawner.ReadStatistics());
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void AHundredThousandSpawnsLeaveMemoryFlat(DecalMode mode)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(10, 4);
        (DecalSpawner spawner, Random random) = (stage.Spawner(mode), new Random(5));
        DecalTrail trail = spawner.CreateTrail(0.1f, 0.01f);
        (long Managed, long Gpu, int Resources) Spawn(int count)
        {
            for (int index = 0; index < count; index++)
            {
                spawner.Spawn(random.InCube(4) with { Y = 0 }, Down, 0.1f);
                if (index % 100 == 0)
                {
                    trail.Extend(new Vector3(MathF.Cos(index * 1e-3f), 0, MathF.Sin(index * 1e-3f)), Down);
                }
            }

            return (GC.GetAllocatedBytesForCurrentThread(), gpu.Device.LiveBytes, gpu.Device.LiveResources);
        }

        var warm = Spawn(10_000);
        var after = Spawn(100_000);
        Assert.Equal(warm, after);
        Assert.InRange(spawner.ReadStatistics().Triangles, 4000, 4096);
    }

    [Fact]
    public void LayersAndANamedReceiverNarrowASpawn()
    {
        using Stage stage = Unlit(gpu.Device);
        Entity floor = stage.AddGrid(2), water = stage.AddGrid(2, 1, new Vector3(0, 0.1f, 0));
        stage.World.Add(water, new DecalLayer(3));
        DecalSpawner dry = stage.Spawner(new DecalSettings(new Material()) { LayerMask = ~(1u << 3) }), any = stage.Spawner(DecalMode.Gpu);
        dry.Spawn(Vector3.Zero, Down, 1);
        any.Spawn(new DecalProjection(Vector3.Zero, Down, Vector2.One) { Receiver = water });
        Assert.Equal((floor, water), (dry.ReadBack().Single().Receiver, any.ReadBack().Single().Receiver));
    }

    [Fact]
    public void ReadBackHasTangentsAndTheReceiversLightmapUvsAndCanBeExported()
    {
        using Stage stage = Unlit(gpu.Device);
        using TempFolder folder = new();
        stage.AddGrid(8, 5, new Vector3(0, 1, 0));
        DecalSpawner spawner = stage.Spawner(new DecalSettings(new Material { Name = "scorch" }) { Tangents = true });
        spawner.Spawn(new Vector3(1, 1, 0), Down, 2);
        DecalMesh decal = spawner.ReadBack(liftMeters: 0.01f).Single();
        for (int vertex = 0; vertex < decal.Mesh.VertexCount; vertex++)
        {
            Assert.True(stage.Engine.Raycast(decal.Mesh.Positions.Span[vertex] + Vector3.UnitY, Down, out RaycastHit hit));
            Assert.Equal(0.01f, hit.DistanceMeters, 1e-5f);
            Assert.Equal(hit.Page, decal.Page);
            Assert.InRange(Vector2.Distance(hit.LightmapUv, decal.LightmapUvs.Span[vertex]), 0, 1e-5f);
            Assert.InRange(Vector4.Distance(new Vector4(1, 0, 0, 1), decal.Mesh.Tangents.Span[vertex]), 0, 1e-3f);
        }

        stage.Engine.Decals.Export(folder.File("decals.glb"), [decal]);
        LevelNode node = Level.Load(folder.File("decals.glb")).Nodes.Single();
        Assert.Equal((Vector3.UnitY, "scorch"), (node.Transform.Position, node.Mesh!.Parts[0].Material.Name));
        Assert.Equal(decal.Mesh.Positions.ToArray(), node.Mesh.Positions.ToArray());
        Assert.Equal(decal.LightmapUvs.ToArray(), node.Mesh.SecondUvs.ToArray());
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void BadNumbersAreRefusedAndAMissIsEmpty(DecalMode mode)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(2);
        DecalSpawner spawner = stage.Spawner(mode);
        static void Refused(string cause, Action action) => Assert.Contains(cause, Assert.Throws<ArgumentException>(action).Message);
        Refused("width is 0", () => spawner.Spawn(Vector3.Zero, Down, 0));
        Refused("width is NaN", () => spawner.Spawn(Vector3.Zero, Down, float.NaN));
        Refused("height is -1", () => spawner.Spawn(new DecalProjection(Vector3.Zero, Down, new Vector2(1, -1))));
        Refused("position", () => spawner.Spawn(Vector3.NaN, Down, 1));
        Refused("direction", () => spawner.Spawn(Vector3.Zero, Vector3.Zero, 1));
        Refused("direction", () => spawner.Spawn(Vector3.Zero, Vector3.NaN, 1));
        Refused("rotation", () => spawner.Spawn(new DecalProjection(Vector3.Zero, Down, Vector2.One) { RotationRadians = float.NaN }));
        Refused("interval", () => spawner.CreateTrail(1, 0));
        Refused("direction", () => spawner.CreateTrail(1, 1).Extend(Vector3.Zero, Vector3.Zero));
        Refused("MaxTrisTotal", () => stage.Spawner(spawner.Settings with { MaxTrisTotal = 0 }));
        Refused("angle clip", () => stage.Spawner(spawner.Settings with { AngleClipDegrees = float.NaN }));

        Assert.True(spawner.Spawn(new Vector3(0, 5, 0), Down, 1).IsEmpty);
        Assert.True(spawner.Spawn(Vector3.Zero, -Down, 1).IsEmpty);
        Assert.Empty(spawner.ReadBack());
        Assert.Equal(default, spawner.ReadStatistics());
    }
}
