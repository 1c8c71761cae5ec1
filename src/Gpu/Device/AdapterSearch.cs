using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Owns a WebGPU instance, and the adapters that it has been asked for.</summary>
internal sealed unsafe class AdapterSearch : IDisposable
{
    private readonly WebGPU api;
    private readonly Dictionary<GpuAdapter, nint> found = [];

    public AdapterSearch(WebGPU api)
    {
        InstanceDescriptor descriptor = default;
        this.api = api;
        Instance = api.CreateInstance(&descriptor);
    }

    public Instance* Instance { get; }

    /// <summary>Null for Dawn's last resort, which accepts all work, does none of it, and returns garbage.</summary>
    public static GpuAdapter? Describe(WebGPU api, Adapter* adapter)
    {
        AdapterProperties properties = default;
        api.AdapterGetProperties(adapter, &properties);
        GpuBackend backend = properties.BackendType switch
        {
            BackendType.Vulkan => GpuBackend.Vulkan,
            BackendType.Metal => GpuBackend.Metal,
            BackendType.D3D12 => GpuBackend.Direct3D12,
            BackendType.D3D11 => GpuBackend.Direct3D11,
            _ => GpuBackend.Other,
        };
        return properties.BackendType == BackendType.Null
            ? null
            : new GpuAdapter(NativeText.Read(properties.Name), backend, properties.AdapterType == AdapterType.Cpu);
    }

    /// <summary>WebGPU cannot list adapters. It gives the fastest and the most frugal of each backend, which on most machines is all.</summary>
    /// <param name="only">Null for every backend that can work here.</param>
    /// <param name="wantsFrugal">Whether to ask for more than the fastest.</param>
    public IEnumerable<GpuAdapter> Find(GpuBackend? only, bool wantsFrugal) =>
        AdapterChoice.Backends(AdapterChoice.Platform, static () => AdapterChoice.HasDirect3D12Compiler)
            .Where(backend => backend == (only ?? backend))
            .SelectMany(backend => (GpuAdapter?[])
                [Request(backend, PowerPreference.HighPerformance), wantsFrugal ? Request(backend, PowerPreference.LowPower) : null])
            .OfType<GpuAdapter>()
            .Distinct();

    public Adapter* HandleOf(GpuAdapter adapter) => (Adapter*)found[adapter];

    public void Dispose()
    {
        foreach (nint adapter in found.Values)
        {
            api.AdapterRelease((Adapter*)adapter);
        }

        api.InstanceRelease(Instance);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnAdapter(RequestAdapterStatus status, Adapter* adapter, byte* message, void* result) => *(Adapter**)result = adapter;

    private GpuAdapter? Request(GpuBackend backend, PowerPreference preference)
    {
        var options = new RequestAdapterOptions
        {
            PowerPreference = preference,
            BackendType = backend switch
            {
                GpuBackend.Vulkan => BackendType.Vulkan,
                GpuBackend.Metal => BackendType.Metal,
                GpuBackend.Direct3D12 => BackendType.D3D12,
                _ => BackendType.D3D11,
            },
        };
        Adapter* handle = null;
        api.InstanceRequestAdapter(Instance, &options, new PfnRequestAdapterCallback(&OnAdapter), &handle);
        GpuAdapter? adapter = handle == null ? null : Describe(api, handle);
        if (handle != null && (adapter is null || !found.TryAdd(adapter, (nint)handle)))
        {
            api.AdapterRelease(handle);
        }

        return adapter;
    }
}
