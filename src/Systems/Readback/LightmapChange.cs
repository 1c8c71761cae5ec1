using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>One of a page's three textures.</summary>
public enum LightmapSlot
{
    /// <summary>Irradiance with the edits, as four half floats. Alpha is 1 where a bicubic read is safe.</summary>
    Color,

    /// <summary>Where the light comes from, as four bytes in Unity's directional encoding.</summary>
    Direction,

    /// <summary>The visibility of up to four mixed lights, as four bytes.</summary>
    Shadowmask,
}

/// <summary>A rectangle of a page whose texels have changed.</summary>
public readonly struct LightmapChange
{
    internal LightmapChange(int page, int pageWidth, int pageHeight, TexelRectangle rectangle, ReadOnlyMemory<byte> texels) =>
        (Page, PageWidth, PageHeight, Rectangle, Texels) = (page, pageWidth, pageHeight, rectangle, texels);

    /// <summary>What <see cref="LightmapPlacement.Page"/> names.</summary>
    public int Page { get; }

    /// <summary>The page's columns. If they or its rows are not those of your texture, make a new one: all of the page follows.</summary>
    public int PageWidth { get; }

    /// <summary>The page's rows.</summary>
    public int PageHeight { get; }

    /// <summary>Counted from the top left.</summary>
    public TexelRectangle Rectangle { get; }

    /// <summary>Its rows from the top, with no gaps. They last until the reader is polled again.</summary>
    public ReadOnlyMemory<byte> Texels { get; }
}
