using Kiln.Ecs;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Following;

/// <summary>Each version of <c>state.bin</c> keeps opening, and one that is damaged costs time but no light. See <see cref="Porch"/>.</summary>
[Collection("Gpu")]
public sealed class SavedSamplesTests(GpuFixture gpu) : ScratchFolder
{
    /// <summary>Onto the floor and the wall, from above the middle of the porch.</summary>
    private static readonly LightRay[] Rays =
    [
        .. Enumerable.Range(0, 64).Select(static index =>
            new LightRay(new Vector3(0, 1.4f, 0), new Vector3(index % 8 * 0.45f - 1.6f, -1.4f, index / 8 * 0.55f - 2.6f))),
    ];

    [Fact]
    public void AStoppedBakeOfVersionOneGoesOnFromItsSamples()
    {
        using Stage resumed = Open(Fixture("state-v1")), fresh = FreshPorch(samples: 128);
        resumed.Engine.BakeSettings.MaximumSamples = 128;
        long rays = resumed.Engine.Bake().Rays, freshRays = fresh.Engine.Bake().Rays;

        // It had been stopped with 35 to 66 samples of the 128. Most tiles of so small a level touch a solid, and start over.
        Assert.InRange(rays, 0.4 * freshRays, 0.9 * freshRays);
        Assert.InRange(Stage.MeanError(LightOf(fresh), LightOf(resumed)), 0, 0.01);
        Assert.Empty(resumed.Engine.Warnings);
    }

    [Fact]
    public void AFinishedBakeOfVersionTwoOpensWithNoRaysAndFollowsACrateLocally()
    {
        using Stage loaded = Open(Fixture("state-v2")), fresh = FreshPorch(samples: 64);
        Assert.Equal(0, loaded.Engine.Bake().Rays);

        MoveCrate(loaded);
        MoveCrate(fresh);
        loaded.Engine.BakeSettings.Tolerance = fresh.Engine.BakeSettings.Tolerance = 0.01f;
        loaded.Engine.Bake();
        fresh.Engine.Bake();

        // At this tolerance no tile would take 64 samples anew.
        Assert.Contains(loaded.Engine.Baker.Scheduler.Tiles.All(), static tile => tile.State is { BounceSamples: 64, Restarts: 0 });
        Assert.InRange(Stage.MeanError(LightOf(fresh), LightOf(loaded)), 0, 0.02);
        Assert.Empty(loaded.Engine.Warnings);
    }

    [Theory]
    [InlineData("state-v1", "cut short", "is damaged")]
    [InlineData("state-v1", "one bit flipped", "is damaged")]
    [InlineData("state-v2", "cut short", "is damaged")]
    [InlineData("state-v2", "last byte cut", "is damaged")]
    [InlineData("state-v2", "one bit flipped", "is damaged")]
    [InlineData("state-v2", "text", "is damaged")]
    [InlineData("state-v2", "empty", "is empty")]
    [InlineData("state-v2", "version 3", "was written by a newer Kiln")]
    [InlineData("state-v2", "of another level", "does not fit this bake's pages")]
    public void AStateThatCannotBeUsedIsNamedAndTheLightIsKept(string fixture, string damage, string cause)
    {
        CopyFixture(fixture);
        Write("state.bin", Damaged(File.ReadAllBytes(In("state.bin")), damage));
        using Stage whole = Open(Fixture(fixture)), damaged = Open(Folder, LightFollowing.AtOnce);
        string warning = Assert.Single(damaged.Engine.Warnings);
        Assert.Contains($"{In("state.bin")} {cause}", warning);
        Assert.Equal(LightOf(whole), LightOf(damaged));

        foreach (Stage stage in (Stage[])[whole, damaged])
        {
            MoveCrate(stage);
            stage.Engine.BakeSettings.MaximumSamples = 64;
            stage.Engine.Bake();
        }

        Assert.InRange(Stage.MeanError(LightOf(whole), LightOf(damaged)), 0, 0.02);
    }

    private static Vector3[] LightOf(Stage stage) => [.. stage.Engine.RaycastLight(Rays).Select(static hit => hit.BakedLux)];

    private static void MoveCrate(Stage stage) => stage.World.Get<Transform>(stage.Engine.Levels[0].Find("crate")).Position.X -= 0.7f;

    private byte[] Damaged(byte[] state, string damage) => damage switch
    {
        "cut short" => state[..(state.Length / 2)],
        "last byte cut" => state[..^1],
        "one bit flipped" => [.. state.Select((value, index) => (byte)(value ^ (index == state.Length / 2 ? 4 : 0)))],
        "text" => "version https://git-lfs.github.com/spec/v1\n"u8.ToArray(),
        "version 3" => [.. state[..4], 3, .. state[5..]],
        "of another level" => StateOfAFloor(),
        _ => [],
    };

    private byte[] StateOfAFloor()
    {
        using Stage other = new(gpu.Device);
        other.AddFloor(1);
        other.Engine.Bake();
        return other.Engine.CaptureBake().State.ToArray();
    }

    /// <summary>With no budget, so that it shows the saved light until it is told to bake.</summary>
    private Stage Open(string folder, LightFollowing following = default)
    {
        Stage stage = new(gpu.Device);
        stage.Engine.Load(folder, new LoadOptions { Following = following });
        stage.Engine.BakeSettings.BudgetMilliseconds = 0;
        stage.Engine.Update();
        return stage;
    }

    private Stage FreshPorch(int samples)
    {
        Stage stage = new(gpu.Device);
        stage.Engine.Load(Porch.Build());
        (stage.Engine.BakeSettings.Tolerance, stage.Engine.BakeSettings.MaximumSamples) = (0, samples);
        return stage;
    }
}
