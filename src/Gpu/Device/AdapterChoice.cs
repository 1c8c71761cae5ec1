using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>Which adapter a user wants, and the order in which to look for it. It calls no driver.</summary>
/// <param name="Name">A part of the adapter's name, in any letter case, or null for any.</param>
/// <param name="Backend">Null for any.</param>
internal readonly record struct AdapterChoice(string? Name, GpuBackend? Backend)
{
    public const string NameVariable = "KILN_ADAPTER", BackendVariable = "KILN_BACKEND";

    /// <summary>Dawn compiles for Direct3D 12 with these, and prints an error on every start that asks for it without them.</summary>
    public static bool HasDirect3D12Compiler =>
        OperatingSystem.IsWindows() && NativeLibrary.TryLoad("dxil.dll", out _) && NativeLibrary.TryLoad("dxcompiler.dll", out _);

    public static OSPlatform Platform =>
        OperatingSystem.IsWindows() ? OSPlatform.Windows : OperatingSystem.IsMacOS() ? OSPlatform.OSX : OSPlatform.Linux;

    public bool IsAny => Name is null && Backend is null;

    /// <summary>The backends that can work, best first. The compiler is looked for only once Vulkan has been passed over.</summary>
    public static IEnumerable<GpuBackend> Backends(OSPlatform platform, Func<bool> hasDirect3D12Compiler)
    {
        yield return platform == OSPlatform.OSX ? GpuBackend.Metal : GpuBackend.Vulkan;
        if (platform == OSPlatform.Windows)
        {
            if (hasDirect3D12Compiler())
            {
                yield return GpuBackend.Direct3D12;
            }

            yield return GpuBackend.Direct3D11;
        }
    }

    /// <summary>What to tell a user whose engine runs on a backend, if anything.</summary>
    public static string? WarningFor(GpuBackend backend) => backend == GpuBackend.Direct3D11
        ? "Kiln is running on Direct3D 11, whose compiler takes half a minute or more over its shaders. Install a driver with Vulkan, "
            + "or put dxcompiler.dll and dxil.dll beside the program for Direct3D 12."
        : null;

    /// <summary>Takes what the program has left open from the user's environment.</summary>
    /// <exception cref="GpuException">The variable names no backend.</exception>
    public AdapterChoice Or(Func<string, string?> variable) =>
        new(Name ?? (variable(NameVariable) is { Length: > 0 } name ? name : null), Backend ?? ParseBackend(variable(BackendVariable)));

    /// <summary>The first card that fits, or else the first software driver. Adapters after that card are never asked for.</summary>
    public GpuAdapter? Pick(IEnumerable<GpuAdapter> adapters)
    {
        GpuAdapter? software = null;
        foreach (GpuAdapter adapter in adapters)
        {
            if (adapter.Backend == (Backend ?? adapter.Backend) && adapter.Name.Contains(Name ?? "", StringComparison.OrdinalIgnoreCase))
            {
                if (!adapter.IsSoftware)
                {
                    return adapter;
                }

                software ??= adapter;
            }
        }

        return software;
    }

    /// <summary>Says that none of the adapters fits, and which there are.</summary>
    public string ExplainMiss(IReadOnlyList<GpuAdapter> adapters) =>
        $"There is no adapter{(Name is null ? "" : $" named '{Name}'")}{(Backend is null ? "" : $" on {Backend}")}. "
        + (Backend == GpuBackend.Direct3D12 ? "Direct3D 12 needs Windows, and dxcompiler.dll and dxil.dll beside the program. " : "")
        + $"This machine has: {string.Join("; ", adapters)}.";

    private static GpuBackend? ParseBackend(string? text) => text?.ToLowerInvariant() switch
    {
        null or "" or "auto" => null,
        "vulkan" => GpuBackend.Vulkan,
        "metal" => GpuBackend.Metal,
        "d3d12" => GpuBackend.Direct3D12,
        "d3d11" => GpuBackend.Direct3D11,
        _ => throw new GpuException(GpuErrorKind.NoAdapter, $"{BackendVariable} must be auto, vulkan, metal, d3d12 or d3d11, not '{text}'."),
    };
}
