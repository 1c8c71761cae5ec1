using System.Text;
using Kiln.Gpu;
using Silk.NET.WebGPU;
using Buffer = Silk.NET.WebGPU.Buffer;

namespace Examples;

/// <summary>Stands for a game's own effect: one quad in plain WebGPU, added to the picture. It expects Kiln's default of four samples.</summary>
internal sealed unsafe class Mist : IDisposable
{
    private readonly WebGPU api;
    private readonly Device* device;
    private readonly Queue* queue;
    private readonly Buffer* uniform;
    private readonly BindGroupLayout* layout;
    private readonly RenderPipeline* pipeline;

    public Mist(GpuDevice gpu, string wgsl)
    {
        api = gpu.Api;
        device = gpu.Handle;
        queue = api.DeviceGetQueue(device);
        BufferDescriptor buffer = new() { Size = (ulong)sizeof(View), Usage = BufferUsage.Uniform | BufferUsage.CopyDst };
        uniform = api.DeviceCreateBuffer(device, &buffer);
        TextureBindingLayout depth = new() { SampleType = TextureSampleType.Depth, ViewDimension = TextureViewDimension.Dimension2D };
        depth.Multisampled = true;
        BindGroupLayoutEntry* entries = stackalloc BindGroupLayoutEntry[]
        {
            new() { Binding = 0, Visibility = ShaderStage.Vertex | ShaderStage.Fragment, Buffer = { Type = BufferBindingType.Uniform } },
            new() { Binding = 1, Visibility = ShaderStage.Fragment, Texture = depth },
        };
        BindGroupLayoutDescriptor descriptor = new() { EntryCount = 2, Entries = entries };
        layout = api.DeviceCreateBindGroupLayout(device, &descriptor);
        pipeline = CreatePipeline(wgsl);
    }

    // <shown>
    public void Draw(HdrFrame frame)
    {
        Matrix4x4.Invert(frame.ClipFromRelative, out Matrix4x4 relativeFromClip);
        View view = new(frame.ClipFromRelative, relativeFromClip, frame.Eye, frame.UnitsPerNit);
        api.QueueWriteBuffer(queue, uniform, 0, &view, (nuint)sizeof(View));
        BindGroup* group = Bind(frame.Depth);

        RenderPassEncoder* pass = frame.BeginPass(writesDepth: false);
        api.RenderPassEncoderSetPipeline(pass, pipeline);
        api.RenderPassEncoderSetBindGroup(pass, 0, group, 0, null);
        api.RenderPassEncoderDraw(pass, 4, 1, 0, 0);
        api.BindGroupRelease(group);
    }
    // </shown>

    public void Dispose()
    {
        api.RenderPipelineRelease(pipeline);
        api.BindGroupLayoutRelease(layout);
        api.BufferRelease(uniform);
        api.QueueRelease(queue);
    }

    private BindGroup* Bind(TextureView* depth)
    {
        BindGroupEntry* entries = stackalloc BindGroupEntry[]
        {
            new() { Binding = 0, Buffer = uniform, Size = (ulong)sizeof(View) },
            new() { Binding = 1, TextureView = depth },
        };
        BindGroupDescriptor descriptor = new() { Layout = layout, EntryCount = 2, Entries = entries };
        return api.DeviceCreateBindGroup(device, &descriptor);
    }

    private RenderPipeline* CreatePipeline(string wgsl)
    {
        fixed (byte* code = Encoding.UTF8.GetBytes(wgsl + '\0'), corner = "corner\0"u8, shade = "shade\0"u8)
        {
            ShaderModuleWGSLDescriptor source = new() { Chain = { SType = SType.ShaderModuleWgslDescriptor }, Code = code };
            ShaderModuleDescriptor moduleDescriptor = new() { NextInChain = &source.Chain };
            ShaderModule* module = api.DeviceCreateShaderModule(device, &moduleDescriptor);
            BindGroupLayout* group = layout;
            PipelineLayoutDescriptor groups = new() { BindGroupLayoutCount = 1, BindGroupLayouts = &group };
            BlendComponent add = new(BlendOperation.Add, BlendFactor.One, BlendFactor.One);
            BlendState blend = new(add, add);
            ColorTargetState color = new() { Format = HdrFrame.ColorFormat, Blend = &blend, WriteMask = ColorWriteMask.All };
            FragmentState fragment = new() { Module = module, EntryPoint = shade, TargetCount = 1, Targets = &color };
            DepthStencilState depth = new() { Format = HdrFrame.DepthFormat, DepthCompare = CompareFunction.Greater };
            depth.StencilFront.Compare = depth.StencilBack.Compare = CompareFunction.Always;
            RenderPipelineDescriptor descriptor = new()
            {
                Layout = api.DeviceCreatePipelineLayout(device, &groups),
                Vertex = { Module = module, EntryPoint = corner },
                Primitive = { Topology = PrimitiveTopology.TriangleStrip },
                DepthStencil = &depth,
                Multisample = { Count = 4, Mask = uint.MaxValue },
                Fragment = &fragment,
            };
            RenderPipeline* made = api.DeviceCreateRenderPipeline(device, &descriptor);
            api.PipelineLayoutRelease(descriptor.Layout);
            api.ShaderModuleRelease(module);
            return made;
        }
    }

    private readonly record struct View(Matrix4x4 ClipFromRelative, Matrix4x4 RelativeFromClip, Vector3 Eye, float UnitsPerNit);
}
