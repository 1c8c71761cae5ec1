using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kiln.Gpu.Dawn;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

public sealed unsafe partial class GpuDevice
{
    /// <summary>Opens the fastest adapter, or on Linux the cached software driver when none is usable.</summary>
    /// <exception cref="GpuException">There is no usable adapter. The message says what to install.</exception>
    public static GpuDevice Create()
    {
        WebGPU api;
        try
        {
            api = new WebGPU(new DawnContext());
        }
        catch (DllNotFoundException error)
        {
            throw new GpuException(GpuErrorKind.NoAdapter, $"The native WebGPU library did not load. {error.Message}");
        }

        SoftwareDriver.EnsureRuntimeDirectory();
        return (SoftwareDriver.IsFirstChoice ? null : TryOpen(api))
            ?? (SoftwareDriver.TrySelect() ? TryOpen(api) : null)
            ?? throw new GpuException(GpuErrorKind.NoAdapter, $"No usable graphics adapter was found. {SoftwareDriver.Advice}");
    }

    /// <summary>
    /// Gives Silk.NET's functions on the Dawn that ships with Kiln, for a host that has no WebGPU runtime and makes its own device.
    /// Only the functions that Kiln itself calls work. They find the same adapter as <see cref="Create"/>.
    /// </summary>
    /// <exception cref="GpuException">There is no usable adapter. The message says what to install.</exception>
    public static WebGPU LoadApi()
    {
        // Only opening a device tells whether the system's drivers will do.
        using GpuDevice trial = Create();
        return trial.Api;
    }

    /// <summary>Runs Kiln on a host's own device. Kiln adds a reference to each handle and never destroys the device.</summary>
    /// <param name="api">The functions that made the device.</param>
    /// <param name="instance">The device's instance.</param>
    /// <param name="device">A device with at least WebGPU's default limits.</param>
    /// <param name="adapter">The device's adapter, if known, which gives its name and kind.</param>
    public static GpuDevice FromHost(WebGPU api, Instance* instance, Device* device, Adapter* adapter = null)
    {
        ArgumentNullException.ThrowIfNull(api);
        ArgumentNullException.ThrowIfNull(instance);
        ArgumentNullException.ThrowIfNull(device);
        if (adapter != null)
        {
            if (IsNullBackend(api, adapter))
            {
                throw new GpuException(GpuErrorKind.NoAdapter, "The host's adapter is the Null backend, which computes nothing.");
            }

            api.AdapterReference(adapter);
        }

        api.InstanceReference(instance);
        api.DeviceReference(device);
        return new GpuDevice(api, instance, adapter, device);
    }

    private static GpuDevice? TryOpen(WebGPU api)
    {
        InstanceDescriptor descriptor = default;
        Instance* instance = api.CreateInstance(&descriptor);
        var options = new RequestAdapterOptions
        {
            PowerPreference = PowerPreference.HighPerformance,
            BackendType = OperatingSystem.IsLinux() ? BackendType.Vulkan : BackendType.Undefined,
        };
        Adapter* adapter = null;
        api.InstanceRequestAdapter(instance, &options, new PfnRequestAdapterCallback(&OnAdapter), &adapter);
        if (adapter != null && !IsNullBackend(api, adapter))
        {
            return new GpuDevice(api, instance, adapter, null);
        }

        if (adapter != null)
        {
            api.AdapterRelease(adapter);
        }

        api.InstanceRelease(instance);
        return null;
    }

    // Dawn's last resort accepts all work, does none of it, and returns garbage.
    private static bool IsNullBackend(WebGPU api, Adapter* adapter)
    {
        AdapterProperties properties = default;
        api.AdapterGetProperties(adapter, &properties);
        return properties.BackendType == BackendType.Null;
    }

    // The default limits keep Kiln honest about what every adapter can do. Only sizes are raised.
    private Device* RequestDevice()
    {
        SupportedLimits supported = default;
        Api.AdapterGetLimits(Adapter, &supported);
        RequiredLimits required = default;
        new Span<byte>(&required.Limits, sizeof(Limits)).Fill(byte.MaxValue);
        required.Limits.MaxBufferSize = supported.Limits.MaxBufferSize;
        required.Limits.MaxStorageBufferBindingSize = supported.Limits.MaxStorageBufferBindingSize;

        ReadOnlySpan<FeatureName> wanted = [FeatureName.TimestampQuery, FeatureName.Float32filterable, FeatureName.IndirectFirstInstance];
        FeatureName* features = stackalloc FeatureName[wanted.Length];
        var descriptor = new DeviceDescriptor
        {
            RequiredFeatures = features,
            RequiredLimits = &required,
            DeviceLostCallback = new PfnDeviceLostCallback(&OnLost),
            DeviceLostUserdata = Userdata,
        };
        foreach (FeatureName feature in wanted)
        {
            if (Api.AdapterHasFeature(Adapter, feature))
            {
                features[descriptor.RequiredFeatureCount++] = feature;
            }
        }

        Api.AdapterRequestDevice(Adapter, &descriptor, new PfnRequestDeviceCallback(&OnDevice), Userdata);
        if (handle == null)
        {
            ReleaseParents();
            throw new GpuException(GpuErrorKind.NoAdapter, $"The graphics adapter gave no device: {errorMessage} {SoftwareDriver.Advice}");
        }

        return handle;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnAdapter(RequestAdapterStatus status, Adapter* adapter, byte* message, void* result) => *(Adapter**)result = adapter;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnDevice(RequestDeviceStatus status, Device* device, byte* message, void* userdata)
    {
        From(userdata).handle = device;
        From(userdata).errorMessage = NativeText.Read(message);
    }
}
