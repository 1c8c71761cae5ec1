using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary><c>ReflectionProbe</c> in <c>draw/reflections.wgsl</c>, which says what each field holds.</summary>
internal readonly record struct ReflectionRecord(Vector3 Position, int Cube, Vector3 BoxMin, float BlendMeters, Vector3 BoxMax, float Priority);

/// <summary>The prefiltered cubes of the sky and the reflection probes, in one texture, and the boxes that they are projected on.</summary>
internal sealed class ReflectionMaps(GpuDevice device) : IDisposable
{
    /// <summary>With the sky's cube, they fit WebGPU's default limit of layers. <c>draw/reflections.wgsl</c> has the same numbers.</summary>
    public const int Capacity = 40, SkyCube = 0, NitsPerUnit = 16;

    // With fewer texels a face, even the cosine lobe reads several percent wrong between them.
    private const int RoughestSize = 8;

    private readonly MirroredBuffer<ReflectionRecord> records = MirroredBuffer<ReflectionRecord>.Uniform(device, "reflection probes", Capacity);

    /// <summary>Each level is for a roughness. A single texel a face while there are no cubes.</summary>
    public GpuTexture Texture { get; private set; } = Create(device, 1, 1);

    public GpuBuffer Records => records.Buffer;

    public int ProbeCount { get; private set; }

    /// <summary>The maps that tell where the sky is open, or none if it is not reflected.</summary>
    public ShadowRun SkyCover { get; set; }

    /// <summary>Null while there are no cubes.</summary>
    public CubeCapture? Capture { get; private set; }

    /// <summary>What a glossy surface needs of the shader. It is known before any capture, so that the first compiles nothing more.</summary>
    public SurfaceFeatures Features => (Capture is null ? 0 : SurfaceFeatures.Reflections) | (SkyCover.Count > 0 ? SurfaceFeatures.SkyReflection : 0);

    /// <summary>From a share of the way to the last level. It is the inverse of <c>levelFor</c> in <c>draw/reflections.wgsl</c>.</summary>
    public static float RoughnessAt(float share) => (1.7f - MathF.Sqrt(2.89f - 2.8f * share)) / 1.4f;

    /// <summary>Makes room for some cubes, the sky's included. Returns whether what was captured is lost.</summary>
    public bool Reserve(int cubes, int size)
    {
        size = cubes == 0 ? 1 : size;
        if (size == Texture.Width && 6 * cubes <= Texture.Description.Layers)
        {
            return false;
        }

        GpuTexture old = Texture;
        Texture = Create(device, size, Math.Max(cubes, 1));
        bool keeps = size == old.Width;
        if (keeps)
        {
            using GpuEncoder encoder = device.BeginCommands("more reflection probes");
            for (int level = 0; level < old.Description.MipLevels; level++)
            {
                (TexelOrigin from, TexelOrigin to) = (new(old, MipLevel: level), new(Texture, MipLevel: level));
                encoder.Copy(from, to, size >> level, size >> level, old.Description.Layers);
            }

            encoder.Submit();
        }

        old.Dispose();
        Capture?.Dispose();
        Capture = cubes == 0 ? null : new CubeCapture(Texture);
        return !keeps;
    }

    public void SetProbes(ReadOnlySpan<ReflectionRecord> probes)
    {
        ProbeCount = probes.Length;
        records.Set(0, probes);
        records.Upload();
    }

    public void Dispose()
    {
        Capture?.Dispose();
        records.Dispose();
        Texture.Dispose();
    }

    private static GpuTexture Create(GpuDevice device, int size, int cubes) => new(
        device,
        "reflections",
        new TextureDescription(size, size, FrameTargets.ColorFormat, TextureUsage.TextureBinding | TextureUsage.StorageBinding)
        {
            Layers = 6 * cubes,
            MipLevels = size == 1 ? 1 : 1 + int.Log2(size / RoughestSize),
            Dimension = TextureViewDimension.DimensionCubeArray,
        });
}
