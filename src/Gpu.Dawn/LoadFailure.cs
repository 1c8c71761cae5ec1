using System.Runtime.InteropServices;

namespace Kiln.Gpu.Dawn;

/// <summary>Says why the native library did not load. Windows itself says only "module not found", whichever module it means.</summary>
internal static class LoadFailure
{
    /// <summary>The oldest macOS that the library was built for.</summary>
    private const int LeastMacOs = 13;

    public static string Explain(Exception error) => Explain(
        error.Message,
        missingRuntime: OperatingSystem.IsWindows()
            ? Array.Find(["vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll"], static name => !NativeLibrary.TryLoad(name, out _))
            : null,
        isOldMacOs: OperatingSystem.IsMacOS() && !OperatingSystem.IsMacOSVersionAtLeast(LeastMacOs));

    public static string Explain(string systemMessage, string? missingRuntime, bool isOldMacOs) => "The native WebGPU library did not load. "
        + (missingRuntime is not null
            ? $"It needs {missingRuntime}, of the Visual C++ runtime. Install the Microsoft Visual C++ 2015-2022 Redistributable for x64."
            : isOldMacOs ? $"It needs macOS {LeastMacOs} or later."
            : $"Kiln ships it for linux-x64, win-x64, osx-arm64 and osx-x64, and this is {RuntimeInformation.RuntimeIdentifier}. {systemMessage}");
}
