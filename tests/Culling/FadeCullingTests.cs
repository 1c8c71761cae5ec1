using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Tests.Culling;

public sealed class FadeCullingTests
{
    [Theory]
    [InlineData(0.3f, 0, 480)]
    [InlineData(1.8f, 0, 2160)]
    [InlineData(1, 25, 720)]
    public void OpacityFollowsTheSizeInPixelsForAnyCamera(float fieldOfView, float orthographicHeight, int height)
    {
        var camera = new Camera { VerticalFieldOfViewRadians = fieldOfView, OrthographicHeightMeters = orthographicHeight };
        var view = new CameraView(camera, Matrix4x4.CreateScale(3), 1000, height);
        WorldSphere Across(float pixels) => new(new Vector3(0, 0, -50), orthographicHeight > 0
            ? pixels / height * orthographicHeight / 2
            : 50 * MathF.Sin(MathF.Atan(pixels / height * MathF.Tan(fieldOfView / 2))));
        int Opacity(float pixels, Fade[] fade, Fade level = default)
        {
            byte[] result = [1];
            FadeCulling.Cull(view, [Across(pixels)], fade, level, result);
            return result[0];
        }

        Assert.Equal((255, 128, 0), (Opacity(36.1f, [default]), Opacity(33, [default]), Opacity(29.9f, [default])));
        Assert.Equal(128, Opacity(15, [default], level: new Fade(20, 10)));
        Assert.Equal(64, Opacity(6, [new Fade(9, 5)], level: new Fade(20, 10)));
        Assert.Equal((255, 0), (Opacity(20.1f, [new Fade(20, 0)]), Opacity(19.9f, [new Fade(20, 0)])));
        Assert.Equal(255, Opacity(0.01f, []));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    public void TheFrustumAgreesWithThePlanesOfAProjectionMatrix(float orthographicHeight)
    {
        var random = new Random(3);
        Matrix4x4 worldFromCamera = Transform.LookAt(new Vector3(3, 4, 5), new Vector3(-9, 1, -2)).ParentFromLocal;
        var view =
            new CameraView(new Camera { OrthographicHeightMeters = orthographicHeight, NearMeters = 2, FarMeters = 40 }, worldFromCamera, 200, 100);
        Matrix4x4.Invert(worldFromCamera, out Matrix4x4 cameraFromWorld);
        Matrix4x4 m = Matrix4x4.Transpose(cameraFromWorld * (orthographicHeight > 0
            ? Matrix4x4.CreateOrthographic(60, 30, 2, 40)
            : Matrix4x4.CreatePerspectiveFieldOfView(MathF.PI / 3, 2, 2, 40)));
        Plane[] planes = [.. new[] { m.W + m.X, m.W - m.X, m.W + m.Y, m.W - m.Y, m.Z, m.W - m.Z }.Select(plane => Plane.Normalize(new Plane(plane)))];
        float Next() => random.NextSingle() * 100 - 50;
        WorldSphere[] spheres = [.. Enumerable.Range(0, 5003)
            .Select(_ => new WorldSphere(new Vector3(Next(), Next(), Next()), 0.5f + 5 * random.NextSingle()))];
        Fade[] fades = [.. spheres.Select((_, i) => i % 3 == 0 ? new Fade(2e9f, 1e9f) : new Fade(0.02f, 0.01f))];
        byte[] opacities = new byte[spheres.Length];
        FadeCulling.Cull(view, spheres, fades, default, opacities);

        Assert.InRange(opacities.Count(opacity => opacity > 0), 100, 2000);
        Assert.All(spheres, (sphere, i) =>
        {
            float reach = planes.Min(plane => Plane.DotCoordinate(plane, sphere.Center)) + sphere.RadiusMeters;
            bool holdsTheEye = orthographicHeight == 0 && Vector3.Distance(sphere.Center, worldFromCamera.Translation) < sphere.RadiusMeters;
            Assert.True(MathF.Abs(reach) < 1e-3f || opacities[i] == (reach > 0 && (i % 3 != 0 || holdsTheEye) ? 255 : 0));
        });
    }

    [Fact]
    public void TheSystemCullsEveryChunkOnThreadsAndSkipsHiddenInstances()
    {
        var world = new World();
        Entity[] entities = [.. Enumerable.Range(0, 60_000).Select(i =>
            world.Create(new Instance(), new WorldSphere(new Vector3(0, 0, i % 2 == 0 ? -10 : 10), 1), new Visibility(7)))];
        world.Add<Hidden>(entities[0]);
        var system = new CullingSystem(world);
        for (int turn = 0; turn < 10; turn++)
        {
            system.Update(new CameraView(new Camera(), Matrix4x4.CreateRotationY(turn * MathF.PI), 100, 100));
            Assert.Equal(
                entities.Select((_, i) => i == 0 ? 7 : i % 2 == turn % 2 ? 255 : 0),
                entities.Select(entity => (int)world.Read<Visibility>(entity).Opacity));
        }
    }

    [Fact]
    public void ACameraThatSeesNothingIsRefused()
    {
        static string Refusal(Camera camera, Matrix4x4 pose) => Assert.Throws<ArgumentException>(() => new CameraView(camera, pose, 4, 4)).Message;

        Assert.Contains("field of view", Refusal(default, Matrix4x4.Identity));
        Assert.Contains("near", Refusal(new Camera { NearMeters = 0 }, Matrix4x4.Identity));
        Assert.Contains("far", Refusal(new Camera { FarMeters = float.NaN }, Matrix4x4.Identity));
        Assert.Contains("zero scale", Refusal(new Camera(), Matrix4x4.CreateScale(0)));
    }
}
