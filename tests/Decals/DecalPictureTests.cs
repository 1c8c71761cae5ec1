using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Decals.DecalStage;

namespace Kiln.Tests.Decals;

[Collection("Gpu")]
[Trait("Category", "Decals")]
public sealed class DecalPictureTests(GpuFixture gpu)
{
    private static readonly Vector3 Red = Vector3.UnitX, Green = Vector3.UnitY, Blue = Vector3.UnitZ;

    [Theory]
    [InlineData(LightingPolicy.Pixel, LightMode.Baked)]
    [InlineData(LightingPolicy.Vertex, LightMode.Baked)]
    [InlineData(LightingPolicy.Probe, LightMode.Baked)]
    [InlineData(LightingPolicy.Vertex, LightMode.Mixed)]
    public void ADecalAcrossAShadowEdgeIsLitLikeItsReceiverAndFollowsTheLight(LightingPolicy policy, LightMode lightMode)
    {
        using Stage stage = new(gpu.Device, 8);

        // With several samples, a pixel on the edge of a triangle is shaded off its middle.
        stage.Engine.RenderSettings.Multisampling = false;
        Entity floor = stage.AddGrid(4, 9);
        stage.World.Add(floor, new Lighting(policy));
        Entity roof = stage.Add(Stage.Matte(0), static shapes => shapes.AddBox(new Vector3(-3, 6, -3), new Vector3(-0.2f, 6.1f, 3)));
        stage.World.Add(roof, new Lighting(LightingPolicy.Probe));
        Entity sun = stage.AddLight(Vector3.Zero, new Light { Type = LightType.Sun, Intensity = 600, Mode = lightMode });
        stage.Bake();

        // The receiver's albedo in red, and none in the others, which shows that the decals are there. Each fills half of the picture.
        Material paint = Stage.Matte(new Vector3(0.5f, 0, 0));
        stage.Spawner(new DecalSettings(paint)).Spawn(-Vector3.UnitZ, Down, 2);
        stage.Engine.PlacedDecals.Place(Above(Vector3.UnitZ, 2), paint);
        for (int round = 0; round < 2; round++)
        {
            paint.Visible = false;
            FloatImage bare = stage.LookDown(1.8f);
            paint.Visible = true;
            FloatImage painted = stage.LookDown(1.8f);
            Assert.InRange(bare.At(62, 10).X, round == 0 ? 0.5f : 0.25f, round == 0 ? 0.75f : 0.375f);
            Assert.True(policy == LightingPolicy.Probe || bare.At(1, 10).X < 0.01f);
            Assert.All(bare.Colors().Zip(painted.Colors()), static pair => AssertPaintedRed(pair.First, pair.Second));

            // The decals must outlive a new atlas too.
            stage.World.Get<Light>(sun).Intensity = 300;
            stage.World.Get<Transform>(roof).Position.X = -0.3f;
            stage.Engine.BakeSettings.TexelsPerMeter = 6;
            stage.Bake();
        }
    }

    [Fact]
    public void ADecalOutlivesAChangeOfItsReceiversPolicy()
    {
        using Stage stage = new(gpu.Device, 8);
        stage.Engine.RenderSettings.Multisampling = false;
        Entity ball = stage.Add(Stage.Matte(0.5f), static shapes => shapes.AddSphere(Vector3.Zero, 1, 16));
        stage.AddLight(new Vector3(2, 2, 0), new Light { Intensity = 2000 });
        Material paint = Stage.Matte(new Vector3(0.5f, 0, 0));
        stage.Spawner(new DecalSettings(paint)).Spawn(Vector3.UnitY, Down, 1.2f);
        foreach (LightingPolicy policy in new[] { LightingPolicy.Vertex, LightingPolicy.Pixel, LightingPolicy.Probe })
        {
            stage.World.Add(ball, new Lighting(policy));
            stage.Bake();
            paint.Visible = false;
            FloatImage bare = stage.LookDown(1);
            paint.Visible = true;
            Assert.InRange(bare.At().X, 0.05f, 1);
            Assert.All(bare.Colors().Zip(stage.LookDown(1).Colors()), static pair => AssertPaintedRed(pair.First, pair.Second));
        }
    }

