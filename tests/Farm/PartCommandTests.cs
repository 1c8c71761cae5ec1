using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Cli;
using Kiln.Tests.Gpu;
using Kiln.Tests.Reference;
using Kiln.Tests.Support;

namespace Kiln.Tests.Farm;

/// <summary>Holds what <c>kiln bake</c> makes of parts and regions to Cycles' light, and to a whole bake.</summary>
[Collection("Gpu")]
public sealed class PartCommandTests(GpuFixture gpu) : CommandTests(gpu.Device)
{
    private readonly Kiln.Gpu.GpuDevice device = gpu.Device;

    [Theory]
    [InlineData("house")]
    [InlineData("blockout")]
    public void FourPartsAreWithinTheLimitsAndCostLittleMoreThanAWholeBake(string name)
    {
        string file = ReferenceLevel.FileOf(Repository.Root, name);
        ReferenceLevel level = new(file, ReferenceLevel.PointsBeside(file));
        Run(["bake", file, "--out", In("whole"), "--no-state", .. level.BakeArguments]).AssertDone();
        string[] parts = BakeAndMerge(file, 4, level.BakeArguments);

        AssertWithinLimits(level.ScoreBake(In("merged")));
        double[] rays = Array.ConvertAll(parts, static part => PartManifest.Load(Path.Combine(part, PartManifest.FileName)).Rays);
        Assert.Equal(rays.Sum(), SavedBake.Load(In("merged")).Rays);
        Assert.InRange(rays.Sum() / SavedBake.Load(In("whole")).Rays, 0.8, 1.3);
        Assert.InRange(rays.Max() / rays.Average(), 1, 1.5);
    }

    [Fact]
    public void ARoomWithAHundredTexelsInItsBackdropIsWithinTheLimitsToo()
    {
        string file = ReferenceLevel.FileOf(Repository.Root, "furnace");
        ReferenceLevel level = new(file, ReferenceLevel.PointsBeside(file));
        BakeAndMerge(file, 4, level.BakeArguments);
        AssertWithinLimits(level.ScoreBake(In("merged")));
    }

    [Fact]
    public void APartThatIsHardToLightIsSmaller()
    {
        // The open ground settles at once. The shed at one end of it has a lamp in a corner, and much bounce light.
        string level = WriteLevel(
            "field.glb",
            Node("ground", new Vector3(0.5f), static shapes => shapes.AddPlane(Vector3.Zero, new Vector2(24, 4))),
            Node("shed", new Vector3(0.7f), static shapes => shapes.AddBox(new Vector3(8, -0.1f, -2), new Vector3(12, 2, 2), inward: true)),
            new() { Name = "lamp", Transform = new(new Vector3(11.5f, 1.9f, 1.5f)), Light = new Light { Intensity = 100, RadiusMeters = 0.05f } });
        PartManifest[] parts = Array.ConvertAll(
            BakeAndMerge(level, 2, "--texels-per-meter", "12", "--sky", "100,100,100"),
            static part => PartManifest.Load(Path.Combine(part, PartManifest.FileName)));
        Assert.InRange((double)parts[0].Regions[0].Texels / parts[1].Regions[0].Texels, 1.5, 10);
        Assert.InRange(parts[0].Rays / parts[1].Rays, 0.5, 2);
    }

