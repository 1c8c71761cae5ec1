using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>A colour target of a pass: cleared, or kept when <paramref name="Clear"/> is null.</summary>
/// <param name="View">Where to draw.</param>
/// <param name="Clear">The colour to start from.</param>
/// <param name="Resolve">Where a multisampled target is averaged to.</param>
/// <param name="Store">False when only the resolved picture is needed afterwards.</param>
internal readonly record struct ColorAttachment(GpuTextureView View, Vector4? Clear = null, GpuTextureView Resolve = default, bool Store = true);

/// <summary>The depth target of a pass: cleared, or kept when <c>Clear</c> is null. A read-only one can be sampled in the same pass.</summary>
internal readonly record struct DepthAttachment(GpuTextureView View, float? Clear = null, bool Store = true, bool ReadOnly = false);

/// <summary>Records commands. Copies of it are the same encoder. Disposing it without <see cref="Submit"/> drops the commands.</summary>
internal readonly unsafe struct GpuEncoder(Recording recording) : IDisposable
{
    private readonly int version = recording.Version;

    public GpuDevice Device => recording.Device;

    public Recording Recording => recording.Version == version ? recording : throw new ObjectDisposedException(nameof(GpuEncoder));

    private WebGPU Api => recording.Device.Api;

    private CommandEncoder* Handle
    {
        get
        {
            Recording.ThrowIfPassIsOpen();
            return recording.Encoder;
        }
    }

    public GpuComputePass BeginComputePass(string label, GpuTimer? timer = null)
    {
        CommandEncoder* encoder = Handle;
        RenderPassTimestampWrites times = default;
        bool isTimed = timer is not null && timer.TryAddPass(recording, out times);
        var writes = new ComputePassTimestampWrites(times.QuerySet, times.BeginningOfPassWriteIndex, times.EndOfPassWriteIndex);
        using var name = new NativeText(label);
        var descriptor = new ComputePassDescriptor { Label = name, TimestampWrites = isTimed ? &writes : null };
        recording.ComputePass = Api.CommandEncoderBeginComputePass(encoder, &descriptor);
        return new GpuComputePass(recording);
    }

    public GpuRenderPass BeginRenderPass(string label, ColorAttachment color, DepthAttachment depth = default, GpuTimer? timer = null) =>
        BeginRenderPass(label, [color], depth, timer);

    public GpuRenderPass BeginRenderPass(string label, ReadOnlySpan<ColorAttachment> colors, DepthAttachment depth = default, GpuTimer? timer = null)
    {
        CommandEncoder* encoder = Handle;
        RenderPassColorAttachment* attachments = stackalloc RenderPassColorAttachment[colors.Length];
        for (int i = 0; i < colors.Length; i++)
        {
            Vector4 clear = colors[i].Clear.GetValueOrDefault();
            attachments[i] = new RenderPassColorAttachment
            {
                View = colors[i].View.Handle,
                DepthSlice = uint.MaxValue,
                ResolveTarget = colors[i].Resolve.Handle,
                LoadOp = colors[i].Clear is null ? LoadOp.Load : LoadOp.Clear,
                StoreOp = colors[i].Store ? StoreOp.Store : StoreOp.Discard,
                ClearValue = new Color(clear.X, clear.Y, clear.Z, clear.W),
            };
        }

        var depthAttachment = new RenderPassDepthStencilAttachment
        {
            View = depth.View.Handle,
            DepthLoadOp = depth.ReadOnly ? LoadOp.Undefined : depth.Clear is null ? LoadOp.Load : LoadOp.Clear,
            DepthStoreOp = depth.ReadOnly ? StoreOp.Undefined : depth.Store ? StoreOp.Store : StoreOp.Discard,
            DepthClearValue = depth.Clear.GetValueOrDefault(),
            DepthReadOnly = depth.ReadOnly,
        };
        RenderPassTimestampWrites writes = default;
        bool isTimed = timer is not null && timer.TryAddPass(recording, out writes);
        using var name = new NativeText(label);
        var descriptor = new RenderPassDescriptor
        {
            Label = name,
            ColorAttachmentCount = (nuint)colors.Length,
            ColorAttachments = attachments,
            DepthStencilAttachment = depthAttachment.View == null ? null : &depthAttachment,
            TimestampWrites = isTimed ? &writes : null,
        };
        recording.RenderPass = Api.CommandEncoderBeginRenderPass(encoder, &descriptor);
        return new GpuRenderPass(recording);
    }

    /// <summary>Zeroes a range, by default to the end.</summary>
    public void Clear(GpuBuffer buffer, long byteOffset = 0, long? bytes = null) =>
        Api.CommandEncoderClearBuffer(Handle, buffer.Handle, (ulong)byteOffset, (ulong)(bytes ?? buffer.Size - byteOffset));

    public void Copy(GpuBuffer source, long sourceOffset, GpuBuffer destination, long destinationOffset, long bytes) =>
        Api.CommandEncoderCopyBufferToBuffer(Handle, source.Handle, (ulong)sourceOffset, destination.Handle, (ulong)destinationOffset, (ulong)bytes);

    public void Copy(TexelOrigin source, TexelOrigin destination, int width, int height, int layers = 1)
    {
        ImageCopyTexture from = source.ToNative(), to = destination.ToNative();
        var size = new Extent3D((uint)width, (uint)height, (uint)layers);
        Api.CommandEncoderCopyTextureToTexture(Handle, &from, &to, &size);
    }

    /// <summary>Copies texels to rows in a buffer, whose stride is a multiple of 256.</summary>
    public void Copy(TexelOrigin source, GpuBuffer destination, long byteOffset, int bytesPerRow, int width, int height)
    {
        ImageCopyTexture from = source.ToNative();
        ImageCopyBuffer to = Rows(destination, byteOffset, bytesPerRow, height);
        var size = new Extent3D((uint)width, (uint)height, 1);
        Api.CommandEncoderCopyTextureToBuffer(Handle, &from, &to, &size);
    }

    /// <summary>Copies rows in a buffer, whose stride is a multiple of 256, to texels.</summary>
    public void Copy(GpuBuffer source, long byteOffset, int bytesPerRow, TexelOrigin destination, int width, int height)
    {
        ImageCopyBuffer from = Rows(source, byteOffset, bytesPerRow, height);
        ImageCopyTexture to = destination.ToNative();
        var size = new Extent3D((uint)width, (uint)height, 1);
        Api.CommandEncoderCopyBufferToTexture(Handle, &from, &to, &size);
    }

    /// <summary>Ends any open pass and sends the commands to the GPU, without waiting. Throws for any mistake in them.</summary>
    public void Submit() => Recording.Submit();

    public void Dispose()
    {
        if (recording?.Version == version)
        {
            recording.End(submitted: false);
        }
    }

    private static ImageCopyBuffer Rows(GpuBuffer buffer, long byteOffset, int bytesPerRow, int rows) =>
        new() { Buffer = buffer.Handle, Layout = { Offset = (ulong)byteOffset, BytesPerRow = (uint)bytesPerRow, RowsPerImage = (uint)rows } };
}
