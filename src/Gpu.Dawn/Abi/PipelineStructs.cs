using Silk.NET.WebGPU;

namespace Kiln.Gpu.Dawn;

// Dawn's layouts for pipelines and commands. Enums are 32 bits, flags 64, and objects pointers.
#pragma warning disable CS0649 // Dawn writes some fields, and zero is the right value for others.

internal unsafe struct DawnPipelineLayoutDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public nuint BindGroupLayoutCount;
    public void* BindGroupLayouts;
    public uint ImmediateSize;
}

internal unsafe struct DawnShaderSourceWGSL
{
    public void* ChainNext;
    public uint SType;
    public StringView Code;
}

internal unsafe struct DawnCompilationInfo
{
    public void* NextInChain;
    public nuint MessageCount;
    public DawnCompilationMessage* Messages;
}

internal unsafe struct DawnCompilationMessage
{
    public void* NextInChain;
    public StringView Message;
    public uint Type;
    public ulong LineNum, LinePos, Offset, Length;
}

internal unsafe struct DawnConstantEntry
{
    public void* NextInChain;
    public StringView Key;
    public double Value;
}

internal unsafe struct DawnComputeState
{
    public void* NextInChain, Module;
    public StringView EntryPoint;
    public nuint ConstantCount;
    public DawnConstantEntry* Constants;
}

internal unsafe struct DawnComputePipelineDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public void* Layout;
    public DawnComputeState Compute;
}

internal unsafe struct DawnVertexAttribute
{
    public void* NextInChain;
    public uint Format;
    public ulong Offset;
    public uint ShaderLocation;
}

internal unsafe struct DawnVertexBufferLayout
{
    public void* NextInChain;
    public uint StepMode;
    public ulong ArrayStride;
    public nuint AttributeCount;
    public DawnVertexAttribute* Attributes;
}

internal unsafe struct DawnVertexState
{
    public void* NextInChain, Module;
    public StringView EntryPoint;
    public nuint ConstantCount;
    public DawnConstantEntry* Constants;
    public nuint BufferCount;
    public DawnVertexBufferLayout* Buffers;
}

internal unsafe struct DawnPrimitiveState
{
    public void* NextInChain;
    public uint Topology, StripIndexFormat, FrontFace, CullMode, UnclippedDepth;
}

internal struct DawnStencilFaceState
{
    public uint Compare, FailOp, DepthFailOp, PassOp;
}

internal unsafe struct DawnDepthStencilState
{
    public void* NextInChain;
    public uint Format, DepthWriteEnabled, DepthCompare;
    public DawnStencilFaceState StencilFront, StencilBack;
    public uint StencilReadMask, StencilWriteMask;
    public int DepthBias;
    public float DepthBiasSlopeScale, DepthBiasClamp;
}

internal struct DawnBlendComponent
{
    public uint Operation, SrcFactor, DstFactor;
}

internal struct DawnBlendState
{
    public DawnBlendComponent Color, Alpha;
}

internal unsafe struct DawnColorTargetState
{
    public void* NextInChain;
    public uint Format;
    public DawnBlendState* Blend;
    public ulong WriteMask;
}

internal unsafe struct DawnFragmentState
{
    public void* NextInChain, Module;
    public StringView EntryPoint;
    public nuint ConstantCount;
    public DawnConstantEntry* Constants;
    public nuint TargetCount;
    public DawnColorTargetState* Targets;
}

internal unsafe struct DawnRenderPipelineDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public void* Layout;
    public DawnVertexState Vertex;
    public DawnPrimitiveState Primitive;
    public DawnDepthStencilState* DepthStencil;
    public MultisampleState Multisample;
    public DawnFragmentState* Fragment;
}

internal unsafe struct DawnPassTimestampWrites
{
    public void* NextInChain, QuerySet;
    public uint BeginningOfPassWriteIndex, EndOfPassWriteIndex;
}

internal unsafe struct DawnComputePassDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public DawnPassTimestampWrites* TimestampWrites;
}

internal unsafe struct DawnRenderPassColorAttachment
{
    public void* NextInChain, View;
    public uint DepthSlice;
    public void* ResolveTarget;
    public uint LoadOp, StoreOp;
    public Color ClearValue;
}

internal unsafe struct DawnRenderPassDepthStencilAttachment
{
    public void* NextInChain, View;
    public uint DepthLoadOp, DepthStoreOp;
    public float DepthClearValue;
    public uint DepthReadOnly, StencilLoadOp, StencilStoreOp, StencilClearValue, StencilReadOnly;
}

internal unsafe struct DawnRenderPassDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public nuint ColorAttachmentCount;
    public DawnRenderPassColorAttachment* ColorAttachments;
    public DawnRenderPassDepthStencilAttachment* DepthStencilAttachment;
    public void* OcclusionQuerySet;
    public DawnPassTimestampWrites* TimestampWrites;
}

internal struct DawnTexelCopyBufferLayout
{
    public ulong Offset;
    public uint BytesPerRow, RowsPerImage;
}

internal unsafe struct DawnTexelCopyBufferInfo
{
    public DawnTexelCopyBufferLayout Layout;
    public void* Buffer;
}

internal unsafe struct DawnTexelCopyTextureInfo
{
    public void* Texture;
    public uint MipLevel;
    public Origin3D Origin;
    public uint Aspect;
}
