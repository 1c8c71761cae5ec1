using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>An instanced forward renderer for baked light: opaque surfaces, the sky, blended surfaces, exposure, tone mapping, lines.</summary>
/// <remarks>
/// Keep <see cref="Scene"/> up to date, fill <see cref="Visible"/>, and call <see cref="Draw"/>. Blended surfaces are sorted by instance,
/// not by triangle. Specular light is estimated from the baked irradiance and its direction.
/// </remarks>
internal sealed class Renderer : IDisposable
{
    private static readonly Vector4 DataBackground = new(0.02f, 0.02f, 0.02f, 1);

    private readonly GpuDevice device;
    private readonly GpuBuffer frame;
    private readonly GpuBindGroup frameGroup;
    private readonly SurfacePass surfaces;
    private readonly SkyPass background;
    private readonly ExposureMeter exposure;
    private readonly ToneMapPass toneMap;
    private readonly LinePass linePass;
    private FrameTargets? targets;

    public Renderer(GpuDevice device, RenderSettings settings)
    {
        (this.device, Settings) = (device, settings);
        GpuBindGroupLayout frameLayout = device.Layout("frame", ShaderStage.Vertex | ShaderStage.Fragment | ShaderStage.Compute, Binding.Uniform);
        frame = new GpuBuffer(device, "frame", FrameRecord.Bytes, BufferUsage.Uniform);
        frameGroup = frameLayout.Bind(frame);
        surfaces = new SurfacePass(device, frame, settings);
        background = new SkyPass(device, frameLayout);
        exposure = new ExposureMeter(device, frameLayout, settings);
        toneMap = new ToneMapPass(device, frameLayout, exposure.Buffer);
        linePass = new LinePass(device, frameLayout);
        Timer = new GpuTimer(device, "draw");
    }

    public RenderSettings Settings { get; }

    public DrawScene Scene => surfaces.Scene;

    public VisibleList Visible => surfaces.Visible;

    public DebugLines Lines { get; } = new();

    /// <summary>The GPU time of all its passes.</summary>
    public GpuTimer Timer { get; }

    /// <inheritdoc cref="ExposureMeter.ReadEv100"/>
    public float ReadExposureEv100() => exposure.ReadEv100();

    /// <summary>Draws and submits a picture, without waiting for it.</summary>
    /// <param name="view">The camera.</param>
    /// <param name="target">Where the picture goes.</param>
    /// <param name="pages">The lightmap pages that instances name by index.</param>
    /// <param name="sky">The background.</param>
    /// <param name="elapsedSeconds">How long the exposure has had to adapt. Infinity meters a still.</param>
    public void Draw(in DrawView view, Texture2D target, ReadOnlySpan<PageBinding> pages, Sky sky, float elapsedSeconds)
    {
        DisplayFormats.Validate(device, target);
        if (!(elapsedSeconds >= 0))
        {
            throw new ArgumentOutOfRangeException(nameof(elapsedSeconds), elapsedSeconds, "Time must not run backward.");
        }

        FrameTargets hdr = TargetsFor(target);
        frame.WriteValue(new FrameRecord(view, Settings, sky, exposure.PreExposure));
        surfaces.Prepare(pages);
        background.Prepare(sky.Image);

        using GpuEncoder encoder = device.BeginCommands("draw");
        DrawLevel(encoder, hdr, sky);
        exposure.Record(encoder, frameGroup, hdr, elapsedSeconds, Timer);
        toneMap.Record(encoder, frameGroup, hdr, target, Settings.ToneMapping && Settings.ShowsLight, Timer);
        linePass.Record(encoder, frameGroup, hdr, target, Lines, Timer);
        Lines.Clear();
        encoder.Submit();
    }

    public void Dispose()
    {
        foreach (IDisposable? part in (IDisposable?[])[Timer, linePass, toneMap, exposure, background, surfaces, frameGroup, frame, targets])
        {
            part?.Dispose();
        }
    }

    private void DrawLevel(GpuEncoder encoder, FrameTargets hdr, Sky sky)
    {
        Vector4 clear = Settings.ShowsLight ? new Vector4(Vector3.Min(sky.RadianceNits * exposure.PreExposure, new Vector3(65000)), 1) : DataBackground;
        var depth = new DepthAttachment(hdr.Depth, Clear: 0, Store: !Lines.Points.IsEmpty);
        using GpuRenderPass pass = encoder.BeginRenderPass("level", new ColorAttachment(hdr.Color, clear), depth, Timer);
        surfaces.DrawOpaque(pass);
        if (Settings.ShowsLight)
        {
            background.Draw(pass, frameGroup, hdr.Samples);
        }

        surfaces.DrawBlended(pass);
    }

    private FrameTargets TargetsFor(Texture2D target)
    {
        int Scaled(int size) => Math.Clamp((int)MathF.Round(size * Settings.RenderScale), 1, (int)device.Limits.MaxTextureDimension2D);

        int width = Scaled(target.Width), height = Scaled(target.Height), samples = Settings.Multisampling ? 4 : 1;
        if (targets is null || (targets.Color.Width, targets.Color.Height, targets.Samples) != (width, height, samples))
        {
            var resized = new FrameTargets(device, width, height, samples);
            targets?.Dispose();
            targets = resized;
        }

        return targets;
    }
}
