using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// A WebGPU device and everything that Kiln made on it. Use it from one thread at a time; any number of engines can share it.
/// Kiln catches errors in scopes around its own calls, so each throws where it happens and a host's error callback stays the host's.
/// </summary>
public sealed unsafe partial class GpuDevice : IDisposable
{
    private readonly HashSet<GpuResource> resources = [], sharedResources = [];
    private readonly bool isOwned;
    private readonly delegate* unmanaged[Cdecl]<Device*, uint, void*, uint> poll;
    private Device* handle;
    private GCHandle self;
    private GpuErrorKind errorKind;
    private string? errorMessage, lostMessage;
    private long fencesIssued, fencesPassed;

    private GpuDevice(WebGPU api, Instance* instance, Adapter* adapter, Device* hostDevice, bool takesCardPaths = false)
    {
        Api = api;
        Instance = instance;
        Adapter = adapter;
        isOwned = hostDevice == null;
        self = GCHandle.Alloc(this);
        handle = isOwned ? RequestDevice() : hostDevice;
        Queue = api.DeviceGetQueue(handle);
        api.Context.TryGetProcAddress("wgpuDevicePoll", out nint pollAddress);
        poll = (delegate* unmanaged[Cdecl]<Device*, uint, void*, uint>)pollAddress;

        SupportedLimits supported = default;
        api.DeviceGetLimits(handle, &supported);
        Limits = supported.Limits;
        HasFloat32Filtering = api.DeviceHasFeature(handle, FeatureName.Float32filterable);
        HasBlockCompression = api.DeviceHasFeature(handle, FeatureName.TextureCompressionBC);
        HasIndirectFirstInstance = api.DeviceHasFeature(handle, FeatureName.IndirectFirstInstance);
        if (adapter != null && AdapterSearch.Describe(api, adapter) is { } described)
        {
            (AdapterName, Backend, IsSoftware) = (described.Name, described.Backend, described.IsSoftware && !takesCardPaths);
        }

        Timestamps = TimestampQueries.TryCreate(this);
    }

    /// <summary>The name of the graphics card or software driver.</summary>
    public string AdapterName { get; } = "the host's adapter";

    /// <summary>What drives the adapter.</summary>
    public GpuBackend Backend { get; }

    /// <summary>Whether the work runs on the processor, for want of a graphics card.</summary>
    public bool IsSoftware { get; }

    /// <summary>Whether it has been disposed, and every resource on it too.</summary>
    public bool IsDisposed => handle == null;

    /// <summary>
    /// The WebGPU functions, for a host that draws on Kiln's device. On a device from <see cref="Create()"/>, only those Kiln uses work.
    /// </summary>
    public WebGPU Api { get; }

    /// <summary>The native device, for a host that draws on it. It stays Kiln's to release.</summary>
    public Device* Handle => handle == null ? throw new ObjectDisposedException(nameof(GpuDevice)) : handle;

    internal Instance* Instance { get; }

    /// <summary>Null when a host did not give one.</summary>
    internal Adapter* Adapter { get; }

    internal Queue* Queue { get; }

    internal Limits Limits { get; }

    /// <summary>Null on a device that works untimed.</summary>
    internal TimestampQueries? Timestamps { get; set; }

    internal bool HasTimestamps => Timestamps is not null;

    internal bool HasFloat32Filtering { get; }

    internal bool HasIndirectFirstInstance { get; }

    /// <summary>Whether it samples the BC formats. A test turns it off to stand for an adapter that does not.</summary>
    internal bool HasBlockCompression { get; set; }

    /// <summary>The resources not yet disposed, leaving out the shaders, layouts, samplers and pipelines that the device caches.</summary>
    internal int LiveResources => resources.Count;

    /// <summary>The memory of the live buffers and textures.</summary>
    internal long LiveBytes { get; private set; }

    internal long LargestBufferBytes => resources.OfType<GpuBuffer>().Select(static buffer => buffer.Size).DefaultIfEmpty().Max();

    /// <summary>Bytes written from the CPU so far.</summary>
    internal long BytesUploaded { get; set; }

    internal long DrawCalls { get; set; }

    internal long Dispatches { get; set; }

    internal long PipelinesCompiled { get; set; }

    private void* Userdata => (void*)GCHandle.ToIntPtr(self);

    /// <summary>Blocks, without spinning, until all submitted work is done.</summary>
    /// <exception cref="GpuException">The device was lost.</exception>
    public void WaitIdle()
    {
        Drain();
        ThrowIfLost();
    }

