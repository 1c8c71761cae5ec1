using System.CommandLine;
using Kiln.Gpu;

namespace Kiln.Cli;

/// <summary>The options, of every command, that say where the work runs.</summary>
internal sealed class AdapterOptions
{
    private static readonly Dictionary<string, GpuBackend?> Backends = new()
    {
        ["auto"] = null,
        ["vulkan"] = GpuBackend.Vulkan,
        ["metal"] = GpuBackend.Metal,
        ["d3d12"] = GpuBackend.Direct3D12,
        ["d3d11"] = GpuBackend.Direct3D11,
    };

    private readonly Option<string?> adapter =
        new("--adapter") { Description = "A part of the name of the adapter to use. 'kiln doctor' lists them.", HelpName = "NAME" };
    private readonly Option<string?> backend = Arguments.Choice("--backend", "BACKEND", "The graphics interface", Backends.Keys);

    public AdapterOptions() => adapter.Recursive = backend.Recursive = true;

    public Option[] All => [adapter, backend];

    /// <summary>Null if the command line leaves the choice to Kiln.</summary>
    public GpuDevice? Open(ParseResult parsed)
    {
        (string? name, GpuBackend? chosen) = (parsed.GetValue(adapter), Backends[parsed.GetValue(backend) ?? "auto"]);
        try
        {
            return name is null && chosen is null ? null : GpuDevice.Create(name, chosen);
        }
        catch (GpuException error) when (error.Kind == GpuErrorKind.NoAdapter && GpuDevice.ListAdapters().Count > 0)
        {
            throw new UsageException(error.Message);
        }
    }
}
