using System.Diagnostics;
using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Tests.Sample;

/// <summary>The sample program, run as a user runs it, on a display of the test's own or on none.</summary>
internal sealed class SampleProcess : IDisposable
{
    /// <summary>Only ends a test that would otherwise hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process process;
    private readonly string? display;
    private readonly List<string> messages = [];

    public SampleProcess(string? display, string folder, params string[] arguments)
    {
        this.display = display;
        process = Start("dotnet", [Path.Combine(AppContext.BaseDirectory, "Kiln.Sample.dll"), .. arguments], folder);
    }

    /// <summary>Runs xdotool, and returns what it printed.</summary>
    public async Task<string> Send(string command)
    {
        using Process tool = Start("xdotool", command.Split(' '));
        return (await tool.StandardOutput.ReadToEndAsync().WaitAsync(Patience)).Trim();
    }

    /// <summary>What the display shows of a window now.</summary>
    public async Task<ByteImage> Photograph(string window, string path)
    {
        using Process tool = Start("import", ["-silent", "-window", window, $"PNG24:{path}"]);
        await tool.WaitForExitAsync().WaitAsync(Patience);
        Assert.True(tool.ExitCode == 0, await tool.StandardError.ReadToEndAsync());
        return ImageFile.Load(path);
    }

    /// <summary>Waits for a message, which also shows that a frame has taken in all that was sent before its cause.</summary>
    public async Task Expect(string words)
    {
        do
        {
            string? line = await process.StandardError.ReadLineAsync().WaitAsync(Patience);
            messages.Add(line ?? throw new InvalidOperationException($"It ended without saying \"{words}\":\n{string.Join('\n', messages)}"));
        }
        while (!messages[^1].Contains(words, StringComparison.Ordinal));
    }

    /// <summary>Waits for a clean exit, and returns the standard output.</summary>
    public async Task<string> Finish()
    {
        string errors = await process.StandardError.ReadToEndAsync().WaitAsync(Patience);
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, errors);
        return await process.StandardOutput.ReadToEndAsync();
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private Process Start(string program, string[] arguments, string folder = "") => Process.Start(new ProcessStartInfo(program, arguments)
    {
        WorkingDirectory = folder,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        Environment = { ["DISPLAY"] = display, ["WAYLAND_DISPLAY"] = null },
    })!;
}