    /// <summary>Frees every resource that Kiln made on it. A host's device stays usable.</summary>
    public void Dispose()
    {
        if (IsDisposed)
        {
            return;
        }

        foreach (GpuResource resource in (GpuResource[])[.. resources, .. sharedResources])
        {
            resource.Dispose();
        }

        // No callback may come after the handle to this object is freed.
        Drain();
        Api.QueueRelease(Queue);
        if (isOwned)
        {
            Api.DeviceDestroy(handle);
        }

        Api.DeviceRelease(handle);
        handle = null;
        ReleaseParents();
    }

    /// <summary>Notices finished work, without waiting.</summary>
    internal void Poll()
    {
        RunCallbacks(wait: false);
        ThrowIfLost();
    }

    /// <summary>Marks the work submitted so far, for <see cref="HasPassed"/>.</summary>
    internal long InsertFence()
    {
        ObjectDisposedException.ThrowIf(IsDisposed, this);
        Api.QueueOnSubmittedWorkDone(Queue, new PfnQueueWorkDoneCallback(&OnFence), Userdata);
        return ++fencesIssued;
    }

    /// <summary>Whether the work before a fence is done. Never waits. Fence 0 has always passed.</summary>
    internal bool HasPassed(long fence)
    {
        if (fencesPassed < fence)
        {
            Poll();
        }

        return fencesPassed >= fence;
    }

    /// <summary>Starts catching errors. Nothing may throw before the matching <see cref="EndCheck"/>.</summary>
    internal void BeginCheck()
    {
        Api.DevicePushErrorScope(Handle, ErrorFilter.OutOfMemory);
        Api.DevicePushErrorScope(handle, ErrorFilter.Validation);
    }

    /// <summary>The first error since <see cref="BeginCheck"/>, blamed on <paramref name="label"/>. Native WebGPU answers at once.</summary>
    internal GpuException? EndCheck(string label)
    {
        errorMessage = null;
        Api.DevicePopErrorScope(handle, new PfnErrorCallback(&OnError), Userdata);
        Api.DevicePopErrorScope(handle, new PfnErrorCallback(&OnError), Userdata);
        return lostMessage is not null ? Lost() : errorMessage is null ? null : new GpuException(errorKind, $"{label}: {errorMessage.TrimEnd()}");
    }

    internal void EndCheckOrThrow(string label)
    {
        if (EndCheck(label) is { } error)
        {
            throw error;
        }
    }

    internal void Track(GpuResource resource, bool shared)
    {
        if ((shared ? sharedResources : resources).Add(resource) && !shared)
        {
            LiveBytes += resource.OwnedBytes;
        }
    }

    internal void Untrack(GpuResource resource)
    {
        sharedResources.Remove(resource);
        if (resources.Remove(resource))
        {
            LiveBytes -= resource.OwnedBytes;
        }
    }

    /// <summary>Waits for all work and its callbacks. It never throws for a lost device, so disposal can use it.</summary>
    internal void Drain()
    {
        long fence = InsertFence();
        for (RunCallbacks(wait: true); fencesPassed < fence; RunCallbacks(wait: true))
        {
            // Only a runtime that cannot wait gets here.
            Thread.Sleep(1);
        }
    }

    internal void RunCallbacks(bool wait)
    {
        Device* device = Handle;
        if (poll != null)
        {
            poll(device, wait ? 1u : 0u, null);
        }
        else
        {
            Api.InstanceProcessEvents(Instance);
        }
    }

    private void ReleaseParents()
    {
        if (Adapter != null)
        {
            Api.AdapterRelease(Adapter);
        }

        Api.InstanceRelease(Instance);
        self.Free();
    }

    private void ThrowIfLost()
    {
        if (lostMessage is not null)
        {
            throw Lost();
        }
    }

    private GpuException Lost() => new(GpuErrorKind.DeviceLost, $"The GPU device ({AdapterName}) was lost: {lostMessage}");

    private static GpuDevice From(void* userdata) => (GpuDevice)GCHandle.FromIntPtr((nint)userdata).Target!;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnFence(QueueWorkDoneStatus status, void* userdata) => From(userdata).fencesPassed++;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnLost(DeviceLostReason reason, byte* message, void* userdata) => From(userdata).lostMessage ??= NativeText.Read(message);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnError(ErrorType type, byte* message, void* userdata)
    {
        GpuDevice device = From(userdata);
        if (type == ErrorType.DeviceLost)
        {
            device.lostMessage ??= NativeText.Read(message);
        }
        else if (type != ErrorType.NoError && device.errorMessage is null)
        {
            device.errorKind = type == ErrorType.OutOfMemory ? GpuErrorKind.OutOfMemory : GpuErrorKind.Validation;
            device.errorMessage = NativeText.Read(message);
        }
    }
}
