using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Streaming;

/// <summary>Loads that go on alongside the game.</summary>
[Collection("Gpu")]
public sealed class PendingLevelTests(GpuFixture gpu) : ScratchFolder
{
    [Fact]
    public void FilesAreReadOnAnotherThreadAndEachFrameUploadsOnlyALittle()
    {
        Level large = Court.Build(texelsPerMeter: 64);
        large.Settings.Bake.MaximumSamples = 1;
        large.Nodes[0].Mesh!.Parts[0].Material.BaseColorTexture =
            new MaterialTexture(new ByteImage(512, 512, [.. Enumerable.Repeat(byte.MaxValue, 4 * 512 * 512)]));
        Court.Bake(gpu.Device, large).Save(Folder);
        using LitStage lit = new(gpu.Device);
        lit.Frame();

        // With no budget each update takes one step.
        lit.Engine.BakeSettings.BudgetMilliseconds = 0;
        (int entities, int thread, List<string> asked) = (lit.World.Size, Environment.CurrentManagedThreadId, []);
        PendingLevel pending = lit.Engine.StartLoad("level", new LoadOptions { Files = Open, TakesView = false });
        (List<float> fractions, List<long> uploads, long uploaded) = ([], [], gpu.Device.BytesUploaded);
        Court.Pump(lit.Engine, pending, () =>
        {
            Assert.True(pending.IsDone || lit.World.Size == entities);
            fractions.Add(pending.Fraction);
            uploads.Add(gpu.Device.BytesUploaded - uploaded);
            uploaded = gpu.Device.BytesUploaded;
        });
        lit.Frame(1 / 60f);
        uploads.Add(gpu.Device.BytesUploaded - uploaded);

        Assert.InRange(uploads.Max(), 1, 256 << 10);
        Assert.True(uploads.Sum() > 2 << 20);
        Assert.Equal(fractions.Order(), fractions);
        Assert.True(fractions[^1] == 1 && fractions[^2] < 1 && fractions.Distinct().Count() > 8);
        Assert.Same(lit.Engine.Levels.Single(), pending.Finish());
        Assert.Contains("level/page-0.exr", asked);
        Stage.AssertNear(Court.LuxUnderLamp, lit.Lux(Court.UnderLamp, albedo: 0.02f).Y, 0.05);

        Stream? Open(string path)
        {
            Assert.NotEqual(thread, Environment.CurrentManagedThreadId);
            asked.Add(path);
            return File.OpenRead(In(path["level/".Length..]));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALevelThatIsNotBakedYetComesInOverSeveralFramesAndGetsTheSameLight(bool isBesideAnother)
    {
        using Stage streamed = new(gpu.Device), blocking = new(gpu.Device);
        foreach (Stage stage in isBesideAnother ? (Stage[])[streamed, blocking] : [])
        {
            stage.Engine.Load(Court.Build(texelsPerMeter: 8), Court.At(5));
            stage.Engine.Bake();
        }

        blocking.Engine.Load(Court.Build(texelsPerMeter: 8));
        blocking.Engine.Bake();
        streamed.Engine.BakeSettings.BudgetMilliseconds = 0;
        PendingLevel pending = streamed.Engine.StartLoad(Court.Build(texelsPerMeter: 8));
        Court.Pump(streamed.Engine, pending);
        Assert.True(streamed.Engine.Baker.AwaitsSurfaces);
        Assert.False(streamed.Engine.Progress.IsConverged);

        streamed.Engine.BakeSettings.BudgetMilliseconds = 10;
        streamed.Settle();
        Assert.InRange(Stage.MeanError(Court.Read(blocking.Engine), Court.Read(streamed.Engine)), 0, 0.01);
        Assert.Equal(blocking.Engine.Atlas.UsedTexels, streamed.Engine.Atlas.UsedTexels);
    }

    [Fact]
    public void ALoadThatIsCancelledAtAnyStepLeavesNothingBehind()
    {
        SavedBake bake = Court.Bake(gpu.Device);
        using LitStage lit = new(gpu.Device);
        lit.Stage.AddFloor(1);
        lit.Engine.Bake();
        lit.Frame();
        lit.Engine.BakeSettings.BudgetMilliseconds = 0;
        (int, int, int) before = Footprint();
        for (int steps = 0; ; steps++)
        {
            using CancellationTokenSource stop = new();
            PendingLevel pending = lit.Engine.StartLoad(bake, stop: stop.Token);
            Assert.True(SpinWait.SpinUntil(() => pending.Job.Preparing!.IsCompleted, 60_000));
            for (int step = 0; step < steps; step++)
            {
                lit.Engine.Update();
            }

            stop.Cancel();
            Assert.True(pending.IsDone);
            if (lit.Engine.Levels.Count > 0)
            {
                Assert.True(steps > 8 && pending.Finish().IsLoaded);
                return;
            }

            lit.Engine.Update();
            Assert.Equal(before, Footprint());
            Assert.Throws<OperationCanceledException>(pending.Finish);
        }

        (int, int, int) Footprint() => (gpu.Device.LiveResources, lit.World.Size, lit.Engine.Meshes.Entries.Count);
    }

    [Fact]
    public void ALoadThatHangsInItsResolverCanBeGivenUpAndSoCanItsEngine()
    {
        using SemaphoreSlim entered = new(0), release = new(0);
        LoadOptions options = new() { Files = _ => entered.Release() >= 0 && release.Wait(60_000) ? null : Stream.Null };
        Engine engine = new(gpu.Device);
        PendingLevel first = engine.StartLoad("a.glb", options), second = engine.StartLoad(Court.Build());
        Assert.True(entered.Wait(60_000));
        first.Cancel();
        Assert.Throws<OperationCanceledException>(first.Finish);
        engine.Dispose();
        Assert.Contains("disposed", Assert.Throws<OperationCanceledException>(second.Finish).Message);
        Assert.Throws<ObjectDisposedException>(() => engine.StartLoad("a.glb"));
        release.Release();
    }

    [Fact]
    public void ABadFileEndsItsOwnLoadAndNoOther()
    {
        using Stage stage = new(gpu.Device);
        PendingLevel bad = stage.Engine.StartLoad(Write("bad.glb", "glTF")), good = stage.Engine.StartLoad(Fixture("state-v2"));
        Court.Pump(stage.Engine, bad);
        AssertRefused(() => bad.Finish(), "bad.glb", "cut short");
        Assert.True(bad.Fraction < 1);
        Assert.True(good.Finish().TryFind("crate", out _));
        Assert.True(stage.Engine.RaycastLight(Vector3.UnitY, -Vector3.UnitY).BakedLux.Y > 25);
    }
}
