using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Decals;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Pieces.Field;

namespace Kiln.Tests.Pieces;

[Collection("Gpu")]
[Trait("Category", "Pieces")]
public sealed class LivePieceTests(GpuFixture gpu)
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void APropMovedOntoCoarseGroundGetsItsShadowAndTheRestIsNotBakedAgain(bool twoSided)
    {
        using Field field = new(gpu.Device, twoSided);
        Entity prop = field.AddTable(new Vector3(4, 0, 0));
        Array.ForEach<Vector3>([new(-300, 0, -300), new(-300, 0, 0), new(0, 0, 300)], place => field.AddTable(place));
        long first = field.Engine.Bake().Rays;
        Assert.DoesNotContain(field.Engine.Warnings, static warning => warning.Contains("texels", StringComparison.Ordinal));
        (LightmapPlacement before, Mesh stale) = (field.World.Read<LightmapPlacement>(field.Ground), field.Engine.GetLitMesh(field.Ground));
        Assert.InRange(before.Rectangle.Width * before.Rectangle.Height, 0, 300_000);

        field.World.Get<Transform>(prop).Position = Far;
        Assert.InRange(field.Engine.Bake().Rays - first, 1, first / 2);
        AssertShadow(Far, field.Query);
        AssertShadow(Far, field.Drawn);
        AssertShadow(Vector3.Zero, field.Drawn);
        Stage.AssertNear(SunLux, field.Drawn(new Vector3(4, 0, 0)), 0.02);

        // A renderer that asks again gets the shadow, and one that keeps the old mesh still finds the ground lit.
        LightmapPlacement after = field.World.Read<LightmapPlacement>(field.Ground);
        Assert.NotEqual(before, after);
        Assert.Equal(before.Rectangle, after.Rectangle);
        FloatImage page = field.Engine.CaptureBake().Pages[after.Page].Color;
        AssertShadow(Far, point => ReadAsAGameDoes(field.Engine.GetLitMesh(field.Ground), after, page, point));
        AssertShadow(Vector3.Zero, point => ReadAsAGameDoes(stale, before, page, point));
        Stage.AssertNear(SunLux, ReadAsAGameDoes(stale, before, page, Far + new Vector3(20, 0, 20)), 0.1);

        Assert.True(field.Engine.Raycast(Far + 0.1f * Vector3.UnitY, -Vector3.UnitY, out RaycastHit hit));
        Assert.InRange(hit.Triangle, 0, 1);
    }

    [Fact]
    public void APropThatWandersKeepsTheGroundLitAndWithinItsTexels()
    {
        using Field field = new(gpu.Device);
        Entity prop = field.AddTable(new Vector3(4, 0, 0));
        field.Engine.Bake();
        field.Engine.BakeSettings.BudgetMilliseconds = 0;
        (Random random, HashSet<TexelRectangle> rooms, Vector3 place) = (new(7), [], default);
        int layouts = 0;
        for (int step = 0; step < 12; step++)
        {
            LightmapPlacement before = field.World.Read<LightmapPlacement>(field.Ground);
            place = field.World.Get<Transform>(prop).Position = new Vector3(random.Next(-480, 480), 0, random.Next(-480, 480));
            field.Engine.Update();
            layouts += field.World.Read<LightmapPlacement>(field.Ground) != before ? 1 : 0;
            rooms.Add(field.World.Read<LightmapPlacement>(field.Ground).Rectangle);

            // With no ray traced, new texels show the light of the old ones.
            Stage.AssertNear(SunLux, field.Query(place + new Vector3(3, 0, 0)), 0.02);
            AssertShadow(Vector3.Zero, field.Query);
        }

        Assert.Equal(12, layouts);
        Assert.All(rooms, static room => Assert.InRange(room.Width * room.Height, 0, 200_000));
        Assert.InRange(field.Engine.Pages.Sum(static page => page.Width * page.Height), 0, 500_000);
        field.Engine.Bake();
        AssertShadow(place, field.Query);
    }

    /// <summary>A ground of many triangles is cut on another thread.</summary>
    [Theory]
    [InlineData(1, false)]
    [InlineData(64, false)]
    [InlineData(64, true)]
    public void APropThatIsPushedFrameByFrameEndsWithItsShadowAndLeavesNoTrail(int cells, bool endsBlocking)
    {
        using Field field = new(gpu.Device, cells: cells);
        Entity prop = field.AddTable(Far);
        field.Engine.Bake();
        for (int frame = 1; frame <= 40; frame++)
        {
            field.World.Get<Transform>(prop).Position = Far + frame * new Vector3(0.5f, 0, 0.25f);
            field.Engine.Update(1 / 60f);
        }

        field.Engine.BakeSettings.BudgetMilliseconds = 100;
        Assert.True(endsBlocking ? field.Engine.Bake().IsConverged : field.Lit.Stage.Settle() > 0);
        LightmapPlacement settled = field.World.Read<LightmapPlacement>(field.Ground);
        field.Engine.Update();
        Assert.Equal(settled, field.World.Read<LightmapPlacement>(field.Ground));
        AssertShadow(Far + new Vector3(20, 0, 10), field.Query);
        Assert.All(Enumerable.Range(0, 36), step => Stage.AssertNear(SunLux, field.Query(Far + step * new Vector3(0.5f, 0, 0.25f)), 0.02));
    }

    [Fact]
    public void AShadowThatIsThrownOntoCoarseGroundIsSharpOnceTheLevelRests()
    {
        using Field field = new(gpu.Device);
        field.AddTable(new Vector3(0, 0, 100), heightMeters: 200);
        field.Engine.Bake();
        field.Engine.BakeSettings.BudgetMilliseconds = 100;
        foreach (float slope in (float[])[0.2f, 0.3f, 0.5f])
        {
            field.World.Set(field.Sun, Transform.LookAt(Vector3.Zero, new Vector3(slope, -1, 0)));
            field.Engine.Update(1 / 60f);
        }

        field.Lit.Stage.Settle();
        AssertShadow(new Vector3(100, 0, 100), field.Query, SunLux / MathF.Sqrt(1.25f));

        field.Engine.Update(1 / 60f);
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        for (int frame = 0; frame < 10; frame++)
        {
            field.Engine.Update(1 / 60f);
        }

        Assert.Equal(allocated, GC.GetAllocatedBytesForCurrentThread());

        // The ground itself is then moved under it.
        field.World.Get<Transform>(field.Ground).Position = new Vector3(57, 0, -133);
        field.Engine.Bake();
        AssertShadow(new Vector3(100, 0, 100), field.Query, SunLux / MathF.Sqrt(1.25f));
    }

    [Fact]
    public void ASavedBakeKeepsItsPiecesUntilAPropNeedsOthers()
    {
        using TempFolder folder = new();
        using (Field field = new(gpu.Device))
        {
            Entity prop = field.AddTable(new Vector3(4, 0, 0));
            field.Engine.Bake();
            field.World.Get<Transform>(prop).Position = Far;
            field.Engine.Bake();
            field.Engine.CaptureBake().Save(folder.Path);
        }

        BakeSampler saved = new(SavedBake.Load(folder.Path));
        AssertShadow(Far, point => saved.At(point).Y);

        using Stage stage = new(gpu.Device);
        stage.Engine.Load(folder.Path);
        Assert.True(stage.Engine.Bake().IsConverged);
        Assert.True(stage.Engine.Raycast(Far + 0.1f * Vector3.UnitY, -Vector3.UnitY, out RaycastHit ground));
        Assert.True(stage.Engine.Raycast(Far + 2 * Vector3.UnitY, -Vector3.UnitY, out RaycastHit table));
        LightmapPlacement before = stage.World.Read<LightmapPlacement>(ground.Entity);

        // Another light level is baked into the pieces that it has.
        foreach (Chunk chunk in stage.World.Query(new QueryDescription().WithAll<Light>()))
        {
            chunk.GetSpan<Light>()[0].Intensity = 2 * SunLux;
        }

        stage.Engine.Bake();
        Assert.Equal(before, stage.World.Read<LightmapPlacement>(ground.Entity));
        AssertShadow(Far, point => Query(stage.Engine, point), 2 * SunLux);
        Stage.AssertNear(2 * SunLux, Query(stage.Engine, -Far), 0.02);

        stage.World.Get<Transform>(table.Entity).Position = -Far;
        stage.Engine.Bake();
        AssertShadow(-Far, point => Query(stage.Engine, point), 2 * SunLux);
        AssertShadow(Vector3.Zero, point => Query(stage.Engine, point), 2 * SunLux);
        Stage.AssertNear(2 * SunLux, Query(stage.Engine, Far), 0.02);
    }

    [Fact]
    public void AStreamedLevelGetsPiecesForThePropsThatWereThereFirstAndLeavesNothingBehind()
    {
        using Field field = new(gpu.Device);
        field.World.Destroy(field.Ground);
        field.Engine.Bake();
        Level level = new() { Nodes = { new LevelNode { Mesh = new MeshBuilder().AddPlane(default, new Vector2(1000)).Build() } } };
        field.Engine.StartLoad(level, new LoadOptions { TakesBakeSettings = false });
        Assert.True(SpinWait.SpinUntil(() => { field.Engine.Update(1 / 60f); return field.Engine.Levels.Count > 0; }, TimeSpan.FromMinutes(1)));
        field.Engine.Bake();
        AssertShadow(Vector3.Zero, field.Query);

        field.Engine.Unload(field.Engine.Levels[0]);
        field.Engine.Bake();
        Assert.InRange(field.Engine.Atlas.UsedTexels, 1, 1000);
    }

    [Theory]
    [InlineData(DecalMode.Cpu)]
    [InlineData(DecalMode.Gpu)]
    public void DecalsLieAcrossPiecesAndFollowANewCut(DecalMode mode)
    {
        using Field field = new(gpu.Device);
        (Stage stage, Material paint) = (field.Lit.Stage, Stage.Matte(new Vector3(1, 0, 0)));
        Vector3 other = -Far;
        Entity placed = field.Engine.PlacedDecals.Place(DecalStage.Above(other, 6), paint);
        DecalSpawner spawner = stage.Spawner(new DecalSettings(paint) { Mode = mode });
        spawner.Spawn(new DecalProjection(Far, DecalStage.Down, new Vector2(6)) { DepthMeters = 0.2f });
        spawner.Spawn(new DecalProjection(default, DecalStage.Down, new Vector2(6)) { DepthMeters = 0.2f });
        field.Engine.Bake();
        AssertShadow(Vector3.Zero, Painted);

        Array.ForEach([Far, other], place => field.AddTable(place));
        field.Engine.Bake();
        Assert.All([Far, other, Vector3.Zero], middle => AssertShadow(middle, Painted));
        Stage.AssertNear(72, stage.PointsOf(spawner.ReadBack()).Area(), 0.002);
        Stage.AssertNear(36, stage.PointsOf(placed).Area(), 0.002);

        // Their own lightmap coordinates lead to the same light.
        DecalMesh mesh = Assert.Single(field.Engine.PlacedDecals.BuildMeshes(placed));
        FloatImage page = field.Engine.CaptureBake().Pages[mesh.Page].Color;
        AssertShadow(other, point => page.SampleBilinear(UvAt(mesh.Mesh, mesh.LightmapUvs.Span, point)).Y);

        float Painted(Vector3 point)
        {
            Vector3 lux = field.Lit.Lux(point);
            Assert.True(lux.Y <= 0.1f * lux.X + 0.1f, "The decal is missing.");
            return lux.X;
        }
    }

    [Fact]
    public void ABakeUnderAnotherSunCanBeCrossFadedAlthoughItIsCutOtherwise()
    {
        using Field evening = new(gpu.Device), noon = new(gpu.Device);
        Array.ForEach([evening, noon], static field => field.AddTable(new Vector3(0, 0, 100), heightMeters: 200));
        evening.World.Set(evening.Sun, Transform.LookAt(Vector3.Zero, new Vector3(0.75f, -1, 0)));
        Array.ForEach([evening, noon], static field => field.Engine.Bake());
        Assert.NotEqual(evening.Engine.GetLitMesh(evening.Ground).Positions.ToArray(), noon.Engine.GetLitMesh(noon.Ground).Positions.ToArray());

        using LightmapSnapshot snapshot = noon.Engine.Edits.LoadSnapshot(evening.Engine.CaptureBake());
        noon.Engine.Edits.CrossFade(snapshot, 1);
        noon.Engine.Update();
        AssertShadow(new Vector3(0.79f, 0, 0), noon.Query, 0.8f * SunLux);
        Assert.All([Far, new Vector3(0, 0, 100)], point => Stage.AssertNear(0.8f * SunLux, noon.Query(point), 0.02));
    }

    private static float ReadAsAGameDoes(Mesh mesh, LightmapPlacement placement, FloatImage page, Vector3 point) => page.SampleBilinear(
        UvAt(mesh, mesh.SecondUvs.Span, point) * placement.ScaleOffset.AsVector2() + new Vector2(placement.ScaleOffset.Z, placement.ScaleOffset.W)).Y;

    private static Vector2 UvAt(Mesh mesh, ReadOnlySpan<Vector2> uvs, Vector3 point)
    {
        Assert.True(new MeshTree(mesh).Raycast(point + Vector3.UnitY, -Vector3.UnitY, 2, out TriangleHit hit));
        ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * hit.Triangle, 3);
        return uvs[corners[0]] * hit.Weights.X + uvs[corners[1]] * hit.Weights.Y + uvs[corners[2]] * hit.Weights.Z;
    }
}
