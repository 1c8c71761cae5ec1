using System.IO.Compression;
using Kiln.Assets;
using Kiln.Tests.Cli;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Farm;

/// <summary>What <c>kiln merge</c> refuses. The fixture is the two parts of a yard, at 4 texels a metre.</summary>
[Collection("Gpu")]
public sealed class MergeCommandTests : CommandTests
{
    private readonly string[] previous;

    public MergeCommandTests(GpuFixture gpu)
        : base(gpu.Device)
    {
        string fixture = Fixture("parts-v1");
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
        {
            string copy = In(Path.GetRelativePath(fixture, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        Merge("one", "two").AssertDone();
        previous = Snapshot();
    }

    [Fact]
    public void PartsOfVersion1MergeInAnyOrder()
    {
        Stage.AssertNear(LampLux, SampleMiddle().Y, 0.02);
        Assert.True(SavedBake.Load(In("bake")).IsConverged);
        Merge("two", "one").AssertDone();
        Assert.Equal(previous, Snapshot());
    }

    [Fact]
    public void APartThatIsMissingIsNamed()
    {
        AssertRefusal(Merge("one"), "part 2 of 2 is missing");
        AssertRefusal(Merge("one", "gone"), In("gone"), "this part is missing");
        AssertRefusal(Merge("one", "bake"), In("bake"), "a whole bake");
        File.Delete(In("two/region-1.kiln-light"));
        AssertRefusal(Merge("one", "two"), In("two/region-1.kiln-light"), "of part 2 of 2 is missing");
    }

    [Fact]
    public void APartThatIsDoubledIsNamed() => AssertRefusal(Merge("one", "two", "two/"), In("two"), "part 2 of 2 is given twice");

    [Theory]
    [InlineData("region-1.kiln-light", "is cut short")]
    [InlineData("unlit/level.glb", "is cut short")]
    [InlineData("part.json", "line")]
    public void APartThatIsCutShortIsNamed(string file, string cause)
    {
        byte[] bytes = File.ReadAllBytes(In($"two/{file}"));
        Write($"two/{file}", bytes[..(bytes.Length / 2)]);
        AssertRefusal(Merge("one", "two"), In($"two/{file}"), cause);
        Assert.False(BakeParts.IsFinished(In("two")));
    }

    [Theory]
    [InlineData("\"regionCount\": 1", "\"regionCount\": 3", "it has 1 of its 3 regions")]
    [InlineData("\"kiln\": \"", "\"kiln\": \"9", "is from another version")]
    [InlineData("\"version\": 1", "\"version\": 2", "newer")]
    [InlineData("\"parts\": 2", "\"parts\": 3", "is one of 3 parts")]
    [InlineData("\"part\": 2", "\"part\": 3", "from 1 to 'parts'")]
    [InlineData("\"axis\": 0", "\"axis\": 1", "would leave a gap")]
    [InlineData("\"file\": \"region", "\"file\": \"../one/region", "a plain name")]
    public void APartThatSaysItIsOtherwiseIsNamed(string text, string replacement, string cause)
    {
        string manifest = File.ReadAllText(In("two/part.json"));
        Assert.Contains(text, manifest);
        Write("two/part.json", manifest.Replace(text, replacement));
        AssertRefusal(Merge("one", "two"), In("two"), cause);
    }

    [Fact]
    public void APartOfAnotherLevelOrSettingIsNamed()
    {
        string yard = WriteYard();
        BakePart(yard, "first", "1/2");
        AssertOther(yard, "has another setting: its texelsPerMeter is 5", "--texels-per-meter", "5");
        AssertOther(yard, "has another setting: its maximumSamples is 8", "--samples", "8");
        AssertOther(yard, "has another setting: its sky is 1,2,3", "--sky", "1,2,3");
        AssertOther(WriteLevel("shed.glb", Floor()), "is from another level: it is of 'shed'");
        AssertOther(WriteYard(Cube("crate")), "is from another level than");
        Write("yard.kiln.json", """{ "lights": { "lamp": { "intensity": 7 } } }""");
        AssertOther(WriteYard(), "is from another level than");

        void AssertOther(string level, string cause, params string[] options)
        {
            BakePart(level, "second", "2/2", options);
            AssertRefusal(Merge("first", "second"), In("second"), "part 2", cause);
        }
    }

    [Fact]
    public void APartIsNoBakeAndIsNotResumedAsAnotherPart()
    {
        Run("inspect", In("one")).AssertFailed(2, In("one"), "kiln merge");
        Run("bake", WriteYard(), "--out", In("one"), "--part", "2/2", "--resume").AssertFailed(2, In("one"), "it holds part 1 of 2");
        Merge("one", "two").AssertDone();
    }

    [Fact]
    public void AnyDamageToARegionIsRefusedOrHarmless()
    {
        // The checksum would catch these first. A part from a faulty writer has a right one.
        byte[] file = File.ReadAllBytes(In("one/region-1.kiln-light"));
        using MemoryStream unpacked = new();
        using (ZLibStream inflater = new(new MemoryStream(file[4..]), CompressionMode.Decompress))
        {
            inflater.CopyTo(unpacked);
        }

        (Random random, int refused) = (new(17), 0);
        SavedBake unlit = SavedBake.Load(In("one/unlit"));
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] bytes = unpacked.ToArray();
            bytes[random.Next(trial % 2 == 0 ? 36 : bytes.Length)] = (byte)random.Next(256);
            using MemoryStream packed = new();
            packed.Write(file.AsSpan(0, 4));
            using (ZLibStream deflater = new(packed, CompressionLevel.Fastest, leaveOpen: true))
            {
                deflater.Write(bytes.AsSpan(0, trial % 5 == 0 ? random.Next(bytes.Length) : bytes.Length));
            }

            Exception? error =
                Record.Exception(() => new LightBlender(unlit).Add(RegionFile.Read("region", packed.ToArray(), unlit.Pages), "region"));
            refused += error is null ? 0 : 1;
            Assert.True(error is null or InputException, $"Trial {trial}: {error}");
        }

        Assert.InRange(refused, 60, 299);
    }

    private Outcome Merge(params string[] parts) => Run(["merge", .. parts.Select(In), "--out", In("bake")]);

    private void BakePart(string level, string folder, string part, params string[] options) =>
        Run(["bake", level, "--out", In(folder), "--part", part, .. options]).AssertDone();

    private void AssertRefusal(Outcome outcome, params string[] phrases)
    {
        outcome.AssertFailed(2, phrases);
        Assert.Equal(previous, Snapshot());
    }
}
