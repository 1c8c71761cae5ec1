using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>What instances must have in common to share a draw call.</summary>
internal readonly record struct BatchKey(Mesh Mesh, DrawLighting Lighting, int Page, bool IsMirrored, bool IsDynamic);

/// <summary>The instances with one <see cref="BatchKey"/>. Those that fade are drawn apart, because discarding pixels slows the rest.</summary>
internal sealed class DrawBatch
{
    public DrawBatch(BatchKey key, DrawMesh mesh)
    {
        (Key, Mesh) = (key, mesh);
        (Solid, Fading) = (new DrawRun(this, isFading: false), new DrawRun(this, isFading: true));
    }

    public BatchKey Key { get; }

    public DrawMesh Mesh { get; }

    public DrawRun Solid { get; }

    public DrawRun Fading { get; }
}

/// <summary>A batch's stretch of this frame's visible list.</summary>
internal sealed class DrawRun(DrawBatch batch, bool isFading)
{
    public DrawBatch Batch => batch;

    public bool IsFading => isFading;

    public int Start { get; set; }

    public int Count { get; set; }

    /// <summary>The least depth at which one of its instances ends.</summary>
    public float DepthMeters { get; set; }

    /// <summary>The sum over its instances of the squared sine of their angular radius: roughly the area that they cover, one metre ahead.</summary>
    public float Coverage { get; set; }

    public bool HasBlendedParts { get; set; }
}
