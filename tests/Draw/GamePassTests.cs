using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Tests.Gpu;
using Silk.NET.WebGPU;
using static Kiln.Tests.Draw.LitStage;

namespace Kiln.Tests.Draw;

/// <summary>A game's own drawing in the HDR picture. The camera is 4 m from a wall that glows red, and looks along -Z.</summary>
[Collection("Gpu")]
public sealed unsafe class GamePassTests : IDisposable
{
    // A sheet across the view, at a depth in the world. With READS_DEPTH it shows how far off the level is, in nits a metre.
    private const string Sheet = """
        struct View { clipFromRelative: mat4x4f, eye: vec3f, unitsPerNit: f32, nits: vec3f, z: f32 }
        override READS_DEPTH: bool;
        @group(0) @binding(0) var<uniform> view: View;
        @group(0) @binding(1) var depth: DepthTexture;

        @vertex fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
            return view.clipFromRelative * vec4f(vec3f(f32(index & 1u) * 40 - 10, f32(index & 2u) * 20 - 10, view.z) - view.eye, 1);
        }

        @fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
            let meters = view.clipFromRelative[3].z / textureLoad(depth, vec2u(pixel.xy), 0);
            return vec4f(view.nits * select(1.0, meters, READS_DEPTH) * view.unitsPerNit, 1);
        }
        """;

    private static readonly Vector3 Red = new(10, 0, 0), Green = new(0, 20, 0), Eye = new(0, 0, 4);

    private readonly GpuDevice device;
    private readonly LitStage lit;

    public GamePassTests(GpuFixture gpu)
    {
        (device, lit) = (gpu.Device, new LitStage(gpu.Device));
        lit.Engine.BakeSettings.BudgetMilliseconds = 0;
        lit.Stage.Add(Studio.Quad(new Material { BaseColor = Vector4.UnitW, Metallic = 1, EmissionNits = Red }));
        lit.Aim(Eye, Vector3.Zero);
    }

    public void Dispose() => lit.Dispose();

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public void TheGameTestsAgainstTheDepthAndReadsIt(bool isMultisampled, float scale)
    {
        (lit.Settings.Multisampling, lit.Settings.RenderScale, lit.Settings.ExposureEv100) = (isMultisampled, scale, 1);
        (float z, bool readsDepth) = (1, false);
        lit.Engine.BlendedDrawn += frame =>
        {
            Assert.Equal(((int)(Size * scale), isMultisampled ? 4 : 1), (frame.Width, frame.Samples));
            DrawSheet(frame, Green, z, readsDepth);
        };
        AssertNear(Green / 2, lit.Nits(Eye, Vector3.Zero), 0.005f);
        z = -0.01f;
        AssertNear(Red / 2, lit.Nits(Eye, Vector3.Zero), 0.005f);
        (z, readsDepth) = (1, true);
        AssertNear(4 * Green / 2, lit.Nits(Eye, Vector3.Zero), 0.005f);
    }

    [Theory]
    [InlineData(1, 0.5f)]
    [InlineData(3, 1)]
    public void WhatIsDrawnAfterTheOpaqueSurfacesIsSortedAgainstBlendedOnes(float z, float shareShown)
    {
        Material smoke = new() { AlphaMode = AlphaMode.Blend, BaseColor = new Vector4(0, 0, 0, 0.5f), Metallic = 1 };
        lit.Stage.Add(Studio.Quad(smoke), new Transform(new Vector3(0, 0, 2)));
        lit.Engine.OpaqueDrawn += frame => DrawSheet(frame, Green, z, readsDepth: false);
        AssertNear(shareShown * Green, lit.Nits(Eye, Vector3.Zero), 0.005f);
    }

    [Fact]
    public void WhatTheGameDrawsIsMeteredAndToneMapped()
    {
        // The meter takes an even picture to 18% grey however bright it is, and tone mapping keeps a brighter one under white.
        lit.Engine.BlendedDrawn += frame => DrawSheet(frame, new Vector3(5000), 1, readsDepth: false);
        (lit.Settings.ExposureEv100, lit.Settings.ToneMapping) = (null, true);
        AssertNear(new Vector3(0.18f), lit.Nits(Eye, Vector3.Zero) / 1.2f, 0.02f);
        lit.Settings.ExposureEv100 = 11;
        Assert.InRange(lit.Nits(Eye, Vector3.Zero).Y / 1.2f, 0.8f, 0.95f);
    }

