using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Sums the GPU time of the passes that name it in one encoder. The answer comes a frame or more later,
/// and passes recorded before it has come go unmeasured. Without timestamp queries there is never an answer.
/// </summary>
internal sealed unsafe class GpuTimer : GpuResource
{
    public const int MaxPasses = 64, MaxQueries = 2 * MaxPasses;

    private readonly double[] passMilliseconds = new double[MaxPasses];
    private readonly GpuBuffer resolved;
    private readonly GpuReadback readback;
    private Recording? recording;
    private uint firstQuery, queryCount;
    private bool isFresh;

    public GpuTimer(GpuDevice device, string label)
        : base(device, label)
    {
        resolved = new GpuBuffer(device, label, MaxQueries * sizeof(ulong), BufferUsage.QueryResolve);
        readback = new GpuReadback(device, label, resolved.Size);
        device.Track(this, shared: false);
    }

    /// <summary>The latest measurement that has been collected, or 0.</summary>
    public double Milliseconds { get; private set; }

    /// <summary>The same for each of its passes, in their order.</summary>
    public ReadOnlySpan<double> PassMilliseconds => passMilliseconds;

    /// <summary>Whether a measurement is on its way, so that passes recorded now would not be timed.</summary>
    public bool IsBusy
    {
        get
        {
            Collect();
            return readback.IsBusy;
        }
    }

    /// <summary>Gives each measurement once, without waiting.</summary>
    public bool TryRead(out double milliseconds)
    {
        Collect();
        bool wasFresh = isFresh;
        (milliseconds, isFresh) = (Milliseconds, false);
        return wasFresh;
    }

    /// <summary>The queries for one more pass. Past the last pair, the final end moves on, and so also counts the gaps between passes.</summary>
    public bool TryAddPass(Recording target, out RenderPassTimestampWrites writes)
    {
        writes = default;
        ObjectDisposedException.ThrowIf(IsDisposed, this);
        if (Device.Timestamps is not { } queries
            || (recording is null ? IsBusy || target.Timers.Count == TimestampQueries.MostTimers : recording != target))
        {
            return false;
        }

        if (recording is null)
        {
            (recording, firstQuery) = (target, (uint)(target.Timers.Count * MaxQueries));
            target.Timers.Add(this);
        }

        uint beginning = queryCount < MaxQueries ? firstQuery + queryCount : uint.MaxValue;
        queryCount = Math.Min(queryCount + 2, MaxQueries);
        writes = new RenderPassTimestampWrites(queries.Handle, beginning, firstQuery + queryCount - 1);
        return true;
    }

    public void Resolve(GpuEncoder encoder)
    {
        if (!IsDisposed)
        {
            Api.CommandEncoderResolveQuerySet(encoder.Recording.Encoder, Device.Timestamps!.Handle, firstQuery, queryCount, resolved.Handle, 0);
            readback.Request(encoder, resolved, 0, queryCount * sizeof(ulong));
        }
    }

    public void EndRecording() => (recording, queryCount) = (null, 0);

    protected override void Release()
    {
        resolved.Dispose();
        readback.Dispose();
    }

    private void Collect()
    {
        Span<long> nanoseconds = stackalloc long[MaxQueries];
        if (readback.TryRead(nanoseconds))
        {
            long total = 0;
            for (int i = 0; i < readback.RequestedBytes / sizeof(long); i += 2)
            {
                // A driver that has missed a timestamp leaves 0 in its place, and the other is then the time since it started.
                long elapsed = nanoseconds[i] == 0 ? 0 : Math.Max(0, nanoseconds[i + 1] - nanoseconds[i]);
                (total, passMilliseconds[i / 2]) = (total + elapsed, elapsed * 1e-6);
            }

            (Milliseconds, isFresh) = (total * 1e-6, true);
        }
    }
}
