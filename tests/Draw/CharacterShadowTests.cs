using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using static Kiln.Tests.Support.Stage;

namespace Kiln.Tests.Draw;

/// <summary>The shadows that dynamic instances cast under mixed lamps and in baked light.</summary>
[Collection("Gpu")]
public sealed class CharacterShadowTests(GpuFixture gpu) : IDisposable
{
    private readonly LitStage lit = new(gpu.Device, texelsPerMeter: 2);

    public void Dispose() => lit.Dispose();

    [Theory]
    [InlineData(LightType.Point)]
    [InlineData(LightType.Spot)]
    [InlineData(LightType.Sun)]
    public void AMixedLampIsShadowedByDynamicAndStaticInstancesAlike(LightType type)
    {
        lit.Stage.AddFloor(8, 1);
        lit.Stage.Add(Matte(0), static shapes => shapes.AddBox(new Vector3(-3, 1, -1), new Vector3(-0.7f, 1.1f, 1)));
        Light lamp = new() { Type = type, Mode = LightMode.Mixed, Intensity = type == LightType.Sun ? 100 : 1600, InnerConeRadians = 0.7f };
        lit.Stage.AddLight(new Vector3(0, 4, 0), lamp);
        Entity ball = AddBall(new Vector3(0.6f, 1, 0), 0.25f);
        lit.Engine.Bake();
        Vector3 underBall = new(type == LightType.Sun ? 0.6f : 0.8f, 0, 0), underRoof = new(-2, 0, 0);
        Assert.InRange(lit.Lux(underBall).Y, 0, 0.01f);
        Assert.InRange(lit.Lux(underRoof).Y, 0, 0.01f);
        AssertNear(100, lit.Lux(Vector3.Zero).Y, 0.01);

        long rays = lit.Engine.Progress.Rays;
        lit.World.Get<Transform>(ball).Position.X = 0;
        Assert.InRange(lit.Lux(Vector3.Zero).Y, 0, 0.01f);
        AssertNear(type == LightType.Sun ? 100 : 1600 * 4 / Math.Pow(16.64, 1.5), lit.Lux(underBall).Y, 0.01);
        Assert.Equal(rays, lit.Engine.Progress.Rays);

        lit.Settings.DynamicShadows = false;
        AssertNear(100, lit.Lux(Vector3.Zero).Y, 0.01);
        Assert.InRange(lit.Lux(underRoof).Y, 0, 0.01f);
    }

    [Fact]
    public void AMixedLampDrawsMapsOnlyTowardDynamicInstancesThatChanged()
    {
        Entity floor = lit.Stage.AddFloor(8, 1), ball = AddBall(new Vector3(0, 1, 0), 0.25f);
        Entity lamp = lit.Stage.AddLight(new Vector3(0, 3, 0), new Light { Mode = LightMode.Mixed, Intensity = 900, RangeMeters = 20 });
        lit.Engine.Bake();
        lit.Aim(new Vector3(0, 2, 2), Vector3.Zero);
        Assert.Equal(1, MapsDrawnAfter(static () => { }));
        Assert.Equal(0, MapsDrawnAfter(() => lit.World.Get<Transform>(floor).Position.X = 0.1f));
        Assert.Equal(1, MapsDrawnAfter(() => lit.World.Get<Transform>(ball).Position.X = 0.5f));
        Assert.Equal(2, MapsDrawnAfter(() => lit.World.Get<Transform>(ball).Position.X = 2));
        Assert.InRange(lit.Lux(new Vector3(3, 0, 0)).Y, 0, 0.01f);
        Assert.InRange(lit.Lux(new Vector3(-3, 0, 0)).Y, 34, 36);
        Assert.Equal(0, MapsDrawnAfter(() => lit.World.Get<Transform>(ball).Position.X = 30));
        Assert.Equal(6, MapsDrawnAfter(() => lit.World.Get<Light>(lamp).Mode = LightMode.RealTime));
    }