    [Fact]
    public void EveryKindOfLightIsAsInAWholeBake()
    {
        string level = WriteWorkshop();
        string[] options = ["--sky", "30,40,60"];
        Run(["bake", level, "--out", In("whole"), "--no-state", .. options]).AssertDone();
        BakeAndMerge(level, 3, [.. options, "--region-texels", "8192"]);
        (SavedBake whole, SavedBake merged) = (SavedBake.Load(In("whole")), SavedBake.Load(In("merged")));
        Assert.Equal(File.ReadAllBytes(In("whole/level.glb")), File.ReadAllBytes(In("merged/level.glb")));
        Assert.Equal(whole.Level.Nodes.Select(static node => node.Placement), merged.Level.Nodes.Select(static node => node.Placement));
        Assert.Equal(whole.Probes.Select(static probe => probe.Texels), merged.Probes.Select(static probe => probe.Texels));
        Assert.Equal((2, 2), (whole.Pages.Count, merged.Pages.Count));
        foreach ((SavedPage expected, SavedPage found) in whole.Pages.Zip(merged.Pages))
        {
            // The sky reaches every texel, so a black one has been left out.
            Assert.DoesNotContain(expected.Color.Pixels.ToArray().Zip(found.Color.Pixels.ToArray()), static pair => pair is ({ Y: > 10 }, { Y: 0 }));
            AssertAlike(expected.Color, found.Color);
            AssertAlike(expected.Groups[1].Color, found.Groups[1].Color);
            Assert.InRange(MeanDifference(expected.Shadowmask!, found.Shadowmask!, expected.Color), 0, 1);
            Assert.InRange(MeanDifference(expected.Direction!, found.Direction!, expected.Color), 0, 5);
        }

        // It is an ordinary bake: an engine draws it with no ray, and relights it when a lamp goes.
        using Engine engine = new(device);
        LoadedLevel loaded = engine.Load(merged);
        Assert.Equal(0, engine.Bake().Rays);
        engine.World.Destroy(loaded.EntityOf(merged.Level.Nodes.Single(static node => node.Name == "work lamp")));
        Assert.InRange(engine.Bake().Rays, 1, long.MaxValue);
        Assert.Empty(engine.Warnings);
    }

