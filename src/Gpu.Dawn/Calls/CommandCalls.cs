using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;
using static Kiln.Gpu.Dawn.Exports;

namespace Kiln.Gpu.Dawn;

/// <summary>Translates the calls that record passes and copies.</summary>
internal static unsafe class CommandCalls
{
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateCommandEncoder(void* device, CommandEncoderDescriptor* from)
    {
        var to = new DawnLabel(from == null ? null : from->Label);
        return wgpuDeviceCreateCommandEncoder(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* CommandEncoderFinish(void* encoder, CommandBufferDescriptor* from)
    {
        var to = new DawnLabel(from == null ? null : from->Label);
        return wgpuCommandEncoderFinish(encoder, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* CommandEncoderBeginComputePass(void* encoder, ComputePassDescriptor* source)
    {
        ComputePassDescriptor from = source == null ? default : *source;
        ComputePassTimestampWrites* times = from.TimestampWrites;
        var writes = times == null ? default : Timestamps(times->QuerySet, times->BeginningOfPassWriteIndex, times->EndOfPassWriteIndex);
        var to = new DawnComputePassDescriptor { Label = from.Label, TimestampWrites = times == null ? null : &writes };
        return wgpuCommandEncoderBeginComputePass(encoder, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* CommandEncoderBeginRenderPass(void* encoder, RenderPassDescriptor* from)
    {
        DawnRenderPassColorAttachment* colors = stackalloc DawnRenderPassColorAttachment[(int)from->ColorAttachmentCount];
        for (nuint i = 0; i < from->ColorAttachmentCount; i++)
        {
            RenderPassColorAttachment color = from->ColorAttachments[i];
            colors[i] = new DawnRenderPassColorAttachment
            {
                View = color.View,
                // Silk.NET's callers leave this zero, which Dawn refuses for any view but a 3D one.
                DepthSlice = color.DepthSlice == 0 ? uint.MaxValue : color.DepthSlice,
                ResolveTarget = color.ResolveTarget,
                LoadOp = color.LoadOp.ToDawn(),
                StoreOp = color.StoreOp.ToDawn(),
                ClearValue = color.ClearValue,
            };
        }

        DawnRenderPassDepthStencilAttachment depth = from->DepthStencilAttachment == null ? default : Convert(from->DepthStencilAttachment);
        RenderPassTimestampWrites* times = from->TimestampWrites;
        var writes = times == null ? default : Timestamps(times->QuerySet, times->BeginningOfPassWriteIndex, times->EndOfPassWriteIndex);
        var to = new DawnRenderPassDescriptor
        {
            Label = from->Label,
            ColorAttachmentCount = from->ColorAttachmentCount,
            ColorAttachments = colors,
            DepthStencilAttachment = from->DepthStencilAttachment == null ? null : &depth,
            OcclusionQuerySet = from->OcclusionQuerySet,
            TimestampWrites = times == null ? null : &writes,
        };
        return wgpuCommandEncoderBeginRenderPass(encoder, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void CommandEncoderCopyBufferToTexture(void* encoder, ImageCopyBuffer* source, ImageCopyTexture* destination, Extent3D* size)
    {
        DawnTexelCopyBufferInfo from = Convert(source);
        DawnTexelCopyTextureInfo to = Convert(destination);
        wgpuCommandEncoderCopyBufferToTexture(encoder, &from, &to, size);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void CommandEncoderCopyTextureToBuffer(void* encoder, ImageCopyTexture* source, ImageCopyBuffer* destination, Extent3D* size)
    {
        DawnTexelCopyTextureInfo from = Convert(source);
        DawnTexelCopyBufferInfo to = Convert(destination);
        wgpuCommandEncoderCopyTextureToBuffer(encoder, &from, &to, size);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void CommandEncoderCopyTextureToTexture(void* encoder, ImageCopyTexture* source, ImageCopyTexture* destination, Extent3D* size)
    {
        DawnTexelCopyTextureInfo from = Convert(source), to = Convert(destination);
        wgpuCommandEncoderCopyTextureToTexture(encoder, &from, &to, size);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void QueueWriteTexture(
        void* queue, ImageCopyTexture* destination, void* data, nuint bytes, TextureDataLayout* layout, Extent3D* size)
    {
        DawnTexelCopyTextureInfo to = Convert(destination);
        DawnTexelCopyBufferLayout from = Convert(layout);
        wgpuQueueWriteTexture(queue, &to, data, bytes, &from, size);
    }

    private static DawnPassTimestampWrites Timestamps(QuerySet* queries, uint beginning, uint end) =>
        new() { QuerySet = queries, BeginningOfPassWriteIndex = beginning, EndOfPassWriteIndex = end };

    private static DawnTexelCopyBufferLayout Convert(TextureDataLayout* from) =>
        new() { Offset = from->Offset, BytesPerRow = from->BytesPerRow, RowsPerImage = from->RowsPerImage };

    private static DawnTexelCopyBufferInfo Convert(ImageCopyBuffer* from) => new() { Layout = Convert(&from->Layout), Buffer = from->Buffer };

    private static DawnTexelCopyTextureInfo Convert(ImageCopyTexture* from) =>
        new() { Texture = from->Texture, MipLevel = from->MipLevel, Origin = from->Origin, Aspect = from->Aspect.ToDawn() };

    private static DawnRenderPassDepthStencilAttachment Convert(RenderPassDepthStencilAttachment* from) => new()
    {
        View = from->View,
        DepthLoadOp = from->DepthLoadOp.ToDawn(),
        DepthStoreOp = from->DepthStoreOp.ToDawn(),
        DepthClearValue = from->DepthClearValue,
        DepthReadOnly = from->DepthReadOnly,
        StencilLoadOp = from->StencilLoadOp.ToDawn(),
        StencilStoreOp = from->StencilStoreOp.ToDawn(),
        StencilClearValue = from->StencilClearValue,
        StencilReadOnly = from->StencilReadOnly,
    };
}
