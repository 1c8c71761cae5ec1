using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;
using static Kiln.Gpu.Dawn.Exports;

namespace Kiln.Gpu.Dawn;

/// <summary>Translates the calls that find an adapter, open a device, report its errors and wait for it.</summary>
internal static unsafe class DeviceCalls
{
    private const uint Success = 1;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* CreateInstance(InstanceDescriptor* _)
    {
        var descriptor = new DawnInstanceDescriptor { Capabilities = { TimedWaitAnyEnable = 1, TimedWaitAnyMaxCount = 1 } };
        return wgpuCreateInstance(&descriptor);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void InstanceRequestAdapter(void* instance, RequestAdapterOptions* source, void* callback, void* userdata)
    {
        var options = source == null ? default : new DawnRequestAdapterOptions
        {
            PowerPreference = source->PowerPreference.ToDawn(),
            ForceFallbackAdapter = source->ForceFallbackAdapter,
            BackendType = source->BackendType.ToDawn(),
            CompatibleSurface = source->CompatibleSurface,
        };
        delegate* unmanaged[Cdecl]<uint, void*, StringView, void*, void*, void> adapter = &OnAdapter;
        wgpuInstanceRequestAdapter(instance, &options, new(CallbackMode.AllowSpontaneous, adapter, callback, userdata));
    }

    /// <summary>Dawn hands over its strings to be freed, and Silk.NET never frees them, so the name lives in a buffer of the thread's.</summary>
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void AdapterGetProperties(void* adapter, AdapterProperties* properties)
    {
        DawnAdapterInfo info = default;
        _ = wgpuAdapterGetInfo(adapter, &info);
        NativeMemory.Free(lastAdapterName);
        lastAdapterName = info.Device.CopyTerminated();
        *properties = new AdapterProperties
        {
            Name = lastAdapterName,
            VendorID = info.VendorID,
            DeviceID = info.DeviceID,
            AdapterType = EnumsFromDawn.ToAdapterType(info.AdapterType),
            BackendType = EnumsFromDawn.ToBackendType(info.BackendType),
        };
        wgpuAdapterInfoFreeMembers(info);
    }

    [ThreadStatic]
    private static byte* lastAdapterName;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static uint AdapterHasFeature(void* adapter, FeatureName feature) => wgpuAdapterHasFeature(adapter, feature.ToDawn());

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static uint DeviceHasFeature(void* device, FeatureName feature) => wgpuDeviceHasFeature(device, feature.ToDawn());

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static uint AdapterGetLimits(void* adapter, SupportedLimits* supported)
    {
        DawnLimits limits = default;
        uint status = wgpuAdapterGetLimits(adapter, &limits);
        supported->Limits = LimitConversion.FromDawn(limits);
        return status == Success ? 1u : 0u;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static uint DeviceGetLimits(void* device, SupportedLimits* supported)
    {
        DawnLimits limits = default;
        uint status = wgpuDeviceGetLimits(device, &limits);
        supported->Limits = LimitConversion.FromDawn(limits);
        return status == Success ? 1u : 0u;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void AdapterRequestDevice(void* adapter, DeviceDescriptor* source, void* callback, void* userdata)
    {
        DeviceDescriptor from = source == null ? default : *source;
        uint* features = stackalloc uint[(int)from.RequiredFeatureCount];
        for (nuint i = 0; i < from.RequiredFeatureCount; i++)
        {
            features[i] = from.RequiredFeatures[i].ToDawn();
        }

        DawnLimits limits = from.RequiredLimits == null ? default : LimitConversion.ToDawn(from.RequiredLimits->Limits);
        delegate* unmanaged[Cdecl]<void*, uint, StringView, void*, void*, void> onLost = &OnLost;
        delegate* unmanaged[Cdecl]<uint, void*, StringView, void*, void*, void> onDevice = &OnDevice;

        // Dawn blurs timestamps to protect web pages from each other, which would hide every short pass.
        fixed (byte* quantization = "timestamp_quantization"u8)
        {
            byte* disabled = quantization;
            var toggles = new DawnTogglesDescriptor { SType = DawnTogglesDescriptor.Type, DisabledToggleCount = 1, DisabledToggles = &disabled };
            DawnCacheDeviceDescriptor cache = ShaderCache.Descriptor with { ChainNext = &toggles };
            var descriptor = new DawnDeviceDescriptor
            {
                NextInChain = &cache,
                Label = from.Label,
                RequiredFeatureCount = from.RequiredFeatureCount,
                RequiredFeatures = features,
                RequiredLimits = from.RequiredLimits == null ? null : &limits,
                DefaultQueue = new(from.DefaultQueue.Label),
                DeviceLostCallbackInfo = new(CallbackMode.AllowSpontaneous, onLost, from.DeviceLostCallback.Handle, from.DeviceLostUserdata),
            };
            wgpuAdapterRequestDevice(adapter, &descriptor, new(CallbackMode.AllowSpontaneous, onDevice, callback, userdata));
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void DevicePushErrorScope(void* device, ErrorFilter filter) => wgpuDevicePushErrorScope(device, filter.ToDawn());

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void DevicePopErrorScope(void* device, void* callback, void* userdata)
    {
        delegate* unmanaged[Cdecl]<uint, uint, StringView, void*, void*, void> adapter = &OnErrorScope;
        wgpuDevicePopErrorScope(device, new(CallbackMode.AllowSpontaneous, adapter, callback, userdata));
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void QueueOnSubmittedWorkDone(void* queue, void* callback, void* userdata)
    {
        delegate* unmanaged[Cdecl]<uint, StringView, void*, void*, void> adapter = &OnWorkDone;
        wgpuQueueOnSubmittedWorkDone(queue, new(CallbackMode.AllowProcessEvents, adapter, callback, userdata));
    }

    /// <summary>The extension of wgpu-native that runs callbacks, after sleeping until the queue is empty if asked to.</summary>
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static uint DevicePoll(void* device, uint wait, void* _)
    {
        void* adapter = wgpuDeviceGetAdapter(device);
        void* instance = wgpuAdapterGetInstance(adapter);
        uint status = 0;
        if (wait != 0)
        {
            void* queue = wgpuDeviceGetQueue(device);
            delegate* unmanaged[Cdecl]<uint, StringView, void*, void*, void> onDone = &OnWorkDone;
            var done = new DawnFutureWaitInfo { Future = wgpuQueueOnSubmittedWorkDone(queue, new(CallbackMode.WaitAnyOnly, onDone, null, null)) };
            status = wgpuInstanceWaitAny(instance, 1, &done, ulong.MaxValue);
            wgpuQueueRelease(queue);
        }

        wgpuInstanceProcessEvents(instance);
        wgpuInstanceRelease(instance);
        wgpuAdapterRelease(adapter);
        return status == Success ? 1u : 0u;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnAdapter(uint status, void* adapter, StringView message, void* callback, void* userdata)
    {
        byte* text = message.CopyTerminated();
        ((delegate* unmanaged[Cdecl]<RequestAdapterStatus, void*, byte*, void*, void>)callback)(
            EnumsFromDawn.ToRequestAdapterStatus(status), adapter, text, userdata);
        NativeMemory.Free(text);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnDevice(uint status, void* device, StringView message, void* callback, void* userdata)
    {
        byte* text = message.CopyTerminated();
        ((delegate* unmanaged[Cdecl]<RequestDeviceStatus, void*, byte*, void*, void>)callback)(
            EnumsFromDawn.ToRequestDeviceStatus(status), device, text, userdata);
        NativeMemory.Free(text);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnLost(void* device, uint reason, StringView message, void* callback, void* userdata)
    {
        if (callback != null)
        {
            byte* text = message.CopyTerminated();
            ((delegate* unmanaged[Cdecl]<DeviceLostReason, byte*, void*, void>)callback)(EnumsFromDawn.ToDeviceLostReason(reason), text, userdata);
            NativeMemory.Free(text);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnErrorScope(uint status, uint type, StringView message, void* callback, void* userdata)
    {
        byte* text = message.CopyTerminated();
        ((delegate* unmanaged[Cdecl]<ErrorType, byte*, void*, void>)callback)(
            status == Success ? EnumsFromDawn.ToErrorType(type) : ErrorType.Unknown, text, userdata);
        NativeMemory.Free(text);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnWorkDone(uint status, StringView message, void* callback, void* userdata)
    {
        if (callback != null)
        {
            ((delegate* unmanaged[Cdecl]<QueueWorkDoneStatus, void*, void>)callback)(EnumsFromDawn.ToQueueWorkDoneStatus(status), userdata);
        }
    }
}
