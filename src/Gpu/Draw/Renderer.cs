using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>An instanced forward renderer for baked light: occluders, opaque surfaces, sky, blended surfaces, exposure, tone map, lines.</summary>
/// <remarks>
/// Keep <see cref="Scene"/> up to date, fill <see cref="Visible"/>, and call <see cref="Draw"/>. Blended surfaces are sorted by instance,
/// not by triangle. Shadow maps and cube faces are drawn the same way, each from a filling of its own, before the picture that uses them.
/// </remarks>
internal sealed class Renderer : IDisposable
{
    private static readonly Vector4 DataBackground = new(0.02f, 0.02f, 0.02f, 1);

    private readonly GpuDevice device;
    private readonly GamePasses gamePasses;
    private readonly GpuBuffer frame;
    private readonly GpuBindGroup frameGroup;
    private readonly SurfacePass surfaces;
    private readonly SkyPass background;
    private readonly ExposureMeter exposure;
    private readonly ToneMapPass toneMap;
    private readonly LinePass linePass;
    private FrameTargets? targets;

    public Renderer(GpuDevice device, RenderSettings settings, GamePasses gamePasses)
    {
        (this.device, Settings, this.gamePasses) = (device, settings, gamePasses);
        GpuBindGroupLayout frameLayout = device.Layout("frame", ShaderStage.Vertex | ShaderStage.Fragment | ShaderStage.Compute, Binding.Uniform);
        frame = new GpuBuffer(device, "frame", FrameRecord.Bytes, BufferUsage.Uniform);
        frameGroup = frameLayout.Bind(frame);
        surfaces = new SurfacePass(device, frame, settings);
        Decals = new DecalPass(device, surfaces);
        background = new SkyPass(device, frameLayout);
        exposure = new ExposureMeter(device, frameLayout, settings);
        toneMap = new ToneMapPass(device, frameLayout, exposure.Buffer);
        linePass = new LinePass(device, frameLayout);
        Timer = new GpuTimer(device, "draw");
    }

    public RenderSettings Settings { get; }

    public DrawScene Scene => surfaces.Scene;

    public VisibleList Visible => surfaces.Visible;

    public SceneBindings Bindings => surfaces.Bindings;

    public DecalPass Decals { get; }

    public DebugLines Lines { get; } = new();

    /// <summary>The GPU time of all its passes.</summary>
    public GpuTimer Timer { get; }

    private int Samples => Settings.Multisampling ? 4 : 1;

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

