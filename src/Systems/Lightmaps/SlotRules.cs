using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Systems;

/// <summary>What a slot of a <see cref="LightmapPage"/> asks of a texture. Its shape needs no check, since it is a <see cref="Texture2D"/>.</summary>
internal readonly record struct SlotRules(string Name, int Channels, bool AllowsSrgb, bool IsWritten = false)
{
    public static SlotRules Color => new("colour", 3, AllowsSrgb: true);

    public static SlotRules Rgbm => new("RGBM colour", 4, AllowsSrgb: true);

    public static SlotRules Direction => new("direction", 4, AllowsSrgb: false);

    public static SlotRules Shadowmask => new("shadowmask", 1, AllowsSrgb: false);

    public static SlotRules BakeTarget => new("bake target", 4, AllowsSrgb: false, IsWritten: true);

    /// <summary>Why a texture cannot be in the slot, or null.</summary>
    public string? FindProblem(Texture2D texture, LightmapPage page)
    {
        TextureFormat format = texture.Format;
        int channels = TexelFormats.FilteredChannels(format);
        bool needsFeature = format is TextureFormat.R32float or TextureFormat.RG32float or TextureFormat.Rgba32float;
        return texture.IsDisposed ? "it has been disposed"
            : texture.Device != page.Own.Color.Device ? "it is on another device than the engine's"
            : !texture.Usage.HasFlag(TextureUsage.TextureBinding) ? "its usage lacks TextureBinding, so shaders cannot sample it"
            : channels == 0 ? $"{format} does not hold unsigned or floating-point colours that can be filtered"
            : needsFeature && !texture.Device.HasFloat32Filtering ? $"this device cannot filter {format}; use Rgba16float"
            : channels < Channels ? $"it needs {Channels} channels, and {format} has {channels}"
            : !AllowsSrgb && TexelFormats.IsSrgb(format) ? $"{format} is sRGB, which would bend its values"
            : texture == page.EditedColor || texture == page.EditedDirection ? "it is what the page's edits are composed into"
            : IsWritten && TexelFormats.IsBc6h(page.Own.Color.Format) ? "the page is compressed; load its bake with LightFollowing.AtOnce"
            : IsWritten && (format != TextureFormat.Rgba16float || texture.IsLent) ? "it must be an Rgba16float texture of the caller's"
            : IsWritten && !texture.Usage.HasFlag(TextureUsage.CopyDst) ? "its usage lacks CopyDst, so Kiln cannot write it"
            : (IsWritten || page.HasRuns) && (texture.Width, texture.Height) != (page.Width, page.Height)
                ? $"it is {texture.Width} by {texture.Height}, and must be {page.Width} by {page.Height}"
                    + (IsWritten ? "" : " since the page holds lit vertices or probes")
            : null;
    }
}
