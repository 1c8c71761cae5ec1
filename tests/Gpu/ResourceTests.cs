using Kiln.Geometry;
using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed unsafe class ResourceTests(GpuFixture gpu)
{
    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public void BuffersAreWrittenCopiedAndClearedByByteOffset()
    {
        long uploadedBefore = device.BytesUploaded;
        using var source = GpuBuffer.From<ushort>(device, "source", [1, 2, 3, 4, 5], BufferUsage.Index);
        using var copy = new GpuBuffer(device, "copy", 16, BufferUsage.Storage);
        using GpuEncoder encoder = device.BeginCommands("test");
        encoder.Copy(source, 0, copy, 4, 12);
        encoder.Clear(copy, 8, 4);
        encoder.Submit();

        Assert.Equal([0, 0, 1, 2, 0, 0, 5, 0], copy.Read<ushort>());
        Assert.Equal(10, device.BytesUploaded - uploadedBefore);
    }

    [Fact]
    public void AReadbackWhoseCommandsAreDroppedCanBeUsedAgain()
    {
        using var source = GpuBuffer.From<int>(device, "source", [7], BufferUsage.Storage);
        using var readback = new GpuReadback(device, "readback", 4);
        int[] value = [0];
        using (GpuEncoder dropped = device.BeginCommands("dropped"))
        {
            readback.Request(dropped, source, 0, 4);
            Assert.False(readback.TryRead<int>(value));
        }

        using GpuEncoder encoder = device.BeginCommands("test");
        readback.Request(encoder, source, 0, 4);
        encoder.Submit();
        Assert.True(SpinWait.SpinUntil(() => readback.TryRead<int>(value), TimeSpan.FromMinutes(1)));
        Assert.Equal(7, value[0]);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(64)]
    public void ImagesComeBackAsTheyWent(int width)
    {
        byte[] bytes = new byte[4 * width * 5];
        new Random(1).NextBytes(bytes);
        Vector4[] floats = [.. Enumerable.Range(0, width * 5).Select(i => new Vector4(i, -i, 0.25f, 1))];
        using var fromBytes = Texture2D.FromImage(device, new ByteImage(width, 5, bytes));
        using var halves = Texture2D.FromImage(device, new FloatImage(width, 5, floats));
        using var singles = Texture2D.FromImage(device, new FloatImage(width, 5, floats), TextureFormat.Rgba32float);

        Assert.Equal(bytes, fromBytes.ReadBytes().Pixels.ToArray());
        Assert.Equal(floats, halves.ReadFloats().Pixels.ToArray());
        Assert.Equal(floats, singles.ReadFloats().Pixels.ToArray());
    }

    [Fact]
    public void SunlightIsClampedToTheLargestHalfFloat()
    {
        using var texture = Texture2D.FromImage(device, new FloatImage(1, 1, [new Vector4(100_000)]));
        Assert.Equal(new Vector4(65504), texture.ReadFloats().Pixels.Span[0]);
    }

    [Theory]
    [InlineData(TextureFormat.R8Unorm)]
    [InlineData(TextureFormat.RG8Unorm)]
    [InlineData(TextureFormat.Rgba8Unorm)]
    [InlineData(TextureFormat.Bgra8Unorm)]
    [InlineData(TextureFormat.Rgba8UnormSrgb)]
    [InlineData(TextureFormat.Bgra8UnormSrgb)]
    [InlineData(TextureFormat.Rgb10A2Unorm)]
    [InlineData(TextureFormat.RG11B10Ufloat)]
    [InlineData(TextureFormat.Rgb9E5Ufloat)]
    [InlineData(TextureFormat.R16float)]
    [InlineData(TextureFormat.RG16float)]
    [InlineData(TextureFormat.R32float)]
    [InlineData(TextureFormat.RG32float)]
    public void ReadingFloatsAgreesWithAShader(TextureFormat format)
    {
        using var texture = Texture2D.Create(device, 1, 1, format);
        texture.Write<byte>([0x9A, 0x3B, 0xC4, 0x41, 0x17, 0x2E, 0x80, 0x3F]);

        Vector4 loaded = Evaluate(
            "@group(0) @binding(1) var image: texture_2d<f32>;",
            "textureLoad(image, vec2u(), 0)",
            [Binding.Texture(TextureSampleType.UnfilterableFloat)],
            texture);
        Assert.InRange(Vector4.Distance(loaded, texture.ReadFloats().Pixels.Span[0]), 0, 0.002f * loaded.Length());
    }

    [Fact]
    public void CubeFacesAndMipLevelsAreWrittenCopiedAndSampled()
    {
        using var cube = new GpuTexture(device, "cube", new(2, 2, TextureFormat.Rgba8Unorm, TextureUsage.TextureBinding)
        {
            Layers = 12,
            MipLevels = 2,
            Dimension = TextureViewDimension.DimensionCubeArray,
        });
        using var green = GpuBuffer.From<uint>(device, "green", [0xFF00FF00], BufferUsage.Storage);
        using GpuEncoder encoder = device.BeginCommands("test");
        encoder.Copy(green, 0, 256, new TexelOrigin(cube, 1, 1), 1, 1);
        encoder.Copy(new TexelOrigin(cube, 1, 1), new TexelOrigin(cube, Layer: 9, MipLevel: 1), 1, 1);
        encoder.Submit();

        Vector4 below = Evaluate(
            "@group(0) @binding(1) var cubes: texture_cube_array<f32>; @group(0) @binding(2) var nearest: sampler;",
            "textureSampleLevel(cubes, nearest, vec3f(0, -1, 0), 1, 1)",
            [Binding.Texture(dimension: TextureViewDimension.DimensionCubeArray), Binding.Sampler],
            cube,
            device.Sampler(SamplerDescription.NearestClamp));
        Assert.Equal(new Vector4(0, 1, 0, 1), below);
        Assert.Equal([0xFF00FF00], cube.Read<uint>(mipLevel: 1, layer: 9));
    }

    [Fact]
    public void ABiasedDepthPassIsReadThroughAComparisonSampler()
    {
        const string Cover = """
            @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(
                position) vec4f { return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0.5, 1); }
            """;
        const TextureUsage Usage = TextureUsage.RenderAttachment | TextureUsage.TextureBinding;
        using var shadow = new GpuTexture(device, "shadow", new(2, 2, TextureFormat.Depth32float, Usage));
        using GpuEncoder encoder = device.BeginCommands("test");
        using GpuRenderPass pass = encoder.BeginRenderPass("shadow", [], new DepthAttachment(shadow, 1));
        // One step of bias at a depth of 0.5 is 2^-24, so the stored depth is 0.625.
        pass.SetPipeline(device.Shader("cover", new ShaderSource("cover", Cover))
            .RenderPipeline(new() { FragmentEntry = null, DepthFormat = TextureFormat.Depth32float, DepthBias = 1 << 21 }));
        pass.Draw(3);
        encoder.Submit();

        Vector4 lit = Evaluate(
            """
            @group(0) @binding(1) var shadow: texture_depth_2d;
            @group(0) @binding(2) var nearer: sampler_comparison;
            fn lit(depth: f32) -> f32 { return textureSampleCompareLevel(shadow, nearer, vec2f(0.5), depth); }
            """,
            "vec4f(lit(0.4), lit(0.6), lit(0.65), lit(0.9))",
            [Binding.Texture(TextureSampleType.Depth), Binding.ComparisonSampler],
            shadow,
            device.Sampler(new(FilterMode.Linear, Compare: CompareFunction.LessEqual)));
        Assert.Equal(new Vector4(1, 1, 0, 0), lit);
    }

    [Fact]
    public void AHostsTextureIsSharedAndOutlivesItsWrapper()
    {
        using var host = Texture2D.CreateComputeTarget(device, 2, 1, TextureFormat.R32float);
        using (var wrapper = Texture2D.FromHost(device, host.Handle))
        {
            Assert.Equal((2, 1, host.Format, host.Usage), (wrapper.Width, wrapper.Height, wrapper.Format, wrapper.Usage));
            Evaluate(
                """
                @group(0) @binding(1) var image: texture_storage_2d<r32float, write>;
                fn store() -> vec4f { textureStore(image, vec2u(1, 0), vec4f(3)); return vec4f(); }
                """,
                "store()",
                [Binding.StorageTexture(TextureFormat.R32float)],
                wrapper);
        }

        Assert.Equal([0f, 3f], host.Texture.Read<float>());
    }

    [Theory]
    [InlineData(TextureDimension.Dimension2D, 6, 1, "6 layers")]
    [InlineData(TextureDimension.Dimension2D, 1, 4, "4 samples")]
    [InlineData(TextureDimension.Dimension3D, 1, 1, "3D")]
    public void AHostsTextureThatIsNotPlain2DIsRefusedWithTheReason(TextureDimension dimension, uint layers, uint samples, string reason)
    {
        var descriptor = new TextureDescriptor
        {
            Usage = TextureUsage.RenderAttachment,
            Dimension = dimension,
            Size = new Extent3D(4, 4, layers),
            Format = TextureFormat.Rgba8Unorm,
            MipLevelCount = 1,
            SampleCount = samples,
        };
        Texture* texture = device.Api.DeviceCreateTexture(device.Handle, &descriptor);
        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => Texture2D.FromHost(device, texture)).Message);
        device.Api.TextureRelease(texture);
    }

    private Vector4 Evaluate(string declarations, string expression, Binding[] bindings, params BindingResource[] resources)
    {
        string code = $$"""
            @group(0) @binding(0) var<storage, read_write> result: vec4f;
            {{declarations}}
            @compute @workgroup_size(1) fn main() { result = {{expression}}; }
            """;
        GpuBindGroupLayout layout = device.Layout("evaluate", ShaderStage.Compute, [Binding.ReadWrite, .. bindings]);
        using var result = new GpuBuffer(device, "result", 16, BufferUsage.Storage);
        using GpuBindGroup group = layout.Bind([result, .. resources]);
        using GpuEncoder encoder = device.BeginCommands("evaluate");
        using GpuComputePass pass = encoder.BeginComputePass("evaluate");
        pass.SetPipeline(device.Shader("evaluate", new ShaderSource("evaluate", code)).ComputePipeline("main", [layout]));
        pass.SetBindGroup(0, group);
        pass.Dispatch(1);
        encoder.Submit();
        return result.Read<Vector4>()[0];
    }
}
