using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed class PassTests(GpuFixture gpu)
{
    private const string Scale = """
        override factor = 1u;
        @group(0) @binding(0) var<uniform> addend: u32;
        @group(0) @binding(1) var<storage, read_write> values: array<u32>;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) { values[id.x] = values[id.x] * factor + addend; }
        """;

    private const string Flat = """
        override depth = 0.5;
        override red = 1.0;
        @vertex fn vertex(@location(0) position: vec2f) -> @builtin(position) vec4f { return vec4f(position, depth, 1); }
        @fragment fn fragment() -> @location(0) vec4f { return vec4f(red, 1, 0, 0.5); }
        """;

    private readonly GpuDevice device = gpu.Device;

    private GpuBindGroupLayout ScaleLayout => device.Layout("scale", ShaderStage.Compute, Binding.DynamicUniform(4), Binding.ReadWrite);

    [Fact]
    public void ComputeUsesConstantsDynamicOffsetsAndIndirectCounts()
    {
        using var addends = new GpuBuffer(device, "addends", 512, BufferUsage.Uniform);
        using var values = GpuBuffer.From<uint>(device, "values", [1, 2, 3], BufferUsage.Storage);
        using var counts = GpuBuffer.From<uint>(device, "counts", [2, 1, 1], BufferUsage.Indirect);
        using GpuBindGroup group = ScaleLayout.Bind(addends, values);
        addends.WriteValue(5u, 256);

        using GpuEncoder encoder = device.BeginCommands("test");
        using (GpuComputePass pass = encoder.BeginComputePass("scale"))
        {
            pass.SetPipeline(ScalePipeline(10));
            pass.SetBindGroup(0, group, 0);
            pass.Dispatch(3);
            pass.SetBindGroup(0, group, 256);
            pass.DispatchIndirect(counts);
        }

        encoder.Submit();
        Assert.Equal([105u, 205u, 30u], values.Read<uint>());
    }

    [Fact]
    public void DrawingBlendsTestsDepthAndResolvesSamples()
    {
        const TextureFormat Format = TextureFormat.Rgba16float;
        using var samples = new GpuTexture(device, "samples", new(4, 4, Format, TextureUsage.RenderAttachment) { Samples = 4 });
        using var depth = new GpuTexture(device, "depth", new(4, 4, TextureFormat.Depth32float, TextureUsage.RenderAttachment) { Samples = 4 });
        using var target = Texture2D.CreateRenderTarget(device, 4, 4, Format);
        using var vertices = GpuBuffer.From<Vector2>(device, "vertices", [new(-1, -1), new(1, -1), new(-1, 1)], BufferUsage.Vertex);
        using var indices = GpuBuffer.From<ushort>(device, "indices", [0, 1, 2], BufferUsage.Index);
        using var arguments = GpuBuffer.From<uint>(device, "arguments", [3, 1, 0, 0, 0], BufferUsage.Indirect);
        GpuShader shader = device.Shader("flat", new ShaderSource("flat", Flat));
        var near = new RenderPipelineDescription
        {
            VertexBuffers = [new(8, new VertexAttribute(VertexFormat.Float32x2, 0, 0))],
            Targets = [new(Format, Blends.Alpha)],
            DepthFormat = TextureFormat.Depth32float,
            Cull = CullMode.Back,
            Samples = 4,
        };
        long drawsBefore = device.DrawCalls;

        using GpuEncoder encoder = device.BeginCommands("test");
        using (GpuRenderPass pass = encoder.BeginRenderPass("draw", new ColorAttachment(samples, new Vector4(0, 0, 1, 1), target), new(depth, 1)))
        {
            pass.SetVertexBuffer(0, vertices);
            pass.SetIndexBuffer(indices, IndexFormat.Uint16);
            pass.SetPipeline(shader.RenderPipeline(near));
            pass.DrawIndexedIndirect(arguments);
            pass.SetPipeline(shader.RenderPipeline(near with { Constants = [("depth", 0.75), ("red", 8)] }));
            pass.Draw(3);
        }

        encoder.Submit();
        ReadOnlySpan<Vector4> pixels = target.ReadFloats().Pixels.Span;
        Assert.Equal(new Vector4(0.5f, 0.5f, 0.5f, 1), pixels[12]);
        Assert.Equal(new Vector4(0.25f, 0.25f, 0.75f, 1), pixels[5]);
        Assert.Equal(new Vector4(0, 0, 1, 1), pixels[3]);
        Assert.Equal(2, device.DrawCalls - drawsBefore);
    }

    [Fact]
    public void EqualRequestsShareOnePipeline()
    {
        GpuComputePipeline first = ScalePipeline(2);
        Assert.Same(first, ScalePipeline(2));
        Assert.NotSame(first, ScalePipeline(3));
    }

    [Fact]
    public void AFrameWithATimerAReadbackAndAFenceAllocatesNothing()
    {
        using var addends = new GpuBuffer(device, "addends", 4, BufferUsage.Uniform);
        using var values = new GpuBuffer(device, "values", 4, BufferUsage.Storage);
        using var target = Texture2D.CreateRenderTarget(device, 4, 4);
        using var readback = new GpuReadback(device, "values", 4);
        using var timer = new GpuTimer(device, "frame");
        using GpuBindGroup group = ScaleLayout.Bind(addends, values);
        GpuComputePipeline pipeline = ScalePipeline(1);
        uint[] total = [0];

        bool Frame()
        {
            addends.WriteValue(2u);
            using GpuEncoder encoder = device.BeginCommands("frame");
            using (GpuComputePass pass = encoder.BeginComputePass("add", timer))
            {
                pass.SetPipeline(pipeline);
                pass.SetBindGroup(0, group, 0);
                pass.Dispatch(1);
            }

            encoder.BeginRenderPass("clear", new ColorAttachment(target, Vector4.One), timer: timer).Dispose();
            readback.Request(encoder, values, 0, 4);
            encoder.Submit();
            long fence = device.InsertFence();
            device.WaitIdle();
            return device.HasPassed(fence) && readback.TryRead<uint>(total) && timer.TryRead(out _) == device.HasTimestamps;
        }

        bool arrived = Frame() & Frame();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 8; i++)
        {
            arrived &= Frame();
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.True(arrived);
        Assert.Equal(20u, total[0]);
        Assert.Equal(device.HasTimestamps, timer.Milliseconds > 0);
    }

    [Fact]
    public void ATimerMeasuresMorePassesThanItHasQueriesAndAnswersOnce()
    {
        using var target = Texture2D.CreateRenderTarget(device, 4, 4);
        using var timer = new GpuTimer(device, "many");
        using GpuEncoder encoder = device.BeginCommands("test");
        for (int i = 0; i < 100; i++)
        {
            encoder.BeginRenderPass("clear", new ColorAttachment(target, Vector4.One), timer: timer).Dispose();
        }

        encoder.Submit();
        device.WaitIdle();
        Assert.Equal(device.HasTimestamps, timer.TryRead(out double milliseconds) && milliseconds > 0);
        Assert.False(timer.TryRead(out _));
    }

    private GpuComputePipeline ScalePipeline(int factor) =>
        device.Shader("scale", new ShaderSource("scale", Scale)).ComputePipeline("main", [ScaleLayout], ("factor", factor));
}
