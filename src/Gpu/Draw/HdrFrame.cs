using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The picture while it is being drawn, before exposure is metered and tones are mapped, for a game to add its own things to.
/// It is valid only during the call that it is given to. Nothing here is the game's to release, finish or submit.
/// </summary>
public readonly unsafe ref struct HdrFrame
{
    /// <summary>The format of <see cref="Color"/>.</summary>
    public const TextureFormat ColorFormat = FrameTargets.ColorFormat;

    /// <summary>The format of <see cref="Depth"/>.</summary>
    public const TextureFormat DepthFormat = FrameTargets.DepthFormat;

    private readonly GpuEncoder encoder;
    private readonly FrameTargets? targets;
    private readonly DrawView view;

    internal HdrFrame(GpuEncoder encoder, FrameTargets targets, in DrawView view, float unitsPerNit) =>
        (this.encoder, this.targets, this.view, UnitsPerNit) = (encoder, targets, view, unitsPerNit);

    /// <summary>The columns that the level is drawn at, which are the target's times <see cref="RenderSettings.RenderScale"/>.</summary>
    public int Width => Targets.Color.Width;

    /// <summary>The rows that the level is drawn at.</summary>
    public int Height => Targets.Color.Height;

    /// <summary>The samples of each pixel, in both textures: 4 under <see cref="RenderSettings.Multisampling"/>, and otherwise 1.</summary>
    public int Samples => Targets.Samples;

    /// <summary>Multiplies a radiance in nits into what <see cref="Color"/> holds. It may differ from frame to frame.</summary>
    public float UnitsPerNit { get; }

    /// <summary>The camera's position in the world.</summary>
    public Vector3 Eye => view.Eye;

    /// <summary>
    /// For row vectors, from a position in the world less <see cref="Eye"/>, which keeps precision far from the origin. WGSL reads the same
    /// bytes as a <c>mat4x4f</c> for column vectors. Its inverse turns a pixel and its depth back into a position.
    /// </summary>
    public Matrix4x4 ClipFromRelative => view.ClipFromRelative;

    /// <summary>
    /// The linear colour, to draw into or to bind. Its alpha is 0 where only the sky shows. Another view replaces it when the size or the
    /// samples change.
    /// </summary>
    public TextureView* Color => Targets.Color.WholeView.Handle;

    /// <summary>
    /// The depth of the opaque surfaces, to test against or to bind. It is reversed: 1 at the near plane and 0 where nothing is, so what
    /// is nearer passes <see cref="CompareFunction.Greater"/>. It is replaced together with <see cref="Color"/>.
    /// </summary>
    public TextureView* Depth => Targets.Depth.WholeView.Handle;

    private FrameTargets Targets => targets ?? throw new InvalidOperationException("Only the engine can make an HdrFrame, while it draws.");

    /// <summary>
    /// Begins a render pass that keeps what <see cref="Color"/> and <see cref="Depth"/> hold. Do not end it: Kiln does, when the call
    /// returns or asks for the next pass or the encoder.
    /// </summary>
    /// <param name="writesDepth">If not, no pipeline of the pass may write depth, and its shaders may read <see cref="Depth"/>.</param>
    public RenderPassEncoder* BeginPass(bool writesDepth)
    {
        FrameTargets hdr = Targets;
        encoder.Recording.EndPass();
        encoder.BeginRenderPass("the game's pass", new ColorAttachment(hdr.Color), new DepthAttachment(hdr.Depth, ReadOnly: !writesDepth));
        return encoder.Recording.RenderPass;
    }

    /// <summary>Gives the frame's command encoder, for passes with other targets. The game must end each that it begins.</summary>
    public CommandEncoder* GetEncoder()
    {
        _ = Targets;
        encoder.Recording.EndPass();
        return encoder.Recording.Encoder;
    }
}
