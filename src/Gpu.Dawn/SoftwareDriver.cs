using System.Runtime.InteropServices;

namespace Kiln.Gpu.Dawn;

/// <summary>
/// The lavapipe that <c>get-software-driver.sh</c> leaves in the user's cache, for Linux machines with no usable adapter.
/// The Vulkan loader takes its drivers from the environment alone, so choosing this one holds for the whole process.
/// </summary>
internal static unsafe class SoftwareDriver
{
    private const string ScriptName = "get-software-driver.sh";

    /// <summary>What to tell a user who has no adapter.</summary>
    public static string Advice => OperatingSystem.IsLinux()
        ? "Install the Vulkan loader and your graphics card's Vulkan driver (on Debian, libvulkan1 and mesa-vulkan-drivers). "
            + $"With no card, get a software driver with: bash '{Script.Replace("'", @"'\''", StringComparison.Ordinal)}'"
        : "Install a current driver for your graphics card, with Vulkan or Metal.";

    /// <summary>Whether to skip the system's drivers: with no card to drive, loading them only slows the start.</summary>
    public static bool IsFirstChoice =>
        OperatingSystem.IsLinux() && File.Exists(Manifest)
        && Environment.GetEnvironmentVariable("VK_ICD_FILENAMES") is null && Environment.GetEnvironmentVariable("VK_DRIVER_FILES") is null
        && !Directory.Exists("/dev/dri") && !File.Exists("/dev/nvidiactl") && !File.Exists("/dev/dxg");

    private static string Folder => Path.Combine(UserCache.Folder, "lavapipe");

    private static string Manifest => Path.Combine(Folder, "icd.json");

    // Publishing for one platform moves native files up beside the program.
    private static string Script =>
        Path.Combine(Directory.Exists(Exports.NativeFolder) ? Exports.NativeFolder : AppContext.BaseDirectory, ScriptName);

    /// <summary>Points the loader at the cached driver, if there is one.</summary>
    public static bool TrySelect()
    {
        if (!OperatingSystem.IsLinux() || !File.Exists(Manifest))
        {
            return false;
        }

        PreloadLibraries();
        SetVariable("VK_ICD_FILENAMES", Manifest, overwrite: true);
        SetVariable("VK_DRIVER_FILES", Manifest, overwrite: true);
        // Mesa's layer for choosing among cards has nothing to choose, and connects to the display to do it.
        SetVariable("NODEVICE_SELECT", "1", overwrite: false);
        KeepFreedMemory();
        return true;
    }

    /// <summary>Mesa prints errors when this variable is missing, as it is in containers.</summary>
    public static void EnsureRuntimeDirectory()
    {
        if (OperatingSystem.IsLinux())
        {
            SetVariable("XDG_RUNTIME_DIR", Path.GetTempPath(), overwrite: false);
        }
    }

    // The search path is fixed once a process starts, but a library that is already loaded is found by its name.
    // Each round loads those whose own dependencies are in.
    private static void PreloadLibraries()
    {
        string folder = Path.Combine(Folder, "lib");
        List<string> waiting = Directory.Exists(folder) ? [.. Directory.GetFiles(folder)] : [];
        while (waiting.RemoveAll(path => NativeLibrary.TryLoad(path, out _)) > 0)
        {
        }
    }

    // The driver allocates each frame's triangles and frees them at its end. glibc would hand those pages back to the system every time,
    // and faulting them in again can take a third of the frame.
    private static void KeepFreedMemory()
    {
        const int TopPad = -2, MapThreshold = -3;
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallopt", out nint address))
        {
            var mallopt = (delegate* unmanaged[Cdecl]<int, int, int>)address;
            mallopt(TopPad, 64 << 20);
            mallopt(MapThreshold, 32 << 20);
        }
    }

    // Environment.SetEnvironmentVariable changes only .NET's copy.
    private static void SetVariable(string name, string value, bool overwrite)
    {
        var setenv = (delegate* unmanaged[Cdecl]<nint, nint, int, int>)NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "setenv");
        nint nativeName = Marshal.StringToCoTaskMemUTF8(name), nativeValue = Marshal.StringToCoTaskMemUTF8(value);
        setenv(nativeName, nativeValue, overwrite ? 1 : 0);
        Marshal.FreeCoTaskMem(nativeName);
        Marshal.FreeCoTaskMem(nativeValue);
    }
}
