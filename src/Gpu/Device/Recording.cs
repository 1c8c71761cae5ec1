using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The state behind a <see cref="GpuEncoder"/> and its open pass. The device pools these, and the structs carry a version,
/// so a frame allocates nothing and a stale copy of a struct throws instead of touching a freed handle.
/// </summary>
internal sealed unsafe class Recording : GpuResource
{
    private string label = "";

    public Recording(GpuDevice device)
        : base(device, "commands") => device.Track(this, shared: true);

    public int Version { get; private set; }

    /// <summary>Changes whenever a pass ends.</summary>
    public int PassVersion { get; private set; }

    public CommandEncoder* Encoder { get; private set; }

    public ComputePassEncoder* ComputePass { get; set; }

    public RenderPassEncoder* RenderPass { get; set; }

    public List<GpuReadback> Readbacks { get; } = [];

    public List<GpuTimer> Timers { get; } = [];

    public GpuEncoder Begin(string name)
    {
        label = name;
        using var text = new NativeText(name);
        var descriptor = new CommandEncoderDescriptor { Label = text };
        Encoder = Api.DeviceCreateCommandEncoder(Device.Handle, &descriptor);
        return new GpuEncoder(this);
    }

    public void ThrowIfPassIsOpen()
    {
        if (ComputePass != null || RenderPass != null)
        {
            throw new InvalidOperationException($"{label}: the last pass has not ended.");
        }
    }

    public void EndPass()
    {
        PassVersion++;
        if (ComputePass != null)
        {
            Api.ComputePassEncoderEnd(ComputePass);
            Api.ComputePassEncoderRelease(ComputePass);
            ComputePass = null;
        }

        if (RenderPass != null)
        {
            Api.RenderPassEncoderEnd(RenderPass);
            Api.RenderPassEncoderRelease(RenderPass);
            RenderPass = null;
        }
    }

    /// <summary>WebGPU holds back every error in the commands until now.</summary>
    public void Submit()
    {
        EndPass();
        foreach (GpuTimer timer in Timers)
        {
            timer.Resolve(new GpuEncoder(this));
        }

        Device.BeginCheck();
        CommandBufferDescriptor descriptor = default;
        CommandBuffer* commands = Api.CommandEncoderFinish(Encoder, &descriptor);
        Api.QueueSubmit(Device.Queue, 1, &commands);
        Api.CommandBufferRelease(commands);
        GpuException? error = Device.EndCheck(label);
        End(submitted: error is null);
        if (error is not null)
        {
            throw error;
        }
    }

    public void End(bool submitted)
    {
        EndPass();
        Api.CommandEncoderRelease(Encoder);
        Encoder = null;
        Version++;
        foreach (GpuTimer timer in Timers)
        {
            timer.EndRecording();
        }

        foreach (GpuReadback readback in Readbacks)
        {
            readback.EndRecording(submitted);
        }

        Timers.Clear();
        Readbacks.Clear();
        Device.Recycle(this);
    }

    protected override void Release()
    {
        if (Encoder != null)
        {
            End(submitted: false);
        }
    }
}
