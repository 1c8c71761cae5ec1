using Kiln.Tests.Gpu;

namespace Kiln.Tests.Cli;

[Collection("Gpu")]
public sealed class DoctorCommandTests(GpuFixture gpu) : CommandTests(gpu.Device)
{
    [Fact]
    public void TheReportNamesTheAdapterAndItsSpeedAndFindsTheKnownAnswer()
    {
        string report = Run("doctor").AssertDone().Output;

        Assert.Contains($"Using     {gpu.Device.AdapterName} on {gpu.Device.Backend}\n", report);
        Assert.Matches(@"\nSpeed     (?!0\.00)\d+\.\d\d million rays a second", report);
        Assert.Matches(@"\nBake      0\.\d\d% from the known answer", report);
        Assert.Equal(gpu.Device.HasTimestamps, report.Contains("has timestamps", StringComparison.Ordinal));
        Assert.EndsWith("Result    Kiln works on this adapter.\n", report);
    }

    [Theory]
    [InlineData("--adapter", "Voodoo 2", "named 'Voodoo 2'")]
    [InlineData("--backend", "d3d12", "dxcompiler.dll")]
    public void AnAdapterThatIsNotThereIsBadUsageAndTheOthersAreListed(string option, string value, string phrase)
    {
        Run(new StringWriter(), null, isInteractive: false, "bake", WriteYard(), "--out", In("bake"), option, value)
            .AssertFailed(2, phrase, gpu.Device.AdapterName);
        Assert.False(Directory.Exists(In("bake")));
    }

    [Fact]
    public void WithNoDriverTheReportStillHasTheSystemAndTheCause()
    {
        Outcome outcome = Finish(Start("XDG_CACHE_HOME=\"$PWD\" VK_ICD_FILENAMES=none VK_DRIVER_FILES=none \"$@\" doctor"));

        Assert.Equal(1, outcome.Status);
        Assert.All(["System    ", "Result    FAILED: No usable graphics adapter"], phrase => Assert.Contains(phrase, outcome.Output));
    }
}
