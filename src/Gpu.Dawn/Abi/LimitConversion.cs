using Silk.NET.WebGPU;

namespace Kiln.Gpu.Dawn;

/// <summary>Copies the limits that both sides know.</summary>
internal static class LimitConversion
{
    public static Limits FromDawn(in DawnLimits limits) => new()
    {
        MaxTextureDimension1D = limits.MaxTextureDimension1D,
        MaxTextureDimension2D = limits.MaxTextureDimension2D,
        MaxTextureDimension3D = limits.MaxTextureDimension3D,
        MaxTextureArrayLayers = limits.MaxTextureArrayLayers,
        MaxBindGroups = limits.MaxBindGroups,
        MaxBindGroupsPlusVertexBuffers = limits.MaxBindGroupsPlusVertexBuffers,
        MaxBindingsPerBindGroup = limits.MaxBindingsPerBindGroup,
        MaxDynamicUniformBuffersPerPipelineLayout = limits.MaxDynamicUniformBuffersPerPipelineLayout,
        MaxDynamicStorageBuffersPerPipelineLayout = limits.MaxDynamicStorageBuffersPerPipelineLayout,
        MaxSampledTexturesPerShaderStage = limits.MaxSampledTexturesPerShaderStage,
        MaxSamplersPerShaderStage = limits.MaxSamplersPerShaderStage,
        MaxStorageBuffersPerShaderStage = limits.MaxStorageBuffersPerShaderStage,
        MaxStorageTexturesPerShaderStage = limits.MaxStorageTexturesPerShaderStage,
        MaxUniformBuffersPerShaderStage = limits.MaxUniformBuffersPerShaderStage,
        MaxUniformBufferBindingSize = limits.MaxUniformBufferBindingSize,
        MaxStorageBufferBindingSize = limits.MaxStorageBufferBindingSize,
        MinUniformBufferOffsetAlignment = limits.MinUniformBufferOffsetAlignment,
        MinStorageBufferOffsetAlignment = limits.MinStorageBufferOffsetAlignment,
        MaxVertexBuffers = limits.MaxVertexBuffers,
        MaxBufferSize = limits.MaxBufferSize,
        MaxVertexAttributes = limits.MaxVertexAttributes,
        MaxVertexBufferArrayStride = limits.MaxVertexBufferArrayStride,
        MaxInterStageShaderVariables = limits.MaxInterStageShaderVariables,
        MaxColorAttachments = limits.MaxColorAttachments,
        MaxColorAttachmentBytesPerSample = limits.MaxColorAttachmentBytesPerSample,
        MaxComputeWorkgroupStorageSize = limits.MaxComputeWorkgroupStorageSize,
        MaxComputeInvocationsPerWorkgroup = limits.MaxComputeInvocationsPerWorkgroup,
        MaxComputeWorkgroupSizeX = limits.MaxComputeWorkgroupSizeX,
        MaxComputeWorkgroupSizeY = limits.MaxComputeWorkgroupSizeY,
        MaxComputeWorkgroupSizeZ = limits.MaxComputeWorkgroupSizeZ,
        MaxComputeWorkgroupsPerDimension = limits.MaxComputeWorkgroupsPerDimension,
    };

    public static DawnLimits ToDawn(in Limits limits) => new()
    {
        MaxTextureDimension1D = limits.MaxTextureDimension1D,
        MaxTextureDimension2D = limits.MaxTextureDimension2D,
        MaxTextureDimension3D = limits.MaxTextureDimension3D,
        MaxTextureArrayLayers = limits.MaxTextureArrayLayers,
        MaxBindGroups = limits.MaxBindGroups,
        MaxBindGroupsPlusVertexBuffers = limits.MaxBindGroupsPlusVertexBuffers,
        MaxBindingsPerBindGroup = limits.MaxBindingsPerBindGroup,
        MaxDynamicUniformBuffersPerPipelineLayout = limits.MaxDynamicUniformBuffersPerPipelineLayout,
        MaxDynamicStorageBuffersPerPipelineLayout = limits.MaxDynamicStorageBuffersPerPipelineLayout,
        MaxSampledTexturesPerShaderStage = limits.MaxSampledTexturesPerShaderStage,
        MaxSamplersPerShaderStage = limits.MaxSamplersPerShaderStage,
        MaxStorageBuffersPerShaderStage = limits.MaxStorageBuffersPerShaderStage,
        MaxStorageTexturesPerShaderStage = limits.MaxStorageTexturesPerShaderStage,
        MaxUniformBuffersPerShaderStage = limits.MaxUniformBuffersPerShaderStage,
        MaxUniformBufferBindingSize = limits.MaxUniformBufferBindingSize,
        MaxStorageBufferBindingSize = limits.MaxStorageBufferBindingSize,
        MinUniformBufferOffsetAlignment = limits.MinUniformBufferOffsetAlignment,
        MinStorageBufferOffsetAlignment = limits.MinStorageBufferOffsetAlignment,
        MaxVertexBuffers = limits.MaxVertexBuffers,
        MaxBufferSize = limits.MaxBufferSize,
        MaxVertexAttributes = limits.MaxVertexAttributes,
        MaxVertexBufferArrayStride = limits.MaxVertexBufferArrayStride,
        MaxInterStageShaderVariables = limits.MaxInterStageShaderVariables,
        MaxColorAttachments = limits.MaxColorAttachments,
        MaxColorAttachmentBytesPerSample = limits.MaxColorAttachmentBytesPerSample,
        MaxComputeWorkgroupStorageSize = limits.MaxComputeWorkgroupStorageSize,
        MaxComputeInvocationsPerWorkgroup = limits.MaxComputeInvocationsPerWorkgroup,
        MaxComputeWorkgroupSizeX = limits.MaxComputeWorkgroupSizeX,
        MaxComputeWorkgroupSizeY = limits.MaxComputeWorkgroupSizeY,
        MaxComputeWorkgroupSizeZ = limits.MaxComputeWorkgroupSizeZ,
        MaxComputeWorkgroupsPerDimension = limits.MaxComputeWorkgroupsPerDimension,
        MaxImmediateSize = uint.MaxValue,
    };
}
