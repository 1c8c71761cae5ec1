namespace Kiln.Gpu;

/// <summary>The calls by which a game draws into the HDR picture.</summary>
internal sealed class GamePasses
{
    private bool isCalling;

    public Action<HdrFrame>? AfterOpaque { get; set; }

    public Action<HdrFrame>? AfterBlended { get; set; }

    /// <summary>The frame is half recorded while the game draws, so nothing that it uses may be replaced then.</summary>
    public void ThrowIfCalling()
    {
        if (isCalling)
        {
            throw new InvalidOperationException("The engine cannot update, bake or draw from within OpaqueDrawn or BlendedDrawn.");
        }
    }

    /// <summary>A mistake in the game's WebGPU calls is thrown from here. WebGPU itself would only say later that the frame is invalid.</summary>
    public void Call(Action<HdrFrame>? passes, GpuEncoder encoder, FrameTargets targets, in DrawView view, float unitsPerNit)
    {
        if (passes is null)
        {
            return;
        }

        GpuException? error;
        encoder.Device.BeginCheck();
        isCalling = true;
        try
        {
            passes(new HdrFrame(encoder, targets, view, unitsPerNit));
            encoder.Recording.EndPass();
        }
        finally
        {
            isCalling = false;
            error = encoder.Device.IsDisposed ? null : encoder.Device.EndCheck("the game's drawing");
        }

        if (error is not null)
        {
            throw error;
        }
    }
}
