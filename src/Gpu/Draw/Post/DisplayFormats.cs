using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The formats that a finished picture can have. The integer ones get sRGB; half floats get the same colours, linear.</summary>
internal static class DisplayFormats
{
    public static void Validate(GpuDevice device, Texture2D target)
    {
        ObjectDisposedException.ThrowIf(target.IsDisposed, target);
        string? reason = target.Device != device ? "it is on another device"
            : (target.Usage & TextureUsage.RenderAttachment) == 0 ? "it lacks the RenderAttachment usage"
            : !TexelFormats.IsFourBytes(target.Format) && target.Format is not (TextureFormat.Rgb10A2Unorm or TextureFormat.Rgba16float)
                ? $"it is {target.Format}, and not 8-bit RGBA or BGRA, Rgb10A2Unorm or Rgba16float"
            : null;
        if (reason is not null)
        {
            throw new ArgumentException($"Kiln cannot draw into {target.Label}: {reason}.", nameof(target));
        }
    }

    /// <summary>The overrides of <c>draw/output.wgsl</c>.</summary>
    public static (string, double)[] Constants(TextureFormat format) =>
        [("IS_ENCODED", format == TextureFormat.Rgba16float ? 0 : 1), ("ENCODES_ITSELF", TexelFormats.IsSrgb(format) ? 1 : 0)];
}