    [Theory]
    [InlineData(0.1f, 0, true)]
    [InlineData(10, 0, false)]
    [InlineData(10, 5000, true)]
    [InlineData(5000, 0, true)]
    public void ItNeverFightsItsReceiverAndNeverShowsThroughWhatCoversIt(float distance, float fromOrigin, bool multisampling)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.Engine.RenderSettings.Multisampling = multisampling;
        Transform place = new(new Vector3(fromOrigin)) { Rotation = Quaternion.CreateFromYawPitchRoll(0.3f, 0.2f, 0.1f) };
        Entity AddSheet(Vector3 color, float height)
        {
            Entity sheet = stage.Add(Glow(color), shapes => shapes.AddPlane(new Vector3(0, height, 0), new Vector2(200 * distance), 3, 3), place);
            stage.World.Add<Dynamic>(sheet);
            return sheet;
        }

        AddSheet(Red, 0);
        Vector3 normal = Vector3.Transform(Vector3.UnitY, place.Rotation);
        stage.Spawner(new DecalSettings(Glow(Green))).Spawn(place.Position, -normal, 9 * distance);
        foreach (Vector3 hidden in new[] { Red, Green })
        {
            foreach (float elevation in new[] { 1.4f, 0.5f, 0.1f })
            {
                Vector3 toEye = distance * Vector3.Transform(new Vector3(MathF.Cos(elevation), MathF.Sin(elevation), 0), place.Rotation);
                Transform eye = Transform.LookAt(place.Position + toEye, place.Position);
                Camera orthographic = new() { OrthographicHeightMeters = 0.1f * distance, NearMeters = 0.001f, FarMeters = 4 * distance };
                foreach (Camera camera in new[] { new Camera { VerticalFieldOfViewRadians = 0.1f }, orthographic })
                {
                    Assert.All(stage.Look(eye, camera).Colors(), color => AssertNear(hidden == Red ? Green : Blue, color, 0.02f));
                }
            }

            AddSheet(Blue, 0.001f * distance);
        }
    }

    [Fact]
    public void NewerDecalsLieOnTopAndGoWithTheirReceiver()
    {
        using Stage stage = Unlit(gpu.Device);
        Entity floor = stage.AddGrid(2, 3, material: Glow(Vector3.Zero));
        stage.Engine.PlacedDecals.Place(Above(Vector3.Zero, 2), Glow(Red));
        DecalSpawner spawner = stage.Spawner(new DecalSettings(Glow(Green)));
        spawner.Spawn(Vector3.Zero, Down, 1);
        stage.Spawner(new DecalSettings(Glow(Blue)) { Mode = DecalMode.Cpu }).Spawn(Vector3.Zero, Down, 0.5f);
        FloatImage picture = stage.LookDown(2);
        Assert.All([(Red, 4), (Green, 20), (Blue, 32)], pair => AssertNear(pair.Item1, picture.At(pair.Item2), 0.02f));

        stage.World.Set(floor, new Transform(new Vector3(0.5f, 0, 0)) { Scale = new Vector3(-1, 1, 1) });
        AssertNear(Blue, stage.LookDown(2).At(48), 0.02f);
        stage.World.Add<Hidden>(floor);
        AssertNear(Vector3.Zero, stage.LookDown(2).At(48));
        stage.World.Destroy(floor);
        AssertNear(Vector3.Zero, stage.LookDown(2).At(48));
    }

    [Theory]
    [InlineData(DecalDrawPass.AfterOpaque, 0.5f)]
    [InlineData(DecalDrawPass.AfterBlended, 1)]
    public void ThePassDecidesWhetherGlassCoversIt(DecalDrawPass pass, float green)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.AddGrid(2, material: new Material { BaseColor = new Vector4(0, 0, 0, 0.5f), AlphaMode = AlphaMode.Blend });
        stage.Spawner(new DecalSettings(Glow(Green)) { Pass = pass }).Spawn(Vector3.Zero, Down, 1);
        AssertNear(green * Green, stage.LookDown(2).At(), 0.02f);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 0.25f)]
    public void ItInheritsItsReceiversValuesIfAsked(bool inherits, float share)
    {
        using Stage stage = Unlit(gpu.Device);
        stage.World.Add(stage.AddGrid(2), new MaterialOverride { Tint = new Vector3(0.25f), EmissionScale = 0.25f });
        Material paint = new() { BaseColor = Vector4.One, EmissionNits = Green * WhiteNits };
        stage.Spawner(new DecalSettings(paint) { InheritsOverrides = inherits }).Spawn(Vector3.Zero, Down, 1);
        AssertNear(share * Green, stage.LookDown(2).At(), 0.02f);
        stage.Engine.RenderSettings.View = Kiln.Gpu.RenderView.Albedo;
        AssertNear(new Vector3(share), stage.LookDown(2).At(), 0.02f);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ItsNormalMapTurnsWithIt(bool tangents)
    {
        using Stage stage = new(gpu.Device);

        // It leans 30 degrees to its own right, where the sun is.
        Material bump = new() { BaseColor = new Vector4(0.5f, 0.5f, 0.5f, 1), NormalTexture = new(new ByteImage(1, 1, [191, 128, 238, 255])) };
        stage.AddGrid(2, 3, material: bump);
        stage.World.Create(Transform.LookAt(new Vector3(1, 1, 0), Vector3.Zero), new Light { Type = LightType.Sun, Intensity = 600 });
        stage.Bake();
        DecalSpawner spawner = stage.Spawner(new DecalSettings(bump) { Tangents = tangents });
        spawner.Spawn(new DecalProjection(Vector3.Zero, Down, new Vector2(2, 1)) { RotationRadians = MathF.PI });
        spawner.Spawn(new Vector3(-0.5f, 0, 0), Down, 0.8f);
        FloatImage picture = stage.LookDown(2);
        AssertNear(picture.At(16, 2), picture.At(16), 0.005f);
        Assert.InRange(picture.At(48).X / picture.At(48, 2).X, 0.2f, 0.7f);
    }

    [Fact]
    public void OnATwoSidedSheetItShowsOnlyOnTheSideThatWasHit()
    {
        using Stage stage = Unlit(gpu.Device);
        Material sheet = Glow(Red);
        sheet.TwoSided = true;
        stage.AddGrid(2, material: sheet);
        stage.Spawner(new DecalSettings(Glow(Green))).Spawn(Vector3.Zero, -Down, 1);
        AssertNear(Red, stage.LookDown(2).At(), 0.02f);
        AssertNear(Green, stage.Look(Transform.LookAt(new Vector3(0.1f, -2, 0), Vector3.Zero), new Camera()).At(), 0.02f);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ItLeavesTheHolesOfACutOutOpenAndFollowsItsMaterial(bool isPlaced)
    {
        using Stage stage = Unlit(gpu.Device);
        Material fence = Glow(Red);
        fence.AlphaMode = AlphaMode.Mask;
        fence.BaseColorTexture = new MaterialTexture(new ByteImage(2, 1, [0, 0, 0, 0, 0, 0, 0, 255])) { Nearest = true };
        stage.AddGrid(2, material: fence);
        stage.AddGrid(2, center: 2 * Down, material: Glow(Vector3.UnitZ));
        stage.Engine.Update();

        // Its own UVs change halves elsewhere than the fence's.
        Vector3 middle = new(0.3f, 0, 0);
        if (isPlaced)
        {
            stage.Engine.PlacedDecals.Place(Above(middle, 1.2f), Glow(Green));
        }
        else
        {
            stage.Spawner(new DecalSettings(Glow(Green))).Spawn(middle, Down, 1.2f);
        }

        void AssertSides(Vector3 left, Vector3 right)
        {
            FloatImage picture = stage.LookDown(2);
            AssertNear(left, picture.At(x: Size / 2 - 4), 0.02f);
            AssertNear(right, picture.At(x: Size / 2 + 4), 0.02f);
        }

        AssertSides(Green, Vector3.UnitZ);
        fence.BaseColorTexture = new MaterialTexture(new ByteImage(2, 1, [0, 0, 0, 255, 0, 0, 0, 0])) { Nearest = true };
        AssertSides(Vector3.UnitZ, Green);
        fence.AlphaMode = AlphaMode.Opaque;
        AssertSides(Green, Green);
    }

    [Fact]
    public void ItBendsWithADeformedReceiver()
    {
        using Stage stage = Unlit(gpu.Device);
        Material cloth = Glow(Red);
        cloth.Deformation = new VertexDeformation(
            """
            fn deform(rest: MeshVertex, seconds: f32) -> MeshVertex {
                return MeshVertex(rest.position + seconds * vec3f(0.5, 0.3 * sin(9.0 * rest.uv.x), 0.0), rest.normal, rest.uv);
            }
            """,
            reachMeters: 1);
        stage.World.Add<Dynamic>(stage.AddGrid(2, 8, material: cloth));
        stage.Spawner(new DecalSettings(Glow(Green))).Spawn(Vector3.Zero, Down, 0.75f);
        foreach (int seconds in new[] { 0, 1 })
        {
            stage.Engine.TimeSeconds = seconds;
            FloatImage picture = stage.LookDown(2);
            Assert.All(Enumerable.Range(16, 48), x => AssertNear(x - 16 * seconds is >= 20 and < 44 ? Green : Red, picture.At(x), 0.02f));
        }

        cloth.Deformation = new VertexDeformation("fn deform() {\n  oops\n}", 1, "flutter");
        Assert.Contains("flutter", Assert.Throws<Kiln.Gpu.GpuException>(() => stage.LookDown(2)).Message);
        cloth.Deformation = null;
        AssertNear(Green, stage.LookDown(2).At(), 0.02f);
    }

    [Fact]
    public void AReflectionShowsADecalThatTheCameraDoesNot()
    {
        using Stage stage = Unlit(gpu.Device);
        stage.Engine.RenderSettings.ReflectionSize = 64;
        stage.AddGrid(2, material: new Material { Metallic = 1, Roughness = 0 });
        stage.Add(Glow(Red), static shapes => shapes.AddBox(new Vector3(-3, 20, -3), new Vector3(3, 20.1f, 3)));
        stage.World.Create(new Transform(Vector3.UnitY), new ReflectionProbe(new Vector3(-3, -2, -3), new Vector3(3, 19, 3), 0.1f));
        stage.Bake();
        Assert.Equal(0, stage.LookDown(1).At().Y);

        // The bake is paused, so only a new capture can bring the green.
        stage.Engine.PlacedDecals.Place(Transform.LookAt(20 * Vector3.UnitY, 21 * Vector3.UnitY) with { Scale = new(4) }, Glow(Green));
        Assert.InRange(stage.LookDown(1).At().Y, 0.8f, 1.1f);
    }

    [Fact]
    public void FramesThatSpawnAndDrawAllocateNothing()
    {
        using Stage stage = new(gpu.Device);
        stage.AddGrid(4, 4);
        stage.Engine.PlacedDecals.Place(Above(Vector3.Zero), Glow(Red));
        DecalSettings settings = new(Glow(Green)) { MaxTrisTotal = 32 };
        DecalSpawner onGpu = stage.Spawner(settings), onCpu = stage.Spawner(settings with { Mode = DecalMode.Cpu });
        stage.Bake();
        stage.LookDown(4);
        using var target = Kiln.Gpu.Texture2D.CreateRenderTarget(gpu.Device, Size, Size);
        long before = 0;
        for (int frame = 0; frame < 40; frame++)
        {
            before = frame == 25 ? GC.GetAllocatedBytesForCurrentThread() : before;
            onCpu.Spawn(new Vector3(0.01f * frame, 0, 0), Down, 0.3f);
            stage.World.Create(new DecalRequest(onGpu.Handle, new DecalProjection(Vector3.Zero, Down, Vector2.One)));
            stage.Engine.Update(1 / 60f);
            stage.Engine.Draw(target);
            gpu.Device.WaitIdle();
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
