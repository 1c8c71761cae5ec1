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

/// <summary>Levels come and go in a seeded random order, among all else that a game does, and what is left has the right light.</summary>
[Collection("Gpu")]
public sealed class StreamingSoakTests(GpuFixture gpu) : ScratchFolder
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void AnyOrderOfLoadsChangesAndUnloadsEndsWell(int seed)
    {
        Court.Bake(gpu.Device, Court.Build(group: 1), hasProbes: true).Save(In("grouped"));
        Court.Bake(gpu.Device).Save(In("compressed"), linearFormat: LinearPageFormat.Bc6h);
        using LitStage lit = new(gpu.Device);
        (Engine engine, World world, Random random) = (lit.Engine, lit.World, new Random(seed));
        using LightmapReader reader = engine.CreateLightmapReader();
        (engine.BakeSettings.BudgetMilliseconds, engine.BakeSettings.MaximumSamples) = (0.5f, 16);
        lit.Aim(new Vector3(0, 6, 6), Vector3.Zero);
        (List<PendingLevel> pending, List<Entity> loose) = ([], []);
        MeshHandle ball = engine.AddMesh(new MeshBuilder().AddSphere(default, 0.1f, 6).Build());
        Action[] moves =
        [
            () => engine.Load(AnyBake(), AnyOptions()),
            () => engine.Load(Court.Build(random.Next(3)), AnyOptions()),
            () => Start(engine.StartLoad(AnyBake(), AnyOptions())),
            () => Start(engine.StartLoad(Court.Build(random.Next(3)), AnyOptions())),
            () => pending.LastOrDefault()?.Cancel(),
            () => WithLevel(engine.Unload),
            () => WithLevel(engine.Unload),
            () => WithNode("crate", entity => world.Get<Transform>(entity).Position.Z += 0.1f),
            () => WithNode("crate", entity => world.Set(entity, new Lighting((LightingPolicy)random.Next(3)))),
            () => WithNode("urn", world.Destroy),
            () => WithNode("lamp", entity => world.Get<Light>(entity).Group = random.Next(3)),
            () => loose.Add(world.Create(new Transform(new Vector3(4 * random.Next(3), 1, 1)), new Instance(ball), new Dynamic())),
            () => loose.Add(world.Create(new Transform(new Vector3(0, 1, random.NextSingle())), new LightProbe(1))),
            DestroyLoose,
            () => engine.SetLightGroupTint(1, new Vector3(random.NextSingle())),
            () => engine.Edits.Paint(EditShape.Sphere(new Vector3(4 * random.Next(3), 0, 0), 1), Vector3.One),
            () => engine.Edits.CrossFade(engine.Edits.TakeSnapshot(), 0.5f),
            engine.Edits.Clear,
            () => engine.BakeSettings.TexelsPerMeter = random.Next(8) == 0 ? 3 + random.Next(2) : engine.BakeSettings.TexelsPerMeter,
            () => engine.CaptureBake().Save(In("saved")),
            () => Assert.All(Court.Read(engine), static lux => Assert.InRange(lux.Y, 0, 1e5f)),
            Frame, Frame, Frame, Frame, Frame, Frame, Frame, Frame, Frame, Frame, Frame, Frame,
        ];
        for (int step = 0; step < 200; step++)
        {
            moves[random.Next(moves.Length)]();
            if (engine.Levels.Count > 3)
            {
                WithLevel(engine.Unload);
            }
        }

        Assert.All(pending.Where(static load => load.IsDone && !load.Job.Stop.IsCancellationRequested), static load => load.Finish());
        pending.ForEach(static load => load.Cancel());
        LoadedLevel last = engine.Load(In("grouped"), Court.At(0));
        engine.Levels.Except([last]).ToList().ForEach(engine.Unload);
        DestroyLoose();
        engine.Edits.Clear();
        engine.SetLightGroupTint(1, Vector3.One);
        world.Get<Light>(last.Find("lamp")).Intensity *= 2;
        engine.BakeSettings.BudgetMilliseconds = 20;
        lit.Stage.Settle();
        Stage.AssertNear(2 * Court.LuxUnderLamp, Court.Lux(engine), 0.05);
        engine.Unload(last);
        lit.Stage.Settle();
        Assert.Equal((0, 0, 1), (engine.Atlas.UsedTexels, engine.Dormant.All.Count, engine.Meshes.Entries.Count));

        string AnyBake() => In(random.Next(2) == 0 ? "grouped" : "compressed");

        LoadOptions AnyOptions() => Court.At(4 * random.Next(3), (LightFollowing)random.Next(3)) with { TakesView = false };

        // Waiting for the other thread makes the order the same in every run.
        void Start(PendingLevel load)
        {
            pending.Add(load);
            Assert.True(SpinWait.SpinUntil(() => load.Job.Preparing!.IsCompleted, 60_000));
        }

        void WithLevel(Action<LoadedLevel> act) => engine.Levels.Skip(random.Next(engine.Levels.Count)).Take(1).ToList().ForEach(act);

        void WithNode(string name, Action<Entity> act) =>
            WithLevel(level => new[] { level.Find(name) }.Where(world.IsAlive).ToList().ForEach(act));

        void DestroyLoose()
        {
            loose.ForEach(world.Destroy);
            loose.Clear();
        }

        void Frame()
        {
            lit.Frame(1 / 60f);
            reader.Poll();
            gpu.Device.WaitIdle();
        }
    }
}
