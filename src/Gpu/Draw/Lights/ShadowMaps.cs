using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>One light's shadow maps: a spot's single map, faces of the cube around a point, or a sun's cascades from the finest.</summary>
internal readonly record struct ShadowRun(int First, int Count);

/// <summary>The depth maps of run-time lights, as the layers of one texture, and the view that each was drawn from.</summary>
internal sealed class ShadowMaps(GpuDevice device) : IDisposable
{
    /// <summary>WebGPU's default limit of layers. <c>draw/shadows.wgsl</c> has the same number.</summary>
    public const int Capacity = 256;

    private const long MaxBytes = 256 << 20;

    private readonly MirroredBuffer<ViewRecord> views = MirroredBuffer<ViewRecord>.Uniform(device, "shadow views", Capacity);

    /// <summary>A single texel while there are no maps.</summary>
    public GpuTexture Texture { get; private set; } = Create(device, 1, 1);

    public GpuBuffer Views => views.Buffer;

    /// <summary>Makes room for some maps, which are smaller than wished if they are many. Returns whether what was drawn is lost.</summary>
    public bool Reserve(int count, int wishedSize)
    {
        // Room is taken and given back eight maps at a time, so that a passing muzzle flash seldom costs the other lights theirs.
        int layers = count == 0 ? 1 : (count + 7) & ~7, size = count == 0 ? 1 : wishedSize;
        while ((long)sizeof(float) * size * size * layers > MaxBytes)
        {
            size /= 2;
        }

        if (size == Texture.Width && Texture.Description.Layers - layers is >= 0 and <= 8)
        {
            return false;
        }

        GpuTexture resized = Create(device, size, layers);
        Texture.Dispose();
        Texture = resized;
        return true;
    }

    public void SetView(int layer, in DrawView view)
    {
        views.Set(layer, new ViewRecord(view.ClipFromRelative, view.Eye, 2 * view.Up.Length() / Texture.Width));
        views.Upload();
    }

    public void Dispose()
    {
        views.Dispose();
        Texture.Dispose();
    }

    private static GpuTexture Create(GpuDevice device, int size, int layers) => new(
        device,
        "shadow maps",
        new TextureDescription(size, size, FrameTargets.DepthFormat, TextureUsage.RenderAttachment | TextureUsage.TextureBinding)
        {
            Layers = layers,
            Dimension = TextureViewDimension.Dimension2DArray,
        });

    /// <summary><c>ShadowView</c> in <c>draw/shadows.wgsl</c>.</summary>
    private readonly record struct ViewRecord(Matrix4x4 ClipFromRelative, Vector3 Eye, float TexelMeters);
}
