using Kiln.Sample;
using Kiln.Tests.Gpu;

namespace Kiln.Tests.Sample;

[Collection("Gpu")]
public sealed class PlayerTests(GpuFixture gpu) : IDisposable
{
    private static readonly Controls Forward = new() { Move = Vector3.UnitZ };

    private readonly Flat flat = new(gpu.Device);

    private Vector3 Eye => flat.Player.Eye;

    [Fact]
    public void WalkingEasesInAndCoastsToAStop()
    {
        flat.Run(Forward);
        Assert.InRange(-Eye.Z, 0.02f, 0.5f * 0.1f * Player.WalkMetersPerSecond);
        flat.Run(default, seconds: 2);
        Vector3 rest = Eye;
        flat.Run(default);

        // Damping delays the distance, and loses none of it.
        Assert.Equal(0.1f * Player.WalkMetersPerSecond, -Eye.Z, 0.005f);
        Assert.Equal(rest, Eye);
    }

    [Theory]
    [InlineData(0.05f)]
    [InlineData(2)]
    public void ItSlidesAlongAWallIntoTheCornerAtAnyFrameRate(float frameSeconds)
    {
        flat.Face(new(-2, Player.EyeMeters, -0.8f));
        flat.Run(Forward with { Runs = true }, seconds: 40 * frameSeconds, frameSeconds);
        Assert.Equal(-2 + Player.RadiusMeters, Eye.X, 0.01f);
        Assert.InRange(Eye.Z, -2 + Player.RadiusMeters - 0.01f, -1.1f);
    }

    [Fact]
    public void ItClimbsAStep()
    {
        flat.Face(new(-2, Player.EyeMeters, 2));
        flat.Run(Forward, seconds: 3);
        Assert.Equal(Player.EyeMeters + 0.2f, Eye.Y, 0.01f);
    }

    [Fact]
    public void FlyingPassesThroughWalls()
    {
        flat.Player.IsFlying = true;
        flat.Run(Forward, seconds: 2);
        Assert.True(Eye.Z < -3);
    }

    [Fact]
    public void AClosedDoorStopsItUntilItIsOpened()
    {
        Vector3 door = new(2.05f, Player.EyeMeters, 0);
        flat.Face(door);
        flat.Run(Forward, seconds: 2);
        Assert.Equal(door.X - Player.RadiusMeters, Eye.X, 0.01f);
        flat.Face(door, eye: door with { X = 0.3f });
        flat.Aim(door, new Controls { Uses = true });
        flat.Run(default, seconds: 1);
        flat.Run(Forward, seconds: 2);
        Assert.True(Eye.X > 3);
    }

    public void Dispose() => flat.Dispose();
}
