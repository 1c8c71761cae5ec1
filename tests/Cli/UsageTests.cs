namespace Kiln.Tests.Cli;

[Collection("Gpu")]
public sealed class UsageTests(Gpu.GpuFixture gpu) : CommandTests(gpu.Device)
{
    [Theory]
    [InlineData("bak", "There is no command 'bak'")]
    [InlineData("bake YARD", "'--out' is required")]
    [InlineData("bake YARD --out ", "An argument is empty")]
    [InlineData("bake YARD --out OUT --sample 4", "There is no option '--sample'")]
    [InlineData("bake my level.glb --out OUT", "'level.glb' is one argument too many")]
    [InlineData("bake YARD --out OUT --samples 0", "--samples takes a whole number from 1")]
    [InlineData("bake YARD --out OUT --texels-per-meter 1,5", "not '1,5'")]
    [InlineData("bake YARD --out OUT --seconds NaN", "not 'NaN'")]
    [InlineData("bake YARD --out OUT --sky 1,2", "--sky takes three numbers")]
    [InlineData("bake YARD --out OUT --sky 1,-2,3", "--sky takes three numbers")]
    [InlineData("bake YARD --out OUT --sky dusk.hdr", "dusk.hdr: there is no such file")]
    [InlineData("bake YARD --out OUT --format jpeg", "one of exr, hdr")]
    [InlineData("bake YARD --out YARD", "this is a file")]
    [InlineData("bake @absent.glb --out OUT", "@absent.glb: there is no such file")]
    [InlineData("bake YARD --out OUT --max-texels 10", "--max-texels takes a whole number from 1024")]
    [InlineData("bake YARD --out OUT --part 0/4", "not '0/4'")]
    [InlineData("bake YARD --out OUT --part 5/4", "not '5/4'")]
    [InlineData("bake YARD --out OUT --part 2", "--part takes K/N")]
    [InlineData("bake YARD --out OUT --part 1/2 --format hdr", "Give --format to 'kiln merge'")]
    [InlineData("bake YARD --out OUT --part 1/2 --slurm 2", "does not go with --part")]
    [InlineData("bake YARD --out OUT --sbatch=--time=5", "--sbatch needs --slurm")]
    [InlineData("bake YARD --out OUT --slurm 2 --sbatch gpu", "not 'gpu'")]
    [InlineData("bake YARD --out OUT --slurm 2 --sky 1,2", "--sky takes three numbers")]
    [InlineData("bake absent.glb --out OUT --slurm 2", "absent.glb: there is no such file")]
    [InlineData("merge --out OUT", "argument")]
    [InlineData("merge absent --out OUT --fromat hdr", "There is no option '--fromat'")]
    [InlineData("sample OUT --rays absent.csv", "absent.csv: there is no such file")]
    [InlineData("sample OUT --rays absent.csv --samples 4", "--samples needs --reference")]
    [InlineData("sample OUT --rays absent.csv --reference --samples 0", "--samples takes a whole number from 1")]
    [InlineData("render YARD --out YARD", "a .png file")]
    [InlineData("render YARD --out PNG --size 0x10", "from 1 to 8192")]
    [InlineData("render YARD --out PNG --plan 2,0", "the lower height first")]
    [InlineData("render YARD --out PNG --plan 5,6", "Nothing lies between the heights 5 and 6")]
    [InlineData("render YARD --out PNG --plan 0,1 --eye 1,1,1", "cannot be used together")]
    [InlineData("render YARD --out PNG --overlay bounds,lamps", "not 'bounds,lamps'")]
    [InlineData("render YARD --out PNG --oblique", "--oblique needs --plan")]
    [InlineData("render YARD --out PNG --eye 1,1,1 --target 1,1,1", "the point that it looks at")]
    [InlineData("render YARD --out PNG --eye 1e30,0,0", "--eye takes X,Y,Z")]
    [InlineData("render YARD --out PNG --camera porch", "no camera 'porch'")]
    public void BadUsageGetsOneMessageAndLeavesNothing(string line, string message)
    {
        string yard = WriteYard();
        Run([.. line.Split(' ').Select(word => word switch { "YARD" => yard, "OUT" => In("out"), "PNG" => In("out.png"), _ => word })])
            .AssertFailed(2, message);
        Assert.Equal([yard], Directory.GetFileSystemEntries(Folder));
    }

    [Theory]
    [InlineData("yard.kiln.json", "{\n \"bake\": { \"texelsPerMetre\": 4 } }", "line 2", "Did you mean 'texelsPerMeter'")]
    [InlineData("yard.kiln.json", "{ \"exposure\": NaN }", "line 1", "'NaN'")]
    [InlineData("yard.kiln.json", "{ \"version\": 99 }", "99", "newer")]
    [InlineData("loop.gltf", """{"asset":{"version":"2.0"},"nodes":[{"children":[1]},{"children":[0]}]}""", "node", "cycle")]
    [InlineData("cut.gltf", "{\"asset\":\n{\"version\"", "line 2", "")]
    [InlineData("cut.ass", "7\n\"Kiln\"", "line 2", "cut short")]
    [InlineData("house.obj", "v 0 0 0", "not a level", ".glb")]
    [InlineData("packed.gltf", """{"asset":{"version":"2.0"},"extensionsRequired":["KHR_draco_mesh_compression"]}""", "KHR_draco", "remove it")]
    public void EveryCommandRefusesABadFileByName(string name, string text, string place, string cause)
    {
        string yard = WriteYard(), file = Write(name, text), level = name.StartsWith("yard", StringComparison.Ordinal) ? yard : file;
        Bake(level).AssertFailed(2, file, place, cause);
        Run("render", level, "--out", In("out.png")).AssertFailed(2, file, place, cause);
        Run("inspect", level).AssertFailed(2, file, place, cause);
    }

    [Fact]
    public void HelpIsAResultOnlyWhenAskedFor()
    {
        Assert.Contains("inspect", Run("--help").AssertDone().Output);
        Outcome bare = Run();
        Assert.Equal((2, ""), (bare.Status, bare.Output));
        Assert.Contains("inspect", bare.Error);
    }
}
