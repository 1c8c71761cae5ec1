using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Bench;

/// <summary>The fourth words are 0.</summary>
internal readonly record struct TestRay(Vector4 Origin, Vector4 Direction);

/// <summary>The baker's WGSL tracer by itself, on rays from a buffer.</summary>
internal sealed class RayKernel(GpuDevice device, TraceScene scene, TestRay[] rays) : IDisposable
{
    public const int GroupSize = 64;

    private const string Source = """
        #include "bake/scene/trace.wgsl"
        @group(0) @binding(0) var<storage> rays: array<vec4f>;
        @group(0) @binding(1) var<storage, read_write> distances: array<f32>;

        @compute @workgroup_size(64)
        fn main(@builtin(global_invocation_id) id: vec3u) {
            let hit = trace(Ray(rays[2u * id.x].xyz, rays[2u * id.x + 1u].xyz, FAR, NONE, false, id.x));
            distances[id.x] = select(hitDistance(hit), -1.0, hit.instance == NONE);
        }
        """;

    private readonly GpuBuffer input = GpuBuffer.From<TestRay>(device, "rays", rays, BufferUsage.Storage);
    private readonly GpuBuffer output = new(device, "distances", sizeof(float) * rays.Length, BufferUsage.Storage);

    public void Submit()
    {
        GpuBindGroupLayout layout = device.Layout("timed rays", ShaderStage.Compute, Binding.Read, Binding.ReadWrite);
        GpuBindGroupLayout empty = device.Layout("empty", ShaderStage.Compute);
        GpuShader shader = device.Shader("timed rays", [new ShaderSource("timed rays", Source), .. scene.Heap.Sources]);
        using GpuBindGroup group = layout.Bind(input, output), nothing = empty.Bind();
        using GpuEncoder encoder = device.BeginCommands("trace");
        GpuComputePass pass = encoder.BeginComputePass("trace");
        pass.SetPipeline(shader.ComputePipeline("main", [layout, empty, scene.Layout]));
        pass.SetBindGroup(0, group);
        pass.SetBindGroup(1, nothing);
        pass.SetBindGroup(2, scene.BindGroup);
        pass.Dispatch(rays.Length / GroupSize);
        encoder.Submit();
    }

    /// <summary>A miss has an infinite distance.</summary>
    public float[] ReadDistances() => [.. output.Read<float>().Select(static distance => distance < 0 ? float.PositiveInfinity : distance)];

    public void Dispose()
    {
        input.Dispose();
        output.Dispose();
    }
}
