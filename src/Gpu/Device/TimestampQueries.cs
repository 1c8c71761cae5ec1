using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// A device's one query set. Metal allows a whole process only 32. One is enough, since each submission resolves its own timestamps
/// before the next begins.
/// </summary>
internal sealed unsafe class TimestampQueries : GpuResource
{
    /// <summary>The timers that one submission can have. Any more go unmeasured.</summary>
    public const int MostTimers = 4;

    private readonly QuerySet* handle;

    private TimestampQueries(GpuDevice device, int count)
        : base(device, "timestamps")
    {
        var descriptor = new QuerySetDescriptor { Type = QueryType.Timestamp, Count = (uint)count };
        device.BeginCheck();
        handle = Api.DeviceCreateQuerySet(device.Handle, &descriptor);
        EndCreation(shared: true);
    }

    public QuerySet* Handle => Live(handle);

    /// <summary>Null if the adapter has no timestamps or refuses the set. The device then works untimed.</summary>
    public static TimestampQueries? TryCreate(GpuDevice device, int count = MostTimers * GpuTimer.MaxQueries)
    {
        try
        {
            return device.Api.DeviceHasFeature(device.Handle, FeatureName.TimestampQuery) ? new TimestampQueries(device, count) : null;
        }
        catch (GpuException error) when (error.Kind is GpuErrorKind.OutOfMemory or GpuErrorKind.Validation)
        {
            return null;
        }
    }

    protected override void Release()
    {
        if (handle != null)
        {
            Api.QuerySetRelease(handle);
        }
    }
}
