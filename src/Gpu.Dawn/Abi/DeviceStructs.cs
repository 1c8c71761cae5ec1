using Silk.NET.WebGPU;

namespace Kiln.Gpu.Dawn;

// Dawn's layouts for devices, resources and surfaces. Enums are 32 bits, flags 64, and objects pointers.
#pragma warning disable CS0649 // Dawn writes some fields, and zero is the right value for others.

internal unsafe struct DawnInstanceCapabilities
{
    public void* NextInChain;
    public uint TimedWaitAnyEnable;
    public nuint TimedWaitAnyMaxCount;
}

internal unsafe struct DawnInstanceDescriptor
{
    public void* NextInChain;
    public DawnInstanceCapabilities Capabilities;
}

internal unsafe struct DawnRequestAdapterOptions
{
    public void* NextInChain;
    public uint FeatureLevel, PowerPreference, ForceFallbackAdapter, BackendType;
    public void* CompatibleSurface;
}

internal unsafe struct DawnAdapterInfo
{
    public void* NextInChain;
    public StringView Vendor, Architecture, Device, Description;
    public uint BackendType, AdapterType, VendorID, DeviceID, SubgroupMinSize, SubgroupMaxSize;
}

internal unsafe struct DawnLimits
{
    public void* NextInChain;
    public uint MaxTextureDimension1D, MaxTextureDimension2D, MaxTextureDimension3D, MaxTextureArrayLayers, MaxBindGroups;
    public uint MaxBindGroupsPlusVertexBuffers, MaxBindingsPerBindGroup, MaxDynamicUniformBuffersPerPipelineLayout;
    public uint MaxDynamicStorageBuffersPerPipelineLayout, MaxSampledTexturesPerShaderStage, MaxSamplersPerShaderStage;
    public uint MaxStorageBuffersPerShaderStage, MaxStorageTexturesPerShaderStage, MaxUniformBuffersPerShaderStage;
    public ulong MaxUniformBufferBindingSize, MaxStorageBufferBindingSize;
    public uint MinUniformBufferOffsetAlignment, MinStorageBufferOffsetAlignment, MaxVertexBuffers;
    public ulong MaxBufferSize;
    public uint MaxVertexAttributes, MaxVertexBufferArrayStride, MaxInterStageShaderVariables, MaxColorAttachments;
    public uint MaxColorAttachmentBytesPerSample, MaxComputeWorkgroupStorageSize, MaxComputeInvocationsPerWorkgroup;
    public uint MaxComputeWorkgroupSizeX, MaxComputeWorkgroupSizeY, MaxComputeWorkgroupSizeZ, MaxComputeWorkgroupsPerDimension;
    public uint MaxImmediateSize;
}

internal unsafe struct DawnDeviceDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public nuint RequiredFeatureCount;
    public uint* RequiredFeatures;
    public DawnLimits* RequiredLimits;
    public DawnLabel DefaultQueue;
    public DawnCallbackInfo DeviceLostCallbackInfo;
    public DawnUncapturedErrorCallbackInfo UncapturedErrorCallbackInfo;
}

internal unsafe struct DawnUncapturedErrorCallbackInfo
{
    public void* NextInChain, Callback, Userdata1, Userdata2;
}

internal struct DawnFutureWaitInfo
{
    public ulong Future;
    public uint Completed;
}

internal unsafe struct DawnBufferDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public ulong Usage, Size;
    public uint MappedAtCreation;
}

internal unsafe struct DawnTextureDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public ulong Usage;
    public uint Dimension;
    public Extent3D Size;
    public uint Format, MipLevelCount, SampleCount;
    public nuint ViewFormatCount;
    public uint* ViewFormats;
}

internal unsafe struct DawnTextureViewDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public uint Format, Dimension, BaseMipLevel, MipLevelCount, BaseArrayLayer, ArrayLayerCount, Aspect;
    public ulong Usage;
}

internal unsafe struct DawnSamplerDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public uint AddressModeU, AddressModeV, AddressModeW, MagFilter, MinFilter, MipmapFilter;
    public float LodMinClamp, LodMaxClamp;
    public uint Compare;
    public ushort MaxAnisotropy;
}

internal unsafe struct DawnQuerySetDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public uint Type, Count;
}

internal unsafe struct DawnBindGroupLayoutDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public nuint EntryCount;
    public DawnBindGroupLayoutEntry* Entries;
}

internal unsafe struct DawnBindGroupLayoutEntry
{
    public void* NextInChain;
    public uint Binding;
    public ulong Visibility;
    public uint BindingArraySize;
    public DawnBufferBindingLayout Buffer;
    public DawnSamplerBindingLayout Sampler;
    public DawnTextureBindingLayout Texture;
    public DawnStorageTextureBindingLayout StorageTexture;
}

internal unsafe struct DawnBufferBindingLayout
{
    public void* NextInChain;
    public uint Type, HasDynamicOffset;
    public ulong MinBindingSize;
}

internal unsafe struct DawnSamplerBindingLayout
{
    public void* NextInChain;
    public uint Type;
}

internal unsafe struct DawnTextureBindingLayout
{
    public void* NextInChain;
    public uint SampleType, ViewDimension, Multisampled;
}

internal unsafe struct DawnStorageTextureBindingLayout
{
    public void* NextInChain;
    public uint Access, Format, ViewDimension;
}

internal unsafe struct DawnBindGroupDescriptor
{
    public void* NextInChain;
    public StringView Label;
    public void* Layout;
    public nuint EntryCount;
    public BindGroupEntry* Entries;
}

internal unsafe struct DawnSurfaceConfiguration
{
    public void* NextInChain, Device;
    public uint Format;
    public ulong Usage;
    public uint Width, Height;
    public nuint ViewFormatCount;
    public uint* ViewFormats;
    public uint AlphaMode, PresentMode;
}

internal unsafe struct DawnSurfaceTexture
{
    public void* NextInChain, Texture;
    public uint Status;
}

internal unsafe struct DawnSurfaceCapabilities
{
    public void* NextInChain;
    public ulong Usages;
    public nuint FormatCount;
    public uint* Formats;
    public nuint PresentModeCount;
    public uint* PresentModes;
    public nuint AlphaModeCount;
    public uint* AlphaModes;
}
