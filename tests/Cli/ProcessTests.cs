using System.Diagnostics;
using Kiln.Assets;
using Kiln.Tests.Support;

namespace Kiln.Tests.Cli;

/// <summary>What only a real process can show: signals, streams and the environment.</summary>
[Collection("Gpu")]
public sealed class ProcessTests(Gpu.GpuFixture gpu) : CommandTests(gpu.Device)
{
    [LinuxFact]
    public void CtrlCSavesAndResumeGoesOn()
    {
        string yard = WriteYard(Cube("%!crate("));

        // A job in the background inherits an ignored SIGINT. The warning about the name comes as the bake begins.
        Process process = Start("""exec env --default-signal=INT "$@" bake yard.glb --out bake --sky 1,1,1 --tolerance 0 --samples 1000000""");
        string? warning = process.StandardError.ReadLine();
        Finish(Start($"kill -INT {process.Id}"));
        Outcome stopped = Finish(process);
        Assert.Contains("malformed", warning);
        Assert.Contains("Add --resume", stopped.Error);
        Assert.Equal(1, stopped.Status);
        Assert.False(SavedBake.Load(In("bake")).IsConverged);
        Stage.AssertNear(LampLux + MathF.PI, SampleMiddle().Y, 0.05);

        Assert.DoesNotContain("starts over", Run("bake", yard, "--out", In("bake"), "--resume", "--samples", "32").AssertDone().Error);
        Assert.True(SavedBake.Load(In("bake")).IsConverged);
        Stage.AssertNear(LampLux + MathF.PI, SampleMiddle().Y, 0.02);
    }

    [LinuxFact]
    public void AResultThatCannotBeWrittenIsAFailure()
    {
        WriteYard();
        Finish(Start("exec \"$@\" inspect yard.glb > /dev/full")).AssertFailed(1, "No space left");
    }

    [LinuxFact]
    public void WithNoAdapterTheMessageSaysWhatToDoAndSamplingStillWorks()
    {
        Bake(WriteYard()).AssertDone();
        Write("rays.csv", "x;y;z;dx;dy;dz\n1,5;1;0;0;-1;0");
        const string NoDriver = "export XDG_CACHE_HOME=\"$PWD\" VK_ICD_FILENAMES=none VK_DRIVER_FILES=none";
        Outcome refused = Finish(Start($"""{NoDriver}; "$@" bake yard.glb --out none"""));

        // Dawn first prints why each driver would not do.
        (refused with { Error = refused.Error.TrimEnd().Split('\n')[^1] }).AssertFailed(1, "No usable graphics adapter", "get-software-driver.sh");
        Assert.StartsWith("hit,r,g,b\n1,5", Finish(Start($"""{NoDriver}; "$@" sample bake --rays rays.csv""")).AssertDone().Output);
    }

    [LinuxFact]
    public void TheLocaleChangesNothing()
    {
        string expected = Run("inspect", WriteYard(Cube("%Idée ❤(1.5)")), "--texels-per-meter", "20.5").AssertDone().Output;
        Assert.Contains("Idée ❤", expected);
        foreach (string locale in (string[])["de_DE.ISO-8859-1", "tr_TR.UTF-8"])
        {
            string script = $"""env LC_ALL={locale} "$@" inspect yard.glb --texels-per-meter 20.5""";
            Assert.Equal(expected, Finish(Start(script)).AssertDone().Output);
        }
    }
}
