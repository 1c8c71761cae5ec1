using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kiln.Gpu.Dawn;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

public sealed unsafe partial class GpuDevice
{
    /// <summary>
    /// Opens the fastest adapter, or on Linux the cached software driver when none is usable. The user can choose another
    /// with the environment variables <c>KILN_ADAPTER</c> and <c>KILN_BACKEND</c>.
    /// </summary>
    /// <exception cref="GpuException">There is no usable adapter. The message says what to install.</exception>
    public static GpuDevice Create() => Create(null, null);

    /// <summary>Opens one of the adapters that <see cref="ListAdapters"/> gives. What is null is chosen as by <see cref="Create()"/>.</summary>
    /// <param name="adapterName">A part of its name, in any letter case.</param>
    /// <param name="backend">What is to drive it.</param>
    /// <exception cref="GpuException">No adapter fits. The message lists those that there are.</exception>
    public static GpuDevice Create(string? adapterName, GpuBackend? backend) =>
        Create(new AdapterChoice(adapterName, backend).Or(Environment.GetEnvironmentVariable), takesCardPaths: false);

    /// <summary>The adapters that Kiln can use, with the best backend's first. It is empty if there is none.</summary>
    /// <exception cref="GpuException">The native library did not load.</exception>
    public static IReadOnlyList<GpuAdapter> ListAdapters() =>
        Search(LoadDawn(), static search => search.Find(only: null, wantsFrugal: true).ToList() is { Count: > 0 } found ? found : null) ?? [];

    /// <summary>
    /// Gives Silk.NET's functions on the Dawn that ships with Kiln, for a host that has no WebGPU runtime and makes its own device.
    /// Only the functions that Kiln itself calls work. They find the same adapter as <see cref="Create()"/>.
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
            if (AdapterSearch.Describe(api, adapter) is null)
            {
                throw new GpuException(GpuErrorKind.NoAdapter, "The host's adapter is the Null backend, which computes nothing.");
            }

            api.AdapterReference(adapter);
        }

        api.InstanceReference(instance);
        api.DeviceReference(device);
        return new GpuDevice(api, instance, adapter, device);
    }

    /// <param name="choice">Which adapter.</param>
    /// <param name="takesCardPaths">Whether to treat a software driver as a card, so that tests reach the code that only cards run.</param>
    internal static GpuDevice Create(AdapterChoice choice, bool takesCardPaths)
    {
        WebGPU api = LoadDawn();
        GpuDevice? device = Search(api, search =>
        {
            if (choice.Pick(search.Find(choice.Backend, wantsFrugal: choice.Name is not null)) is not { } chosen)
            {
                List<GpuAdapter> all = choice.IsAny ? [] : [.. search.Find(only: null, wantsFrugal: true)];
                return all.Count == 0 ? null : throw new GpuException(GpuErrorKind.NoAdapter, choice.ExplainMiss(all));
            }

            api.InstanceReference(search.Instance);
            api.AdapterReference(search.HandleOf(chosen));
            return new GpuDevice(api, search.Instance, search.HandleOf(chosen), null, takesCardPaths);
        });
        return device ?? throw new GpuException(GpuErrorKind.NoAdapter, $"No usable graphics adapter was found. {SoftwareDriver.Advice}");
    }

    private static WebGPU LoadDawn()
    {
        try
        {
            return new WebGPU(new DawnContext());
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            throw new GpuException(GpuErrorKind.NoAdapter, LoadFailure.Explain(error));
        }
    }

    /// <summary>Looks among the system's drivers, and if that finds nothing, at the cached software driver.</summary>
    private static T? Search<T>(WebGPU api, Func<AdapterSearch, T?> look)
        where T : class
    {
        SoftwareDriver.EnsureRuntimeDirectory();
        return (SoftwareDriver.IsFirstChoice ? null : Look()) ?? (SoftwareDriver.TrySelect() ? Look() : null);

        T? Look()
        {
            using AdapterSearch search = new(api);
            return look(search);
        }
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

        ReadOnlySpan<FeatureName> wanted =
            [FeatureName.TimestampQuery, FeatureName.Float32filterable, FeatureName.IndirectFirstInstance, FeatureName.TextureCompressionBC];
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
    private static void OnDevice(RequestDeviceStatus status, Device* device, byte* message, void* userdata)
    {
        From(userdata).handle = device;
        From(userdata).errorMessage = NativeText.Read(message);
    }
}