        try
        {
            FrameTargets hdr = TargetsFor(target);
            frame.WriteValue(new FrameRecord(view, Settings, sky, exposure.PreExposure));
            Prepare(view, pages, sky, isCapture: false);

            using GpuEncoder encoder = device.BeginCommands("draw");
            DrawHdr(encoder, view, hdr, sky);
            exposure.Record(encoder, frameGroup, hdr, elapsedSeconds, Timer);
            toneMap.Record(encoder, frameGroup, hdr, target, Settings.ToneMapping && Settings.ShowsLight, Timer);
            linePass.Record(encoder, frameGroup, hdr, target, Lines, Timer);
            encoder.Submit();
        }
        finally
        {
            // Also when the game's drawing has thrown, or the next picture would show these twice.
            Lines.Clear();
            Decals.Pools.Clear();
            Bindings.SoftCasters.IsActive = false;
        }
    }

    /// <summary>Draws and submits one layer of the shadow maps.</summary>
    public void DrawShadowMap(int layer, in DrawView view)
    {
        frame.WriteValue(new FrameRecord(view, Settings, Sky.Black, 1));
        Bindings.Shadows.SetView(layer, view);
        surfaces.PrepareGeometry();
        using GpuEncoder encoder = device.BeginCommands("shadow map");
        using (GpuRenderPass pass = encoder.BeginRenderPass("shadow map", [], new DepthAttachment(Bindings.Shadows.Texture.View(0, layer), Clear: 0)))
        {
            surfaces.DrawShadows(pass);
        }

        encoder.Submit();
    }

    /// <summary>Draws and submits one face of the cube that is being captured.</summary>
    public void DrawCubeFace(int face, in DrawView view, ReadOnlySpan<PageBinding> pages, Sky sky)
    {
        const float PreExposure = 1f / ReflectionMaps.NitsPerUnit;
        CubeCapture capture = Bindings.Reflections.Capture!;
        FrameTargets hdr = capture.TargetsWith(Samples);
        frame.WriteValue(new FrameRecord(view, Settings, sky, PreExposure, isClipped: false));
        Prepare(view, pages, sky, isCapture: true);

        using GpuEncoder encoder = device.BeginCommands("reflection probe");
        ColorAttachment color = Samples > 1
            ? new(hdr.Color, Background(sky, PreExposure), Resolve: capture.Face(face), Store: false)
            : new(capture.Face(face), Background(sky, PreExposure));
        using (GpuRenderPass pass = encoder.BeginRenderPass("level", color, new DepthAttachment(hdr.Depth, Clear: 0, Store: false)))
        {
            DrawOpaque(pass, Samples);
            DrawBlended(pass);
        }

        encoder.Submit();
    }

    public void Dispose()
    {
        foreach (IDisposable? part in (IDisposable?[])[Timer, linePass, toneMap, exposure, background, Decals, surfaces, frameGroup, frame, targets])
        {
            part?.Dispose();
        }
    }

    private void Prepare(in DrawView view, ReadOnlySpan<PageBinding> pages, Sky sky, bool isCapture)
    {
        Bindings.Light(view, isCapture);
        surfaces.Prepare(pages);
        Decals.Prepare();
        background.Prepare(sky.Image);
    }

    /// <summary>Its alpha is 0, by which the meter knows it.</summary>
    private Vector4 Background(Sky sky, float preExposure) =>
        Settings.ShowsLight ? new Vector4(Vector3.Min(sky.RadianceNits * preExposure, new Vector3(65000)), 0) : DataBackground;

    /// <summary>Returns whether the depth has been started.</summary>
    private bool DrawOccluders(GpuEncoder encoder, in DrawView view, FrameTargets hdr)
    {
        if (view.IsOrthographic || Settings.IsClipped)
        {
            return false;
        }

        using GpuRenderPass pass = encoder.BeginRenderPass("occluders", [], new DepthAttachment(hdr.Depth, Clear: 0), Timer);
        surfaces.DrawOccluders(pass, hdr.Color.Width * hdr.Color.Height / (4 * view.Right.Length() * view.Up.Length()));
        return true;
    }

    /// <summary>It is one pass unless the game draws in the middle of it.</summary>
    private void DrawHdr(GpuEncoder encoder, in DrawView view, FrameTargets hdr, Sky sky)
    {
        (Action<HdrFrame>? afterOpaque, Action<HdrFrame>? afterBlended) = (gamePasses.AfterOpaque, gamePasses.AfterBlended);
        (float preExposure, bool keepsDepth) = (exposure.PreExposure, !Lines.Points.IsEmpty || afterOpaque is not null || afterBlended is not null);
        var color = new ColorAttachment(hdr.Color, Background(sky, preExposure));
        var depth = new DepthAttachment(hdr.Depth, Clear: DrawOccluders(encoder, view, hdr) ? null : 0, Store: keepsDepth);
        using (GpuRenderPass pass = encoder.BeginRenderPass("level", color, depth, Timer))
        {
            DrawOpaque(pass, hdr.Samples);
            if (afterOpaque is null)
            {
                DrawBlended(pass);
            }
        }

        if (afterOpaque is not null)
        {
            gamePasses.Call(afterOpaque, encoder, hdr, view, preExposure);
            using GpuRenderPass pass = encoder.BeginRenderPass("blended", color with { Clear = null }, depth with { Clear = null }, Timer);
            DrawBlended(pass);
        }

        gamePasses.Call(afterBlended, encoder, hdr, view, preExposure);
    }

    private void DrawOpaque(GpuRenderPass pass, int samples)
    {
        surfaces.DrawOpaque(pass);
        if (Settings.ShowsLight)
        {
            background.Draw(pass, frameGroup, samples);
        }

        Decals.Draw(pass, afterBlended: false);
    }

    private void DrawBlended(GpuRenderPass pass)
    {
        surfaces.DrawBlended(pass);
        Decals.Draw(pass, afterBlended: true);
    }

    private FrameTargets TargetsFor(Texture2D target)
    {
        int Scaled(int size) => Math.Clamp((int)MathF.Round(size * Settings.RenderScale), 1, (int)device.Limits.MaxTextureDimension2D);

        int width = Scaled(target.Width), height = Scaled(target.Height), samples = Samples;
        if (targets is null || (targets.Color.Width, targets.Color.Height, targets.Samples) != (width, height, samples))
        {
            var resized = new FrameTargets(device, width, height, samples);
            targets?.Dispose();
            targets = resized;
        }

        return targets;
    }
}
