namespace Kiln.Geometry;

/// <summary>A mesh's charts, placed in a rectangle of texels.</summary>
internal sealed class LightmapLayout
{
    /// <summary>For each split vertex, from 0 to 1 across the rectangle.</summary>
    public required Vector2[] Uvs { get; init; }

    public required int Width { get; init; }

    public required int Height { get; init; }

    /// <summary>1, or the share of the asked density that was left after shrinking to fit.</summary>
    public float DensityScale { get; init; } = 1;

    /// <summary>Whether it has lost enough density to be worth a warning.</summary>
    public bool IsShrunk => DensityScale < 0.9f;

    /// <summary>Texels to keep free on each side, because authored charts come so near the edge that bilinear reads cross it.</summary>
    public int Margin { get; init; }

    /// <summary>Whether some authored charts are under 2 texels apart, so that light can bleed between them.</summary>
    public bool HasNarrowGaps { get; init; }
}
