using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>How a decal's pipeline differs from that of a surface with the same variant.</summary>
internal static class DecalPipelines
{
    public const string Module = "decals/draw.wgsl";

    /// <summary>Group 3: a pool's triangles and its receivers.</summary>
    public static GpuBindGroupLayout PoolLayout(GpuDevice device) => device.Layout("decals", ShaderStage.Vertex, Binding.Read, Binding.Read);

    /// <summary>
    /// Decals write no depth, so they never fight each other: the newest is on top. The bias covers the rasteriser's snapping of vertices,
    /// and the vertex stage covers rounding.
    /// </summary>
    public static RenderPipelineDescription Adapt(GpuDevice device, RenderPipelineDescription surface) => surface with
    {
        VertexEntry = "decalVertex",
        Layouts = [.. surface.Layouts, PoolLayout(device)],
        VertexBuffers = [new VertexLayout(sizeof(uint), new VertexAttribute(VertexFormat.Uint32, 0, 0)) { PerInstance = true }],
        DepthCompare = CompareFunction.GreaterEqual,
        DepthWrite = false,
        DepthBias = 8,
        DepthBiasSlopeScale = 0.125f,
    };
}
