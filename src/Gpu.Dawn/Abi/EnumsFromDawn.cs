using Silk.NET.WebGPU;

namespace Kiln.Gpu.Dawn;

/// <summary>Silk.NET's member for each number that Dawn answers with.</summary>
internal static class EnumsFromDawn
{
    public static BackendType ToBackendType(uint value) => (BackendType)value;

    public static TextureFormat ToTextureFormat(uint value) => (TextureFormat)value;

    public static AdapterType ToAdapterType(uint value) => value switch
    {
        1 => AdapterType.DiscreteGpu,
        2 => AdapterType.IntegratedGpu,
        3 => AdapterType.Cpu,
        _ => AdapterType.Unknown,
    };

    public static BufferMapAsyncStatus ToBufferMapAsyncStatus(uint value) => value switch
    {
        1 => BufferMapAsyncStatus.Success,
        3 => BufferMapAsyncStatus.ValidationError,
        4 => BufferMapAsyncStatus.UnmappedBeforeCallback,
        _ => BufferMapAsyncStatus.Unknown,
    };

    public static CompilationInfoRequestStatus ToCompilationInfoRequestStatus(uint value) => value switch
    {
        1 => CompilationInfoRequestStatus.Success,
        _ => CompilationInfoRequestStatus.Unknown,
    };

    public static CompilationMessageType ToCompilationMessageType(uint value) => value switch
    {
        1 => CompilationMessageType.Error,
        2 => CompilationMessageType.Warning,
        _ => CompilationMessageType.Info,
    };

    public static DeviceLostReason ToDeviceLostReason(uint value) => value switch
    {
        2 => DeviceLostReason.Destroyed,
        _ => DeviceLostReason.Unknown,
    };

    public static ErrorType ToErrorType(uint value) => value switch
    {
        1 => ErrorType.NoError,
        2 => ErrorType.Validation,
        3 => ErrorType.OutOfMemory,
        4 => ErrorType.Internal,
        _ => ErrorType.Unknown,
    };

    public static QueueWorkDoneStatus ToQueueWorkDoneStatus(uint value) => value switch
    {
        1 => QueueWorkDoneStatus.Success,
        3 => QueueWorkDoneStatus.Error,
        _ => QueueWorkDoneStatus.Unknown,
    };

    public static RequestAdapterStatus ToRequestAdapterStatus(uint value) => value switch
    {
        1 => RequestAdapterStatus.Success,
        3 => RequestAdapterStatus.Unavailable,
        4 => RequestAdapterStatus.Error,
        _ => RequestAdapterStatus.Unknown,
    };

    public static RequestDeviceStatus ToRequestDeviceStatus(uint value) => value switch
    {
        1 => RequestDeviceStatus.Success,
        3 => RequestDeviceStatus.Error,
        _ => RequestDeviceStatus.Unknown,
    };

    public static SurfaceGetCurrentTextureStatus ToSurfaceGetCurrentTextureStatus(uint value) => value switch
    {
        1 or 2 => SurfaceGetCurrentTextureStatus.Success,
        3 => SurfaceGetCurrentTextureStatus.Timeout,
        4 => SurfaceGetCurrentTextureStatus.Outdated,
        _ => SurfaceGetCurrentTextureStatus.Lost,
    };

    public static TextureDimension ToTextureDimension(uint value) => value switch
    {
        1 => TextureDimension.Dimension1D,
        3 => TextureDimension.Dimension3D,
        _ => TextureDimension.Dimension2D,
    };
}
