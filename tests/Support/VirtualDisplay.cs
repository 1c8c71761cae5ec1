using System.Diagnostics;

namespace Kiln.Tests.Support;

/// <summary>An X server of the test's own, with no screen behind it.</summary>
internal sealed class VirtualDisplay : IDisposable
{
    private readonly Process server;

    public VirtualDisplay(int width = 1280, int height = 720)
    {
        // The server picks a free number, and prints it once it is ready.
        string[] arguments = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", $"{width}x{height}x24"];
        server = Process.Start(new ProcessStartInfo("Xvfb", arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        // It complains of each number that it finds taken.
        server.BeginErrorReadLine();
        Name = ":" + (server.StandardOutput.ReadLine() ?? throw new InvalidOperationException("Xvfb did not start."));
    }

    public static bool IsAvailable => OperatingSystem.IsLinux()
        && (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Any(folder => File.Exists(Path.Combine(folder, "Xvfb")));

    /// <summary>The value for <c>DISPLAY</c>.</summary>
    public string Name { get; }

    public void Dispose()
    {
        server.Kill();
        server.WaitForExit();
        server.Dispose();
    }
}

/// <summary>A test that needs a <see cref="VirtualDisplay"/>. CI installs Xvfb, and fails if anything is skipped.</summary>
internal sealed class DisplayFactAttribute : FactAttribute
{
    public DisplayFactAttribute() => Skip = VirtualDisplay.IsAvailable ? null : "Xvfb is not installed.";
}