    [Theory]
    [InlineData("throws", typeof(FormatException))]
    [InlineData("updates", typeof(InvalidOperationException))]
    [InlineData("makes a bad buffer", typeof(GpuException))]
    [InlineData("draws with no pipeline", typeof(GpuException))]
    public void AMistakeIsThrownAndTheNextFrameIsWhole(string mistake, Type thrown)
    {
        lit.Engine.OpaqueDrawn += Err;
        Assert.Throws(thrown, () => lit.Frame());
        lit.Engine.OpaqueDrawn -= Err;
        AssertNear(Red, lit.Nits(Eye, Vector3.Zero), 0.005f);

        void Err(HdrFrame frame)
        {
            RenderPassEncoder* pass = frame.BeginPass(writesDepth: true);
            BufferDescriptor noUsage = new() { Size = 16 };
            switch (mistake)
            {
                case "throws":
                    throw new FormatException();
                case "updates":
                    lit.Engine.Update();
                    break;
                case "makes a bad buffer":
                    device.Api.BufferRelease(device.Api.DeviceCreateBuffer(device.Handle, &noUsage));
                    break;
                default:
                    device.Api.RenderPassEncoderDraw(pass, 3, 1, 0, 0);
                    break;
            }
        }
    }

    [Fact]
    public void TheGameCanRecordPassesOfItsOwn()
    {
        lit.Engine.BlendedDrawn += frame =>
        {
            frame.BeginPass(writesDepth: true);
            Color blue = new(0, 0, 30 * frame.UnitsPerNit, 1);
            RenderPassColorAttachment color = new() { View = frame.Color, LoadOp = LoadOp.Clear, StoreOp = StoreOp.Store, ClearValue = blue };
            color.DepthSlice = uint.MaxValue;
            RenderPassDescriptor descriptor = new() { ColorAttachmentCount = 1, ColorAttachments = &color };
            RenderPassEncoder* pass = device.Api.CommandEncoderBeginRenderPass(frame.GetEncoder(), &descriptor);
            device.Api.RenderPassEncoderEnd(pass);
            device.Api.RenderPassEncoderRelease(pass);
        };
        AssertNear(new Vector3(0, 0, 30), lit.Nits(Eye, Vector3.Zero), 0.005f);
        Assert.Throws<InvalidOperationException>(static () => default(HdrFrame).Width);
    }

    /// <summary>It writes depth unless it reads it.</summary>
    private void DrawSheet(HdrFrame frame, Vector3 nits, float z, bool readsDepth)
    {
        using FrameTargets spare = new(device, 1, 1, frame.Samples);
        GpuBindGroupLayout layout = device.Layout("sheet", ShaderStage.Vertex | ShaderStage.Fragment, Binding.Uniform, spare.DepthBinding);
        string code = Sheet.Replace("DepthTexture", frame.Samples > 1 ? "texture_depth_multisampled_2d" : "texture_depth_2d");
        GpuRenderPipeline pipeline = device.Shader("sheet", new ShaderSource("sheet", code)).RenderPipeline(new RenderPipelineDescription
        {
            Layouts = [layout],
            Targets = [HdrFrame.ColorFormat],
            DepthFormat = HdrFrame.DepthFormat,
            DepthCompare = CompareFunction.Greater,
            DepthWrite = !readsDepth,
            Samples = frame.Samples,
            Constants = [("READS_DEPTH", readsDepth ? 1 : 0)],
        });
        View values = new(frame.ClipFromRelative, frame.Eye, frame.UnitsPerNit, nits, z);
        using GpuBuffer view = GpuBuffer.From(device, "view", [values], BufferUsage.Uniform);
        using GpuBindGroup group = layout.Bind(view, readsDepth ? new GpuTextureView(spare.Depth, frame.Depth) : spare.Depth.WholeView);
        RenderPassEncoder* pass = frame.BeginPass(writesDepth: !readsDepth);
        device.Api.RenderPassEncoderSetPipeline(pass, pipeline.Handle);
        device.Api.RenderPassEncoderSetBindGroup(pass, 0, group.Handle, 0, null);
        device.Api.RenderPassEncoderDraw(pass, 3, 1, 0, 0);
    }

    private readonly record struct View(Matrix4x4 ClipFromRelative, Vector3 Eye, float UnitsPerNit, Vector3 Nits, float Z);
}