    [Theory]
    [InlineData(1, LightingPolicy.Pixel)]
    [InlineData(0.01f, LightingPolicy.Pixel)]
    [InlineData(100, LightingPolicy.Pixel)]
    [InlineData(1, LightingPolicy.Vertex)]
    public void ABallDarkensTheFloorUnderAnEvenSkyByItsFormFactor(float scale, LightingPolicy policy)
    {
        (lit.Engine.Sky, lit.Engine.BakeSettings.TexelsPerMeter) = (new Sky(new Vector3(100)), 2 / scale);
        lit.World.Get<Camera>(lit.Engine.Camera).NearMeters = 0.01f * scale;
        lit.World.Add(lit.Stage.AddFloor(8 * scale, 1), new Lighting(policy));
        AddBall(scale * new Vector3(0, 0.6f, 0), 0.5f * scale);
        lit.Engine.Bake();
        foreach (float x in (float[])[0.3f, 0.6f, 1.2f])
        {
            Assert.Equal(1 - 0.25 * 0.6 / Math.Pow(x * x + 0.36, 1.5), ShareLeft(scale * new Vector3(x, 0, 0), 0.1f * scale), 0.03);
        }
    }

    [Fact]
    public void AFlattenedAndTurnedBallShadesLikeADisc()
    {
        // On its axis, a disc hides r^2 / (r^2 + h^2) of an even sky.
        lit.Engine.Sky = new Sky(new Vector3(100));
        lit.Stage.AddFloor(8, 1);
        Entity ball = AddBall(Vector3.Zero, 1);
        lit.World.Set(ball, Transform.LookAt(new Vector3(0, 0.75f, 0), Vector3.Zero) with { Scale = new Vector3(1, 1, 0.001f) });
        lit.Engine.Bake();
        Assert.Equal(1 - 1 / (1 + 0.75 * 0.75), ShareLeft(Vector3.Zero), 0.03);
    }

    [Fact]
    public void ABakedSunCastsASoftShadowAlongItsOwnDirection()
    {
        lit.Stage.AddFloor(8, 1);
        lit.World.Create(Transform.LookAt(new Vector3(-1, 1, 0), Vector3.Zero), new Light { Type = LightType.Sun, Intensity = 100 });
        Material material = Matte(0.5f);
        Entity ball = AddBall(new Vector3(0, 1, 0), 0.4f, material);
        lit.Engine.Bake();
        Assert.InRange(ShareLeft(new Vector3(1, 0, 0)), 0, 0.03f);
        Assert.InRange(ShareLeft(new Vector3(1, 0, 0.4f)), 0.35f, 0.65f);
        Assert.InRange(ShareLeft(new Vector3(1, 0, 0.7f)), 0.98f, 1.001f);
        Assert.InRange(ShareLeft(new Vector3(-1, 0, 0)), 0.98f, 1.001f);
        Assert.Equal(1, ShareLeft(new Vector3(0, 1.4f, 0)));

        (material.AlphaMode, material.BaseColor) = (AlphaMode.Blend, new Vector4(1, 1, 1, 0.25f));
        Assert.Equal(0.75, ShareLeft(new Vector3(1, 0, 0)), 0.03);
        material.CastsShadows = false;
        Assert.Equal(1, ShareLeft(new Vector3(1, 0, 0)), 0.001);
        material.CastsShadows = true;
        lit.World.Add<Hidden>(ball);
        Assert.Equal(1, ShareLeft(new Vector3(1, 0, 0)), 0.001);
    }

