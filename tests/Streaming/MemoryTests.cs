using System.Runtime.CompilerServices;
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

[CollectionDefinition("Alone", DisableParallelization = true)]
public sealed class AloneTests;

/// <summary>What a level takes comes back. Managed memory is the whole process's, so no other test runs meanwhile.</summary>
[Collection("Alone")]
public sealed class MemoryTests(GpuFixture gpu) : ScratchFolder, IClassFixture<GpuFixture>
{
    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public void AThousandCyclesOfLoadPlayAndUnloadLeaveMemoryAndTheAtlasFlat()
    {
        Court.Bake(device, Furnished(group: 1), hasProbes: true).Save(Folder);
        using LitStage lit = new(device);
        (Engine engine, World world) = (lit.Engine, lit.World);
        engine.Load(Folder, Court.At(100, LightFollowing.Never) with { TakesView = false });
        engine.BakeSettings.BudgetMilliseconds = 0.2f;

        // Bind groups are made as kernels first run, so their number is repeatable only if the steps are.
        engine.Baker.Costs.Fix(millisecondsPerTileOfRays: 0.05);
        using LightmapReader reader = engine.CreateLightmapReader();
        lit.Aim(new Vector3(0, 4, 4), Vector3.Zero);
        (long Gpu, int Resources, long Texels, int Entities, long Managed) early = default;
        for (int cycle = 1; cycle <= 1000; cycle++)
        {
            // Mostly a saved bake that is only drawn. Now and then it is relit, or the level has not been baked.
            LoadedLevel level = cycle % 25 == 7 ? engine.Load(Furnished(group: 2 + cycle / 25), new LoadOptions { TakesBakeSettings = false })
                : cycle % 2 == 0 ? engine.StartLoad(Folder).Finish()
                : engine.Load(Folder);
            Entity mark = engine.PlacedDecals.Place(Transform.LookAt(Court.UnderLamp, Court.UnderLamp - Vector3.UnitY), Textured());
            if (cycle % 25 == 3)
            {
                world.Get<Transform>(level.Find("crate")).Position.Z += 0.5f;
            }

            Frame();
            world.Destroy(mark);
            engine.Unload(level);
            Frame();
            early = cycle == 100 ? Footprint() : early;
        }

        (long gpu, int resources, long texels, int entities, long managed) = Footprint();
        Assert.Equal((early.Gpu, early.Texels, early.Entities), (gpu, texels, entities));
        Assert.InRange(resources, 1, early.Resources);
        Assert.True(managed - early.Managed < 900 * 100, $"Each cycle kept {(managed - early.Managed) / 900} bytes.");
        Assert.Equal((1, 2), (engine.Levels.Count, engine.Baker.Layers.Count));

        void Frame()
        {
            lit.Frame(1 / 60f);
            reader.Poll();
            device.WaitIdle();
        }

        (long, int, long, int, long) Footprint()
        {
            // The baker keeps spare room for as long as it has work.
            engine.Bake();
            Frame();
            return (
                device.LiveBytes, device.LiveResources, engine.Pages.Sum(static page => (long)page.Width * page.Height), world.Size,
                GC.GetTotalMemory(forceFullCollection: true));
        }
    }

    [Fact]
    public void ABakeThatOnlyDrawsKeepsNeitherItsPagesNorItsSamplesInManagedMemory()
    {
        using Engine engine = new(device);
        Level large = Court.Build(texelsPerMeter: 100);
        large.Settings.Bake.MaximumSamples = 1;
        SaveBake(engine.Device, large);
        engine.Unload(engine.Load(Folder));
        engine.Update();
        long before = GC.GetTotalMemory(forceFullCollection: true);
        PendingLevel pending = engine.StartLoad(Folder);
        pending.Finish();

        // Under a byte a texel, with the load still in the game's hands.
        Assert.InRange(GC.GetTotalMemory(forceFullCollection: true) - before, long.MinValue, engine.Pages[0].Width * engine.Pages[0].Height);
        Assert.True(pending.IsDone && File.Exists(In("state.bin")));
    }

    /// <summary>In a method of its own, so that no local keeps the captured bake alive.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SaveBake(GpuDevice device, Level level) => Court.Bake(device, level).Save(Folder);

    private static Material Textured() => new() { BaseColorTexture = new MaterialTexture(new ByteImage(32, 32, new byte[4 * 32 * 32])) };

    private static Level Furnished(int group)
    {
        const string Profile = "TILT=NONE\n1 1000 1 2 1 1 2 0 0 0\n1 1 10\n0 180\n0\n100 100\n";
        Level level = Court.Build(group);
        level.Nodes.Add(new LevelNode
        {
            Name = "sconce",
            Transform = new Transform(Vector3.UnitY),
            Light = new Light { Intensity = 10, Mode = LightMode.Mixed, RangeMeters = 5 },
            Profile = IesFile.Parse("sconce.ies", Profile),
        });
        level.Settings.Decals.Add(new DecalEntry { Name = "stain", Transform = Transform.LookAt(Vector3.Zero, -Vector3.UnitY) });
        return level;
    }
}