    [Fact]
    public void ALevelOverTheRegionSizeBecomesAnOrdinaryBakeAndLeavesNothingElse()
    {
        string yard = WriteYard(Cube("crate"));
        Assert.Matches(@"in \d+ regions", Bake(yard, "--region-texels", "1024", "--format", "hdr").AssertDone().Error);
        Stage.AssertNear(LampLux, SampleMiddle().Y, 0.02);
        Assert.Equal(
            ["level.glb", "level.kiln.json", "manifest.json", "page-0-direction.png", "page-0.hdr"],
            Directory.GetFileSystemEntries(In("bake")).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Contains("is finished", Bake(yard, "--region-texels", "1024", "--resume").AssertDone().Error);
    }

    [Fact]
    public void MaxTexelsSetsWhereTheDensityIsLowered()
    {
        string yard = WriteYard();
        Assert.Contains("limit of 1,024 texels", Bake(yard, "--max-texels", "1024").AssertDone().Error);
        Assert.DoesNotContain("limit", Bake(yard, "--max-texels", "100000000").AssertDone().Error);
        Assert.True(File.Exists(In("bake/state.bin")), "A level that fits one region is baked whole.");
    }

    [LinuxFact]
    public void CtrlCKeepsThePreviousBakeAndResumeGoesOnWithTheSameOptions()
    {
        string yard = WriteYard(Cube("crate"));
        Bake(yard).AssertDone();
        byte[] previous = File.ReadAllBytes(In("bake/page-0.exr"));
        System.Diagnostics.Process process = Start(
            """exec env --default-signal=INT "$@" bake yard.glb --out bake --sky 10,10,10 --texels-per-meter 40 --region-texels 2048""");
        string? first = process.StandardError.ReadLine();
        Finish(Start($"kill -INT {process.Id}"));
        Outcome stopped = Finish(process);
        Assert.Matches(@"^1 of \d+ regions are saved", first);
        Assert.Matches(@"Stopped with \d+ of \d+ regions saved. Add --resume", stopped.Error);
        Assert.Equal(1, stopped.Status);
        Assert.Equal(previous, File.ReadAllBytes(In("bake/page-0.exr")));

        string said = Run("bake", yard, "--out", In("bake"), "--resume").AssertDone().Error;
        Assert.Matches(@"^\d+ of \d+ regions were saved before", said);
        Assert.Equal(40, SavedBake.Load(In("bake")).TexelsPerMeter);
        Stage.AssertNear(LampLux + 10 * MathF.PI, SampleMiddle().Y, 0.03);
    }

    private static void AssertWithinLimits(Score score) => Assert.True(
        score.MeanError <= Score.Limit.MeanError && score.Percentile95 <= Score.Limit.Percentile95 && Math.Abs(score.Bias) <= Score.Limit.Bias
            && score.Leak <= Score.Limit.Leak,
        $"{score} is not within {Score.Limit}.");

    /// <summary>Two bakes have other noise, and may show the other side's light in a row of texels that a wall stands on.</summary>
    private static void AssertAlike(FloatImage expected, FloatImage found)
    {
        float[] lux = [.. expected.Pixels.ToArray().Select(static texel => Vector3.Sum(texel.AsVector3()))];
        float usual = lux.Where(static value => value > 0).Average();
        float[] errors = [.. lux.Zip(found.Pixels.ToArray(), (wanted, texel) => (Wanted: wanted, Found: Vector3.Sum(texel.AsVector3())))
            .Where(static pair => pair.Wanted + pair.Found > 0).Select(pair => (pair.Found - pair.Wanted) / (pair.Wanted + 0.2f * usual))];
        Assert.InRange(errors.Average(), -0.01, 0.01);
        Assert.InRange(errors.Average(MathF.Abs), 0, 0.03);
        Assert.InRange(errors.Count(static error => MathF.Abs(error) > 0.3f), 0, errors.Length / 100);
    }

    private static double MeanDifference(ByteImage expected, ByteImage found, FloatImage color) => Enumerable.Range(0, expected.Pixels.Length)
        .Where(index => color.Pixels.Span[index / 4].Y > 0).Average(index => Math.Abs(expected.Pixels.Span[index] - found.Pixels.Span[index]));

    private string[] BakeAndMerge(string level, int count, params string[] options)
    {
        string[] parts = [.. Enumerable.Range(1, count).Select(number => In($"part {number}"))];
        foreach ((int index, string part) in parts.Index())
        {
            Run(["bake", level, "--out", part, "--part", $"{index + 1}/{count}", .. options]).AssertDone();
        }

        Run(["merge", .. parts.Reverse(), "--out", In("merged")]).AssertDone();
        return parts;
    }

    /// <summary>Turned, in tenths of the usual size, and of two-sided sheets, with every lighting policy, a light group and a mixed lamp.</summary>
    private string WriteWorkshop()
    {
        LevelNode root = new()
        {
            Name = "root",
            Transform = new(new Vector3(30, 2, -7)) { Rotation = Quaternion.CreateFromYawPitchRoll(0.7f, 0.1f, 0), Scale = new Vector3(0.1f) },
        };
        LevelNode[] nodes =
        [
            Node("floor", new Vector3(0.5f), static shapes => shapes.AddPlane(Vector3.Zero, new Vector2(7, 5))),
            Node("roof", new Vector3(0.7f), static shapes => shapes.AddPlane(new Vector3(-1, 2, 0), new Vector2(4))),
            Node("wall", new(0.7f, 0.2f, 0.2f), static shapes => shapes.AddQuad(new(-3, 0, -2), new(1, 0, -2), new(1, 2, -2), new(-3, 2, -2))),
            Node("bench", new Vector3(0.4f), static shapes => shapes.AddBox(new Vector3(-2, 0.7f, -1.5f), new Vector3(0.5f, 0.8f, -0.7f))),
            Node("drum", new Vector3(0.6f), static shapes => shapes.AddCylinder(new Vector3(0, 0, 1), 0.5f, 1)),
            Node("ball", new Vector3(0.6f), static shapes => shapes.AddSphere(new Vector3(2, 0.5f, 0), 0.4f, 12)),
            Cube("crate", -2),
            new() { Name = "work lamp", Transform = new(new Vector3(-1, 1.6f, -1)), Light = new Light { Intensity = 1 } },
            new() { Name = "door lamp", Transform = new(new Vector3(2, 1.8f, 1.5f)), Light = new Light { Intensity = 1 } },
            new() { Name = "torch", Transform = new(new Vector3(-2, 1.2f, 0.3f)), Light = new Light { Intensity = 1 } },
        ];
        foreach (LevelNode node in nodes)
        {
            node.Parent = root;
            node.Mesh?.Parts.ToList().ForEach(static part => part.Material.TwoSided = true);
        }

        Write("workshop.kiln.json", """
            {
              "bake": { "texelsPerMeter": 100 },
              "lightGroups": [{ "name": "door" }],
              "lights": { "door lamp": { "group": "door" }, "torch": { "mode": "mixed" } },
              "instances": { "ball": { "lighting": "vertex" }, "crate": { "lighting": "probe" } },
              "lightProbes": { "spacing": 0.15 },
            }
            """);
        return WriteLevel("workshop.glb", [root, .. nodes]);
    }
}
