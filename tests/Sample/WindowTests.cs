using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Sample;
using Kiln.Tests.Support;

namespace Kiln.Tests.Sample;

public sealed class WindowTests : IDisposable
{
    private readonly TempFolder folder = new();
    private bool isFlying;

    [DisplayFact]
    public async Task KeysAndClicksPlayEditSaveAndResizeTheRealWindow()
    {
        string level = Flat.Write(folder), picture = folder.File("last.png");
        using VirtualDisplay display = new();
        using SampleProcess sample = new(display.Name, folder.Path, level, "--size", "1000x300", "--screenshot", picture);
        string window = await sample.Send("search --sync --onlyvisible --name Kiln");
        await sample.Send($"windowfocus --sync {window}");
        await sample.Expect("The light has converged");

        await Point(500, 150);
        await sample.Send("key e");
        await sample.Expect("Switched hall off");
        await sample.Send("key e");
        await sample.Expect("Switched hall on");
        await Press("l", "Lit the lantern");
        await Press("l", "Put the lantern out");
        await Press("period", "It is 09:00");
        await Press("comma", "It is 08:30");
        await Press("t", "The day runs from 08:30");
        await Press("t", "The day stops at");
        await sample.Send("keydown shift");
        await Press("t", "The level has its own light again");
        await sample.Send("keyup shift");

        // The box that says "Denoise", then the wall with the tool that places a decal, then the button that says "Save".
        await Click(24, 228);
        await sample.Send("key 5");
        await Click(440, 200);
        await Point(30, 67);
        await sample.Send("click 1");
        await sample.Expect("Saved");
        LevelSettings saved = Level.Load(level).Settings;
        Assert.False(saved.Bake.Denoise);
        Assert.Equal(-2, Assert.Single(saved.Decals).Transform.Position.Z, 1e-3f);

        await sample.Send($"windowsize --sync {window} 900 320");
        await Point(500, 150);
        await sample.Send("key Escape");
        await sample.Finish();
        ByteImage image = ImageFile.Load(picture);
        Assert.Equal((900, 320), (image.Width, image.Height));
        Assert.InRange(Green(image, 300, 17), 5, 50);
        Assert.InRange(Green(image, 520, 100), 60, 254);

        async Task Press(string key, string answer)
        {
            await sample.Send($"key {key}");
            await sample.Expect(answer);
        }

        async Task Click(int x, int y)
        {
            await Point(x, y);
            await sample.Send("click 1");
            await PassFrames();
        }

        async Task Point(int x, int y)
        {
            await sample.Send($"mousemove --window {window} {x} {y}");
            await PassFrames();
        }

        // ImGui takes a press and its release in separate frames. Each answer to the F key is at least one more.
        async Task PassFrames()
        {
            for (int frame = 0; frame < 3; frame++)
            {
                await sample.Send("key f");
                await sample.Expect((isFlying ^= true) ? "Flying" : "Walking");
            }
        }
    }

    [DisplayFact]
    public async Task TheWindowShowsProgressWhileTheHouseLoads()
    {
        using VirtualDisplay display = new();
        using SampleProcess sample = new(display.Name, folder.Path, "--size", "500x200");
        string window = await sample.Send("search --sync --onlyvisible --name Kiln");

        // The first thing that it shows is a bar across a plain background, and the bar grows.
        ByteImage first;
        do
        {
            first = await sample.Photograph(window, folder.File("shown.png"));
        }
        while (Green(first, 250, 100) == 0);
        Assert.All((int[])[5, 495], x => Assert.InRange(Green(first, x, 5), 30, 34));
        Assert.InRange(Green(first, 445, 100), 60, 130);
        for (ByteImage now = first; Green(now, 120, 100) < 140;)
        {
            now = await sample.Photograph(window, folder.File("shown.png"));
            Assert.InRange(Green(now, 495, 5), 30, 34);
        }
    }

    [DisplayFact]
    public async Task WithNoDisplayItBakesAndSaysWhereThePictureIs()
    {
        File.WriteAllText(folder.File("kiln-flat.png"), "someone else's");
        using SampleProcess sample = new(null, folder.Path, Flat.Write(folder), "--size", "96x54");
        Assert.EndsWith("kiln-flat-2.png", (await sample.Finish()).Trim(), StringComparison.Ordinal);
        Assert.InRange(Green(ImageFile.Load(folder.File("kiln-flat-2.png")), 40, 40), 60, 254);
    }

    [Theory]
    [InlineData("--frames 0", "--frames needs a whole number")]
    [InlineData("--frames", "needs a value")]
    [InlineData("--size 12", "--size needs a width and a height")]
    [InlineData("--screenshot level.glb", ".png")]
    [InlineData("--hour 25", "--hour needs a number from 0 to 24")]
    [InlineData("--hour NaN", "--hour needs a number from 0 to 24")]
    [InlineData("--budget -1", "--budget needs a number")]
    [InlineData("--film frames --hour 9", "--film cannot go with")]
    [InlineData("FLAT --film BROKEN", "--film needs a folder")]
    [InlineData("--fly", "no option '--fly'")]
    [InlineData("one.glb two.glb", "One level at a time")]
    [InlineData("missing.glb", "missing.glb")]
    [InlineData("BROKEN", "broken.glb")]
    [InlineData("FLAT --camera nowhere", "It has 'camera'")]
    public void BadInputGetsOneLineAndExitCode2(string arguments, string cause)
    {
        File.WriteAllText(folder.File("broken.glb"), "glTF, but not really");
        using StringWriter output = new(), error = new();
        string[] words = [.. arguments.Split(' ')
            .Select(word => word == "BROKEN" ? folder.File("broken.glb") : word == "FLAT" ? Flat.Write(folder) : word)];
        Assert.Equal(2, SampleApp.Run(words, output, error));
        Assert.Contains(cause, Assert.Single(error.ToString().Trim().Split('\n')), StringComparison.Ordinal);
        Assert.Empty(output.ToString());
    }

    public void Dispose() => folder.Dispose();

    private static int Green(ByteImage image, int x, int y) => image.Pixels.Span[4 * (y * image.Width + x) + 1];
}
