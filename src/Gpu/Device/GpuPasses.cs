using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>A compute pass. Each dispatch sees what the ones before it wrote. Disposing ends it.</summary>
internal readonly unsafe struct GpuComputePass(Recording recording) : IDisposable
{
    private readonly int version = recording.PassVersion;

    private WebGPU Api => recording.Device.Api;

    private ComputePassEncoder* Handle =>
        recording.PassVersion == version ? recording.ComputePass : throw new ObjectDisposedException(nameof(GpuComputePass));

    public void SetPipeline(GpuComputePipeline pipeline) => Api.ComputePassEncoderSetPipeline(Handle, pipeline.Handle);

    /// <summary>Sets a group, with a byte offset (a multiple of 256) for each of its dynamic bindings.</summary>
    public void SetBindGroup(int index, GpuBindGroup group, params ReadOnlySpan<uint> dynamicOffsets)
    {
        fixed (uint* offsets = dynamicOffsets)
        {
            Api.ComputePassEncoderSetBindGroup(Handle, (uint)index, group.Handle, (nuint)dynamicOffsets.Length, offsets);
        }
    }

    /// <summary>Runs this many workgroups, at most 65,535 along each axis.</summary>
    public void Dispatch(int x, int y = 1, int z = 1)
    {
        if (x != 0 && y != 0 && z != 0)
        {
            Api.ComputePassEncoderDispatchWorkgroups(Handle, (uint)x, (uint)y, (uint)z);
            recording.Device.Dispatches++;
        }
    }

    public void DispatchIndirect(GpuBuffer arguments, long byteOffset = 0)
    {
        Api.ComputePassEncoderDispatchWorkgroupsIndirect(Handle, arguments.Handle, (ulong)byteOffset);
        recording.Device.Dispatches++;
    }

    public void Dispose()
    {
        if (recording?.PassVersion == version)
        {
            recording.EndPass();
        }
    }
}

/// <summary>A render pass. Disposing ends it.</summary>
internal readonly unsafe struct GpuRenderPass(Recording recording) : IDisposable
{
    private readonly int version = recording.PassVersion;

    private WebGPU Api => recording.Device.Api;

    private RenderPassEncoder* Handle =>
        recording.PassVersion == version ? recording.RenderPass : throw new ObjectDisposedException(nameof(GpuRenderPass));

    public void SetPipeline(GpuRenderPipeline pipeline) => Api.RenderPassEncoderSetPipeline(Handle, pipeline.Handle);

    /// <summary>Sets a group, with a byte offset (a multiple of 256) for each of its dynamic bindings.</summary>
    public void SetBindGroup(int index, GpuBindGroup group, params ReadOnlySpan<uint> dynamicOffsets)
    {
        fixed (uint* offsets = dynamicOffsets)
        {
            Api.RenderPassEncoderSetBindGroup(Handle, (uint)index, group.Handle, (nuint)dynamicOffsets.Length, offsets);
        }
    }

    public void SetVertexBuffer(int slot, GpuBuffer buffer, long byteOffset = 0) =>
        Api.RenderPassEncoderSetVertexBuffer(Handle, (uint)slot, buffer.Handle, (ulong)byteOffset, (ulong)(buffer.Size - byteOffset));

    public void SetIndexBuffer(GpuBuffer buffer, IndexFormat format = IndexFormat.Uint32, long byteOffset = 0) =>
        Api.RenderPassEncoderSetIndexBuffer(Handle, buffer.Handle, format, (ulong)byteOffset, (ulong)(buffer.Size - byteOffset));

    public void SetViewport(float x, float y, float width, float height, float minDepth = 0, float maxDepth = 1) =>
        Api.RenderPassEncoderSetViewport(Handle, x, y, width, height, minDepth, maxDepth);

    public void SetScissor(int x, int y, int width, int height) =>
        Api.RenderPassEncoderSetScissorRect(Handle, (uint)x, (uint)y, (uint)width, (uint)height);

    public void Draw(int vertexCount, int instanceCount = 1, int firstVertex = 0, int firstInstance = 0)
    {
        if (vertexCount != 0 && instanceCount != 0)
        {
            Api.RenderPassEncoderDraw(Handle, (uint)vertexCount, (uint)instanceCount, (uint)firstVertex, (uint)firstInstance);
            recording.Device.DrawCalls++;
        }
    }

    public void DrawIndexed(int indexCount, int instanceCount = 1, int firstIndex = 0, int baseVertex = 0, int firstInstance = 0)
    {
        if (indexCount != 0 && instanceCount != 0)
        {
            Api.RenderPassEncoderDrawIndexed(Handle, (uint)indexCount, (uint)instanceCount, (uint)firstIndex, baseVertex, (uint)firstInstance);
            recording.Device.DrawCalls++;
        }
    }

    public void DrawIndirect(GpuBuffer arguments, long byteOffset = 0)
    {
        Api.RenderPassEncoderDrawIndirect(Handle, arguments.Handle, (ulong)byteOffset);
        recording.Device.DrawCalls++;
    }

    public void DrawIndexedIndirect(GpuBuffer arguments, long byteOffset = 0)
    {
        Api.RenderPassEncoderDrawIndexedIndirect(Handle, arguments.Handle, (ulong)byteOffset);
        recording.Device.DrawCalls++;
    }

    public void Dispose()
    {
        if (recording?.PassVersion == version)
        {
            recording.EndPass();
        }
    }
}