    [Theory]
    [InlineData(LightMode.Baked)]
    [InlineData(LightMode.Mixed)]
    public void ASkinnedMeshCastsTheShadowOfItsPose(LightMode mode)
    {
        lit.Stage.AddFloor(8, 1);
        lit.Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Mode = mode, Intensity = 100 });
        Mesh balls = new MeshBuilder().AddSphere(new Vector3(-1, 1, 0), 0.3f, 12).AddSphere(new Vector3(1, 1, 0), 0.3f, 12).Build();
        Entity figure = lit.Stage.Add(new Mesh
        {
            Positions = balls.Positions,
            Normals = balls.Normals,
            Indices = balls.Indices,
            Parts = balls.Parts,
            Joints = Array.ConvertAll(balls.Positions.ToArray(), static at => new JointWeights((ushort)(at.X < 0 ? 0 : 1), 0, 0, 0, Vector4.UnitX)),
        });
        Entity[] joints = [lit.World.Create(new Transform()), lit.World.Create(new Transform())];
        lit.Engine.SetSkin(figure, joints, [Matrix4x4.Identity, Matrix4x4.Identity]);
        lit.Engine.Bake();
        AssertShadows(dark: [new(-1, 0, 0), new(1, 0, 0)], bright: [Vector3.Zero, new(1, 0, 1)]);

        lit.World.Get<Transform>(joints[1]).Position.Z = 1;
        AssertShadows(dark: [new(-1, 0, 0), new(1, 0, 1)], bright: [Vector3.Zero, new(1, 0, 0)]);

        void AssertShadows(Vector3[] dark, Vector3[] bright)
        {
            Assert.All(dark, point => Assert.InRange(lit.Lux(point).Y, 0, 3));
            Assert.All(bright, point => Assert.InRange(lit.Lux(point).Y, 97, 101));
        }
    }

    [Fact]
    public void TheNearestOfACrowdCastShadowsAndADomeCastsNone()
    {
        lit.Stage.AddFloor(16, 1);
        lit.Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = 100 });
        lit.World.Add<Dynamic>(lit.Stage.Add(Matte(1), static shapes => shapes.AddSphere(Vector3.Zero, 40, 12, inward: true)));
        lit.Engine.LightProbes.SpacingMeters = 8;
        for (int ball = 0; ball < 100; ball++)
        {
            AddBall(new Vector3(ball % 10 - 5, 0.6f, ball / 10 - 5), 0.25f);
        }

        lit.Engine.Bake();
        Assert.All((Vector3[])[new(-5, 0, -5), Vector3.Zero, new(4, 0, 4)], point => Assert.InRange(lit.Lux(point).Y, 0, 3));
        Assert.InRange(lit.Lux(new Vector3(0.5f, 0, 0.5f)).Y, 97, 101);
    }

    [Fact]
    public void AProxyFollowsTheLimbsOfARigidMesh()
    {
        Assert.Equal(1, new ShadowProxy(new MeshBuilder().AddBox(Vector3.Zero, new Vector3(1, 2, 3)).Build()).Count);
        Mesh dumbbell = new MeshBuilder().AddSphere(new Vector3(3, 4, 0), 0.5f).AddSphere(Vector3.Zero, 0.5f).Build();
        ShadowProxy proxy = new(dumbbell);
        Assert.Equal(2, proxy.Count);

        Matrix4x4 place = Matrix4x4.CreateScale(2, 4, 6) * Matrix4x4.CreateFromYawPitchRoll(0.3f, 1, 2);
        Matrix4x4 axes = proxy.ShapeOf(0, dumbbell).Transform(place).FindAxes(out Vector3 squared);
        foreach (int axis in Enumerable.Range(0, 3))
        {
            int radius = (int)MathF.Round(MathF.Sqrt(squared[axis]));
            AssertNear(radius, MathF.Sqrt(squared[axis]), 0.03);
            AssertNear(2 * radius, MathF.Abs(Vector4.Dot(axes[axis], place[radius - 1])), 0.01);
        }
    }

    private Entity AddBall(Vector3 center, float radiusMeters, Material? material = null)
    {
        Entity ball = lit.Stage.Add(material ?? Matte(0.5f), shapes => shapes.AddSphere(Vector3.Zero, radiusMeters), new Transform(center));
        lit.World.Add<Dynamic>(ball);
        return ball;
    }

    /// <summary>The radiance of a level surface with the shadows of dynamic instances, over that without.</summary>
    private float ShareLeft(Vector3 point, float eyeMeters = 0.1f)
    {
        float shadowed = lit.Nits(point + eyeMeters * Vector3.UnitY, point).Y;
        lit.Settings.DynamicShadows = false;
        float bare = lit.Nits(point + eyeMeters * Vector3.UnitY, point).Y;
        lit.Settings.DynamicShadows = true;
        return shadowed / bare;
    }

    private int MapsDrawnAfter(Action change)
    {
        int before = lit.Engine.Shadows.MapsDrawn;
        change();
        lit.Frame();
        return lit.Engine.Shadows.MapsDrawn - before;
    }
}
