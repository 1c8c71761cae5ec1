using Silk.NET.WebGPU;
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

/// <summary>Pages in BC6H. The fixture <c>bc6h-v1</c> is <c>state-v2</c> saved with <c>--format bc6h --no-state</c>.</summary>
[Collection("Gpu")]
public sealed class Bc6hTests(GpuFixture gpu) : ScratchFolder
{
    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1)]
    [InlineData(true, 5000)]
    public void APageIsDrawnAsItIsWhereTheAdapterCanAndFollowsAChangeAllTheSame(bool hasCompression, float brightness)
    {
        Level level = Court.Build(texelsPerMeter: 12);
        level.Nodes[^1].Light = new Light { Intensity = Court.Candela * brightness };
        SavedBake bake = Court.Bake(gpu.Device, level, hasProbes: true);
        bake.Save(Folder, linearFormat: LinearPageFormat.Bc6h);
        Assert.Equal(148 + bake.Pages[0].Color.Pixels.Length, new FileInfo(In("page-0.dds")).Length);
        Assert.True(gpu.Device.HasBlockCompression);
        using Stage exact = new(gpu.Device);
        using LitStage lit = new(gpu.Device);
        exact.Engine.Load(bake);
        gpu.Device.HasBlockCompression = hasCompression;
        LoadedLevel loaded;
        try
        {
            loaded = lit.Engine.Load(Folder, new LoadOptions { TakesView = false });
        }
        finally
        {
            gpu.Device.HasBlockCompression = true;
        }

        Assert.Equal(hasCompression ? TextureFormat.BC6HrgbUfloat : TextureFormat.Rgba16float, lit.Engine.Pages[0].Color.Format);
        Vector3[] light = Court.Read(lit.Engine);
        Assert.InRange(Stage.MeanError(Court.Read(exact.Engine), light), 0, 0.02);
        Stage.AssertNear(Court.LuxUnderLamp * brightness, lit.Lux(Court.UnderLamp, albedo: 0.02f).Y, 0.05);
        Stage.AssertNear(exact.Engine.MeasureLight(Vector3.UnitY).BakedLux.Y, lit.Engine.MeasureLight(Vector3.UnitY).BakedLux.Y, 0.002);

        // The GPU and the decoder on the CPU agree.
        Stage.AssertNear(new BakeSampler(SavedBake.Load(Folder)).At(Court.UnderLamp).Y, Court.Lux(lit.Engine), 0.003);
        lit.World.Get<Light>(loaded.Find("lamp")).Intensity /= 2;
        lit.Stage.Settle();
        Stage.AssertNear(Court.LuxUnderLamp * brightness / 2, lit.Lux(Court.UnderLamp, albedo: 0.02f).Y, 0.05);
        Assert.Empty(lit.Engine.Warnings);
    }

    [Fact]
    public void VersionOneKeepsOpening()
    {
        BakeSampler exact = new(SavedBake.Load(Fixture("state-v2"))), compressed = new(SavedBake.Load(Fixture("bc6h-v1")));
        Vector3[] points = [.. Enumerable.Range(0, 36).Select(static index => new Vector3(index % 6 * 0.4f - 1.7f, 0, index / 6 * 0.5f - 1.5f))];
        Assert.InRange(Stage.MeanError([.. points.Select(point => exact.At(point))], [.. points.Select(point => compressed.At(point))]), 0, 0.02);
    }

    [Theory]
    [InlineData(200, 0, 0, "cut short: it has 200 of")]
    [InlineData(100, 0, 0, "cut short: it has 100 of its header")]
    [InlineData(0, 4, 0, "header is corrupt")]
    [InlineData(0, 19, 9, "a side must be")]
    [InlineData(0, 36, 2, "version 2, from a newer Kiln")]
    [InlineData(0, 85, 0, "does not hold BC6H")]
    [InlineData(0, 128, 98, "DXGI format 98")]
    [InlineData(0, 140, 6, "not a plain 2D image")]
    public void ABadPageIsNamedWithTheCause(int length, int offset, byte value, string cause)
    {
        CopyFixture("bc6h-v1");
        byte[] bytes = File.ReadAllBytes(In("page-0.dds"));
        bytes[offset] = length == 0 ? value : bytes[offset];
        Write("page-0.dds", length == 0 ? bytes : bytes[..length]);
        AssertRefused(() => SavedBake.Load(Folder), "page-0.dds", cause);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnyBlocksAtAnySizeDecodeToFiniteLight(bool isSigned)
    {
        byte[] blocks = new byte[16 * 33 * 9];
        new Random(1).NextBytes(blocks);
        using MemoryStream stream = new();
        DdsFile.Write(stream, new Bc6hImage(130, 35, blocks, isSigned));
        stream.Position = 0;
        FloatImage image = ImageFile.LoadFloat(stream, "noise.dds");
        Assert.Equal((130, 35), (image.Width, image.Height));
        Assert.All(image.Pixels.ToArray(), static texel => Assert.InRange(Vector4.Sum(texel), 0, 4 * Bc6hImage.GreatestValue));
    }
}
