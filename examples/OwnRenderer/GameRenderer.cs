using System.Text;
using Kiln.Geometry;
using Silk.NET.WebGPU;
using Buffer = Silk.NET.WebGPU.Buffer;

namespace Examples;

/// <summary>
/// Stands for a game's renderer: plain WebGPU, with nothing of Kiln's but the mesh. Each draw goes over the last.
/// For brevity it makes its resources anew for each draw, and leaves freeing them to the device's end.
/// </summary>
internal sealed unsafe class GameRenderer
{
    private readonly GameGpu gpu;
    private readonly WebGPU api;
    private readonly TextureView* target;
    private readonly BindGroupLayout* layout;
    private readonly RenderPipeline* pipeline;

    public GameRenderer(GameGpu gpu, string wgsl, Texture* target)
    {
        (this.gpu, api) = (gpu, gpu.Api);
        this.target = api.TextureCreateView(target, null);
        layout = CreateLayout();
        pipeline = CreatePipeline(wgsl, api.TextureGetFormat(target));
    }

    public void Draw(Mesh mesh, Texture* page, PlacementUniform placement)
    {
        // The default address mode repeats.
        SamplerDescriptor linear = new() { MagFilter = FilterMode.Linear, MinFilter = FilterMode.Linear, MaxAnisotropy = 1 };
        linear.AddressModeU = linear.AddressModeV = AddressMode.ClampToEdge;
        BindGroupEntry* entries = stackalloc BindGroupEntry[]
        {
            new() { Binding = 0, Buffer = Upload([placement], BufferUsage.Uniform), Size = (ulong)sizeof(PlacementUniform) },
            new() { Binding = 1, TextureView = api.TextureCreateView(page, null) },
            new() { Binding = 2, Sampler = api.DeviceCreateSampler(gpu.Device, &linear) },
        };
        BindGroupDescriptor group = new() { Layout = layout, EntryCount = 3, Entries = entries };
        RenderPassColorAttachment color = new() { View = target, LoadOp = LoadOp.Load, StoreOp = StoreOp.Store, DepthSlice = uint.MaxValue };
        RenderPassDescriptor passDescriptor = new() { ColorAttachmentCount = 1, ColorAttachments = &color };
        ReadOnlySpan<Vector2> lightmapUvs = mesh.SecondUvs.IsEmpty ? new Vector2[mesh.VertexCount] : mesh.SecondUvs.Span;

        CommandEncoder* encoder = api.DeviceCreateCommandEncoder(gpu.Device, null);
        RenderPassEncoder* pass = api.CommandEncoderBeginRenderPass(encoder, &passDescriptor);
        api.RenderPassEncoderSetPipeline(pass, pipeline);
        api.RenderPassEncoderSetBindGroup(pass, 0, api.DeviceCreateBindGroup(gpu.Device, &group), 0, null);
        api.RenderPassEncoderSetVertexBuffer(pass, 0, Upload(mesh.Positions.Span, BufferUsage.Vertex), 0, ulong.MaxValue);
        api.RenderPassEncoderSetVertexBuffer(pass, 1, Upload(mesh.Normals.Span, BufferUsage.Vertex), 0, ulong.MaxValue);
        api.RenderPassEncoderSetVertexBuffer(pass, 2, Upload(lightmapUvs, BufferUsage.Vertex), 0, ulong.MaxValue);
        api.RenderPassEncoderSetIndexBuffer(pass, Upload(mesh.Indices.Span, BufferUsage.Index), IndexFormat.Uint32, 0, ulong.MaxValue);
        api.RenderPassEncoderDrawIndexed(pass, (uint)mesh.Indices.Length, 1, 0, 0, 0);
        api.RenderPassEncoderEnd(pass);
        CommandBuffer* commands = api.CommandEncoderFinish(encoder, null);
        api.QueueSubmit(gpu.Queue, 1, &commands);
    }

    private Buffer* Upload<T>(ReadOnlySpan<T> values, BufferUsage usage)
        where T : unmanaged
    {
        BufferDescriptor descriptor = new() { Size = (ulong)(values.Length * sizeof(T)), Usage = usage | BufferUsage.CopyDst };
        Buffer* buffer = api.DeviceCreateBuffer(gpu.Device, &descriptor);
        fixed (T* first = values)
        {
            api.QueueWriteBuffer(gpu.Queue, buffer, 0, first, (nuint)descriptor.Size);
        }

        return buffer;
    }

    private BindGroupLayout* CreateLayout()
    {
        const ShaderStage Stages = ShaderStage.Vertex | ShaderStage.Fragment;
        TextureBindingLayout page = new() { SampleType = TextureSampleType.Float, ViewDimension = TextureViewDimension.Dimension2D };
        BindGroupLayoutEntry* entries = stackalloc BindGroupLayoutEntry[]
        {
            new() { Binding = 0, Visibility = Stages, Buffer = { Type = BufferBindingType.Uniform } },
            new() { Binding = 1, Visibility = Stages, Texture = page },
            new() { Binding = 2, Visibility = Stages, Sampler = { Type = SamplerBindingType.Filtering } },
        };
        BindGroupLayoutDescriptor descriptor = new() { EntryCount = 3, Entries = entries };
        return api.DeviceCreateBindGroupLayout(gpu.Device, &descriptor);
    }

    private RenderPipeline* CreatePipeline(string wgsl, TextureFormat format)
    {
        VertexAttribute* attributes = stackalloc VertexAttribute[3];
        VertexBufferLayout* buffers = stackalloc VertexBufferLayout[3];
        for (uint slot = 0; slot < 3; slot++)
        {
            attributes[slot] = new() { ShaderLocation = slot, Format = slot < 2 ? VertexFormat.Float32x3 : VertexFormat.Float32x2 };
            buffers[slot] = new() { ArrayStride = slot < 2 ? 12u : 8u, AttributeCount = 1, Attributes = attributes + slot };
        }

        fixed (byte* code = Encoding.UTF8.GetBytes(wgsl + '\0'), corner = "corner\0"u8, shade = "shade\0"u8)
        {
            ShaderModuleWGSLDescriptor source = new() { Chain = { SType = SType.ShaderModuleWgslDescriptor }, Code = code };
            ShaderModuleDescriptor moduleDescriptor = new() { NextInChain = &source.Chain };
            ShaderModule* module = api.DeviceCreateShaderModule(gpu.Device, &moduleDescriptor);
            BindGroupLayout* group = layout;
            PipelineLayoutDescriptor groups = new() { BindGroupLayoutCount = 1, BindGroupLayouts = &group };
            ColorTargetState color = new() { Format = format, WriteMask = ColorWriteMask.All };
            FragmentState fragment = new() { Module = module, EntryPoint = shade, TargetCount = 1, Targets = &color };
            RenderPipelineDescriptor descriptor = new()
            {
                Layout = api.DeviceCreatePipelineLayout(gpu.Device, &groups),
                Vertex = { Module = module, EntryPoint = corner, BufferCount = 3, Buffers = buffers },
                Primitive = { Topology = PrimitiveTopology.TriangleList, CullMode = CullMode.Back },
                Multisample = { Count = 1, Mask = uint.MaxValue },
                Fragment = &fragment,
            };
            return api.DeviceCreateRenderPipeline(gpu.Device, &descriptor);
        }
    }
}
